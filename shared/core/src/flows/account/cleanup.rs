//! Deleting the items that a deleted user or an old email leaves behind.
//!
//! A request may be writing items for a user while that user is deleted. A deletion first disables
//! the user, and then deletes their items. A request first writes its items, and then reads the
//! user again. So either the deletion finds the items, or the request finds the user disabled and
//! deletes them itself.

use futures_util::future::try_join_all;

use crate::flows::{Call, grant_ending};
use crate::model::{Account, Email, SessionId, Undo, User, UserId};
use crate::outage::Outage;
use crate::store::{Budget, CounterKey, RequestWrites};
use crate::time::Timestamp;

/// What has happened to a user since the request first read them.
#[derive(Debug)]
pub(in crate::flows) enum UserState {
    /// Nothing that ends a session has happened.
    Unchanged,
    /// The user could not be read.
    Unknown(Outage),
    /// The stamp or the role has changed, so a login must be checked again.
    Changed,
    DisabledOrDeleted,
}

/// Reads the user again after a request's writes. If the user is now disabled or deleted, this
/// deletes what the request wrote. If that fails, the items expire by their TTL.
pub(in crate::flows) async fn recheck_user_and_clean_up(
    call: &Call<'_>,
    user: &User,
    session: Option<SessionId>,
    counters: &[CounterKey],
) -> UserState {
    let found = match call.store.user(&user.id).await {
        Ok(found) => found,
        Err(outage) => return UserState::Unknown(outage),
    };
    let user_state = match found.as_ref().filter(|found| !found.disabled) {
        None => UserState::DisabledOrDeleted,
        Some(found) if found.stamp != user.stamp || found.role != user.role => UserState::Changed,
        Some(_) => UserState::Unchanged,
    };
    let is_gone = matches!(user_state, UserState::DisabledOrDeleted);
    // Also clean up if the user's email has changed, because no later deletion would find the items
    // that this request wrote under the old email.
    if !is_gone && found.is_some_and(|found| found.email.key() == user.email.key()) {
        return user_state;
    }
    let session = session.filter(|_| is_gone);
    let writes = RequestWrites { session, address: call.address, counters };
    if let Err(outage) =
        call.store.within(Budget::tidying()).delete_request_writes(user, writes).await
    {
        tracing::warn!(%outage, "items of a deleted user were left to expire");
    }
    user_state
}

/// Deletes the undo links that `before` has and `after` does not.
///
/// These links are already void, so a failure is only logged. Its one effect is that their emails
/// cannot be registered until the links expire.
pub(in crate::flows) async fn delete_void_undo_links(
    call: &Call<'_>,
    before: &Account,
    after: Option<&Account>,
) {
    let is_void = |undo: &&Undo| after.is_none_or(|after| !after.undos.contains(undo));
    let deletions = before.undos.iter().filter(is_void).map(|undo| call.store.delete_undo(undo));
    if let Err(outage) = try_join_all(deletions).await {
        tracing::warn!(%outage, "a void undo link was left to expire");
    }
}

/// Deletes the items of a user who no longer exists, and of an email that has no account.
///
/// If the id or the email belongs to an account again, its items stay. So do sign-up links that
/// were requested after `since`.
pub(in crate::flows) async fn delete_leftovers(
    call: &Call<'_>,
    user: Option<&UserId>,
    email: &Email,
    since: Timestamp,
) -> Result<(), Outage> {
    let of_user = async {
        match user {
            Some(id) if call.store.user(id).await?.is_none() => {
                grant_ending::notify_of_deletion(call, id).await?;
                call.store.delete_items_of_user(id).await
            }
            _ => Ok(()),
        }
    };
    let of_email = async {
        match call.store.user_by_email(email).await? {
            None => call.store.delete_items_of_email(email, Some(since)).await,
            Some(_) => Ok(()),
        }
    };
    tokio::try_join!(of_user, of_email).map(drop)
}
