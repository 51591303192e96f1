//! Sending one item of the outbox, whether it is a mail, an event or a logout token.

use std::time::{Duration, Instant};

use futures_util::future::BoxFuture;
use http::StatusCode;

use super::Undelivered;
use crate::audit::Entry;
use crate::flows::Call;
use crate::outage::Outage;
use crate::store::OutboxItem;

/// The metric that counts the failures of everything but mails.
pub(super) const EVENT_FAILURES: &str = "EventFailures";

/// The waits between the tries after a temporary failure.
const WAITS: [Duration; 2] = [Duration::from_millis(250), Duration::from_millis(1000)];
/// Retries stop once this much time has passed since the first try began. A server that hangs then
/// costs the function one long wait instead of three, and the stream delivers the item again later.
pub(crate) const RETRY_WINDOW: Duration = Duration::from_secs(20);
/// The most characters of a failure's cause that are stored. An SMTP server may answer with a whole
/// page.
const MAX_CAUSE_CHARS: usize = 1000;

/// The outcome of sending one item of the outbox.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Delivery {
    Sent,
    /// Nothing was sent, because the item had already been sent or no mail was due.
    Nothing,
    /// Sending failed. The item stays in the outbox, with the cause.
    Kept(Undelivered),
}

/// Sends the item with a few retries. On success it audits `sent` and removes the item. On failure
/// it audits `failed` and stores the cause with the item.
pub(super) async fn dispatch<'a, 'e, O: OutboxItem>(
    call: &Call<'_>,
    item: &O,
    send: impl Fn() -> BoxFuture<'a, Result<(), Undelivered>>,
    sent: Entry<'_>,
    failed: impl FnOnce(&Undelivered) -> Entry<'e>,
) -> Result<Delivery, Outage> {
    if let Err(undelivered) = send_with_retries(call, send).await {
        call.audit(failed(&undelivered));
        let cause = String::from_iter(undelivered.cause.chars().take(MAX_CAUSE_CHARS));
        return call.store.note_failure(item, &cause).await.map(|()| Delivery::Kept(undelivered));
    }
    call.audit(sent);
    call.store.remove_from_outbox::<O>(item.entry()).await.map(|()| Delivery::Sent)
}

/// Returns whether a receiver that answered with this status may take a later try.
pub(super) fn is_temporary(status: StatusCode) -> bool {
    status.is_server_error()
        || matches!(status, StatusCode::REQUEST_TIMEOUT | StatusCode::TOO_MANY_REQUESTS)
}

async fn send_with_retries<'a>(
    call: &Call<'_>,
    send: impl Fn() -> BoxFuture<'a, Result<(), Undelivered>>,
) -> Result<(), Undelivered> {
    let started = Instant::now();
    let mut waits = WAITS.into_iter();
    loop {
        let Err(undelivered) = send().await else { return Ok(()) };
        let wait =
            waits.next().filter(|_| undelivered.may_pass && started.elapsed() < RETRY_WINDOW);
        if undelivered.is_unconfirmed() {
            // The mail may have arrived, so each retry could send another copy. Retry once at most,
            // and report a permanent failure so that the stream does not retry either.
            let kept = Undelivered::for_good(undelivered.cause);
            let Some(wait) = wait else { return Err(kept) };
            call.wait(wait).await;
            return send().await.map_err(|_| kept);
        }
        let Some(wait) = wait else { return Err(undelivered) };
        call.wait(wait).await;
    }
}
