//! Transactions, which store several writes or none.
//!
//! The caller gives each part a label. If a condition fails, the labels tell the caller which one.

use aws_sdk_dynamodb::error::{BuildError, SdkError};
use aws_sdk_dynamodb::operation::delete_item::builders::DeleteItemFluentBuilder;
use aws_sdk_dynamodb::operation::transact_write_items::TransactWriteItemsError;
use aws_sdk_dynamodb::operation::update_item::builders::UpdateItemFluentBuilder;
use aws_sdk_dynamodb::types::ReturnValuesOnConditionCheckFailure::AllOld;
use aws_sdk_dynamodb::types::{CancellationReason, Delete, Put, TransactWriteItem, Update};

use super::item::{Attributes, Item};
use super::{Store, Updated};
use crate::model::oauth::GrantEnding;
use crate::model::{Event, Intent};
use crate::outage::Outage;

/// The items that are queued if and only if an update is stored (guarantee 11).
#[derive(Clone, Debug, Default)]
pub(crate) struct OutboxWrites {
    pub notice: Option<Intent>,
    pub event: Option<Event>,
    pub grant_ending: Option<GrantEnding>,
}

/// One write of a transaction. It is built from the request that would make that write alone.
pub(super) struct Part(Result<TransactWriteItem, BuildError>);

/// The parts of a cancelled transaction whose conditions failed.
pub(super) struct Cancelled<Label>(Vec<FailedPart<Label>>);

struct FailedPart<Label> {
    label: Label,
    /// The item that the condition was checked against, if there was one.
    item: Option<Item>,
}

impl Part {
    /// Stores a new item. The condition fails if its key is taken.
    pub fn create(table: &str, item: Attributes) -> Self {
        let put = Put::builder()
            .table_name(table)
            .set_item(Some(item))
            .condition_expression("attribute_not_exists(pk)")
            .return_values_on_condition_check_failure(AllOld);
        Self(put.build().map(|put| TransactWriteItem::builder().put(put).build()))
    }

    pub fn update(request: &UpdateItemFluentBuilder) -> Self {
        let update = Update::builder()
            .set_table_name(request.get_table_name().clone())
            .set_key(request.get_key().clone())
            .set_condition_expression(request.get_condition_expression().clone())
            .set_update_expression(request.get_update_expression().clone())
            .set_expression_attribute_names(request.get_expression_attribute_names().clone())
            .set_expression_attribute_values(request.get_expression_attribute_values().clone())
            .return_values_on_condition_check_failure(AllOld);
        Self(update.build().map(|update| TransactWriteItem::builder().update(update).build()))
    }

    pub fn delete(request: &DeleteItemFluentBuilder) -> Self {
        let delete = Delete::builder()
            .set_table_name(request.get_table_name().clone())
            .set_key(request.get_key().clone())
            .set_condition_expression(request.get_condition_expression().clone())
            .set_expression_attribute_values(request.get_expression_attribute_values().clone())
            .return_values_on_condition_check_failure(AllOld);
        Self(delete.build().map(|delete| TransactWriteItem::builder().delete(delete).build()))
    }
}

impl<Label: PartialEq> Cancelled<Label> {
    pub fn has_failed(&self, label: Label) -> bool {
        self.0.iter().any(|part| part.label == label)
    }

    /// Returns the item on which the condition of a part with this label failed.
    pub fn item(&self, label: Label) -> Option<&Item> {
        self.0.iter().filter(|part| part.label == label).find_map(|part| part.item.as_ref())
    }
}

impl Store {
    /// Runs a transaction. It returns `None` if every part was stored, and otherwise the parts
    /// whose conditions failed.
    pub(super) async fn transact<Label>(
        &self,
        doing: &'static str,
        parts: Vec<(Label, Part)>,
    ) -> Result<Option<Cancelled<Label>>, Outage> {
        let (labels, parts): (Vec<_>, Vec<_>) = parts.into_iter().unzip();
        let Some(reasons) = self.send_transaction(doing, parts).await? else {
            return Ok(None);
        };
        // DynamoDB gives one reason for each part, in the order of the parts.
        let failed =
            labels.into_iter().zip(reasons).filter(|(_, reason)| is_failed_condition(reason));
        let failed = failed.map(|(label, reason)| FailedPart {
            label,
            item: reason.item.filter(|item| !item.is_empty()).map(Item::from),
        });
        Ok(Some(Cancelled(failed.collect())))
    }

    /// Runs a transaction in which every failed condition means the same. It returns whether the
    /// parts were stored.
    pub(super) async fn transact_unlabelled(
        &self,
        doing: &'static str,
        parts: Vec<Part>,
    ) -> Result<bool, Outage> {
        Ok(self.send_transaction(doing, parts).await?.is_none())
    }

    /// Runs an update, and queues its items in the same transaction.
    pub(super) async fn update_and_queue(
        &self,
        doing: &'static str,
        request: UpdateItemFluentBuilder,
        outbox: &OutboxWrites,
    ) -> Result<Updated, Outage> {
        #[derive(PartialEq)]
        enum Label {
            /// The update is refused.
            Update,
            /// The item's id is random, so an earlier try of this write has stored everything.
            Outbox,
        }

        let queued = [
            outbox.notice.as_ref().map(|notice| self.outbox_creation(notice)),
            outbox.event.as_ref().map(|event| self.outbox_creation(event)),
            outbox.grant_ending.as_ref().map(|ending| self.outbox_creation(ending)),
        ];
        if queued.iter().all(Option::is_none) {
            return self.update(doing, request).await;
        }
        let mut parts = vec![(Label::Update, Part::update(&request))];
        parts.extend(queued.into_iter().flatten().map(|part| (Label::Outbox, part)));
        Ok(match self.transact(doing, parts).await? {
            Some(cancelled) if cancelled.has_failed(Label::Update) => {
                Updated::Refused(cancelled.item(Label::Update).cloned())
            }
            _ => Updated::Applied(Attributes::new().into()),
        })
    }

    /// Returns DynamoDB's reasons if a condition failed. Any other cancellation is an outage.
    async fn send_transaction(
        &self,
        doing: &'static str,
        parts: Vec<Part>,
    ) -> Result<Option<Vec<CancellationReason>>, Outage> {
        let parts: Result<Vec<_>, _> = parts.into_iter().map(|part| part.0).collect();
        let parts = parts.map_err(|error| Outage::new(doing, error))?;
        let request = self.client.transact_write_items().set_transact_items(Some(parts));
        match self.timed(doing, request.send()).await?.map_err(SdkError::into_service_error) {
            Ok(_) => Ok(None),
            Err(TransactWriteItemsError::TransactionCanceledException(error)) => {
                let reasons = error.cancellation_reasons();
                if reasons.iter().any(is_failed_condition) {
                    return Ok(Some(reasons.to_vec()));
                }
                let is_conflict =
                    reasons.iter().any(|reason| reason.code() == Some("TransactionConflict"));
                Err(Outage::caused_by(doing, &error).with_conflict(is_conflict))
            }
            Err(error) => Err(Outage::caused_by(doing, &error)),
        }
    }
}

fn is_failed_condition(reason: &CancellationReason) -> bool {
    reason.code() == Some("ConditionalCheckFailed")
}
