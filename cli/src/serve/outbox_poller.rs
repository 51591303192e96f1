//! Polls the outbox and delivers its items. It stands in for the DynamoDB stream of a deployed
//! stack.

use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::response::Response;
use futures_util::future::join_all;
use pawl_core::failure::Outage;
use pawl_core::flows::events::{self, Bus};
use pawl_core::flows::mail::Post;
use pawl_core::flows::mail::outbox::{self, Delivery};
use pawl_core::flows::{Call, relay};
use pawl_core::internal::oauth::WaitingLogout;
use pawl_core::internal::webhook;
use pawl_core::service::Service;
use tokio::sync::{Mutex, Notify};
use tokio::time::{sleep, timeout};

use crate::output;

/// How often the outbox is polled without a request. Other `pawl` processes can add items too.
const POLL_INTERVAL: Duration = Duration::from_secs(1);
/// The shortest pause between polls, so that a busy server does not list the outbox for each
/// request.
const MIN_PAUSE: Duration = Duration::from_millis(50);
const PAUSE_AFTER_OUTAGE: Duration = Duration::from_secs(5);

/// What a poller delivers, and where. Each destination has its own poller, so that one that hangs
/// or fails does not delay the others.
pub(super) enum Destination {
    Mail(Arc<dyn Post>),
    Events(Arc<dyn Bus>),
    Webhook,
    /// The endings of OAuth grants, which queue the logout tokens.
    GrantEndings,
    LogoutTokens,
    /// The audit lines that other commands have left in the table.
    AuditLog,
}

pub(super) struct OutboxPoller {
    service: Arc<Service>,
    destination: Destination,
    wake_up: Notify,
    /// Allows one delivery run at a time, so that no item is sent twice.
    delivery_lock: Mutex<()>,
}

impl OutboxPoller {
    pub fn new(service: &Arc<Service>, destination: Destination) -> Arc<Self> {
        let service = Arc::clone(service);
        Arc::new(Self {
            service,
            destination,
            wake_up: Notify::new(),
            delivery_lock: Mutex::new(()),
        })
    }

    /// Adds a layer to `app` that wakes this poller after each response.
    pub fn wake_after_responses(self: &Arc<Self>, app: Router) -> Router {
        let poller = Arc::clone(self);
        app.layer(axum::middleware::map_response(move |response: Response| {
            poller.wake_up.notify_one();
            std::future::ready(response)
        }))
    }

    /// Polls for ever. The first poll delivers what an earlier server left behind.
    pub async fn run(self: Arc<Self>) {
        let delay_note = match self.destination {
            Destination::Mail(_) => "Mail has to wait",
            Destination::Events(_) => "Events have to wait",
            Destination::Webhook => "The webhook has to wait",
            Destination::GrantEndings => "The endings of grants have to wait",
            Destination::LogoutTokens => "Logout tokens have to wait",
            Destination::AuditLog => "The audit lines of other commands have to wait",
        };
        loop {
            match self.deliver_waiting().await {
                Ok(()) => sleep(MIN_PAUSE).await,
                Err(outage) => {
                    output::note(format!("{delay_note}: {outage}"));
                    sleep(PAUSE_AFTER_OUTAGE).await;
                }
            }
            let _ = timeout(POLL_INTERVAL, self.wake_up.notified()).await;
        }
    }

    /// Delivers the waiting items, oldest first. Items that have failed are left for `resend`.
    pub async fn deliver_waiting(&self) -> Result<(), Outage> {
        let _guard = self.delivery_lock.lock().await;
        let call = Call::unhurried(&self.service);
        let mut outcome = Ok(());
        let mut record = |delivery: Result<Delivery, Outage>, warning: &str| match delivery {
            // The cause is not logged, because it may name a mail's recipient.
            Ok(Delivery::Kept(_)) => output::note(warning),
            Ok(_) => {}
            Err(outage) => outcome = Err(outage),
        };
        match &self.destination {
            Destination::Mail(post) => {
                for mail in outbox::waiting(&call).await?.iter().filter(|it| it.failure.is_none()) {
                    let delivery = outbox::deliver(&call, mail.id, &**post).await;
                    record(delivery, "A mail was not sent. `pawl mail list` says why.");
                }
            }
            Destination::Events(bus) => {
                for event in events::waiting(&call).await?.iter().filter(|it| it.failure.is_none())
                {
                    let delivery = events::deliver(&call, event.entry, &**bus).await;
                    record(delivery, "An event was not sent. `pawl events list` says why.");
                }
            }
            Destination::Webhook => {
                for event in webhook::waiting(&call).await?.iter().filter(|it| it.failure.is_none())
                {
                    let delivery = webhook::deliver(&call, event.entry).await;
                    record(
                        delivery,
                        "The webhook did not take an event. `pawl events list` says why.",
                    );
                }
            }
            Destination::GrantEndings => {
                for ending in WaitingLogout::endings(&call).await? {
                    record(ending.deliver(&call).await, "Some grants were not ended.");
                }
            }
            Destination::LogoutTokens => {
                let tokens = WaitingLogout::tokens(&call).await?;
                let untried = tokens.iter().filter(|it| it.failure().is_none());
                for delivery in join_all(untried.map(|token| token.deliver(&call))).await {
                    record(
                        delivery,
                        "A client did not take a logout token. `pawl events list` says why.",
                    );
                }
            }
            Destination::AuditLog => relay::collect(&call).await?,
        }
        outcome
    }
}
