//! The counters of the rate limits, which all instances share.
//!
//! A counter is a set of attempts, not a number. Adding to a set and deleting from it are safe to
//! repeat, and each attempt's time lets the window slide. A second set, `pending`, marks the
//! attempts that have no verdict yet. If no verdict comes, they move to a third set, `lapsed`.

use aws_sdk_dynamodb::operation::update_item::builders::UpdateItemFluentBuilder;
use aws_sdk_dynamodb::primitives::Blob;
use aws_sdk_dynamodb::types::{AttributeValue, ReturnValue};

use super::item::{Item, Key, SCHEMA, binary, number, ttl};
use super::transaction::Part;
use super::{Store, Updated};
use crate::model::{Account, Address, Email, Intent, UserId};
use crate::outage::Outage;
use crate::rules::attempts::{Attempt, Counts, Policy};
use crate::time::Timestamp;

/// The update that makes an attempt count for good, even if it has lapsed in the meantime.
const SETTLE: &str = "DELETE pending :set, lapsed :set ADD attempts :set";

/// Names a counter. Each capability adds constructors for its own counters.
#[derive(Clone, Debug)]
pub(crate) struct CounterKey(pub(super) Key);

impl CounterKey {
    /// Counts wrong passwords for an email from one IP address.
    pub fn failures_of_email_from(email: &Email, ip: Address) -> Self {
        Self::of_email(email, format!("FAILURES#{ip}"))
    }

    /// Counts wrong passwords for an email from all IP addresses.
    pub fn failures_of_email(email: &Email) -> Self {
        Self::of_email(email, "FAILURES")
    }

    /// Counts wrong passwords at `/password`. That route needs a session, so strangers cannot fill
    /// this counter.
    pub fn failed_changes_of(email: &Email) -> Self {
        Self::of_email(email, "CHANGES")
    }

    /// Counts wrong passwords from an IP address for all emails.
    pub fn failures_from(ip: Address) -> Self {
        Self::of_ip_address(ip, "FAILURES")
    }

    pub fn registrations_from(ip: Address) -> Self {
        Self::of_ip_address(ip, "REGISTRATIONS")
    }

    /// Counts one kind of action by a user who is signed in. It is deleted with the user.
    pub fn actions_of(user: &UserId, kind: &str) -> Self {
        Self(Key { sk: "ACTIONS".to_owned(), ..Key::user(user) }).for_kind(kind)
    }

    pub(super) fn of_email(email: &Email, name: impl Into<String>) -> Self {
        Self(Key::under_email(email, name.into()))
    }

    pub(super) fn of_ip_address(ip: Address, name: &str) -> Self {
        Self(Key { pk: format!("A#{ip}"), sk: name.to_owned() })
    }

    /// Ties the counter to the account's current password, so that a new password resets it.
    pub fn for_password_of(self, account: Option<&Account>) -> Self {
        match account.and_then(|account| account.password_stamp) {
            Some(stamp) => self.for_version(&stamp.0),
            None => self,
        }
    }

    /// Ties the counter to a random value, so that replacing the value resets it.
    pub fn for_version(mut self, version: &[u8]) -> Self {
        self.0.sk += &format!("@{}", hex::encode(version.get(..8).unwrap_or(version)));
        self
    }

    /// Returns a separate counter for one kind of attempt.
    pub fn for_kind(mut self, kind: &str) -> Self {
        self.0.sk += &format!("#{kind}");
        self
    }

    /// Returns one of the items over which a large counter is spread.
    pub fn part(&self, part: u32) -> Self {
        match part {
            0 => self.clone(),
            _ => Self(Key { pk: self.0.pk.clone(), sk: format!("{}/{part}", self.0.sk) }),
        }
    }

    pub fn is_same_item(&self, other: &Self) -> bool {
        self.0.pk == other.0.pk && self.0.sk == other.0.sk
    }

    /// Returns whether the counter belongs to an email, and is deleted with that email's account.
    pub fn is_personal(&self) -> bool {
        self.0.pk.starts_with("L#")
    }
}

impl Store {
    /// Adds an attempt in one write, if the counter holds fewer than its first tier allows.
    /// Otherwise it returns what the counter holds.
    pub(crate) async fn add_attempt(
        &self,
        counter: &CounterKey,
        policy: Policy,
        attempt: Attempt,
        is_pending: bool,
    ) -> Result<Option<Counts>, Outage> {
        let also = if is_pending { ", pending :set" } else { "" };
        let request = self
            .update_request(counter.0.clone())
            .condition_expression(
                "attribute_not_exists(attempts) OR size(attempts) < :limit OR contains(attempts, :one)",
            )
            .update_expression(format!("SET v = :v, #ttl = :ttl ADD attempts :set{also}"))
            .expression_attribute_names("#ttl", "ttl")
            .expression_attribute_values(":limit", number(policy.first.attempts.into()))
            .expression_attribute_values(":one", binary(&encode(attempt)))
            .expression_attribute_values(":set", set_of(&[attempt]))
            .expression_attribute_values(":v", number(SCHEMA))
            .expression_attribute_values(":ttl", ttl(attempt.at + policy.memory()));
        match self.update("counting an attempt", request).await? {
            Updated::Applied(_) => Ok(None),
            Updated::Refused(item) => item.as_ref().map_or(Ok(Counts::default()), read).map(Some),
        }
    }

