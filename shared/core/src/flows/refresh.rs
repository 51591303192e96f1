//! Refreshing a session: exchanging a refresh token for its successor and a new access token.
//!
//! A refresh sends one conditional write and one read of the user, in parallel. `Policy::decide`
//! then works out from the results whether this was a rotation, a retry or a reuse.

use std::time::Duration;

use super::access::liveness;
use super::outbox::events;
use super::{Call, Issued, SessionTokens, logout, mail};
use crate::audit::{Name, REFRESH_REFUSED, REFRESHED, TOKEN_REUSED};
use crate::error::Error;
use crate::keys::Key;
use crate::model::oauth::Reach;
use crate::model::{
    Account, AuthMethods, Digest, EndReason, Event, EventKind, Notice, Rotation, Salt,
    SessionRecord,
};
use crate::outage::Outage;
use crate::random;
pub use crate::released::flows::{Refreshed, refresh};
use crate::rules::refresh::{Presented, Scope, Verdict};
use crate::settings::RefreshSettings;
use crate::store::{OutboxWrites, RotationWrite};
use crate::token::RefreshToken;

/// A client that refreshes again within this time may have had its access token refused, perhaps
/// because its key was removed. Such a refresh checks for new access keys.
const EARLY_REFRESH: Duration = Duration::from_secs(60);

#[derive(Debug)]
pub(crate) enum RefreshOutcome {
    Yes(SessionTokens),
    /// The token is spent, but the user could not be read. The client should keep the successor,
    /// and refresh again with it.
    Halfway(Issued, Outage),
}

/// Rotates a verified refresh token. If the token was already spent and this is not a retry, it
/// ends the session.
pub(crate) async fn refresh_session(
    call: &Call<'_>,
    token: RefreshToken,
    idempotency_key: Option<Digest>,
) -> Result<RefreshOutcome, Error> {
    call.attribute_to(Some(token.user()));
    // Read the access keys now, so that a failure comes before the token is spent.
    call.access_keys().await?;
    let refresh = call.section::<RefreshSettings>()?;
    if let Some(until) = token.pace().blocked_until(refresh.per_minute(call.settings), call.now()) {
        return Err(Error::RateLimited {
            what: "refreshes of this session (PAWL_REFRESHES_PER_MINUTE)",
            until,
        });
    }

    let write = propose_rotation(call, &token, idempotency_key).await?;
    let (issued_at, _) = token.age_rank();
    let (session, account, ()) = tokio::join!(
        call.store.rotate_session(token.user(), token.session(), &write, token.is_bound()),
        call.store.account(token.user()),
        async {
            if write.rotation.at < issued_at + EARLY_REFRESH {
                call.catch_up_on_access_keys().await;
            }
        },
    );
    let session = session?;
    let mut auth_methods = session.as_ref().map(|session| session.auth_methods).unwrap_or_default();
    let successor = stored_successor(call, &token, session.as_ref()).await?;
    let request = Presented {
        generation: token.generation(),
        arrived: call.arrived,
        proposed: write.rotation,
        yields: successor.as_ref().map(|successor| successor.token.digest()),
    };
    let account = match account {
        Ok(account) => account,
        Err(outage) => {
            let is_our_rotation = session
                .and_then(|session| session.rotation)
                .is_some_and(|last| request.is_author_of(&last));
            return match successor.filter(|_| is_our_rotation) {
                Some(successor) => Ok(RefreshOutcome::Halfway(successor, outage)),
                None => Err(outage.into()),
            };
        }
    };

    let user = account.as_ref().map(|account| &account.user);
    let policy = refresh.policy(call.settings, call.lifetime(token.lifetime_class()));
    let mut verdict = policy.decide(&request, session.as_ref(), user);
    if let (Some(session), Some(account)) = (&session, &account) {
        let user = &account.user;
        match verdict {
            // If only a lowered lifetime has ended the session, store that, so that it stays ended.
            Verdict::Ended => {
                liveness::is_live_or_expire(call, session, token.lifetime_class(), user).await?;
            }
            Verdict::Foreign => {}
            // Check for a revocation before acting on a reuse. If storing the revocation fails, the
            // client retries with its spent token, and that retry must not count as a theft.
            _ => match liveness::auth_methods_or_revoke(call, session.id, auth_methods, account)
                .await?
            {
                Some(current) => auth_methods = current,
                None => verdict = Verdict::Ended,
            },
        }
    }
    act_on_verdict(call, &token, auth_methods, verdict, account.zip(session), successor).await
}

