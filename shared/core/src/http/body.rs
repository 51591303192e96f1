//! The JSON object in a request's body, before a handler's type is read from it.
//!
//! `Content-Type` is ignored, because `curl -d` mislabels JSON, and because the origin guard already
//! stops other sites. A message names the field but never quotes its value, which could be a password.

use serde_json::{Map, Value};

use super::{BadBody, Request};
use crate::error::Error;
use crate::model::Invalid;
use crate::rules::oauth::parameters::Parameters;

pub const MAX_BODY_BYTES: usize = 16 * 1024;

pub(crate) struct Body(Map<String, Value>);

impl Body {
    /// Parses the body as a JSON object. An empty body and `null` count as an object without fields.
    pub fn parse(request: &Request) -> Result<Self, Error> {
        let bytes = check_size(request)?;
        let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
        if bytes.trim_ascii().is_empty() {
            return Ok(Self(Map::new()));
        }
        let text = str::from_utf8(bytes).map_err(|_| invalid("The body is not UTF-8."))?;
        match serde_json::from_str(text) {
            Ok(Value::Object(fields)) => Ok(Self(fields)),
            Ok(Value::Null) => Ok(Self(Map::new())),
            Ok(_) => Err(invalid("The body must be a JSON object.")),
            // A syntax error gives a position and no content. Nesting past 128 levels is such an error.
            Err(error) => Err(invalid(format!("The body is not valid JSON: {error}."))),
        }
    }

    /// Parses the body as JSON, or failing that as an HTML form. A plain form can then log out.
    pub fn parse_json_or_form(request: &Request) -> Result<Self, Error> {
        let bytes = check_size(request)?;
        Ok(Self::parse(request).unwrap_or_else(|_| {
            let fields = url::form_urlencoded::parse(bytes.trim_ascii());
            Self(fields.map(|(name, value)| (name.into_owned(), value.into())).collect())
        }))
    }

    /// Parses the form of an OAuth route. It takes JSON too, which some clients send by mistake.
    pub fn parse_oauth_form(request: &Request) -> Result<Self, Error> {
        let bytes = check_size(request)?;
        if bytes.trim_ascii_start().starts_with(b"{") {
            return Self::parse(request);
        }
        let parameters = Parameters::parse(bytes);
        let mut fields = Map::new();
        for (name, value) in parameters.pairs() {
            if fields.insert(name.to_owned(), value.into()).is_some() {
                parameters.get(name)?;
            }
        }
        Ok(Self(fields))
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    #[cfg(feature = "set-password")]
    pub fn into_fields(self) -> Map<String, Value> {
        self.0
    }

    /// The value of a field. `null` counts as absent.
    pub fn value(&self, name: &str) -> Option<&Value> {
        self.0.get(name).filter(|value| !value.is_null())
    }

    pub fn required(&self, name: &str) -> Result<&Value, Error> {
        self.value(name).ok_or_else(|| invalid(format!("The body has no `{name}`.")))
    }

    /// The value of a required string.
    pub fn text(&self, name: &str) -> Result<&str, Error> {
        self.required(name)?.as_str().ok_or_else(|| invalid(format!("`{name}` must be a string.")))
    }

    /// Parses a required string, and names the field if that fails.
    pub fn parsed<T>(&self, name: &str, parse: fn(&str) -> Result<T, Invalid>) -> Result<T, Error> {
        parse(self.text(name)?).map_err(|cause| invalid(format!("`{name}` is not valid. {cause}")))
    }
}

/// Returns the body's bytes, unless there are too many or the gateway's copy was unreadable.
pub(super) fn check_size(request: &Request) -> Result<&[u8], Error> {
    match &request.body {
        Ok(body) if body.len() <= MAX_BODY_BYTES => Ok(body),
        Ok(_) | Err(BadBody::TooLarge) => Err(Error::BodyTooLarge),
        Err(BadBody::Unreadable) => Err(invalid("The body is cut short, or is not valid base64.")),
    }
}

pub(super) fn invalid(cause: impl Into<String>) -> Error {
    Error::InvalidRequest(cause.into())
}