    /// Replaces the attempts in one write. It returns false if they are no longer those in `found`.
    pub(crate) async fn replace_attempts(
        &self,
        counter: &CounterKey,
        found: &[Attempt],
        replacement: &[Attempt],
        pending: Option<Attempt>,
        until: Timestamp,
    ) -> Result<bool, Outage> {
        const REPLACE: &str = "SET attempts = :replacement, #ttl = :ttl";
        let request = self
            .update_request(counter.0.clone())
            .condition_expression("attempts = :found")
            .expression_attribute_names("#ttl", "ttl")
            .expression_attribute_values(":found", set_of(found))
            .expression_attribute_values(":replacement", set_of(replacement))
            .expression_attribute_values(":ttl", ttl(until));
        let request = match pending {
            Some(attempt) => request
                .update_expression(format!("{REPLACE} ADD pending :set"))
                .expression_attribute_values(":set", set_of(&[attempt])),
            None => request.update_expression(REPLACE),
        };
        Ok(matches!(self.update("counting an attempt", request).await?, Updated::Applied(_)))
    }

    pub(crate) async fn remove_attempts(
        &self,
        counter: &CounterKey,
        attempts: &[Attempt],
    ) -> Result<(), Outage> {
        self.remove(counter, "DELETE attempts :set, pending :set, lapsed :set", attempts).await
    }

    /// Marks attempts that never got a verdict, so that they no longer count against the limit.
    pub(crate) async fn mark_lapsed(
        &self,
        counter: &CounterKey,
        attempts: &[Attempt],
    ) -> Result<(), Outage> {
        self.remove(counter, "DELETE attempts :set, pending :set ADD lapsed :set", attempts).await
    }

    /// Makes a pending attempt count for good, and returns what the counter then holds.
    pub(crate) async fn settle(
        &self,
        counter: &CounterKey,
        attempt: Attempt,
    ) -> Result<Counts, Outage> {
        let request =
            self.update_sets(counter, SETTLE, &[attempt]).return_values(ReturnValue::AllNew);
        match self.update("storing a verdict", request).await? {
            Updated::Applied(item) => read(&item),
            Updated::Refused(_) => Ok(Counts::default()),
        }
    }

    /// Queues a mail and settles the attempt that asked for it, in one write. It stores neither and
    /// returns false if the counter is gone or is in use by another transaction.
    pub(crate) async fn settle_and_queue(
        &self,
        counter: &CounterKey,
        attempt: Attempt,
        mail: &Intent,
    ) -> Result<bool, Outage> {
        #[derive(PartialEq)]
        enum Label {
            /// The mail's id is random, so an earlier try of this write has stored both parts.
            Mail,
            /// The counter is gone.
            Counter,
        }

        let verdict = self.update_sets(counter, SETTLE, &[attempt]);
        let parts = vec![
            (Label::Mail, self.outbox_creation(mail)),
            (Label::Counter, Part::update(&verdict)),
        ];
        match self.transact("writing to the outbox", parts).await {
            Ok(cancelled) => {
                Ok(cancelled.is_none_or(|cancelled| cancelled.has_failed(Label::Mail)))
            }
            Err(outage) if outage.is_conflict() => Ok(false),
            Err(outage) => Err(outage),
        }
    }

    /// Queues a notice about a counter, unless another request has queued one since `counts` was read.
    pub(crate) async fn notify_once(
        &self,
        counter: &CounterKey,
        counts: &Counts,
        notice: &Intent,
    ) -> Result<(), Outage> {
        let mark = self
            .update_request(counter.0.clone())
            .condition_expression(
                "attribute_exists(pk) AND (attribute_not_exists(notified_at) OR notified_at = :last)",
            )
            .update_expression("SET notified_at = :now")
            .expression_attribute_values(":last", number(counts.notified_at.unwrap_or_default().0))
            .expression_attribute_values(":now", number(notice.at.0));
        let parts = vec![Part::update(&mark), self.outbox_creation(notice)];
        self.transact_unlabelled("queuing a notice", parts).await.map(drop)
    }

    async fn remove(
        &self,
        counter: &CounterKey,
        expression: &str,
        attempts: &[Attempt],
    ) -> Result<(), Outage> {
        if attempts.is_empty() {
            return Ok(());
        }
        self.update("removing attempts", self.update_sets(counter, expression, attempts))
            .await
            .map(drop)
    }

    /// Builds an update of an existing counter. In `expression`, the attempts are called `:set`.
    fn update_sets(
        &self,
        counter: &CounterKey,
        expression: &str,
        attempts: &[Attempt],
    ) -> UpdateItemFluentBuilder {
        self.update_request(counter.0.clone())
            .condition_expression("attribute_exists(pk)")
            .update_expression(expression)
            .expression_attribute_values(":set", set_of(attempts))
    }
}

fn set_of(attempts: &[Attempt]) -> AttributeValue {
    AttributeValue::Bs(attempts.iter().map(|attempt| Blob::new(encode(*attempt))).collect())
}

fn encode(attempt: Attempt) -> Vec<u8> {
    [attempt.at.0.to_be_bytes(), attempt.id].concat()
}

fn read(item: &Item) -> Result<Counts, Outage> {
    let decode = |blob: &Blob| {
        let (at, id) = blob.as_ref().split_first_chunk()?;
        Some(Attempt { at: Timestamp(u64::from_be_bytes(*at)), id: id.try_into().ok()? })
    };
    let set = |name: &str| {
        // DynamoDB removes a set together with its last member.
        if !item.has(name) {
            return Ok(Vec::new());
        }
        item.read(name, |set| set.as_bs().ok()?.iter().map(decode).collect())
    };
    item.check_schema()?;
    Ok(Counts {
        attempts: set("attempts")?,
        pending: set("pending")?,
        lapsed: set("lapsed")?,
        notified_at: item.has("notified_at").then(|| item.time("notified_at")).transpose()?,
    })
}
