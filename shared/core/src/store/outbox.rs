//! The outbox, which holds the mails and events that wait to be sent.
//!
//! It is a separate table, so that its stream carries no refreshes. An item stays until it has been
//! sent, so the table also lists the failed deliveries.
//!
//! | Item | `pk` | `sk` |
//! |---|---|---|
//! | mail | its id | `MAIL` |
//! | event | its entry | `EVENT` |
//! | an event's copy for the webhook | its entry | `WEBHOOK` |
//! | an ending of OAuth grants | a random id | `GRANTS` |
//! | a logout token | a random id | `LOGOUT` |
//! | a local command's audit lines | a random id | `AUDIT` |

use std::time::Duration;

use super::Store;
use super::item::{Attributes, Item, Key, text, ttl};
use super::transaction::Part;
use crate::model::IntentId;
use crate::outage::Outage;
use crate::time::Timestamp;

/// How long an unsent item is kept. It may hold an email, so it must not stay for ever.
const KEPT_FOR: Duration = Duration::from_secs(30 * 86_400);

/// Something that can wait in the outbox.
pub(crate) trait OutboxItem: Sized {
    /// The `sk` of its items.
    const KIND: &'static str;

    fn entry(&self) -> IntentId;
    fn created_at(&self) -> Timestamp;
    fn attributes(&self) -> Attributes;
    fn read(item: &Item) -> Result<Self, Outage>;
}

impl Store {
    pub(crate) async fn queue(&self, pending: &impl OutboxItem) -> Result<(), Outage> {
        self.on_outbox().put_new("writing to the outbox", new_item(pending)).await
    }

    pub(super) fn outbox_creation(&self, pending: &impl OutboxItem) -> Part {
        Part::create(&self.outbox, new_item(pending))
    }

    pub(crate) async fn outbox_item<O: OutboxItem>(
        &self,
        entry: IntentId,
    ) -> Result<Option<O>, Outage> {
        let item = self.on_outbox().get("reading the outbox", key::<O>(entry)).await?;
        item.as_ref().map(read).transpose()
    }

    /// Lists all items of one kind, oldest first.
    pub(crate) async fn outbox_items<O: OutboxItem>(&self) -> Result<Vec<O>, Outage> {
        let mut all = Vec::new();
        let mut after = None;
        loop {
            let request = self
                .client
                .scan()
                .table_name(&*self.outbox)
                .filter_expression("sk = :kind")
                .expression_attribute_values(":kind", text(O::KIND))
                .set_exclusive_start_key(after)
                .consistent_read(true);
            let page = self.send("listing the outbox", request.send()).await?;
            for item in page.items.into_iter().flatten() {
                all.push(read(&item.into())?);
            }
            after = page.last_evaluated_key;
            if after.is_none() {
                all.sort_by_key(O::created_at);
                return Ok(all);
            }
        }
    }

    pub(crate) async fn remove_from_outbox<O: OutboxItem>(
        &self,
        entry: IntentId,
    ) -> Result<(), Outage> {
        let request = self.on_outbox().delete_request(key::<O>(entry));
        self.send("removing from the outbox", request.send()).await.map(drop)
    }

    pub(crate) async fn note_failure<O: OutboxItem>(
        &self,
        pending: &O,
        cause: &str,
    ) -> Result<(), Outage> {
        let request = self
            .on_outbox()
            .update_request(key::<O>(pending.entry()))
            .condition_expression("attribute_exists(pk)")
            .update_expression("SET failure_cause = :cause")
            .expression_attribute_values(":cause", text(cause));
        self.update("noting a failure in the outbox", request).await.map(drop)
    }

    /// Replaces an item with a copy under a new id, because only new items trigger a delivery. It
    /// returns false if the old item is gone.
    pub(crate) async fn queue_again<O: OutboxItem>(
        &self,
        old: IntentId,
        new: &O,
    ) -> Result<bool, Outage> {
        #[derive(PartialEq)]
        enum Label {
            /// The old item has been sent or removed.
            Old,
            /// The new item's id is random, so an earlier try of this write has stored it.
            New,
        }

        let removal = self
            .on_outbox()
            .delete_request(key::<O>(old))
            .condition_expression("attribute_exists(pk)");
        let parts =
            vec![(Label::Old, Part::delete(&removal)), (Label::New, self.outbox_creation(new))];
        let cancelled = self.transact("writing to the outbox again", parts).await?;
        Ok(cancelled.is_none_or(|cancelled| cancelled.has_failed(Label::New)))
    }

    /// Creates the outbox table in a local DynamoDB. On AWS, the stack creates it.
    pub async fn create_outbox_if_missing(&self) -> Result<(), Outage> {
        self.on_outbox().create_table_if_missing().await
    }

    /// Returns a copy of the store whose requests go to the outbox table.
    fn on_outbox(&self) -> Self {
        Self { table: self.outbox.clone(), ..self.clone() }
    }
}

fn key<O: OutboxItem>(entry: IntentId) -> Key {
    Key { pk: entry.to_string(), sk: O::KIND.to_owned() }
}

fn new_item<O: OutboxItem>(pending: &O) -> Attributes {
    let mut item =
        key::<O>(pending.entry()).into_item([("ttl", ttl(pending.created_at() + KEPT_FOR))]);
    item.extend(pending.attributes());
    item
}

fn read<O: OutboxItem>(item: &Item) -> Result<O, Outage> {
    item.check_schema()?;
    O::read(item)
}
