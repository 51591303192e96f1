//! The DynamoDB store. Only this module knows attribute names and expressions. It is given digests
//! of tokens, never the tokens themselves.
//!
//! Every read is strongly consistent. The SDK may repeat any write, even one that was applied, and
//! the repeat may arrive late. Each write therefore makes a repeat harmless and recognises its own
//! result.
//!
//! A `doing` argument names the operation in the message of an outage.

mod audit_lines;
mod budget;
mod change;
mod connect;
mod counters;
mod credentials;
mod deletion;
mod devices;
mod events;
mod factors;
mod identities;
mod item;
mod mail;
mod oauth;
mod outbox;
mod retry;
mod sessions;
#[path = "../released/set_role.rs"]
mod set_role;
mod table;
mod telemetry;
mod transaction;
mod users;

use std::error::Error;
use std::sync::Arc;
use std::time::Duration;

pub(crate) use audit_lines::AuditLines;
use aws_sdk_dynamodb::Client;
use aws_sdk_dynamodb::error::SdkError;
use aws_sdk_dynamodb::operation::delete_item::builders::DeleteItemFluentBuilder;
use aws_sdk_dynamodb::operation::put_item::PutItemError;
use aws_sdk_dynamodb::operation::update_item::UpdateItemError;
use aws_sdk_dynamodb::operation::update_item::builders::UpdateItemFluentBuilder;
use aws_sdk_dynamodb::types::ReturnValuesOnConditionCheckFailure;
pub use budget::Budget;
pub use change::Created;
pub(crate) use change::{Change, Changed, SingleUse};
pub(crate) use counters::CounterKey;
pub(crate) use deletion::RequestWrites;
pub(crate) use events::WebhookEvent;
use futures_util::FutureExt;
use item::{Attributes, Item, Key, text};
pub(crate) use mail::Reservation;
pub(crate) use oauth::{ConsentUse, GrantCreated, GrantWrite, NewGrant};
pub(crate) use outbox::OutboxItem;
pub use sessions::RotationWrite;
pub(crate) use sessions::SessionEnd;
pub(crate) use transaction::OutboxWrites;
pub use users::{Restamp, UserScan};

use crate::aws::Aws;
use crate::outage::Outage;
pub use crate::released::counter::Counter;
pub use crate::released::store::SessionBatch;

#[derive(Clone, Debug)]
pub struct Store {
    client: Client,
    table: Arc<str>,
    outbox: Arc<str>,
    budget: Option<Arc<Budget>>,
    /// How long after its login the item of a session that may have OAuth grants is kept, at least.
    keeps_sessions_for: Duration,
}

/// The outcome of a conditional update.
enum Updated {
    /// The update was stored. The item has the attributes that the request asked for.
    Applied(Item),
    /// The condition failed. The item is the one that it was checked against, if one exists.
    Refused(Option<Item>),
}

impl Store {
    pub fn new(aws: &Aws, table: &str) -> Self {
        let config = retry::configure(aws.dynamodb(), aws.attempt_timeout());
        let client = Client::from_conf(config.interceptor(telemetry::NoTelemetry).build());
        Self {
            client,
            table: table.into(),
            outbox: format!("{table}-outbox").into(),
            budget: None,
            keeps_sessions_for: Duration::ZERO,
        }
    }

    /// Keeps the item of an idle session until its absolute end. Its OAuth grants can last that long,
    /// and a logout finds them through the item.
    pub(crate) fn keeping_sessions_for(self, absolute_lifetime: Duration) -> Self {
        Self { keeps_sessions_for: absolute_lifetime, ..self }
    }

    /// Sets the outbox table's name, for a stack where it is not `<table>-outbox`.
    pub(crate) fn with_outbox(self, name: Option<String>) -> Self {
        Self { outbox: name.map_or(self.outbox, Arc::from), ..self }
    }

    /// Returns a copy of the store whose calls share a time budget.
    pub fn within(&self, budget: Arc<Budget>) -> Self {
        Self { budget: Some(budget), ..self.clone() }
    }

