//! Writing a change of an account, and running the flow again if another request changed it first.

use std::time::{Duration, Instant};

use crate::audit::Entry;
use crate::error::Error;
use crate::flows::outbox::events;
use crate::flows::{Call, grant_ending};
use crate::outage::Outage;
use crate::random;
use crate::rules::events::of_change;
use crate::rules::oauth::grant::may_void_grants;
use crate::store::{Change, Changed, SingleUse};

/// How many times a flow is run while other requests keep changing the same user.
pub(in crate::flows) const TRIES: usize = 32;
/// No new try begins after this time, so that the request is answered before its function times
/// out.
const RETRY_FOR: Duration = Duration::from_secs(8);
/// How many times a write is sent again after DynamoDB has cancelled it for overlapping another.
const RESENDS: usize = 5;
/// The upper bound of the first wait. The bound doubles with each try, up to [`LONGEST_WAIT`].
const FIRST_WAIT: Duration = Duration::from_millis(25);
const LONGEST_WAIT: Duration = Duration::from_millis(800);

/// Stores the change and the events that it causes, in one transaction.
pub(in crate::flows) async fn write(
    call: &Call<'_>,
    change: Change<'_>,
) -> Result<Changed, Outage> {
    let mut events = Vec::new();
    if let Some(account) = change.after.or(change.before) {
        for kind in of_change(change.before, change.after) {
            events.extend(events::event(call, kind, &account.user.id)?);
        }
    }
    let grant_ending = match change.before.zip(change.after) {
        Some((before, after)) if may_void_grants(before, after) => {
            grant_ending::of_void(call, before)?
        }
        _ => None,
    };
    let change = Change { events: &events, grant_ending: grant_ending.as_ref(), ..change };
    for tries in 0..RESENDS {
        match call.store.change(change).await {
            Err(outage) if outage.is_conflict() => back_off(tries).await?,
            outcome => return outcome,
        }
    }
    call.store.change(change).await
}

/// Stores the change as [`write()`] does, and turns a failed condition into an error.
pub(in crate::flows) async fn apply(call: &Call<'_>, change: Change<'_>) -> Result<(), Error> {
    let error = match (write(call, change).await?, change.single_use) {
        (Changed::Yes, _) => return Ok(()),
        (Changed::Spent, Some(SingleUse::Link(_))) => Error::LinkInvalid,
        (Changed::Spent, _) => Error::ChallengeInvalid,
        (Changed::PasskeyTaken, _) => passkey_taken(),
        // Another request has just taken this identity or email. A provider's login must decide
        // again, now that the account exists.
        (Changed::IdentityTaken, _) | (Changed::EmailTaken(_), Some(SingleUse::Ceremony(_))) => {
            Error::Overtaken
        }
        (Changed::Stale | Changed::EmailReserved, _) if change.before.is_some() => Error::Overtaken,
        // A sign-up link is void once any account has its email.
        (_, Some(SingleUse::Link(_))) if change.before.is_none() => Error::LinkInvalid,
        (Changed::Stale | Changed::EmailReserved | Changed::EmailTaken(_), _) => Error::EmailTaken,
    };
    if matches!(error, Error::Overtaken) {
        call.store.renew_budget();
    }
    Err(error)
}

/// Runs an operator's write and records it in the audit trail. After an outage the write may or may
/// not be stored, so it is recorded as unconfirmed.
pub(in crate::flows) async fn with_audit(
    call: &Call<'_>,
    entry: Entry<'_>,
    write: impl Future<Output = Result<(), Error>>,
) -> Result<(), Error> {
    let outcome = write.await;
    match outcome {
        Ok(()) => call.audit(entry),
        Err(Error::Unavailable(_)) => call.audit(entry.unconfirmed()),
        Err(_) => {}
    }
    outcome
}

/// Runs a flow, and runs it again whenever it fails with [`Error::Overtaken`]. The flow must read
/// and check everything again each time.
pub(in crate::flows) async fn retry_if_overtaken<T, F>(flow: impl Fn() -> F) -> Result<T, Error>
where
    F: Future<Output = Result<T, Error>>,
{
    let started = Instant::now();
    for tries in 0..TRIES {
        match flow().await {
            Err(Error::Overtaken) if started.elapsed() < RETRY_FOR => back_off(tries).await?,
            Err(Error::Overtaken) => break,
            outcome => return outcome,
        }
    }
    Err(Outage::contended().into())
}

/// Turns the result of a conditional write that did not go through [`write()`] into a flow's result.
pub(in crate::flows) fn stored_or_overtaken(
    call: &Call<'_>,
    is_stored: Result<bool, Outage>,
) -> Result<(), Error> {
    match is_stored {
        Ok(true) => Ok(()),
        Err(outage) if !outage.is_conflict() => Err(outage.into()),
        Ok(false) | Err(_) => {
            call.store.renew_budget();
            Err(Error::Overtaken)
        }
    }
}

/// Turns a write that DynamoDB has cancelled for overlapping another into [`Error::Overtaken`].
pub(in crate::flows) fn or_overtaken<T>(
    call: &Call<'_>,
    outcome: Result<T, Outage>,
) -> Result<T, Error> {
    match outcome {
        Err(outage) if outage.is_conflict() => {
            call.store.renew_budget();
            Err(Error::Overtaken)
        }
        outcome => Ok(outcome?),
    }
}

/// Waits for a random time, so that requests which have collided do not collide again.
async fn back_off(earlier_tries: usize) -> Result<(), Outage> {
    let longest = (FIRST_WAIT * (1 << earlier_tries.min(8))).min(LONGEST_WAIT);
    let [share] = random::bytes()?;
    tokio::time::sleep(longest * u32::from(share) / u32::from(u8::MAX)).await;
    Ok(())
}

pub(in crate::flows) fn passkey_taken() -> Error {
    Error::InvalidRequest("This passkey is already enrolled.".to_owned())
}
