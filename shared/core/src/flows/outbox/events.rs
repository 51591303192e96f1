//! Events for an app's backend.
//!
//! An event is stored in the same write as the change that causes it, and is sent at least once
//! (guarantee 11).

use futures_util::future::BoxFuture;

use super::dispatch::{EVENT_FAILURES, dispatch};
use super::{Delivery, Undelivered, webhook};
use crate::audit::Name;
use crate::flows::Call;
use crate::model::{Event, EventKind, IntentId, UserId};
use crate::outage::Outage;
use crate::random;
use crate::store::WebhookEvent;

const EVENT_SENT: Name = Name("event_sent", None);
const EVENT_FAILED: Name = Name("event_failed", Some(FAILURE_METRIC));
/// The metric that counts events that could not be sent. The stack's alarm watches it.
pub const FAILURE_METRIC: &str = EVENT_FAILURES;

/// A destination for events, such as EventBridge.
pub trait Bus: Send + Sync {
    /// Tries once to send the event. The outbox does the retries.
    fn send<'a>(&'a self, event: &'a Event) -> BoxFuture<'a, Result<(), Undelivered>>;
}

/// Makes an event for the caller to store with its change. Returns `None` if events are off.
pub(in crate::flows) fn event(
    call: &Call<'_>,
    kind: EventKind,
    user: &UserId,
) -> Result<Option<Event>, Outage> {
    call.service.has_events.then(|| Event::new(kind, user, call.now())).transpose()
}

/// Sends one event, and then removes it from the outbox. After an outage the event is still there,
/// so it may be sent twice. If there is a webhook, this first queues a copy for it.
pub async fn deliver(call: &Call<'_>, entry: IntentId, bus: &dyn Bus) -> Result<Delivery, Outage> {
    let call = &call.for_one_item();
    let delivery = async {
        let Some(event) = call.store.outbox_item::<Event>(entry).await? else {
            return Ok(Delivery::Nothing);
        };
        call.attribute_to(Some(&event.user));
        // The try that stored a failure has already made the copy.
        if event.failure.is_none() {
            webhook::queue_copy(call, &event).await?;
        }
        let detail = format!("{} {}", event.kind.as_str(), event.id);
        let sent = EVENT_SENT.of(&event.user).detail(&detail);
        let failed = EVENT_FAILED.of(&event.user).detail(&detail);
        dispatch(call, &event, || bus.send(&event), sent, |_| failed).await
    };
    delivery.await.inspect_err(|outage| {
        call.audit(EVENT_FAILED.entry().detail(&format!("{entry}: {outage}")));
    })
}

/// Lists the events in the outbox, oldest first. They have either failed or are about to be sent.
pub async fn waiting(call: &Call<'_>) -> Result<Vec<Event>, Outage> {
    call.store.outbox_items().await
}

/// Queues an event again, with the same event id. Returns false if it is no longer in the outbox.
pub async fn send_again(call: &Call<'_>, event: &Event) -> Result<bool, Outage> {
    let again = Event { entry: IntentId(random::bytes()?), ..event.clone() };
    if event.is_for_webhook {
        return call.store.queue_again(event.entry, &WebhookEvent(again)).await;
    }
    call.store.queue_again(event.entry, &again).await
}

/// Removes an event from the outbox without sending it.
pub async fn discard(call: &Call<'_>, event: &Event) -> Result<(), Outage> {
    if event.is_for_webhook {
        return call.store.remove_from_outbox::<WebhookEvent>(event.entry).await;
    }
    call.store.remove_from_outbox::<Event>(event.entry).await
}
