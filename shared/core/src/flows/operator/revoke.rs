//! An operator's changes that end all of a user's sessions: a revocation, a new password and a
//! deletion.

use crate::audit::Name;
use crate::error::Error;
use crate::flows::account::{UserRef, changes, cleanup};
use crate::flows::outbox::events;
use crate::flows::{Call, grant_ending, mail};
use crate::model::{Account, EventKind, Notice, Stamp, User, UserId};
use crate::password::PasswordHash;
use crate::random;
use crate::store::{OutboxWrites, Restamp};

const SESSIONS_ENDED: Name = Name("sessions_ended", None);
const PASSWORD_SET: Name = Name("password_set", None);
const USER_DELETED: Name = Name("user_deleted", None);

pub(crate) async fn end_all_sessions(
    call: &Call<'_>,
    target: UserRef<'_>,
) -> Result<Account, Error> {
    changes::retry_if_overtaken(|| async {
        let before = target.find(call).await?;
        let event = events::event(call, EventKind::SessionsEnded, &before.user.id)?;
        let grant_ending = grant_ending::of_void(call, &before)?;
        let outbox = OutboxWrites { notice: None, event, grant_ending };
        let stamp = restamp(call, &before.user, Restamp::Only, &outbox, SESSIONS_ENDED).await?;
        Ok(before.restamped(stamp))
    })
    .await
}

pub(super) async fn replace_hash(
    call: &Call<'_>,
    target: UserRef<'_>,
    hash: &PasswordHash,
) -> Result<Account, Error> {
    changes::retry_if_overtaken(|| async {
        let before = target.find(call).await?;
        let outbox = OutboxWrites {
            notice: mail::notice(call, &before, Notice::PasswordChanged, None)?,
            event: events::event(call, EventKind::PasswordChanged, &before.user.id)?,
            grant_ending: grant_ending::of_void(call, &before)?,
        };
        let stamp =
            restamp(call, &before.user, Restamp::Password(hash), &outbox, PASSWORD_SET).await?;
        Ok(before.with_password(hash.clone(), stamp))
    })
    .await
}

/// Deletes a user and all their items. Returns the account as it was.
pub(crate) async fn remove(call: &Call<'_>, target: UserRef<'_>) -> Result<Account, Error> {
    // Use the id from here on, because the email may pass to another user before the deletion is
    // done.
    let found = target.find(call).await?;
    let id = &found.user.id;
    changes::with_audit(call, USER_DELETED.of(id), disable_and_delete(call, id)).await?;
    cleanup::delete_void_undo_links(call, &found, None).await;
    Ok(found)
}

/// Disables the user and then deletes them. Disabling ends every session at once, and keeps a login
/// from adding another. If someone enables the user between the two steps, this starts again.
async fn disable_and_delete(call: &Call<'_>, id: &UserId) -> Result<(), Error> {
    let event = events::event(call, EventKind::Deleted, id)?;
    changes::retry_if_overtaken(|| async {
        if let Some(user) = call.store.user(id).await? {
            call.store.restamp(&user, Stamp(random::bytes()?), Restamp::Disabled(true)).await?;
        }
        let is_gone = match call.store.user(id).await? {
            Some(user) if !user.disabled => Ok(false),
            Some(user) => {
                grant_ending::notify_of_deletion(call, id).await?;
                call.store.delete_unless_changed(&user, event.as_ref()).await
            }
            None => Ok(true),
        };
        changes::stored_or_overtaken(call, is_gone)
    })
    .await
}

/// Replaces the user's stamp, audits that as `name`, and returns the new stamp.
async fn restamp(
    call: &Call<'_>,
    user: &User,
    also: Restamp<'_>,
    outbox: &OutboxWrites,
    name: Name,
) -> Result<Stamp, Error> {
    let stamp = Stamp(random::bytes()?);
    let write = async {
        let is_stored = call.store.restamp_and_queue(user, stamp, also, outbox).await;
        changes::stored_or_overtaken(call, is_stored)
    };
    changes::with_audit(call, name.of(&user.id), write).await.map(|()| stamp)
}
