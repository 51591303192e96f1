//! Listing a user's live sessions, and ending one of them.

use futures_util::future::try_join_all;
use serde_json::{Value, json};

use super::access::liveness;
use super::{Call, logout};
use crate::error::Error;
use crate::model::oauth::Reach;
use crate::model::{EndReason, SessionId, SessionRecord, User};
use crate::outage::Outage;
pub use crate::released::flows::revoke;
pub use crate::released::session_list::{Page, describe, list};
use crate::rules::lifetime::is_live_as_stored;
use crate::time::Timestamp;

const PAGE: usize = 50;
/// The most batches that one request reads. When it is reached, a page may be short or empty and
/// still have a cursor.
const MAX_BATCHES: usize = 14;

/// Returns one page of the user's live sessions as JSON, and the cursor of the next page.
pub async fn described(
    call: &Call<'_>,
    user: &User,
    cursor: Option<SessionId>,
) -> Result<(Vec<Value>, Option<SessionId>), Outage> {
    let (sessions, cursor) = live(call, user, cursor).await?;
    Ok((sessions.iter().map(|session| to_json(call, session)).collect(), cursor))
}

/// Returns one page of the user's live sessions, newest first, and the cursor of the next page.
pub(crate) async fn live(
    call: &Call<'_>,
    user: &User,
    mut cursor: Option<SessionId>,
) -> Result<(Vec<SessionRecord>, Option<SessionId>), Outage> {
    let mut sessions = Vec::new();
    let mut read = 0;
    for _ in 0..MAX_BATCHES {
        // Read one session more than fits, to learn whether there is a next page. A batch grows
        // only with the number of ended sessions that were skipped, so the next page reads little
        // again.
        let count = (PAGE + 1 - sessions.len()).max(read - sessions.len());
        let (batch, next) =
            call.store.list_sessions_up_to(count, &user.id, Timestamp(0), cursor).await?;
        read += batch.len();
        let checks = batch.into_iter().map(|session| keep_or_expire(call, session, user));
        sessions.extend(try_join_all(checks).await?.into_iter().flatten());
        cursor = next;
        if sessions.len() > PAGE {
            sessions.truncate(PAGE);
            cursor = sessions.last().map(|session| session.id);
            break;
        }
        if cursor.is_none() {
            break;
        }
    }
    Ok((sessions, cursor))
}

/// Returns a live session with the expiry that the current settings give it. If a lowered lifetime
/// has ended the session, this stores that.
///
/// A session that has gone idle counts while one of its OAuth grants is live, because its device still
/// has access.
async fn keep_or_expire(
    call: &Call<'_>,
    session: SessionRecord,
    user: &User,
) -> Result<Option<SessionRecord>, Outage> {
    let is_live = liveness::is_live_or_expire(call, &session, session.lifetime_class, user).await?;
    let expires_at = if is_live {
        Some(call.lifetime(session.lifetime_class).session_end(&session))
    } else {
        end_of_grants(call, &session, user).await?
    };
    Ok(expires_at.map(|expires_at| SessionRecord { expires_at, ..session }))
}

/// Returns when the last live grant of an idle session expires.
async fn end_of_grants(
    call: &Call<'_>,
    session: &SessionRecord,
    user: &User,
) -> Result<Option<Timestamp>, Outage> {
    let may_have_grants =
        call.service.has_oauth && session.ended.is_none() && session.stamp == user.stamp;
    let Some(browser) = session.browser.filter(|_| may_have_grants) else { return Ok(None) };
    let grants = call.store.grants(&user.id, Some(browser)).await?;
    let live = grants.iter().filter(|grant| is_live_as_stored(&grant.line, user, call.now()));
    Ok(live.map(|grant| grant.line.expires_at).max())
}

/// Returns a session as JSON, for the user or an operator.
pub(crate) fn to_json(call: &Call<'_>, session: &SessionRecord) -> Value {
    let mut shown = json!({
        "id": session.id.to_string(),
        "createdAt": session.id.started_at().to_string(),
        "lastUsedAt": session.last_used_at().to_string(),
        "expiresAt": call.service.lifetimes.longest().session_end(session).to_string(),
        "device": session.device,
    });
    if session.bound_to.is_some() {
        shown["bound"] = true.into();
    }
    shown
}

/// Ends one of the user's sessions, and every OAuth grant that was given in its browser.
///
/// Sessions are stored under their user, so another user's session is never found. A session that
/// has already ended is not an error, which makes a retry safe.
pub(crate) async fn revoke_session(
    call: &Call<'_>,
    user: &User,
    id: SessionId,
) -> Result<(), Error> {
    match call.store.find_session(&user.id, id).await? {
        Some(session) if call.now() < session.expires_at || session.browser.is_some() => {
            logout::end_session(call, &user.id, id, EndReason::Revoked, Some(Reach::All)).await?;
            Ok(())
        }
        _ => Err(Error::NotFound("session")),
    }
}
