//! Sessions. Each is one item in its user's partition, however often it rotates.

mod attributes;
mod ending;

use std::time::Duration;

pub(super) use attributes::{new_item, read_with_id};
use attributes::{read, read_id};
use aws_sdk_dynamodb::operation::update_item::builders::UpdateItemFluentBuilder;
use aws_sdk_dynamodb::types::{AttributeValue, ReturnValue};
pub(crate) use ending::SessionEnd;

use super::item::{
    Attributes, BOUND_SCHEMA, Key, RECOVERY_SCHEMA, SCHEMA, binary, number, text, ttl,
};
use super::transaction::Part;
use super::{Store, Updated};
use crate::model::{
    AuthMethods, Digest, LifetimeClass, Method, Rotation, SessionId, SessionRecord, UserId,
};
use crate::outage::Outage;
use crate::time::Timestamp;

const MAX_BATCH: i32 = 500;
/// An abandoned session's item is kept this long, which is far longer than a write can be delayed.
const TOMBSTONE_LIFETIME: Duration = Duration::from_secs(3600);

/// The values that a refresh writes.
#[derive(Clone, Copy, Debug)]
pub struct RotationWrite {
    /// The digest of the presented token.
    pub spends: Digest,
    /// The digest of the successor.
    pub digest: Digest,
    /// The generation of the successor.
    pub generation: u64,
    pub rotation: Rotation,
    pub expires_at: Timestamp,
}

impl Store {
    pub(crate) async fn find_session(
        &self,
        user: &UserId,
        id: SessionId,
    ) -> Result<Option<SessionRecord>, Outage> {
        self.get("reading a session", Key::session(user, id)).await?.as_ref().map(read).transpose()
    }

    pub(crate) async fn insert_session(
        &self,
        user: &UserId,
        session: &SessionRecord,
    ) -> Result<(), Outage> {
        self.put_new("creating a session", self.session_item(user, session)).await
    }

    pub(super) fn session_item(&self, user: &UserId, session: &SessionRecord) -> Attributes {
        let mut item = new_item(user, session);
        if session.browser.is_some() {
            item.insert("ttl".to_owned(), self.ttl_with_grants(session.id, session.expires_at));
        }
        item
    }

    /// Returns the `ttl` of a session that may have OAuth grants.
    pub(super) fn ttl_with_grants(&self, id: SessionId, expires_at: Timestamp) -> AttributeValue {
        ttl(expires_at.max(id.started_at() + self.keeps_sessions_for))
    }

    /// Overwrites a session whose token was never given out with an expired one. That also blocks a
    /// delayed write that would create the session.
    pub(crate) async fn abandon_session(
        &self,
        user: &UserId,
        session: &SessionRecord,
    ) -> Result<(), Outage> {
        let tombstone = SessionRecord {
            expires_at: Timestamp(0),
            device: String::new(),
            auth_methods: AuthMethods::default(),
            lifetime_class: LifetimeClass::default(),
            bound_to: None,
            browser: None,
            ..session.clone()
        };
        let mut item = new_item(user, &tombstone);
        item.insert("ttl".to_owned(), ttl(session.id.started_at() + TOMBSTONE_LIFETIME));
        self.put("abandoning a session", item).await
    }

    /// Builds the part that leaves a session or a grant with only the `remaining` auth methods.
    pub(super) fn demotion(&self, key: Key, remaining: AuthMethods) -> Part {
        let request = self
            .update_request(key)
            .condition_expression("attribute_exists(pk)")
            .expression_attribute_values(":has_code", AttributeValue::Bool(remaining.has_code));
        Part::update(&match remaining.first {
            Method::Removed => request
                .update_expression(
                    "SET has_code = :has_code, way_in = :way_in, v = :v REMOVE credential",
                )
                .expression_attribute_values(":way_in", text(remaining.first.as_str()))
                .expression_attribute_values(":v", number(RECOVERY_SCHEMA)),
            _ => request.update_expression("SET has_code = :has_code"),
        })
    }

    /// Makes a session expire earlier. It never extends one.
    pub(crate) async fn shorten_session(
        &self,
        user: &UserId,
        id: SessionId,
        expires_at: Timestamp,
    ) -> Result<(), Outage> {
        let request = self
            .update_request(Key::session(user, id))
            .condition_expression("expires_at > :expires_at")
            .update_expression("SET expires_at = :expires_at, #ttl = :ttl")
            .expression_attribute_names("#ttl", "ttl")
            .expression_attribute_values(":expires_at", number(expires_at.0))
            .expression_attribute_values(":ttl", ttl(expires_at));
        self.update("shortening a session", request).await.map(drop)
    }

