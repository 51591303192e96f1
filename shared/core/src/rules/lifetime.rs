//! Decides when sessions and access tokens expire.

use std::time::Duration;

use crate::model::{LifetimeClass, SessionId, SessionRecord, User};
use crate::time::Timestamp;

#[derive(Clone, Copy, Debug)]
pub struct Lifetime {
    /// How long a session lasts after its last rotation.
    pub idle: Duration,
    /// How long a session lasts after its login, at most.
    pub absolute: Duration,
}

impl Lifetime {
    /// Returns the expiry that a login or a rotation at `now` sets.
    pub fn expiry(self, session: SessionId, now: Timestamp) -> Timestamp {
        (now + self.idle).min(session.started_at() + self.absolute)
    }

    /// Returns when the session expires if it is not refreshed. A lowered absolute lifetime applies
    /// at once.
    pub(crate) fn session_end(self, session: &SessionRecord) -> Timestamp {
        session.expires_at.min(session.id.started_at() + self.absolute)
    }

    /// Returns whether the session has neither ended nor expired. Refreshes, access checks and the
    /// list of sessions all use this test.
    pub(crate) fn is_session_live(
        self,
        session: &SessionRecord,
        user: &User,
        now: Timestamp,
    ) -> bool {
        is_live_as_stored(session, user, now) && now < self.session_end(session)
    }

    /// Returns the validity of an access token that is issued at `now`. The token lasts at least as
    /// long as `expires_in` says, and never past its session's absolute end.
    pub(crate) fn access(self, ttl: Duration, session: SessionId, now: Timestamp) -> Validity {
        let start = Timestamp(0).seconds_until(now);
        let exp = (start + ttl.as_secs()).min((session.started_at() + self.absolute).seconds());
        Validity { exp, expires_in: exp.saturating_sub(start) }
    }
}

/// The lifetimes of each kind of client.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lifetimes {
    pub browser: Lifetime,
    /// Native apps have the lifetimes of browsers if this is `None`.
    pub native: Option<Lifetime>,
}

impl Lifetimes {
    /// The longest session of a user who asked not to be remembered.
    const BRIEF: Duration = Duration::from_hours(12);

    pub fn of(self, lifetime_class: LifetimeClass) -> Lifetime {
        let usual = self.native.filter(|_| lifetime_class.is_native).unwrap_or(self.browser);
        let absolute =
            if lifetime_class.is_brief { usual.absolute.min(Self::BRIEF) } else { usual.absolute };
        Lifetime { absolute, ..usual }
    }

    /// Returns the class that a login gets. If native apps have no lifetimes of their own, they get
    /// a browser's class, whose tokens every release can read.
    pub fn grant(self, asked: LifetimeClass) -> LifetimeClass {
        LifetimeClass { is_native: asked.is_native && self.native.is_some(), ..asked }
    }

    /// Returns the lifetimes with the latest absolute end.
    pub fn longest(self) -> Lifetime {
        self.native.filter(|native| native.absolute > self.browser.absolute).unwrap_or(self.browser)
    }
}

/// The expiry of an access token and its remaining time, in seconds.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(crate) struct Validity {
    pub exp: u64,
    pub expires_in: u64,
}

impl Validity {
    /// Returns the validity of a token that no session limits.
    pub fn of(ttl: Duration, now: Timestamp) -> Self {
        Self { exp: Timestamp(0).seconds_until(now) + ttl.as_secs(), expires_in: ttl.as_secs() }
    }
}

/// Returns whether a session is live by its stored values alone. If it is not, no change of a
/// setting can bring it back.
pub(crate) fn is_live_as_stored(session: &SessionRecord, user: &User, now: Timestamp) -> bool {
    session.ended.is_none()
        && now < session.expires_at
        && !user.disabled
        && session.stamp == user.stamp
}
