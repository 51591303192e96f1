//! Fixed limits on what a signed-in user may do again and again.
//!
//! Each action is cheap to ask for and costly to serve. The limits are far above what a person
//! needs, so they have no setting.

use std::time::Duration;

use super::CountedAttempt;
use super::room::{Mode, RateLimit};
use crate::error::Error;
use crate::flows::Call;
use crate::model::UserId;
use crate::rules::attempts::Limit;
use crate::store::CounterKey;

#[derive(Clone, Copy)]
pub(in crate::flows) struct UserAction {
    kind: &'static str,
    per_hour: u32,
    /// The words that complete "Too many …" in the error.
    what: &'static str,
}

impl UserAction {
    /// Each edit sends the app an event.
    pub const PROFILE_EDIT: Self =
        Self { kind: "profile", per_hour: 50, what: "changes of the profile in an hour" };
    pub const EXPORT: Self = Self { kind: "export", per_hour: 10, what: "exports in an hour" };
}

impl<'a> CountedAttempt<'a> {
    pub async fn user_action(
        call: &'a Call<'a>,
        user: &UserId,
        action: UserAction,
    ) -> Result<(), Error> {
        let counter = CounterKey::actions_of(user, action.kind);
        let limit = Limit { attempts: action.per_hour, window: Duration::from_hours(1) };
        Self::new(call)?.count(RateLimit::flat(counter, limit, action.what, Mode::Final)).await
    }
}