/// Prepares the write that replaces `token` with a new successor.
async fn propose_rotation(
    call: &Call<'_>,
    token: &RefreshToken,
    idempotency_key: Option<Digest>,
) -> Result<RotationWrite, Outage> {
    let keys = call.refresh_keys().await?;
    let at = call.now();
    let key = keys.signer(at);
    let rotation = Rotation { salt: Salt(random::bytes()?), key_id: key.id(), at, idempotency_key };
    let successor = token.successor(key, &rotation);
    Ok(RotationWrite {
        spends: token.digest(),
        digest: successor.digest(),
        generation: successor.generation(),
        rotation,
        expires_at: call.lifetime(token.lifetime_class()).expiry(token.session(), at),
    })
}

/// Derives the successor of `token` from the stored rotation, which this request or another may
/// have written.
pub(super) async fn stored_successor(
    call: &Call<'_>,
    token: &RefreshToken,
    session: Option<&SessionRecord>,
) -> Result<Option<Issued>, Error> {
    let Some(session @ SessionRecord { rotation: Some(rotation), .. }) = session else {
        return Ok(None);
    };
    let keys = call.refresh_keys_of(rotation).await?;
    Ok(keys.find(rotation.key_id).map(|key| Issued {
        token: token.successor(key, rotation),
        expires_at: call.lifetime(token.lifetime_class()).session_end(session),
    }))
}

/// Audits the verdict and returns its result. For a reuse, it first ends the session.
async fn act_on_verdict(
    call: &Call<'_>,
    token: &RefreshToken,
    auth_methods: AuthMethods,
    verdict: Verdict,
    found: Option<(Account, SessionRecord)>,
    successor: Option<Issued>,
) -> Result<RefreshOutcome, Error> {
    let audit = |event: Name, detail: &str| {
        call.audit(event.of(token.user()).session(token.session()).detail(detail))
    };
    match (verdict, found, successor) {
        (Verdict::Rotated | Verdict::Repeated, Some((account, _)), Some(successor)) => {
            let detail = if verdict == Verdict::Rotated { "rotated" } else { "repeated" };
            audit(REFRESHED, detail);
            Ok(RefreshOutcome::Yes(
                SessionTokens::new(call, account, auth_methods, successor).await?,
            ))
        }
        (Verdict::Superseded, ..) => {
            audit(REFRESH_REFUSED, "superseded");
            Err(Error::RefreshSuperseded)
        }
        (Verdict::Reused(scope), Some((account, session)), _) => {
            end_after_reuse(call, &account, &session, scope).await?;
            Err(Error::TokenReused)
        }
        _ => {
            let detail = if verdict == Verdict::Foreign { "not of this line" } else { "ended" };
            audit(REFRESH_REFUSED, detail);
            Err(Error::SessionEnded)
        }
    }
}

/// Ends the session whose token was reused, or all of the user's sessions. If another request has
/// done so first, no second notice or event is queued.
pub(super) async fn end_after_reuse(
    call: &Call<'_>,
    account: &Account,
    session: &SessionRecord,
    scope: Scope,
) -> Result<(), Outage> {
    // Audit first, so that the alarm is raised even if the write fails.
    let detail = if scope == Scope::User { "ends every session" } else { "ends the session" };
    call.audit(TOKEN_REUSED.of(&account.user.id).session(session.id).detail(detail));
    let event = events::event(call, EventKind::TokenReused, &account.user.id)?;
    let outbox = OutboxWrites {
        notice: mail::notice(call, account, Notice::Theft, Some(&session.device))?,
        event: event.map(|event| Event { session: Some(session.id), ..event }),
        grant_ending: None,
    };
    match scope {
        Scope::Session => {
            let user = &account.user.id;
            logout::end_with_grants(call, user, session.id, EndReason::Reuse, Reach::All, outbox)
                .await
                .map(drop)
        }
        Scope::User => logout::end_all_sessions(call, account, outbox).await,
    }
}
