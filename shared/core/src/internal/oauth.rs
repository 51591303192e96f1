//! What the `pawl` command needs of OAuth.

pub use crate::flows::outbox::waiting_logouts::WaitingLogout;
pub use crate::keys::id_token::IdTokenKey;
pub use crate::model::oauth::{
    ApplicationType, AuthMethod, Client, ClientKey, ClientMetadata, GrantType, Resource, Scopes,
};
