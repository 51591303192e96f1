//! The fields of a profile, as requests have them.

use super::sign_in::ignore_fault;
use crate::error::Error;
use crate::flows::gate::SignUpDetails;
use crate::http::body::Body;
use crate::http::spec::{Described, FromField, Schema, request};
use crate::model::{Locale, Name, Picture, Profile};

request! {
    /// The fields of every route that can create an account.
    pub struct SignUpFields {
        name: Option<Name> = blank_as_absent,
        locale: Option<Locale> = blank_as_absent,
        /// With `PAWL_TERMS_URL`, an account is created only if this is true.
        accept_terms as "acceptTerms": Option<bool> = ignore_fault,
    }
}

impl SignUpFields {
    pub fn into_details(self) -> SignUpDetails {
        SignUpDetails {
            profile: Profile { name: self.name, picture: None, locale: self.locale },
            accepts_terms: self.accept_terms == Some(true),
        }
    }
}

impl Described for SignUpFields {
    const SCHEMA: Schema = Schema::Flattened(Self::OBJECT);
}

impl FromField for SignUpFields {
    fn read(body: &Body, _: &str) -> Result<Self, Error> {
        Self::from_body(body)
    }
}

/// A field of an update that `null` removes. It is `None` if the body does not have the field.
pub struct Removable<T>(pub Option<Option<T>>);

impl<T: Described> Described for Removable<T> {
    const SCHEMA: Schema = Schema::OrNull(&T::SCHEMA);
    const IS_REQUIRED: bool = false;
}

impl<T: FromField> FromField for Removable<T> {
    fn read(body: &Body, name: &str) -> Result<Self, Error> {
        let is_given = body.names().any(|given| given == name);
        is_given.then(|| blank_as_absent(body, name)).transpose().map(Self)
    }
}

/// Reads an optional text. A blank one counts as absent, because that is what an empty field of a
/// form sends.
pub fn blank_as_absent<T: FromField>(body: &Body, name: &str) -> Result<Option<T>, Error> {
    match body.value(name) {
        Some(value) if value.as_str().is_none_or(|text| !text.trim().is_empty()) => {
            T::read(body, name).map(Some)
        }
        _ => Ok(None),
    }
}

impl Described for Name {
    const SCHEMA: Schema =
        Schema::Json(r#"{ "type": "string", "maxLength": 128, "examples": ["Anna Müller"] }"#);
}

impl FromField for Name {
    fn read(body: &Body, name: &str) -> Result<Self, Error> {
        body.parsed(name, Self::parse)
    }
}

impl Described for Picture {
    const SCHEMA: Schema = Schema::Json(
        r#"{ "type": "string", "maxLength": 512, "examples": ["https://example.com/anna.png"] }"#,
    );
}

impl FromField for Picture {
    fn read(body: &Body, name: &str) -> Result<Self, Error> {
        body.parsed(name, Self::parse)
    }
}

impl Described for Locale {
    const SCHEMA: Schema =
        Schema::Json(r#"{ "type": "string", "maxLength": 35, "examples": ["de", "pt-BR"] }"#);
}

impl FromField for Locale {
    fn read(body: &Body, name: &str) -> Result<Self, Error> {
        body.parsed(name, Self::parse)
    }
}
