//! Changing one's own password.

use super::{cleanup, new_password};
use crate::audit::{PASSWORD_CHANGE_FAILED, PASSWORD_CHANGED};
use crate::error::Error;
use crate::flows::access::Caller;
use crate::flows::attempts::CountedAttempt;
use crate::flows::guess::{self, Guess};
use crate::flows::outbox::events;
use crate::flows::{Call, devices, grant_ending, mail};
use crate::model::{EventKind, Notice, Stamp};
use crate::password::Password;
use crate::random;
use crate::store::{CounterKey, OutboxWrites};

/// Checks the current password, and then sets the new one and ends every session in one write.
pub(crate) async fn change_password(
    call: &Call<'_>,
    caller: &Caller,
    current: Password,
    new: Password,
) -> Result<(), Error> {
    let user = caller.user();
    let new = new_password::check(call, new, &user.email).await?;

    let overall = CounterKey::failed_changes_of(&user.email);
    let attempt =
        CountedAttempt::password_guess(call, &user.email, Some(caller.account()), overall).await?;
    let guess = guess::check(call, user.password_hash.clone(), current, attempt.lapses_at());
    let checked = match guess.await {
        Ok(Guess::Right | Guess::Outdated) => Ok(()),
        Err(error) => Err(error),
        Ok(refused) => {
            call.audit(PASSWORD_CHANGE_FAILED.of(&user.id).session(caller.session()));
            attempt.charge().await;
            return Err(match refused {
                Guess::Unjudged(error) => error,
                _ => Error::WrongPassword,
            });
        }
    };

    let change = async {
        checked?;
        let password_hash = new_password::hash(call, new).await?;
        let outbox = OutboxWrites {
            notice: mail::notice(call, caller.account(), Notice::PasswordChanged, None)?,
            event: events::event(call, EventKind::PasswordChanged, &user.id)?,
            grant_ending: grant_ending::of_void(call, caller.account())?,
        };
        let after = caller.account().with_password(password_hash, Stamp(random::bytes()?));
        let is_changed = call.store.change_own_password(caller.account(), &after, &outbox).await?;
        Ok::<_, Error>(is_changed.then_some(after.user))
    };
    let (changed, ()) = tokio::join!(change, attempt.refund());
    // This is `None` if another request replaced the stamp while this one was hashing.
    let changed = changed?;
    if let Some(changed) = &changed {
        call.audit(PASSWORD_CHANGED.of(&user.id).session(caller.session()));
        devices::remember_ip_address(call, changed).await;
    }
    cleanup::recheck_user_and_clean_up(call, user, None, attempt.counters()).await;
    changed.map(drop).ok_or(Error::SessionEnded)
}
