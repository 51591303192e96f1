//! `pawl events`, which manages the events and the logout tokens that were not sent.

use clap::Subcommand;
use pawl_core::chore::Chore;
use pawl_core::failure::Outage;
use pawl_core::flows::{Call, events};
use pawl_core::internal::oauth::WaitingLogout;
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
const ADVICE: [(&str, &str); 13] = [
    ("No logout token was signed", "Check the ID token secret, and send it again."),
    (
        "client answered 3",
        "Pawl follows no redirect. Set the client's final back-channel logout URI.",
    ),
    ("client answered 4", "Check the client's back-channel logout URI, and the client's own log."),
    ("The client", "Send it again once the client is on and answers with a 2xx."),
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

/// List, resend or discard the events and logout tokens that were not sent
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
    /// Send them again. An event keeps its id
    Resend(Selection<Unsent>),
    /// Delete events without sending them
    Discard(Selection<Unsent>),
}

impl Events {
    pub(crate) async fn run(self) -> Result<(), Error> {
        let Self { action, format, target_args } = self;
        match action {
            Action::List => outbox::list::<Unsent>(&target_args, format).await,
            Action::Resend(selection) => selection.resend(&target_args, format).await,
            Action::Discard(selection) => selection.discard(&target_args, format).await,
        }
    }
}

#[derive(Debug)]
enum Unsent {
    Event(Event),
    Logout(WaitingLogout),
}

impl Item for Unsent {
    const NOUN: &str = "event";
    const COMMAND: &str = "events";
    const FIELDS: &[&str] = &["type", "userId", "clientId", "time"];
    const RESENT: Chore = Chore::EventsResent;
    const DISCARDED: Chore = Chore::EventsDiscarded;

    fn require_enabled(target: &Target) -> Result<(), Error> {
        target.require_events()
    }

    async fn waiting(call: &Call<'_>) -> Result<Vec<Self>, Outage> {
        let events = [events::waiting(call).await?, webhook::waiting(call).await?].concat();
        let logouts =
            [WaitingLogout::endings(call).await?, WaitingLogout::tokens(call).await?].concat();
        let mut all = Vec::from_iter(events.into_iter().map(Self::Event));
        all.extend(logouts.into_iter().map(Self::Logout));
        all.sort_by_key(Self::since);
        Ok(all)
    }

    async fn send_again(&self, call: &Call<'_>) -> Result<bool, Outage> {
        match self {
            Self::Event(event) => events::send_again(call, event).await,
            Self::Logout(logout) => logout.send_again(call).await,
        }
    }

    async fn discard(&self, call: &Call<'_>) -> Result<(), Outage> {
        match self {
            Self::Event(event) => events::discard(call, event).await,
            Self::Logout(logout) => logout.discard(call).await,
        }
    }

    fn id(&self) -> IntentId {
        match self {
            Self::Event(event) => event.id,
            Self::Logout(logout) => logout.id(),
        }
    }

    fn since(&self) -> Timestamp {
        match self {
            Self::Event(event) => event.at,
            Self::Logout(logout) => logout.created_at(),
        }
    }

    fn failure(&self) -> Option<&str> {
        match self {
            Self::Event(event) => event.failure.as_deref(),
            Self::Logout(logout) => logout.failure(),
        }
    }

    fn advice(cause: &str) -> &'static str {
        let known = ADVICE.iter().find(|(sign, _)| cause.contains(sign));
        known.map_or("Send it again once the cause has passed.", |(_, advice)| advice)
    }

    fn describe(&self) -> Value {
        match self {
            Self::Event(event) => event.to_json(),
            Self::Logout(logout) => logout.to_json(),
        }
    }
}
