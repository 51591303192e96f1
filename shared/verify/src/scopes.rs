//! The scopes that a client was granted.

use std::fmt;

use serde_json::Value;

use crate::Refusal;

/// The scopes of an OAuth client's token (RFC 6749 §3.3). A session's token has none.
#[derive(Clone, Debug, Default, Eq, PartialEq)]
#[non_exhaustive]
pub struct Scopes(Vec<String>);

impl Scopes {
    /// Whether the token has this scope. Scopes are compared exactly, and none includes another.
    pub fn has(&self, scope: &str) -> bool {
        self.iter().any(|granted| granted == scope)
    }

    /// Fails with [`Refusal::Scope`] unless the token has all of these scopes.
    pub fn demand(&self, scopes: impl IntoIterator<Item: AsRef<str>>) -> Result<(), Refusal> {
        let needed = Vec::from_iter(scopes.into_iter().map(|scope| scope.as_ref().to_owned()));
        if needed.iter().all(|scope| self.has(scope)) {
            return Ok(());
        }
        Err(Refusal::Scope { needed: needed.join(" ") })
    }

    /// Returns each scope.
    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(String::as_str)
    }

    pub(crate) fn of_claim(claim: Option<Value>) -> Self {
        let text = claim.as_ref().and_then(Value::as_str).unwrap_or_default();
        Self(text.split_whitespace().map(str::to_owned).collect())
    }
}

/// Writes the scopes with spaces between them, as a token has them.
impl fmt::Display for Scopes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.join(" "))
    }
}
