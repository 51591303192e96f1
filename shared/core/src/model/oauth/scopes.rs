//! A set of scopes (RFC 6749 §3.3).

use std::collections::BTreeSet;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::model::Invalid;

/// In JSON and in tokens, the scopes are one text with spaces between them.
#[derive(Clone, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
#[serde(from = "String", into = "String")]
pub struct Scopes(BTreeSet<String>);

impl Scopes {
    pub const OPENID: &str = "openid";
    pub const EMAIL: &str = "email";
    pub const PROFILE: &str = "profile";
    pub const OFFLINE_ACCESS: &str = "offline_access";
    /// The scopes of OpenID Connect that Pawl has. Every other scope belongs to a resource.
    pub const STANDARD: [&str; 4] =
        [Self::OPENID, Self::EMAIL, Self::PROFILE, Self::OFFLINE_ACCESS];
    /// The scopes of OpenID Connect that Pawl has no claims for. A request for them is ignored.
    pub const IGNORED: [&str; 2] = ["address", "phone"];
    /// The size limit of a grant's scopes. It keeps every access token under 4,096 bytes.
    pub const MAX_BYTES: usize = 400;
    /// The most scopes of a grant. A refresh names each in a condition, which may have 4 KB.
    pub const MAX_COUNT: usize = 64;

    pub fn parse(text: &str) -> Result<Self, Invalid> {
        let is_allowed = |byte: u8| matches!(byte, b' ' | b'!' | b'#'..=b'[' | b']'..=b'~');
        if !text.bytes().all(is_allowed) {
            return Err(Invalid(
                "A scope is printable ASCII, with no quotation mark or backslash.",
            ));
        }
        Ok(text.split(' ').filter(|scope| !scope.is_empty()).collect())
    }

    pub fn has(&self, scope: &str) -> bool {
        self.0.contains(scope)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn fit_in_a_token(&self) -> bool {
        self.0.len() <= Self::MAX_COUNT && self.to_string().len() <= Self::MAX_BYTES
    }

    pub fn covers(&self, other: &Self) -> bool {
        self.0.is_superset(&other.0)
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> + Clone {
        self.0.iter().map(String::as_str)
    }

    /// Returns the scopes that belong to a resource.
    pub fn of_resource(&self) -> impl Iterator<Item = &str> + Clone {
        self.iter().filter(|scope| !Self::STANDARD.contains(scope))
    }

    /// Leaves out the scopes in [`Self::IGNORED`].
    #[must_use]
    pub fn without_ignored(&self) -> Self {
        self.iter().filter(|scope| !Self::IGNORED.contains(scope)).collect()
    }
}

impl<'a> FromIterator<&'a str> for Scopes {
    fn from_iter<I: IntoIterator<Item = &'a str>>(scopes: I) -> Self {
        Self(scopes.into_iter().map(str::to_owned).collect())
    }
}

/// Takes scopes that were checked before they were stored.
impl From<String> for Scopes {
    fn from(text: String) -> Self {
        text.split_whitespace().collect()
    }
}

impl From<Scopes> for String {
    fn from(scopes: Scopes) -> Self {
        scopes.to_string()
    }
}

impl fmt::Display for Scopes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Vec::from_iter(self.iter()).join(" "))
    }
}
