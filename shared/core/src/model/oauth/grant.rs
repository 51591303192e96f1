//! A grant, which is one client's access to one user's account, and its chain of refresh tokens.

use std::collections::BTreeMap;
use std::fmt;

use super::{ClientKey, Permission, Scopes};
use crate::model::{IntentId, SessionId, SessionRecord, Stamp, UserId};
use crate::time::Timestamp;

#[derive(Clone, Debug)]
pub(crate) struct Grant {
    /// The browser in which the grant was given.
    pub browser: SessionId,
    /// The fields that a grant shares with a session, so that the same rules judge both. Generation
    /// 0 is the authorization code or the device code.
    ///
    /// The time in its id is the start of the grant's absolute lifetime. For an online grant, that
    /// is the time of the login.
    pub line: SessionRecord,
    pub client_id: String,
    pub permission: Permission,
    /// Whether the grant outlives a logout.
    pub is_offline: bool,
    /// The `nonce` for the first ID token.
    pub nonce: Option<String>,
    /// The `auth_time` of the login that gave the grant, in seconds.
    pub auth_time: u64,
    pub created_at: Timestamp,
    /// When the user first gave the consent that the grant rests on. A first party needs none.
    pub consented_at: Option<Timestamp>,
    /// When a refresh last returned the token that it was sent, without rotating it.
    pub kept_at: Option<Timestamp>,
    /// Whether the client has yet to be told of a logout, by Back-Channel Logout.
    pub awaits_logout_notice: bool,
}

impl Grant {
    pub fn id(&self) -> GrantId {
        GrantId { browser: self.browser, line: self.line.id }
    }

    pub fn client(&self) -> ClientKey {
        ClientKey::of(&self.client_id)
    }

    /// Whether the client has exchanged its code for tokens.
    pub fn is_redeemed(&self) -> bool {
        self.line.generation > 0
    }

    /// Returns the time that a withdrawal is compared with. For a third party that is the time of
    /// the consent, because a grant can be created while the withdrawal is on its way to the table.
    pub fn allowed_at(&self) -> Timestamp {
        self.consented_at.unwrap_or(self.created_at)
    }

    pub fn last_used_at(&self) -> Timestamp {
        let rotated_at = self.line.rotation.map(|rotation| rotation.at);
        rotated_at.max(self.kept_at).unwrap_or(self.created_at)
    }
}

/// A grant's id, which is the `sid` of its access tokens.
///
/// It begins with the browser id, so that one query finds a browser's grants. That is the id of the
/// browser's first session, and it passes to each session that replaces it for the same user.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(crate) struct GrantId {
    pub browser: SessionId,
    pub line: SessionId,
}

impl GrantId {
    pub fn parse(text: &str) -> Option<Self> {
        let (browser, line) = text.split_at_checked(32)?;
        Some(Self { browser: SessionId::parse(browser)?, line: SessionId::parse(line)? })
    }
}

impl fmt::Display for GrantId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.browser, self.line)
    }
}

/// Which of its browser's grants end with a session.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Reach {
    /// The user has left this browser, as by a logout.
    Online,
    /// Someone else may have had the browser's session, and could have given offline grants too.
    All,
}

/// The grants that an ending is about.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum GrantTarget {
    Browser(SessionId, Reach),
    /// One client's grants, whose consent the user has withdrawn.
    Client(ClientKey),
    /// The grants that the account no longer allows, as after a new stamp. They are already refused,
    /// and only their clients are still to be told.
    Void,
}

/// An item of the outbox that ends grants, and tells their clients. It is stored with the change
/// that causes it, so that a failure halfway leaves no grant behind.
#[derive(Clone, Debug)]
pub(crate) struct GrantEnding {
    pub entry: IntentId,
    pub at: Timestamp,
    pub user: UserId,
    pub target: GrantTarget,
}

/// An item of the outbox that sends one client a logout token.
#[derive(Clone, Debug)]
pub(crate) struct LogoutNotice {
    pub entry: IntentId,
    pub at: Timestamp,
    pub user: UserId,
    pub browser: SessionId,
    pub client_id: String,
    /// Why the last try to send it failed, if one has.
    pub failure: Option<String>,
}

/// What a user has allowed a third-party client.
#[derive(Clone, Debug)]
pub(crate) struct Consent {
    pub client_id: String,
    /// The user's stamp at the time. A new stamp voids the consent, because a thief may have given it.
    pub stamp: Stamp,
    /// The allowed scopes by resource. The key is empty for a request without a resource.
    pub allowed: BTreeMap<String, Scopes>,
    pub created_at: Timestamp,
}

impl Consent {
    pub fn covers(&self, permission: &Permission) -> bool {
        let allowed = self.allowed.get(permission.resource.as_deref().unwrap_or_default());
        allowed.is_some_and(|allowed| allowed.covers(&permission.scopes))
    }

    pub fn with(mut self, permission: &Permission) -> Self {
        let allowed =
            self.allowed.entry(permission.resource.clone().unwrap_or_default()).or_default();
        *allowed = allowed.iter().chain(permission.scopes.iter()).collect();
        self
    }
}
