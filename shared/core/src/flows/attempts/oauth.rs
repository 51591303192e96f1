//! The rate limits of OAuth. They are far above what people need, so they have no setting.

use std::time::Duration;

use super::CountedAttempt;
use super::room::{Mode, RateLimit};
use crate::error::Error;
use crate::flows::Call;
use crate::flows::access::Caller;
use crate::model::UserId;
use crate::rules::attempts::Limit;
use crate::store::CounterKey;

const AUTHORIZATIONS: Limit = Limit { attempts: 1000, window: Duration::from_hours(1) };
const DEVICE_REQUESTS: Limit = Limit { attempts: 500, window: Duration::from_hours(1) };
const WRONG_CODES_OF_USER: Limit = Limit { attempts: 10, window: Duration::from_mins(15) };
const WRONG_CODES_OF_IP: Limit = Limit { attempts: 100, window: Duration::from_mins(15) };

impl<'a> CountedAttempt<'a> {
    /// Counts a new grant. Each session has its own counter, so that a thief's session cannot keep
    /// the owner out of their apps.
    pub async fn authorization(call: &'a Call<'a>, caller: &Caller) -> Result<(), Error> {
        let counter = CounterKey::actions_of(&caller.user().id, "grants");
        let counter = counter.for_version(&caller.session().0[8..]);
        let what = "logins to apps from this session";
        Self::new(call)?.count(RateLimit::flat(counter, AUTHORIZATIONS, what, Mode::Final)).await
    }

    pub async fn device_request(call: &'a Call<'a>) -> Result<(), Error> {
        let counter = CounterKey::device_requests_from(call.address);
        let what = "device codes for this IP address";
        Self::new(call)?.count(RateLimit::flat(counter, DEVICE_REQUESTS, what, Mode::Final)).await
    }

    /// Counts a guess at a device's user code, for the user and for the IP address.
    pub async fn user_code_guess(call: &'a Call<'a>, user: &UserId) -> Result<Self, Error> {
        let of_user = CounterKey::actions_of(user, "user_codes");
        let of_user = RateLimit::flat(of_user, WRONG_CODES_OF_USER, "wrong codes", Mode::Wait);
        let of_ip = CounterKey::wrong_user_codes_from(call.address);
        let of_ip = RateLimit::flat(
            of_ip,
            WRONG_CODES_OF_IP,
            "wrong codes from this IP address",
            Mode::Wait,
        );
        let mut counted = Self::count_on(call, of_user).await?;
        let outcome = counted.count(of_ip).await;
        counted.refund_on_error(outcome).await
    }
}
