//! The facts about a login that come from its request, and not from its credential.

use crate::error::DpopError;
use crate::flows::Call;
use crate::model::{Binding, LifetimeClass, Profile, Thumbprint};
use crate::rules::binding::for_challenge_answer;
use crate::time::Timestamp;

/// What a login request says about the browser or the app that sent it.
#[derive(Clone, Default)]
pub(crate) struct LoginContext<'a> {
    /// The device's name in the list of sessions, such as "Firefox on Windows".
    pub label: String,
    /// The refresh tokens in the request's cookies. The login ends their sessions.
    pub replaced: &'a [&'a str],
    pub device_tokens: &'a [&'a str],
    /// The session lifetime that the client asked for.
    pub lifetime_class: LifetimeClass,
    /// The DPoP key that the session should be bound to, if any.
    pub binding: Binding,
    /// The start of the session that this one replaces, if no new login took place. The new session
    /// keeps the old `auth_time` and absolute end.
    pub logged_in_at: Option<Timestamp>,
    pub sign_up: SignUpDetails,
    /// Whether a request to `/oauth/authorize` is waiting for this login.
    pub is_for_oauth: bool,
}

/// What a request says about its user, in case the login creates their account.
#[derive(Clone, Debug, Default)]
pub(crate) struct SignUpDetails {
    pub profile: Profile,
    pub accepts_terms: bool,
}

impl LoginContext<'_> {
    /// Fails if `PAWL_BINDING` requires a DPoP key for this login and the request has none.
    pub fn demand_key_if_required(&self, call: &Call<'_>) -> Result<(), DpopError> {
        call.service
            .binding
            .admits(self.binding, self.lifetime_class)
            .then_some(())
            .ok_or(DpopError::Required)
    }

    /// Returns the context for a request that answers a challenge. If the challenge is bound to a
    /// key, the request must have proved the same key.
    pub fn continuing(&self, bound_to: Option<Thumbprint>) -> Result<Self, DpopError> {
        let binding = for_challenge_answer(bound_to, self.binding).ok_or(DpopError::OtherKey)?;
        Ok(Self { binding, ..self.clone() })
    }
}
