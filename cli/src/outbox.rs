//! The subcommands `list`, `resend` and `discard`, which `pawl mail` and `pawl events` share.

use std::marker::PhantomData;
use std::time::Duration;

use pawl_core::chore::Chore;
use pawl_core::failure::Outage;
use pawl_core::flows::Call;
use pawl_core::model::IntentId;
use pawl_core::service::Service;
use pawl_core::time::Timestamp;
use serde_json::{Value, json};

use crate::audit::audited;
use crate::output::{self, Format};
use crate::target::{Target, TargetArgs};
use crate::{Error, Exit};

/// An item that has neither been sent nor failed after this long is stuck. It matches the outbox
/// function's timeout.
pub(crate) const STUCK_AFTER: Duration = Duration::from_secs(240);
const STUCK: &str = "Nothing has sent it, or reported a failure.";
const STUCK_ADVICE: &str =
    "On a stack, see the outbox function's log. A local Pawl sends only while `pawl serve` runs.";

/// A kind of item in the outbox, such as a mail or an event.
pub trait Item: Sized + 'static {
    const NOUN: &str;
    const COMMAND: &str;
    /// The members of [`Self::describe`] that `list` prints, in order, if an item has them.
    const FIELDS: &[&str];
    const RESENT: Chore;
    const DISCARDED: Chore;

    fn require_enabled(target: &Target) -> Result<(), Error>;
    async fn waiting(call: &Call<'_>) -> Result<Vec<Self>, Outage>;
    /// Queues the item again. Returns false if it is no longer in the outbox.
    async fn send_again(&self, call: &Call<'_>) -> Result<bool, Outage>;
    async fn discard(&self, call: &Call<'_>) -> Result<(), Outage>;
    fn id(&self) -> IntentId;
    fn since(&self) -> Timestamp;
    fn failure(&self) -> Option<&str>;
    fn advice(cause: &str) -> &'static str;
    fn describe(&self) -> Value;
}

#[derive(Debug, clap::Args)]
pub struct Selection<I: Item> {
    #[arg(value_name = "ID", required_unless_present = "all", value_parser = parse_id::<I>)]
    #[arg(help = format!("As `pawl {} list` shows them", I::COMMAND))]
    ids: Vec<IntentId>,
    #[arg(long, conflicts_with = "ids")]
    #[arg(help = format!("Every {} that `pawl {} list` shows", I::NOUN, I::COMMAND))]
    all: bool,
    #[arg(skip)]
    kind: PhantomData<I>,
}

pub async fn list<I: Item>(target_args: &TargetArgs, format: Format) -> Result<(), Error> {
    let (_target, service) = connect::<I>(target_args).await?;
    let call = Call::unhurried(&service);
    let (unsent, in_transit): (Vec<_>, Vec<_>) =
        I::waiting(&call).await?.into_iter().partition(|item| is_unsent(&call, item));
    let rows = unsent.iter().map(describe);
    if format.json {
        output::result(Value::from_iter(rows));
        return Ok(());
    }
    for row in rows {
        let mut fields = [&["id", "state"], I::FIELDS, &["cause", "advice"]].concat();
        fields.retain(|field| row.get(field).is_some());
        format.object(&fields, &row);
        output::result("");
    }
    output::note(format!("{} not sent, {} on the way.", unsent.len(), in_transit.len()));
    if !unsent.is_empty() {
        output::note(format!("Once the cause is mended, run `pawl {} resend --all`.", I::COMMAND));
    }
    Ok(())
}

impl<I: Item> Selection<I> {
    pub async fn resend(self, target_args: &TargetArgs, format: Format) -> Result<(), Error> {
        let count = self.apply_to_each(target_args, I::RESENT, I::send_again).await?;
        let command = I::COMMAND;
        output::result(match format.json {
            true => json!({ "resent": count }).to_string(),
            false => {
                format!("{count} on the way again. `pawl {command} list` shows any that fail.")
            }
        });
        Ok(())
    }

    pub async fn discard(self, target_args: &TargetArgs, format: Format) -> Result<(), Error> {
        let discard = async |item: &I, call: &Call<'_>| item.discard(call).await.map(|()| true);
        let count = self.apply_to_each(target_args, I::DISCARDED, discard).await?;
        output::result(match format.json {
            true => json!({ "discarded": count }).to_string(),
            false => format!("{count} discarded."),
        });
        Ok(())
    }

    /// Runs `act` on each selected item, and returns how many times it returned true.
    async fn apply_to_each(
        self,
        target_args: &TargetArgs,
        chore: Chore,
        act: impl AsyncFn(&I, &Call<'_>) -> Result<bool, Outage>,
    ) -> Result<usize, Error> {
        let (target, service) = connect::<I>(target_args).await?;
        let items = self.find(&Call::unhurried(&service)).await?;
        if items.is_empty() {
            return Ok(0);
        }
        audited(&target, &service, async |call, audit| {
            let mut count = 0;
            let all = async {
                for item in &items {
                    count += usize::from(act(item, call).await?);
                }
                Ok(count)
            };
            let outcome = all.await;
            audit.record_outcome(chore, &format!("count={count}"), &outcome);
            outcome
        })
        .await
    }

    /// Returns the selected items. An unknown id fails here, before anything is changed.
    async fn find(self, call: &Call<'_>) -> Result<Vec<I>, Error> {
        let mut items = I::waiting(call).await?;
        let noun = I::NOUN;
        let command = I::COMMAND;
        if let Some(id) = self.ids.iter().find(|id| items.iter().all(|item| item.id() != **id)) {
            return Err(Exit::NotFound.because(format!(
                "there is no {noun} {id}. See `pawl {command} list`, and check --stack or --data."
            )));
        }
        items.retain(|item| self.ids.contains(&item.id()) || (self.all && is_unsent(call, item)));
        Ok(items)
    }
}

async fn connect<I: Item>(target_args: &TargetArgs) -> Result<(Target, Service), Error> {
    let (target, service) = target_args.connect().await?;
    I::require_enabled(&target)?;
    Ok((target, service))
}

fn is_unsent(call: &Call<'_>, item: &impl Item) -> bool {
    item.failure().is_some() || item.since() + STUCK_AFTER < call.now()
}

fn describe<I: Item>(item: &I) -> Value {
    let (state, cause, advice) = match item.failure() {
        Some(cause) => ("failed", cause, I::advice(cause)),
        None => ("stuck", STUCK, STUCK_ADVICE),
    };
    let mut row = item.describe();
    row["id"] = item.id().to_string().into();
    row["state"] = state.into();
    row["cause"] = cause.into();
    row["advice"] = advice.into();
    row
}

fn parse_id<I: Item>(text: &str) -> Result<IntentId, String> {
    let noun = I::NOUN;
    let command = I::COMMAND;
    IntentId::parse(text).ok_or_else(|| {
        format!("each {noun}'s id has 32 hex digits. `pawl {command} list` shows them.")
    })
}
