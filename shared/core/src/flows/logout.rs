//! Logging out of one session, or of all of them.

use std::time::Duration;

use futures_util::future::try_join_all;

use super::access::{Bearer, Caller};
use super::account::changes::TRIES;
use super::gate::LoginContext;
use super::presented::PresentedTokens;
use super::{Call, grant_ending};
use crate::audit::{LOGGED_OUT_EVERYWHERE, SESSION_ENDED};
use crate::error::{DpopError, Error};
use crate::model::oauth::{GrantTarget, Reach};
use crate::model::{Account, EndReason, Ending, SessionId, Stamp, Thumbprint, UserId};
use crate::outage::Outage;
use crate::random;
pub use crate::released::flows::logout;
use crate::store::{OutboxWrites, Restamp, SessionEnd};
use crate::token::RefreshToken;

/// For this long after a session has ended, logging it out again still ends its browser's grants. That
/// covers the retry of a logout that failed halfway. Later, an old token can do no more harm.
const REPEAT_WINDOW: Duration = Duration::from_mins(10);

/// Ends the session of each refresh token in the request. `proven` is the key of the request's DPoP
/// proof.
///
/// A refresh token that cannot be verified ends nothing. In that case a valid access token in
/// `authorization` ends its own session.
pub(crate) async fn log_out(
    call: &Call<'_>,
    presented: &[&str],
    proven: Option<Thumbprint>,
    authorization: Option<&str>,
) -> Result<(), Error> {
    let PresentedTokens { tokens, lacks_key, all_verified, unknown_key_error } =
        PresentedTokens::open(call, presented, proven).await?;
    call.attribute_to(tokens.first().map(RefreshToken::user));
    end_each(call, &tokens, EndReason::Logout, None).await?;
    if !all_verified && let Ok(bearer) = Bearer::check(call, authorization).await {
        call.attribute_to(Some(&bearer.user));
        end_session(call, &bearer.user, bearer.session, EndReason::Logout, Some(Reach::Online))
            .await?;
        return Ok(());
    }
    match unknown_key_error {
        // The token may have a key that we could not read, so its session may still be live.
        Some(Error::Unavailable(outage)) => Err(outage.into()),
        _ if lacks_key => Err(DpopError::OtherKey.into()),
        _ => Ok(()),
    }
}

/// Ends all of the caller's sessions.
pub async fn logout_all(call: &Call<'_>, caller: &Caller) -> Result<(), Outage> {
    end_all_sessions(call, caller.account(), OutboxWrites::default()).await?;
    call.audit(LOGGED_OUT_EVERYWHERE.of(&caller.user().id).session(caller.session()));
    Ok(())
}

/// Ends all of a user's sessions by replacing the stamp.
///
/// If another request has replaced the stamp first, the sessions have already ended. The exception
/// is a TOTP enrolment, which starts a session under its new stamp. So this tries again if the
/// factors have changed.
pub(super) async fn end_all_sessions(
    call: &Call<'_>,
    account: &Account,
    outbox: OutboxWrites,
) -> Result<(), Outage> {
    let outbox = &OutboxWrites { grant_ending: grant_ending::of_void(call, account)?, ..outbox };
    let mut read = account.clone();
    for _ in 0..TRIES {
        let stamp = Stamp(random::bytes()?);
        if call.store.restamp_and_queue(&read.user, stamp, Restamp::Only, outbox).await? {
            return Ok(());
        }
        match call.store.account(&read.user.id).await? {
            Some(found) if found.factors.revision != read.factors.revision => read = found,
            _ => return Ok(()),
        }
    }
    Err(Outage::contended())
}

/// Ends the sessions in the cookies of `user`'s login, and returns whether any was live. Tokens that
/// cannot be verified are ignored, so that no cookie can make a login fail.
pub(super) async fn end_replaced_sessions(
    call: &Call<'_>,
    user: &UserId,
    context: &LoginContext<'_>,
) -> Result<bool, Outage> {
    let presented = PresentedTokens::open(call, context.replaced, context.binding.proven()).await;
    let tokens = presented.unwrap_or_default().tokens;
    end_each(call, &tokens, EndReason::Replaced, Some(user)).await
}

/// Ends the session of each token, and returns whether any was live. The online grants end too,
/// except those of a user who has just logged in again.
async fn end_each(
    call: &Call<'_>,
    tokens: &[RefreshToken],
    reason: EndReason,
    logged_in: Option<&UserId>,
) -> Result<bool, Outage> {
    let endings = tokens.iter().map(|token| {
        let reach = (logged_in != Some(token.user())).then_some(Reach::Online);
        end_session(call, token.user(), token.session(), reason, reach)
    });
    Ok(try_join_all(endings).await?.contains(&true))
}

/// Ends one session and the grants within `reach`, and returns whether the session was live.
pub(super) async fn end_session(
    call: &Call<'_>,
    user: &UserId,
    id: SessionId,
    reason: EndReason,
    reach: Option<Reach>,
) -> Result<bool, Outage> {
    let was_live = match reach {
        Some(reach) => {
            end_with_grants(call, user, id, reason, reach, OutboxWrites::default()).await?
        }
        None => call.store.end_session(user, id, Ending { at: call.now(), reason }).await?,
    };
    if was_live {
        call.audit(SESSION_ENDED.of(user).session(id).detail(reason.as_str()));
    }
    Ok(was_live)
}

/// Ends a session and its grants, and queues `outbox` if the session was live. It returns whether
/// that was so.
pub(super) async fn end_with_grants(
    call: &Call<'_>,
    user: &UserId,
    id: SessionId,
    reason: EndReason,
    reach: Reach,
    outbox: OutboxWrites,
) -> Result<bool, Outage> {
    let ending = Ending { at: call.now(), reason };
    let session = match call.store.end_session_without_grants(user, id, ending, &outbox).await? {
        SessionEnd::Done(was_live) => return Ok(was_live),
        SessionEnd::HasGrants(session) => session,
    };
    let is_long_ended = session.ended.is_some_and(|earlier| earlier.at + REPEAT_WINDOW < ending.at);
    if is_long_ended && reach == Reach::Online {
        return Ok(false);
    }
    let grants = grant_ending::new(call, user, GrantTarget::Browser(session.browser_id(), reach))?;
    if !call.service.has_oauth {
        // OAuth has been switched off, so this function may lack the rights to reach the grants.
        let was_live = call.store.end_session_and_queue(user, id, ending, &outbox).await?;
        if let Err(outage) = grant_ending::end_now(call, &grants).await {
            tracing::warn!(%outage, "the grants of an ended session were left to expire");
        }
        return Ok(was_live);
    }
    let outbox = OutboxWrites { grant_ending: Some(grants.clone()), ..outbox };
    let was_live = call.store.end_session_and_queue(user, id, ending, &outbox).await?;
    if !was_live {
        call.store.queue(&grants).await?;
    }
    grant_ending::end_now(call, &grants).await.map(|_| was_live)
}
