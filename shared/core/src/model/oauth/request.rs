//! A request to `/oauth/authorize` that has been checked.
//!
//! While it waits for a login or a consent, it is JSON in a cookie. The field names are part of that
//! format.

use serde::{Deserialize, Serialize};

use super::Scopes;
use crate::model::Thumbprint;

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct AuthorizationRequest {
    pub client_id: String,
    pub response: ResponseTarget,
    pub permission: Permission,
    pub nonce: Option<String>,
    /// The S256 challenge of PKCE.
    pub code_challenge: Option<String>,
    /// The DPoP key that alone may redeem the code.
    pub dpop_key: Option<Thumbprint>,
    /// When the request was made, in milliseconds.
    pub made_at: u64,
    /// The earliest login that will do, in milliseconds. It comes from `max_age` or `prompt=login`,
    /// and is fixed when the request is made, so that one new login is always enough.
    pub login_since: Option<u64>,
    /// The user whom `id_token_hint` names.
    pub expected_user: Option<String>,
    /// Whether the client has asked for no page to be shown.
    pub is_silent: bool,
    /// Whether the client has asked for consent even if it has been given before.
    pub asks_for_consent: bool,
    pub ui_locales: Option<String>,
}

/// Where the answer to a request goes, and how.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct ResponseTarget {
    /// One of the client's redirect URIs, as the request spelled it.
    pub redirect_uri: String,
    pub state: Option<String>,
    pub is_form_post: bool,
}

/// What a client may do with a token.
#[derive(Clone, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub(crate) struct Permission {
    /// The resource's URL as it is registered.
    pub resource: Option<String>,
    pub scopes: Scopes,
}
