//! The released constructors of tokens. They make those of an unbound password login.

use crate::keys::{AccessKey, RefreshKey};
use crate::model::{Account, AuthMethods, LifetimeClass, SessionId, User, UserId};
use crate::outage::Outage;
use crate::settings::{Settings, TokenClaims};
use crate::time::Timestamp;
use crate::token::{AccessToken, RefreshToken, Subject};

impl AccessToken {
    pub fn issue(
        key: &AccessKey,
        settings: &Settings,
        user: &User,
        session: SessionId,
        now: Timestamp,
    ) -> Result<Self, Outage> {
        let account = Account::new(user.clone());
        #[expect(clippy::disallowed_fields, reason = "every function is given the lifetime")]
        let lifetime = settings.policy.lifetime;
        let subject = Subject { account: &account, session, auth_methods: AuthMethods::default() };
        Self::for_apis(key, settings, subject, &TokenClaims::default(), lifetime, now)
    }
}

impl RefreshToken {
    /// Makes the first token of a session. `secret` must be random.
    pub fn first(key: &RefreshKey, user: UserId, session: SessionId, secret: [u8; 32]) -> Self {
        let lifetime_class = LifetimeClass::default();
        Self::for_new_session(
            key,
            user,
            session,
            lifetime_class,
            None,
            session.started_at(),
            secret,
        )
    }
}
