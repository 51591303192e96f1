//! `pawl events`, which manages the events that were not sent.

use clap::Subcommand;
use pawl_core::chore::Chore;
use pawl_core::failure::Outage;
use pawl_core::flows::{Call, events};
use pawl_core::internal::webhook;
use pawl_core::model::{Event, IntentId};
use pawl_core::time::Timestamp;
use serde_json::Value;

use crate::Error;
use crate::outbox::{self, Item, Selection};
use crate::output::Format;
use crate::target::{Target, TargetArgs};

const EXAMPLES: &str = "\
Examples:
  pawl events list --stack pawl
  pawl events resend --all --stack pawl";

/// Text to look for in a failure's cause, with advice for the operator. The first match wins.
const ADVICE: [(&str, &str); 9] = [
    ("its secret could not be read", "Check the secret in WebhookSecretArn, and send it again."),
    ("webhook answered 3", "Pawl follows no redirect. Set the webhook's final URL."),
    ("webhook answered 4", "Check the webhook's URL, and that your receiver has the same secret."),
    ("The webhook", "Send it again once your receiver is on and answers with a 2xx."),
    ("AccessDenied", NO_RIGHT),
    ("NotAuthorized", NO_RIGHT),
    ("ResourceNotFound", "There is no such bus in this Region. Check EventBus, or PAWL_EVENT_BUS."),
    ("Throttling", "Send it again. If this recurs, raise the account's quota for PutEvents."),
    ("cannot be reached", "Check the way to EventBridge, and send it again."),
];
const NO_RIGHT: &str = "The sender needs events:PutEvents on the bus. A bus of another account \
    must also allow it in its own policy.";

/// List, resend or discard the events that were not sent
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Events {
    #[command(subcommand)]
    action: Action,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    target_args: TargetArgs,
}

#[derive(Debug, Subcommand)]
enum Action {
    /// List the events that failed or are stuck, oldest first, with the cause and what to do
    List,
    /// Send events again. Each keeps its id
    Resend(Selection<Event>),
    /// Delete events without sending them
    Discard(Selection<Event>),
}

impl Events {
    pub(crate) async fn run(self) -> Result<(), Error> {
        let Self { action, format, target_args } = self;
        match action {
            Action::List => outbox::list::<Event>(&target_args, format).await,
            Action::Resend(selection) => selection.resend(&target_args, format).await,
            Action::Discard(selection) => selection.discard(&target_args, format).await,
        }
    }
}

impl Item for Event {
    const NOUN: &str = "event";
    const COMMAND: &str = "events";
    const FIELDS: &[&str] = &["type", "userId", "time"];
    const RESENT: Chore = Chore::EventsResent;
    const DISCARDED: Chore = Chore::EventsDiscarded;

    fn require_enabled(target: &Target) -> Result<(), Error> {
        target.require_events()
    }

    async fn waiting(call: &Call<'_>) -> Result<Vec<Self>, Outage> {
        let mut all = events::waiting(call).await?;
        all.extend(webhook::waiting(call).await?);
        all.sort_by_key(|event| event.at);
        Ok(all)
    }

    async fn send_again(&self, call: &Call<'_>) -> Result<bool, Outage> {
        events::send_again(call, self).await
    }

    async fn discard(&self, call: &Call<'_>) -> Result<(), Outage> {
        events::discard(call, self).await
    }

    fn id(&self) -> IntentId {
        self.id
    }

    fn since(&self) -> Timestamp {
        self.at
    }

    fn failure(&self) -> Option<&str> {
        self.failure.as_deref()
    }

    fn advice(cause: &str) -> &'static str {
        let known = ADVICE.iter().find(|(sign, _)| cause.contains(sign));
        known.map_or("Send it again once the cause has passed.", |(_, advice)| advice)
    }

    fn describe(&self) -> Value {
        self.to_json()
    }
}