    /// Spends the current token. Of all requests with that token, the condition lets only one
    /// through.
    ///
    /// It returns the session as the write left it, or as the failed condition found it.
    pub(crate) async fn rotate_session(
        &self,
        user: &UserId,
        id: SessionId,
        write: &RotationWrite,
        is_bound: bool,
    ) -> Result<Option<SessionRecord>, Outage> {
        let schema = if is_bound { BOUND_SCHEMA } else { SCHEMA };
        let request = self
            .rotation_request(Key::session(user, id), write, schema)
            .expression_attribute_values(":ttl", self.ttl_with_grants(id, write.expires_at));
        match self.update("rotating a session", request.return_values(ReturnValue::AllNew)).await? {
            Updated::Applied(item) | Updated::Refused(Some(item)) => read(&item).map(Some),
            Updated::Refused(None) => Ok(None),
        }
    }

    /// Builds the update that replaces the current token of a session or a grant.
    pub(super) fn rotation_request(
        &self,
        key: Key,
        write: &RotationWrite,
        schema: u64,
    ) -> UpdateItemFluentBuilder {
        let Rotation { salt, key_id, idempotency_key, .. } = write.rotation;
        let idempotency_key =
            idempotency_key.map_or(AttributeValue::Null(true), |key| binary(&key.0));
        let sets = "digest = :digest, generation = :generation, salt = :salt, key_id = :key_id, \
                    rotated_at = :at, idempotency_key = :key";
        self.extension_request(key, write, schema, sets)
            .expression_attribute_values(":digest", binary(&write.digest.0))
            .expression_attribute_values(":generation", number(write.generation))
            .expression_attribute_values(":salt", binary(&salt.0))
            .expression_attribute_values(":key_id", binary(&key_id.0))
            .expression_attribute_values(":key", idempotency_key)
    }

    /// Builds an update that extends a session or a grant and also `sets` more, on condition that it
    /// is live and that the presented token is its current one.
    pub(super) fn extension_request(
        &self,
        key: Key,
        write: &RotationWrite,
        schema: u64,
        sets: &str,
    ) -> UpdateItemFluentBuilder {
        self.update_request(key)
            .condition_expression(
                "digest = :spends AND attribute_not_exists(ended_at) AND expires_at > :at \
                 AND v IN (:v, :v3)",
            )
            .update_expression(format!("SET {sets}, expires_at = :expires_at, #ttl = :ttl"))
            .expression_attribute_names("#ttl", "ttl")
            .expression_attribute_values(":spends", binary(&write.spends.0))
            .expression_attribute_values(":v", number(schema))
            .expression_attribute_values(":v3", number(RECOVERY_SCHEMA))
            .expression_attribute_values(":at", number(write.rotation.at.0))
            .expression_attribute_values(":expires_at", number(write.expires_at.0))
            .expression_attribute_values(":ttl", ttl(write.expires_at))
    }

    /// Lists one batch of sessions, live or not, newest first, and returns the next cursor with it.
    /// It skips the sessions that began before `since`.
    pub(crate) async fn list_sessions(
        &self,
        user: &UserId,
        since: Timestamp,
        cursor: Option<SessionId>,
    ) -> Result<(Vec<SessionRecord>, Option<SessionId>), Outage> {
        self.list_sessions_up_to(usize::MAX, user, since, cursor).await
    }

    /// Does what [`Self::list_sessions`] does, but reads at most `count` sessions.
    pub(crate) async fn list_sessions_up_to(
        &self,
        count: usize,
        user: &UserId,
        since: Timestamp,
        cursor: Option<SessionId>,
    ) -> Result<(Vec<SessionRecord>, Option<SessionId>), Outage> {
        let oldest = SessionId::new(since, [0; 10]);
        if cursor.is_some_and(|cursor| cursor.0 <= oldest.0) {
            return Ok((Vec::new(), None));
        }
        let request = self
            .client
            .query()
            .table_name(&*self.table)
            .key_condition_expression("pk = :pk AND sk BETWEEN :oldest AND :newest")
            .expression_attribute_values(":pk", text(Key::user(user).pk))
            .expression_attribute_values(":oldest", text(Key::session(user, oldest).sk))
            .expression_attribute_values(
                ":newest",
                text(Key::session(user, SessionId([0xff; 16])).sk),
            )
            .set_exclusive_start_key(cursor.map(|cursor| Key::session(user, cursor).into()))
            .scan_index_forward(false)
            .consistent_read(true)
            .limit(i32::try_from(count).map_or(MAX_BATCH, |count| count.min(MAX_BATCH)));
        let page = self.send("listing sessions", request.send()).await?;
        let sessions = page.items.into_iter().flatten().map(|item| read(&item.into()));
        let next = page.last_evaluated_key.map(|key| read_id(&key.into())).transpose()?;
        Ok((sessions.collect::<Result<_, _>>()?, next))
    }
}
