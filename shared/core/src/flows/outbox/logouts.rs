//! The outbox's part in a logout: it ends OAuth grants, and sends their clients logout tokens
//! (OpenID Connect Back-Channel Logout 1.0).
//!
//! An ending only writes to the tables. Each logout token is an item of its own, so a client that
//! is down costs no other client its token.

use std::time::Duration;

use futures_util::FutureExt;
use http::Request;
use http::header::CONTENT_TYPE;

use super::dispatch::{EVENT_FAILURES, dispatch, is_temporary};
use super::{Delivery, Undelivered};
use crate::audit::Name;
use crate::flows::oauth::id_keys;
use crate::flows::{Call, grant_ending};
use crate::model::IntentId;
use crate::model::oauth::{ClientKey, GrantEnding, LogoutNotice};
use crate::net::{FetchError, fetch};
use crate::outage::Outage;
use crate::random;
use crate::token::oauth::{LOGOUT_TOKEN_TYPE, logout_token_claims};

const GRANT_ENDING_FAILED: Name = Name("grant_ending_failed", Some(EVENT_FAILURES));
const LOGOUT_TOKEN_SENT: Name = Name("logout_token_sent", None);
const LOGOUT_TOKEN_FAILED: Name = Name("logout_token_failed", Some(EVENT_FAILURES));
/// How long a client may take to answer. Other clients' tokens may be waiting behind this one.
const DEADLINE: Duration = Duration::from_secs(5);
/// The answer's body is not used, but a web framework may send a whole page.
const MAX_ANSWER_BYTES: usize = 256 * 1024;

/// Runs one ending, and then removes it from the outbox. After an outage it is still there, and
/// running it again does no harm.
pub(crate) async fn run_ending(call: &Call<'_>, entry: IntentId) -> Result<Delivery, Outage> {
    let call = &call.for_one_item();
    let delivery = async {
        let Some(ending) = call.store.outbox_item::<GrantEnding>(entry).await? else {
            return Ok(Delivery::Nothing);
        };
        call.attribute_to(Some(&ending.user));
        grant_ending::end_and_notify(call, &ending).await?;
        call.store.remove_from_outbox::<GrantEnding>(entry).await.map(|()| Delivery::Nothing)
    };
    delivery.await.inspect_err(|outage| {
        call.audit(GRANT_ENDING_FAILED.entry().detail(&format!("{entry}: {outage}")));
    })
}

/// Sends one logout token, and then removes its item from the outbox. After an outage the item is
/// still there, so a client may be told twice.
pub(crate) async fn deliver(call: &Call<'_>, entry: IntentId) -> Result<Delivery, Outage> {
    let call = &call.for_one_item();
    try_to_deliver(call, entry).await.inspect_err(|outage| {
        call.audit(LOGOUT_TOKEN_FAILED.entry().detail(&format!("{entry}: {outage}")));
    })
}

async fn try_to_deliver(call: &Call<'_>, entry: IntentId) -> Result<Delivery, Outage> {
    let Some(notice) = call.store.outbox_item::<LogoutNotice>(entry).await? else {
        return Ok(Delivery::Nothing);
    };
    call.attribute_to(Some(&notice.user));
    // The cache is passed over, so that a token never goes to a URI that has just been replaced.
    let client = call.store.client(ClientKey::of(&notice.client_id)).await?;
    let Some(uri) = client.and_then(|client| client.metadata.backchannel_logout_uri) else {
        let removal = call.store.remove_from_outbox::<LogoutNotice>(entry);
        return removal.await.map(|()| Delivery::Nothing);
    };
    let detail = format!("{} {entry}", notice.client_id);
    let sent = LOGOUT_TOKEN_SENT.entry().session(notice.browser).detail(&detail);
    let failed = LOGOUT_TOKEN_FAILED.entry().session(notice.browser).detail(&detail);
    let send = || send(call, &notice, &uri).boxed();
    Ok(match dispatch(call, &notice, send, sent, |_| failed).await? {
        // The stream reads nothing newer while it retries. So a client that is down gets one more
        // round, and then its token waits for an operator.
        Delivery::Kept(undelivered) if notice.failure.is_some() => {
            Delivery::Kept(Undelivered::for_good(undelivered.cause))
        }
        delivery => delivery,
    })
}

/// Posts a new logout token once (§2.5). A redirect counts as a refusal.
async fn send(call: &Call<'_>, notice: &LogoutNotice, uri: &str) -> Result<(), Undelivered> {
    let token = sign(call, notice)
        .await
        .map_err(|outage| Undelivered::for_now(format!("No logout token was signed: {outage}")))?;
    // A JWT has no character that a form must escape.
    let request = Request::post(uri)
        .header(CONTENT_TYPE, "application/x-www-form-urlencoded")
        .body(format!("logout_token={token}").into_bytes())
        .map_err(|_| Undelivered::for_good("The client has a logout URI that is not valid"))?;
    let answer = tokio::time::timeout(DEADLINE, fetch(request, MAX_ANSWER_BYTES).boxed()).await;
    let (cause, may_pass) = match answer {
        Ok(Ok(answer)) if answer.status().is_success() => return Ok(()),
        Ok(Ok(answer)) => {
            (format!("answered {}", answer.status().as_u16()), is_temporary(answer.status()))
        }
        Ok(Err(error)) => (error.to_string(), !matches!(error, FetchError::TooLarge)),
        Err(_) => (format!("did not answer within {} seconds", DEADLINE.as_secs()), true),
    };
    Err(Undelivered { cause: format!("The client {cause}"), may_pass })
}

async fn sign(call: &Call<'_>, notice: &LogoutNotice) -> Result<String, Outage> {
    let key = id_keys::recent_signer(call).await?;
    let claims = logout_token_claims(&call.settings.issuer, notice, random::bytes()?, call.now());
    key.sign_as(LOGOUT_TOKEN_TYPE, &claims)
}
