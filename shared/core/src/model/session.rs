//! A session, which is one login and its chain of refresh tokens.

use std::fmt;

use super::{AuthMethods, Digest, KeyId, LifetimeClass, Salt, Stamp, Thumbprint};
use crate::time::Timestamp;

/// A session as the table stores it.
#[derive(Clone, Debug, Eq, PartialEq)]
pub(crate) struct SessionRecord {
    pub id: SessionId,
    /// The user's stamp at login.
    pub stamp: Stamp,
    /// How often the session has rotated.
    pub generation: u64,
    /// The digest of the current refresh token.
    pub digest: Digest,
    /// The last rotation, if there has been one.
    pub rotation: Option<Rotation>,
    pub expires_at: Timestamp,
    /// A label such as "Firefox on Windows".
    pub device: String,
    pub ended: Option<Ending>,
    /// How the user logged in. It changes only if this session removes a credential that it used.
    pub auth_methods: AuthMethods,
    pub lifetime_class: LifetimeClass,
    /// The DPoP key of a bound session.
    pub bound_to: Option<Thumbprint>,
    /// The browser id of the OAuth grants that end with this session. A session without one has no
    /// grants.
    pub browser: Option<SessionId>,
}

impl SessionRecord {
    /// Returns the browser id that a grant of this session gets.
    pub fn browser_id(&self) -> SessionId {
        self.browser.unwrap_or(self.id)
    }

    pub fn last_used_at(&self) -> Timestamp {
        self.rotation.map_or(self.id.started_at(), |rotation| rotation.at)
    }
}

/// What a request writes when it wins a rotation. Together with the spent token, it determines
/// every byte of the successor.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct Rotation {
    pub salt: Salt,
    pub key_id: KeyId,
    /// The handler's clock just before the write.
    pub at: Timestamp,
    /// The digest of the request's `Idempotency-Key`.
    pub idempotency_key: Option<Digest>,
}

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct Ending {
    pub at: Timestamp,
    pub reason: EndReason,
}

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum EndReason {
    Logout,
    /// A spent refresh token was sent again.
    Reuse,
    /// A login in the same browser took over the cookie.
    Replaced,
    /// The user or an operator revoked the session, or it no longer has the factors that it needs.
    Revoked,
}

impl EndReason {
    pub const ALL: [Self; 4] = [Self::Logout, Self::Reuse, Self::Replaced, Self::Revoked];

    pub fn as_str(self) -> &'static str {
        match self {
            Self::Logout => "logout",
            Self::Reuse => "reuse",
            Self::Replaced => "replaced",
            Self::Revoked => "revoked",
        }
    }
}

/// A session's id, which is its start time in 48 bits and then 80 random bits. Ids therefore sort
/// by age.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct SessionId(pub [u8; 16]);

impl SessionId {
    pub fn new(started_at: Timestamp, random: [u8; 10]) -> Self {
        let mut id = [0; 16];
        id[..6].copy_from_slice(&started_at.0.to_be_bytes()[2..]);
        id[6..].copy_from_slice(&random);
        Self(id)
    }

    pub fn parse(text: &str) -> Option<Self> {
        let mut id = [0; 16];
        hex::decode_to_slice(text, &mut id).ok().map(|()| Self(id))
    }

    pub fn started_at(self) -> Timestamp {
        let [a, b, c, d, e, f, ..] = self.0;
        Timestamp(u64::from_be_bytes([0, 0, a, b, c, d, e, f]))
    }
}

impl fmt::Display for SessionId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&hex::encode(self.0))
    }
}
