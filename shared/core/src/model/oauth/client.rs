//! An OAuth client, which is an app that may ask for tokens.

use std::fmt;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::Scopes;
use crate::model::Digest;
use crate::time::Timestamp;

#[derive(Clone, Debug)]
pub struct Client {
    pub id: String,
    pub metadata: ClientMetadata,
    /// The client's secrets, oldest first. It has two during a rotation.
    pub secrets: Vec<StoredSecret>,
    pub created_at: Timestamp,
}

/// What Pawl keeps of a client's secret.
#[derive(Clone, Debug)]
pub struct StoredSecret {
    /// The secret's first characters, by which an operator can tell which secret an app has.
    pub id: String,
    pub digest: Digest,
    pub created_at: Timestamp,
}

/// How a client has been set up. The names are those of RFC 7591, and the table stores this as JSON.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct ClientMetadata {
    pub client_name: String,
    pub application_type: ApplicationType,
    pub token_endpoint_auth_method: AuthMethod,
    pub grant_types: Vec<GrantType>,
    pub redirect_uris: Vec<String>,
    pub post_logout_redirect_uris: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub backchannel_logout_uri: Option<String>,
    /// The only resources that the client may ask for. If there are none, it may ask for any.
    pub resources: Vec<String>,
    /// The only scopes of resources that the client may ask for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scope: Option<Scopes>,
    /// Whether the client is the operator's own. It then needs no consent, and its tokens have the
    /// user's role and custom claims.
    pub first_party: bool,
    pub require_pkce: bool,
    /// For how long a public client's spent refresh token still gets the same successor.
    pub grace_seconds: u32,
}

#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum ApplicationType {
    Web,
    Native,
}

/// How a client authenticates. One that has a secret may send it in either way.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum AuthMethod {
    None,
    ClientSecretBasic,
    ClientSecretPost,
}

#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum GrantType {
    AuthorizationCode,
    RefreshToken,
    ClientCredentials,
    #[serde(rename = "urn:ietf:params:oauth:grant-type:device_code")]
    DeviceCode,
}

/// Half the digest of a client's id. Tokens and keys have it in place of the id, which can be long.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub struct ClientKey(pub [u8; 16]);

impl Client {
    /// The least grace period. Standard clients refresh in parallel, and send no idempotency key.
    pub const MIN_GRACE_SECONDS: u32 = 60;

    pub fn key(&self) -> ClientKey {
        ClientKey::of(&self.id)
    }

    /// Whether the client has no means to authenticate, as in a browser or on a user's device.
    pub fn is_public(&self) -> bool {
        self.metadata.token_endpoint_auth_method == AuthMethod::None
    }

    pub fn may_use(&self, grant_type: GrantType) -> bool {
        self.metadata.grant_types.contains(&grant_type)
    }

    pub fn has_secret(&self, secret: &str) -> bool {
        let digest = Digest::of(secret);
        self.secrets.iter().any(|stored| stored.digest == digest)
    }

    pub(crate) fn grace(&self) -> Duration {
        Duration::from_secs(self.metadata.grace_seconds.into())
    }
}

impl GrantType {
    pub const ALL: [Self; 4] =
        [Self::AuthorizationCode, Self::RefreshToken, Self::ClientCredentials, Self::DeviceCode];

    pub fn as_str(self) -> &'static str {
        match self {
            Self::AuthorizationCode => "authorization_code",
            Self::RefreshToken => "refresh_token",
            Self::ClientCredentials => "client_credentials",
            Self::DeviceCode => "urn:ietf:params:oauth:grant-type:device_code",
        }
    }

    pub fn parse(text: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|grant_type| grant_type.as_str() == text)
    }
}

impl ClientKey {
    pub fn of(client_id: &str) -> Self {
        let digest = Digest::of(client_id);
        Self(std::array::from_fn(|at| digest.0[at]))
    }

    pub fn parse(text: &str) -> Option<Self> {
        let mut key = [0; 16];
        hex::decode_to_slice(text, &mut key).ok().map(|()| Self(key))
    }
}

impl fmt::Display for ClientKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&hex::encode(self.0))
    }
}