    async fn get(&self, doing: &'static str, key: Key) -> Result<Option<Item>, Outage> {
        let request = self.client.get_item().table_name(&*self.table).set_key(Some(key.into()));
        Ok(self.send(doing, request.consistent_read(true).send()).await?.item.map(Item::from))
    }

    /// Reads all the items whose `sk` begins with `prefix.sk`.
    async fn all_with_prefix(&self, doing: &'static str, prefix: Key) -> Result<Vec<Item>, Outage> {
        let request = self.client.query().table_name(&*self.table).consistent_read(true);
        let request = request.expression_attribute_values(":pk", text(prefix.pk));
        let request = if prefix.sk.is_empty() {
            request.key_condition_expression("pk = :pk")
        } else {
            request
                .key_condition_expression("pk = :pk AND begins_with(sk, :prefix)")
                .expression_attribute_values(":prefix", text(prefix.sk))
        };
        let mut all = Vec::new();
        let mut after = None;
        loop {
            let page =
                self.send(doing, request.clone().set_exclusive_start_key(after).send()).await?;
            all.extend(page.items.into_iter().flatten().map(Item::from));
            after = page.last_evaluated_key;
            if after.is_none() {
                return Ok(all);
            }
            self.renew_budget();
        }
    }

    /// Stores an item, and overwrites any that has its key.
    async fn put(&self, doing: &'static str, item: Attributes) -> Result<(), Outage> {
        let request = self.client.put_item().table_name(&*self.table).set_item(Some(item));
        self.send(doing, request.send()).await.map(drop)
    }

    /// Stores an item whose key is random.
    ///
    /// An item that is already there was stored by an earlier try of this call. It is kept, so that
    /// a late repeat cannot undo a later write such as a rotation or a logout.
    async fn put_new(&self, doing: &'static str, item: Attributes) -> Result<(), Outage> {
        let request = self
            .client
            .put_item()
            .table_name(&*self.table)
            .set_item(Some(item))
            .condition_expression("attribute_not_exists(pk)");
        match self.timed(doing, request.send()).await?.map_err(SdkError::into_service_error) {
            Ok(_) | Err(PutItemError::ConditionalCheckFailedException(_)) => Ok(()),
            Err(error) => Err(Outage::caused_by(doing, &error)),
        }
    }

    fn update_request(&self, key: Key) -> UpdateItemFluentBuilder {
        self.client
            .update_item()
            .table_name(&*self.table)
            .set_key(Some(key.into()))
            .return_values_on_condition_check_failure(ReturnValuesOnConditionCheckFailure::AllOld)
    }

    fn delete_request(&self, key: Key) -> DeleteItemFluentBuilder {
        self.client.delete_item().table_name(&*self.table).set_key(Some(key.into()))
    }

    async fn update(
        &self,
        doing: &'static str,
        request: UpdateItemFluentBuilder,
    ) -> Result<Updated, Outage> {
        match self.timed(doing, request.send()).await?.map_err(SdkError::into_service_error) {
            Ok(output) => Ok(Updated::Applied(output.attributes.unwrap_or_default().into())),
            Err(UpdateItemError::ConditionalCheckFailedException(refusal)) => {
                Ok(Updated::Refused(refusal.item.filter(|item| !item.is_empty()).map(Item::from)))
            }
            Err(error) => Err(Outage::caused_by(doing, &error)),
        }
    }

    /// Makes a call, and treats every error as an outage.
    async fn send<T, E: Error>(
        &self,
        doing: &'static str,
        call: impl Future<Output = Result<T, E>> + Send,
    ) -> Result<T, Outage> {
        self.timed(doing, call).await?.map_err(|error| Outage::caused_by(doing, &error))
    }

    /// Makes a call within the budget. This is not an `async fn`, so that the SDK's large future is
    /// boxed before any caller holds it.
    fn timed<'a, T>(
        &'a self,
        doing: &'static str,
        call: impl Future<Output = T> + Send + 'a,
    ) -> impl Future<Output = Result<T, Outage>> {
        let call = call.boxed();
        async move {
            match &self.budget {
                None => Ok(call.await),
                Some(budget) => tokio::time::timeout(budget.left(), call)
                    .await
                    .map_err(|_| Outage::new(doing, "DynamoDB did not answer in time")),
            }
        }
    }
}
