//! The standard claims of an access token.

use serde::{Deserialize, Serialize};

/// The `typ` header of an access token (RFC 9068 §2.1).
pub const TOKEN_TYPE: &str = "at+jwt";

/// The claims of an access token, which follow RFC 9068 §2.2.
#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub struct Claims {
    /// The public URL of the Pawl that issued the token.
    pub iss: String,
    /// The audience that the token is meant for.
    pub aud: String,
    /// The user's id.
    pub sub: String,
    /// The OAuth client's id. In a session's token, this is the same as the audience.
    pub client_id: String,
    /// When the token was issued, in seconds since the epoch.
    pub iat: u64,
    /// When the token expires, in seconds since the epoch.
    pub exp: u64,
    /// The token's own id.
    pub jti: String,
    /// The session's id, or the grant's in an OAuth client's token.
    pub sid: String,
    /// The user's role when the token was issued.
    pub role: String,
}

impl Claims {
    pub(crate) fn oauth_client(&self) -> Option<&str> {
        (self.client_id != self.aud).then_some(&self.client_id)
    }
}
