//! Marks a session as ended.

use aws_sdk_dynamodb::operation::update_item::builders::UpdateItemFluentBuilder;

use super::attributes::read;
use crate::model::{EndReason, Ending, SessionId, SessionRecord, UserId};
use crate::outage::Outage;
use crate::store::item::{Key, number, text};
use crate::store::{OutboxWrites, Store, Updated};
use crate::time::Timestamp;

const DOING: &str = "ending a session";

/// The outcome of [`Store::end_session_without_grants`].
#[derive(Debug)]
pub(crate) enum SessionEnd {
    /// The session is not live. The value says whether this call has ended it.
    Done(bool),
    /// Nothing was written, because this session may have OAuth grants.
    HasGrants(Box<SessionRecord>),
}

impl Store {
    /// Marks a session as ended, unless it has ended already. It returns whether the stored ending
    /// is this one.
    pub async fn end_session(
        &self,
        user: &UserId,
        id: SessionId,
        ending: Ending,
    ) -> Result<bool, Outage> {
        self.end_session_and_queue(user, id, ending, &OutboxWrites::default()).await
    }

    /// Does what [`Self::end_session`] does, and queues `outbox` if this call ends the session.
    pub(crate) async fn end_session_and_queue(
        &self,
        user: &UserId,
        id: SessionId,
        ending: Ending,
        outbox: &OutboxWrites,
    ) -> Result<bool, Outage> {
        let request = self.ending_request(Key::session(user, id), ending, "");
        Ok(match self.update_and_queue(DOING, request, outbox).await? {
            Updated::Applied(_) => true,
            Updated::Refused(Some(item)) => read(&item)?.ended == Some(ending),
            Updated::Refused(None) => false,
        })
    }

    /// Does what [`Self::end_session_and_queue`] does, but only to a session that has no grants. Most
    /// have none, so most endings stay one write.
    pub(crate) async fn end_session_without_grants(
        &self,
        user: &UserId,
        id: SessionId,
        ending: Ending,
        outbox: &OutboxWrites,
    ) -> Result<SessionEnd, Outage> {
        let no_grants = " AND attribute_not_exists(browser_id)";
        let request = self.ending_request(Key::session(user, id), ending, no_grants);
        Ok(match self.update_and_queue(DOING, request, outbox).await? {
            Updated::Applied(_) => SessionEnd::Done(true),
            Updated::Refused(None) => SessionEnd::Done(false),
            Updated::Refused(Some(item)) => match read(&item)? {
                session if session.browser.is_some() => SessionEnd::HasGrants(session.into()),
                session => SessionEnd::Done(session.ended == Some(ending)),
            },
        })
    }

    /// Marks a session as replaced, even if it has ended for another reason.
    pub(crate) async fn replace_session(
        &self,
        user: &UserId,
        id: SessionId,
        at: Timestamp,
    ) -> Result<(), Outage> {
        let request = self
            .update_request(Key::session(user, id))
            .condition_expression("attribute_exists(pk)")
            .update_expression("SET ended_at = if_not_exists(ended_at, :at), end_reason = :reason")
            .expression_attribute_values(":at", number(at.0))
            .expression_attribute_values(":reason", text(EndReason::Replaced.as_str()));
        self.update(DOING, request).await.map(drop)
    }

    /// Builds the update that ends a session or a grant, with a further condition.
    pub(in crate::store) fn ending_request(
        &self,
        key: Key,
        ending: Ending,
        further: &str,
    ) -> UpdateItemFluentBuilder {
        self.update_request(key)
            .condition_expression(format!(
                "attribute_exists(pk) AND attribute_not_exists(ended_at){further}"
            ))
            .update_expression("SET ended_at = :at, end_reason = :reason")
            .expression_attribute_values(":at", number(ending.at.0))
            .expression_attribute_values(":reason", text(ending.reason.as_str()))
    }
}
