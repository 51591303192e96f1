//! The parameters of a query or a form, as RFC 6749 §3.1 reads them.

use crate::error::{OAuthCode, OAuthError};

#[derive(Clone, Debug, Default)]
pub(crate) struct Parameters(Vec<(String, String)>);

impl Parameters {
    /// A parameter without a value counts as absent.
    pub fn parse(encoded: &[u8]) -> Self {
        let pairs = url::form_urlencoded::parse(encoded.trim_ascii()).into_owned();
        Self(pairs.filter(|(_, value)| !value.is_empty()).collect())
    }

    /// Returns a parameter's value. It fails if the parameter is given twice, because
    /// Pawl and the client might then each act on another.
    pub fn get(&self, name: &str) -> Result<Option<&str>, OAuthError> {
        let mut values = self.0.iter().filter(|(key, _)| key == name).map(|(_, it)| it.as_str());
        let first = values.next();
        match (name, values.next()) {
            (_, None) => Ok(first),
            ("resource", Some(_)) => Err(OAuthCode::InvalidTarget
                .with("A token is good at one API, so give `resource` only once.")),
            (_, Some(_)) => {
                Err(OAuthCode::InvalidRequest.with(format!("`{name}` is given twice.")))
            }
        }
    }

    pub fn required(&self, name: &str) -> Result<&str, OAuthError> {
        self.get(name)?
            .ok_or_else(|| OAuthCode::InvalidRequest.with(format!("`{name}` is missing.")))
    }

    pub fn pairs(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }
}
