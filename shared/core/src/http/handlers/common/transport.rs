//! How a refresh token travels: in a cookie for browsers, or in the body for native apps.

use super::fields::User;
use crate::error::Error;
use crate::flows::{Call, SessionTokens};
use crate::http::body::{Body, invalid};
use crate::http::spec::{Answer, Described, FromField, Schema, answer, request};
use crate::http::{Reply, Request, cookie};
use crate::token::DeviceToken;

const BEARER: Schema = Schema::Json(r#"{ "type": "string", "enum": ["Bearer"] }"#);

#[derive(Clone, Copy, Default, Eq, PartialEq)]
pub enum Transport {
    #[default]
    Cookie,
    Body,
}

impl Described for Transport {
    const SCHEMA: Schema = Schema::Named("Transport");
}

impl FromField for Transport {
    fn read(body: &Body, name: &str) -> Result<Self, Error> {
        match body.text(name)? {
            "cookie" => Ok(Self::Cookie),
            "body" => Ok(Self::Body),
            _ => Err(invalid(format!("`{name}` must be \"cookie\" or \"body\"."))),
        }
    }
}

request! {
    /// The body of a refresh or a logout.
    pub struct RefreshTokenRequest {
        /// From a native app. A browser sends its cookie.
        refresh_token as "refreshToken": Option<String>,
    }
}

impl RefreshTokenRequest {
    /// The refresh tokens in the request, and how they came. The answer must use the same transport,
    /// or a script could turn an `HttpOnly` cookie into a token that it can read.
    pub fn tokens<'a>(
        &'a self,
        call: &Call<'_>,
        request: &'a Request,
    ) -> (Transport, Vec<&'a str>) {
        match self.refresh_token.as_deref().map(str::trim).filter(|token| !token.is_empty()) {
            Some(token) => (Transport::Body, vec![token]),
            None => (Transport::Cookie, cookie::refresh_tokens(&call.settings.cookie, request)),
        }
    }
}

answer! {
    /// The answer to a login or a refresh.
    pub struct SignedInBody as "SignedIn" {
        /// A JWT after RFC 9068.
        access_token as "accessToken": String,
        #[schema(BEARER)]
        token_type as "tokenType": &'static str,
        /// Seconds.
        expires_in as "expiresIn": u64,
        user: User,
        /// With the body transport.
        refresh_token as "refreshToken": Option<String>,
        /// With the body transport. Send it with the next login.
        device_token as "deviceToken": Option<String>,
    }
}

impl Transport {
    /// Answers with a session's tokens.
    pub fn answer(
        self,
        call: &Call<'_>,
        session: &SessionTokens,
        device: Option<&DeviceToken>,
    ) -> Answer<SignedInBody> {
        Answer::json_in_order(self.body(session, device))
            .with(|reply| self.set_cookies(call, reply, session, device))
    }

    pub fn body(self, session: &SessionTokens, device: Option<&DeviceToken>) -> SignedInBody {
        let in_body = self == Self::Body;
        SignedInBody {
            access_token: session.access.expose().to_owned(),
            token_type: "Bearer",
            expires_in: session.access.expires_in(),
            user: User::new(&session.user, &session.profile),
            refresh_token: in_body.then(|| session.refresh.token.expose().to_owned()),
            device_token: device.filter(|_| in_body).map(|token| token.expose().to_owned()),
        }
    }

    /// Sets a session's cookies. The body transport has none.
    pub fn set_cookies(
        self,
        call: &Call<'_>,
        reply: Reply,
        session: &SessionTokens,
        device: Option<&DeviceToken>,
    ) -> Reply {
        if self == Self::Body {
            return reply;
        }
        let reply = cookie::set_refresh(reply, call, &session.refresh);
        let reply = match device {
            Some(token) => cookie::set_device(reply, &call.settings.cookie, token),
            None => reply,
        };
        cookie::set_access(reply, call, session)
    }
}
