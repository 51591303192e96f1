//! The function that delivers mails, events and logout tokens. The outbox table's stream invokes it.

use std::process::ExitCode;

use futures_util::future::BoxFuture;
use futures_util::{FutureExt, StreamExt, stream};
use lambda_http::{Error, LambdaEvent, lambda_runtime, service_fn};
use serde_json::{Value, json};

use crate::flows::Call;
use crate::flows::outbox::events::{self, Bus};
use crate::flows::outbox::mail::{Delivery, deliver};
use crate::flows::outbox::{Letter, Post, Undelivered, logouts, webhook};
use crate::model::oauth::{GrantEnding, LogoutNotice};
use crate::model::{Event, IntentId};
use crate::service::{Needs, Service};
use crate::settings::{
    Branding, DeliverySettings, EmailCodeSettings, IdTokenSettings, Languages, MailSettings,
    Reader, Section, WebhookSettings,
};
use crate::store::{OutboxItem, WebhookEvent};

pub const NEEDS: Needs = Needs::TABLE;
pub(crate) const NAME: &str = "outbox";
pub(crate) const SETTINGS: &[Reader] = &[
    Branding::READER,
    DeliverySettings::READER,
    EmailCodeSettings::READER,
    IdTokenSettings::READER,
    Languages::READER,
    MailSettings::READER,
    WebhookSettings::READER,
];

/// The stream's batch size. A whole batch is sent at once, so the timeout need only cover one item.
pub(crate) const AT_ONCE: usize = 5;

/// The `main` of a function that sends only mail. `post` runs once, during INIT.
pub fn serve<P: Post>(post: impl AsyncFnOnce(&Service) -> Result<P, Error>) -> ExitCode {
    serve_with(async |service| Ok((Some(post(service).await?), None)))
}

/// The `main` of the function. `open` runs once, during INIT. It returns the mailer and the event
/// bus, or `None` for one that is switched off.
pub fn serve_with<P: Post>(
    open: impl AsyncFnOnce(&Service) -> Result<(Option<P>, Option<Box<dyn Bus>>), Error>,
) -> ExitCode {
    super::run_with(NEEDS, SETTINGS, async |service: &Service| {
        let (post, bus) = open(service).await?;
        let post = post.as_ref().map(|post| post as &dyn Post);
        let bus = bus.as_deref();
        lambda_runtime::run(service_fn(|invocation: LambdaEvent<Value>| async move {
            invoke_with(service, post, bus, &invocation.payload).boxed().await
        }))
        .await
    })
}

/// As [`invoke_with`], without an event bus.
pub async fn invoke(service: &Service, post: &dyn Post, event: &Value) -> Result<Value, Error> {
    invoke_with(service, Some(post), None, event).await
}

/// Delivers each new item, and answers with the records that the stream should retry.
///
/// The stream also repeats every record after a failed one. Repeating a record does not resend
/// an item that was removed or marked as unconfirmed. An item whose feature is off is kept as
/// failed.
pub async fn invoke_with(
    service: &Service,
    post: Option<&dyn Post>,
    bus: Option<&dyn Bus>,
    event: &Value,
) -> Result<Value, Error> {
    let Some(records) = event["Records"].as_array().filter(|all| all.iter().all(is_change)) else {
        let pong = super::non_http::answer(&event.to_string());
        return pong.map_err(|_| "the event is not from a DynamoDB stream".into());
    };
    let post = post.unwrap_or(&Off);
    let tries: Vec<_> = records.iter().map(|record| attempt(service, post, bus, record)).collect();
    let again: Vec<_> = stream::iter(tries).buffered(AT_ONCE).collect().await;
    let again = again.into_iter().flatten().map(|number| json!({ "itemIdentifier": number }));
    Ok(json!({ "batchItemFailures": Value::from_iter(again) }))
}

fn is_change(record: &Value) -> bool {
    record["dynamodb"].is_object()
}

/// Tries to deliver one record's item. It returns the sequence number if a retry may help.
async fn attempt(
    service: &Service,
    post: &dyn Post,
    bus: Option<&dyn Bus>,
    record: &Value,
) -> Option<Value> {
    let change = Some(&record["dynamodb"]).filter(|_| record["eventName"] == "INSERT")?;
    let id = IntentId::parse(change["Keys"]["pk"]["S"].as_str()?)?;
    let call = Call::unhurried(service).in_function(NAME);
    let delivery = match change["Keys"]["sk"]["S"].as_str() {
        Some(Event::KIND) if bus.is_none() && webhook::is_on(&call) => {
            webhook::take_over(&call, id).await
        }
        Some(Event::KIND) => events::deliver(&call, id, bus.unwrap_or(&Off)).await,
        Some(WebhookEvent::KIND) => webhook::deliver(&call, id).await,
        Some(GrantEnding::KIND) => logouts::run_ending(&call, id).await,
        Some(LogoutNotice::KIND) => logouts::deliver(&call, id).await,
        _ => deliver(&call, id, post).await,
    };
    let may_pass = match delivery {
        Ok(Delivery::Kept(undelivered)) => undelivered.may_pass,
        Ok(Delivery::Sent | Delivery::Nothing) => false,
        Err(_) => true,
    };
    may_pass.then(|| change["SequenceNumber"].clone())
}

/// Stands in for a mailer or a bus that is off. The outbox can still hold an item for it, if the item
/// was stored while a deployment switched the feature on or off.
struct Off;

impl Post for Off {
    fn send<'a>(&'a self, _: &'a Letter) -> BoxFuture<'a, Result<(), Undelivered>> {
        async { Err(Undelivered::for_good("mail was off in the outbox function")) }.boxed()
    }
}

impl Bus for Off {
    fn send<'a>(&'a self, _: &'a Event) -> BoxFuture<'a, Result<(), Undelivered>> {
        async { Err(Undelivered::for_good("events were off in the outbox function")) }.boxed()
    }
}
