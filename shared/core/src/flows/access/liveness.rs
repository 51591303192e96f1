//! Checking that a session is live, and storing the result if it is not.
//!
//! A session can end because of a setting or a role that may later be changed back. For example, an
//! operator may lower `PAWL_SESSION_TTL_SECONDS` and then raise it again. These checks store such
//! an ending before they report it, so that an ended session never comes back.

use futures_util::future::try_join_all;

use crate::flows::{Call, logout};
use crate::model::oauth::Reach;
use crate::model::{
    Account, AuthMethods, EndReason, LifetimeClass, SessionId, SessionRecord, User,
};
use crate::outage::Outage;
use crate::rules::lifetime::is_live_as_stored;
use crate::rules::standing;
use crate::time::Timestamp;

const PARALLEL_REVOCATIONS: usize = 16;

/// Returns whether the session is live. If only a lowered lifetime has ended it, this first stores
/// the earlier expiry.
pub(in crate::flows) async fn is_live_or_expire(
    call: &Call<'_>,
    session: &SessionRecord,
    lifetime_class: LifetimeClass,
    user: &User,
) -> Result<bool, Outage> {
    let lifetime = call.lifetime(lifetime_class);
    let now = call.now();
    let as_stored = is_live_as_stored(session, user, now);
    if !as_stored || call.has_read_only_checks || lifetime.is_session_live(session, user, now) {
        return Ok(as_stored);
    }
    call.store.shorten_session(&user.id, session.id, lifetime.session_end(session)).await?;
    Ok(false)
}

/// Returns the methods that the session was authenticated with, or revokes it and returns `None`.
///
/// The session is revoked if its passkey, identity or authenticator app has been removed, or if the
/// user's role now needs two factors and the session has one.
pub(in crate::flows) async fn auth_methods_or_revoke(
    call: &Call<'_>,
    session: SessionId,
    mut auth_methods: AuthMethods,
    account: &Account,
) -> Result<Option<AuthMethods>, Outage> {
    let user = &account.user;
    // The session and the user were read in parallel. If the session removed its own credential at
    // that moment, we may have the old session and the new account, so read the session again.
    if !standing::has_credentials(auth_methods, account)
        && let Some(stored) = call.store.find_session(&user.id, session).await?
    {
        auth_methods = stored.auth_methods;
    }
    let is_allowed = standing::has_credentials(auth_methods, account)
        && call.service.guarded_roles.allow(&user.role, auth_methods);
    if !is_allowed && !call.has_read_only_checks {
        logout::end_session(call, &user.id, session, EndReason::Revoked, Some(Reach::Online))
            .await?;
    }
    Ok(is_allowed.then_some(auth_methods))
}

/// Revokes the sessions that were started with a credential that `account` no longer has.
///
/// Such sessions are refused at their next use anyway. Revoking them now takes them off the list of
/// devices, and lets an earlier release see that they have ended.
pub(in crate::flows) async fn revoke_after_removal(
    call: &Call<'_>,
    account: &Account,
    removed_at: Timestamp,
) -> Result<(), Outage> {
    let user = &account.user;
    let mut cursor = None;
    loop {
        let (batch, next) = call.store.list_sessions(&user.id, Timestamp(0), cursor).await?;
        let revoked = batch.into_iter().filter(|session| {
            // A session that began after the removal may use a credential that `account` does not
            // list yet.
            session.id.started_at() <= removed_at
                && is_live_as_stored(session, user, removed_at)
                && !standing::has_credentials(session.auth_methods, account)
        });
        let revoked = Vec::from_iter(revoked.map(|session| session.id));
        for chunk in revoked.chunks(PARALLEL_REVOCATIONS) {
            let end = |id: &SessionId| {
                logout::end_session(call, &user.id, *id, EndReason::Revoked, Some(Reach::Online))
            };
            try_join_all(chunk.iter().map(end)).await?;
        }
        cursor = next;
        if cursor.is_none() {
            return Ok(());
        }
    }
}
