//! Everything that a valid access token says.

use serde::Serialize;
use serde_json::{Map, Value};

use crate::{Claims, Login, Scopes};

/// The contents of a verified access token of a session, or of one of your own OAuth clients.
#[derive(Clone, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub struct Access {
    /// Pawl's own claims.
    pub claims: Claims,
    /// Whether the user's email was verified when the token was issued. An account with an
    /// unverified email may belong to someone other than that email's owner, so do not use the
    /// email to find your own records.
    pub email_verified: bool,
    /// How and when the user logged in.
    pub login: Login,
    /// The claims that the app gave the user.
    pub custom: CustomClaims,
    /// The scopes that the client was granted. A session's token has none.
    pub scopes: Scopes,
}

impl Access {
    /// Returns the id of the OAuth client that the token was issued to. A session's token has none.
    pub fn client_id(&self) -> Option<&str> {
        self.claims.oauth_client()
    }
}

/// The custom claims that your app gave the user, as they were when the token was issued. Pawl's
/// own claims are not among them.
#[derive(Clone, Debug, Default, Eq, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CustomClaims(pub(crate) Map<String, Value>);

impl CustomClaims {
    /// Returns one claim, if the user has it.
    pub fn get(&self, name: &str) -> Option<&Value> {
        self.0.get(name)
    }

    /// Returns all of the custom claims.
    pub fn members(&self) -> &Map<String, Value> {
        &self.0
    }
}
