//! The events that Pawl sends to an app's backend.

use serde_json::{Value, json};

use super::{IntentId, SessionId, UserId};
use crate::outage::Outage;
use crate::random;
use crate::time::Timestamp;

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub enum EventKind {
    Created,
    Deleted,
    EmailChanged,
    /// The password was set, replaced or removed.
    PasswordChanged,
    /// Something else that the admin API shows has changed, or the user's factors have.
    Updated,
    /// An operator has ended all of the user's sessions.
    SessionsEnded,
    TokenReused,
    /// The first proof of an email has removed earlier ways in. What the app has stored under this
    /// id may be a stranger's.
    Claimed,
}

impl EventKind {
    pub const ALL: &[Self] = &[
        Self::Created,
        Self::Deleted,
        Self::EmailChanged,
        Self::PasswordChanged,
        Self::Updated,
        Self::SessionsEnded,
        Self::TokenReused,
        Self::Claimed,
    ];

    pub fn as_str(self) -> &'static str {
        match self {
            Self::Created => "user.created",
            Self::Deleted => "user.deleted",
            Self::EmailChanged => "user.email_changed",
            Self::PasswordChanged => "user.password_changed",
            Self::Updated => "user.updated",
            Self::SessionsEnded => "user.sessions_ended",
            Self::TokenReused => "session.token_reused",
            Self::Claimed => "user.claimed",
        }
    }

    pub(crate) fn parse(text: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|kind| kind.as_str() == text)
    }
}

/// An event. It holds only ids and a time, so it has no secret, no email, and no value that could
/// be stale when it arrives.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Event {
    /// The event's id, which is the same in every delivery.
    pub id: IntentId,
    /// The id of the event's outbox item. It changes each time that the event is queued again.
    pub entry: IntentId,
    pub kind: EventKind,
    pub at: Timestamp,
    pub user: UserId,
    pub session: Option<SessionId>,
    /// Why the last try to send it failed, if one has.
    pub failure: Option<String>,
    /// Whether this is the copy that waits for the webhook.
    pub(crate) is_for_webhook: bool,
}

impl Event {
    pub(crate) fn new(kind: EventKind, user: &UserId, at: Timestamp) -> Result<Self, Outage> {
        let id = IntentId(random::bytes()?);
        Ok(Self {
            id,
            entry: id,
            kind,
            at,
            user: user.clone(),
            session: None,
            failure: None,
            is_for_webhook: false,
        })
    }

    pub fn to_json(&self) -> Value {
        let mut json = json!({
            "id": self.id.to_string(),
            "type": self.kind.as_str(),
            "time": self.at.to_string(),
            "userId": self.user.as_str(),
        });
        if let Some(session) = self.session {
            json["sessionId"] = session.to_string().into();
        }
        json
    }
}
