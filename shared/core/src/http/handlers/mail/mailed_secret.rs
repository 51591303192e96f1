//! The fields that show that a mail has been read: a link's token, or a code and its challenge.

use serde_json::Value;

use crate::error::Error;
use crate::flows::mail::link::MailedSecret;
use crate::http::body::{Body, invalid};
use crate::http::spec::{Described, FromField, Schema, request};
use crate::model::EmailCode;

pub(super) const LINK_TOKEN: Schema = Schema::Named("LinkToken");

request! {
    struct TokenOrEmailCode {
        #[schema(LINK_TOKEN)]
        token: Option<String>,
        /// In place of `token`: the challenge from the request for a code.
        challenge: Option<String>,
        /// The code from the mail, which goes with `challenge`.
        email_code as "emailCode": Option<EmailCode>,
    }
}

impl Described for MailedSecret {
    const SCHEMA: Schema = Schema::Flattened(TokenOrEmailCode::OBJECT);
}

impl FromField for MailedSecret {
    fn read(body: &Body, _: &str) -> Result<Self, Error> {
        let TokenOrEmailCode { token, challenge, email_code } = TokenOrEmailCode::from_body(body)?;
        match (token, challenge, email_code) {
            (Some(token), _, None) => Ok(Self::Token(token)),
            (None, Some(challenge), Some(code)) => Ok(Self::Code { challenge, code }),
            (Some(_), _, Some(_)) => Err(invalid("Give `token` or `emailCode`, not both.")),
            (None, Some(_), None) => {
                Err(invalid("The body has a `challenge`, but no `emailCode`."))
            }
            (None, None, Some(_)) => {
                Err(invalid("The body has an `emailCode`, but no `challenge`."))
            }
            (None, None, None) => Err(invalid("The body has no `token`.")),
        }
    }
}

impl Described for EmailCode {
    const SCHEMA: Schema = Schema::Json(r#"{ "type": "string", "examples": ["12345678"] }"#);
}

impl FromField for EmailCode {
    fn read(body: &Body, name: &str) -> Result<Self, Error> {
        match body.required(name)? {
            // A code that was sent as a number has lost its leading zeros.
            Value::Number(number) => {
                Ok(Self::parse(&format!("{:0>width$}", number.to_string(), width = Self::DIGITS)))
            }
            _ => body.text(name).map(Self::parse),
        }
    }
}
