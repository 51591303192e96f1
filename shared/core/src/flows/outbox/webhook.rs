//! Sending events to the app's webhook.
//!
//! A change stores one event. The outbox copies it into a second item for the webhook, which is
//! then sent, retried and listed on its own. So a webhook that is slow or down delays no mail and no
//! event for the bus, and neither destination's failure costs the other an event.

use std::time::Duration;

use futures_util::FutureExt;
use serde_json::json;

use super::dispatch::{EVENT_FAILURES, dispatch, is_temporary};
use super::{Delivery, Undelivered};
use crate::audit::Name;
use crate::flows::Call;
use crate::model::{Event, IntentId};
use crate::net::FetchError;
use crate::outage::Outage;
use crate::settings::WebhookSettings;
use crate::store::WebhookEvent;
use crate::webhook::{AnswerLimits, CallError, Endpoint, Message};

const WEBHOOK_SENT: Name = Name("webhook_sent", None);
const WEBHOOK_FAILED: Name = Name("webhook_failed", Some(EVENT_FAILURES));
/// Standard Webhooks recommends a deadline of 15 to 30 seconds. The answer's body is not used.
const LIMITS: AnswerLimits =
    AnswerLimits { deadline: Duration::from_secs(15), max_bytes: 1024 * 1024 };

/// Returns whether a webhook is set.
pub fn is_on(call: &Call<'_>) -> bool {
    endpoint(call).is_some()
}

/// Queues the webhook's copy of an event, if there is a webhook.
pub(super) async fn queue_copy(call: &Call<'_>, event: &Event) -> Result<(), Outage> {
    if !is_on(call) {
        return Ok(());
    }
    call.store.queue(&WebhookEvent(event.clone())).await
}

/// Replaces an event with the webhook's copy, where there is no bus to send it to.
pub(crate) async fn take_over(call: &Call<'_>, entry: IntentId) -> Result<Delivery, Outage> {
    let replaced = async {
        if let Some(event) = call.store.outbox_item::<Event>(entry).await? {
            queue_copy(call, &event).await?;
            call.store.remove_from_outbox::<Event>(entry).await?;
        }
        Ok(Delivery::Nothing)
    };
    replaced.await.inspect_err(|outage| audit_outage(call, entry, outage))
}

/// Sends one copy to the webhook, and then removes it from the outbox. After an outage the copy is
/// still there, so it may be sent twice.
pub async fn deliver(call: &Call<'_>, entry: IntentId) -> Result<Delivery, Outage> {
    let call = &call.for_one_item();
    let delivery = async {
        let Some(copy) = call.store.outbox_item::<WebhookEvent>(entry).await? else {
            return Ok(Delivery::Nothing);
        };
        let event = &copy.0;
        call.attribute_to(Some(&event.user));
        let detail = format!("{} {}", event.kind.as_str(), event.id);
        let sent = WEBHOOK_SENT.of(&event.user).detail(&detail);
        let failed = WEBHOOK_FAILED.of(&event.user).detail(&detail);
        dispatch(call, &copy, || send(call, event).boxed(), sent, |_| failed).await
    };
    delivery.await.inspect_err(|outage| audit_outage(call, entry, outage))
}

/// Lists the copies that wait for the webhook, oldest first.
pub async fn waiting(call: &Call<'_>) -> Result<Vec<Event>, Outage> {
    let copies = call.store.outbox_items::<WebhookEvent>().await?;
    Ok(copies.into_iter().map(|copy| copy.0).collect())
}

async fn send(call: &Call<'_>, event: &Event) -> Result<(), Undelivered> {
    let endpoint = endpoint(call)
        .ok_or_else(|| Undelivered::for_good("The webhook was off in the outbox function"))?;
    let mut data = event.to_json();
    data["issuer"] = call.settings.issuer.as_str().into();
    let body =
        json!({ "type": event.kind.as_str(), "timestamp": event.at.to_string(), "data": data });
    let message = Message { id: &event.id.to_string(), body: &body, sent_at: call.now() };
    let (cause, is_temporary) = match endpoint.post(&call.service.aws, message, LIMITS).await {
        Ok(answer) if answer.status().is_success() => return Ok(()),
        Ok(answer) => {
            (format!("answered {}", answer.status().as_u16()), is_temporary(answer.status()))
        }
        Err(error) => (error.to_string(), !matches!(error, CallError::Fetch(FetchError::TooLarge))),
    };
    Err(Undelivered { cause: format!("The webhook {cause}"), may_pass: is_temporary })
}

fn endpoint<'a>(call: &Call<'a>) -> Option<&'a Endpoint> {
    call.section::<WebhookSettings>().ok()?.endpoint.as_ref()
}

fn audit_outage(call: &Call<'_>, entry: IntentId, outage: &Outage) {
    call.audit(WEBHOOK_FAILED.entry().detail(&format!("{entry}: {outage}")));
}
