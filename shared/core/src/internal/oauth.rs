//! What the `pawl` command needs of OAuth.

#[cfg(feature = "set-password")]
pub use crate::flows::oauth::operator::{clients, resources};
pub use crate::flows::outbox::waiting_logouts::WaitingLogout;
pub use crate::keys::id_token::IdTokenKey;
pub use crate::model::oauth::{
    ApplicationType, AuthMethod, Client, ClientKey, ClientMetadata, GrantType, Resource, Scopes,
};

/// Returns a client as the admin API shows it.
#[cfg(feature = "set-password")]
pub fn client_json(client: &Client, new_secret: Option<&str>) -> serde_json::Value {
    serde_json::json!(crate::http::handlers::admin::client_fields::ManagedClient::of(
        client, new_secret
    ))
}
