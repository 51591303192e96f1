//! The callers of an API that also serves third parties and machines.

use crate::{Access, Login, Scopes};

/// Whom a verified access token stands for.
///
/// The tokens of third parties and of machines have types of their own, so that code which expects
/// a user with a role cannot be given one.
#[derive(Clone, Debug, Eq, PartialEq)]
#[non_exhaustive]
#[allow(
    clippy::large_enum_variant,
    reason = "a request has only one, and a box would hinder a match"
)]
pub enum Principal {
    /// A user, in a session or in one of your own clients.
    User(Access),
    /// Someone else's client, which acts for a user within the scopes that the user allowed.
    ThirdParty(ThirdParty),
    /// A client that acts for itself.
    Machine(Machine),
}

/// The contents of a third party's token. It has neither the user's role nor their custom claims.
#[derive(Clone, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub struct ThirdParty {
    /// The client's id.
    pub client_id: String,
    /// The id of the user whom the client acts for.
    pub user_id: String,
    /// The grant's id, which is the token's `sid`.
    pub grant_id: String,
    /// The scopes that the user allowed.
    pub scopes: Scopes,
    /// How and when the user logged in.
    pub login: Login,
    /// When the token expires, in seconds since the epoch.
    pub exp: u64,
}

/// The contents of a machine's token.
#[derive(Clone, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub struct Machine {
    /// The client's id. Do not look it up among your users, because one may have the same id.
    pub client_id: String,
    /// The scopes that the client was granted.
    pub scopes: Scopes,
    /// When the token expires, in seconds since the epoch.
    pub exp: u64,
}

impl Principal {
    /// Returns the id of the user whom the request is for. A machine has none.
    pub fn user_id(&self) -> Option<&str> {
        match self {
            Self::User(access) => Some(&access.claims.sub),
            Self::ThirdParty(third_party) => Some(&third_party.user_id),
            Self::Machine(_) => None,
        }
    }

    /// Returns the id of the OAuth client. A session's token has none.
    pub fn client_id(&self) -> Option<&str> {
        match self {
            Self::User(access) => access.client_id(),
            Self::ThirdParty(ThirdParty { client_id, .. })
            | Self::Machine(Machine { client_id, .. }) => Some(client_id),
        }
    }

    /// Returns the token's scopes.
    pub fn scopes(&self) -> &Scopes {
        match self {
            Self::User(Access { scopes, .. })
            | Self::ThirdParty(ThirdParty { scopes, .. })
            | Self::Machine(Machine { scopes, .. }) => scopes,
        }
    }
}
