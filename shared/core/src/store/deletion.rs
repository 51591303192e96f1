//! Deletes a user's items.

use futures_util::{StreamExt, TryStreamExt, stream};

use super::item::{Item, Key, binary, text};
use super::mail::is_sign_up_after;
use super::transaction::Part;
use super::{CounterKey, Store};
use crate::model::{Account, Address, Email, Event, SessionId, User, UserId};
use crate::outage::Outage;
use crate::time::Timestamp;

const PAGE: i32 = 1000;
/// How many single deletions are sent together.
const AT_ONCE: usize = 16;
/// The most items that DynamoDB takes in one transaction.
const TRANSACTION_SIZE: usize = 100;
const DOING: &str = "deleting a user";

/// What one request may have written about a user.
#[derive(Debug)]
pub(crate) struct RequestWrites<'a> {
    pub session: Option<SessionId>,
    pub address: Address,
    pub counters: &'a [CounterKey],
}

impl Store {
    /// Deletes every item of a user. It returns false, and keeps the user's own item, if the stamp
    /// or the email has changed since `user` was read.
    ///
    /// The user's item and the email's go last and together, so that an interrupted deletion can be
    /// found and run again.
    pub(crate) async fn delete_unless_changed(
        &self,
        user: &User,
        event: Option<&Event>,
    ) -> Result<bool, Outage> {
        self.delete_items_of_user(&user.id).await?;
        self.delete_items_of_email(&user.email, None).await?;
        // The conditions keep a late repeat from deleting another user who has taken the id or the
        // email. Of two parallel deletions, only the one that finds the user stores its event.
        let unless_gone = if event.is_some() { "" } else { "attribute_not_exists(pk) OR " };
        let removal = self
            .delete_request(Key::user(&user.id))
            .condition_expression(format!("{unless_gone}stamp = :ours AND email_key = :email"))
            .expression_attribute_values(":email", text(user.email.key()))
            .expression_attribute_values(":ours", binary(&user.stamp.0));
        let mut parts = vec![Part::delete(&removal), self.email_removal(user)];
        parts.extend(event.map(|event| self.outbox_creation(event)));
        if let Some(account) = self.account(&user.id).await? {
            parts.extend(self.credential_removals(&account, None));
        }
        self.transact_unlabelled(DOING, parts).await
    }

    pub(super) fn email_removal(&self, user: &User) -> Part {
        self.pointer_removal(Key::email(&user.email), &user.id)
    }

    /// Builds the parts that delete the passkeys and identities which `before` has and `after`
    /// lacks.
    pub(super) fn credential_removals(
        &self,
        before: &Account,
        after: Option<&Account>,
    ) -> Vec<Part> {
        let passkeys = before.factors.passkeys.iter();
        let passkeys =
            passkeys.filter(|id| after.is_none_or(|after| !after.factors.passkeys.contains(id)));
        let identities =
            before.identities.iter().filter(|it| after.is_none_or(|after| !after.has_identity(it)));
        let owner = &before.user.id;
        let parts = passkeys.map(|id| self.passkey_removal(*id, owner));
        parts.chain(identities.map(|identity| self.identity_removal(identity, owner))).collect()
    }

    /// Builds the part that deletes an item which points to `owner`. It fails if the item now
    /// points to another user.
    pub(super) fn pointer_removal(&self, key: Key, owner: &UserId) -> Part {
        Part::delete(
            &self
                .delete_request(key)
                .condition_expression("attribute_not_exists(pk) OR user_id = :ours")
                .expression_attribute_values(":ours", text(owner.as_str())),
        )
    }

    /// Deletes a user's sessions, grants, consents, challenges, enrolment and count of wrong codes.
    pub(crate) async fn delete_items_of_user(&self, id: &UserId) -> Result<(), Outage> {
        self.delete_all(Key::user(id).pk, |_| false).await
    }

    /// Deletes an email's links, counters and known IP addresses. It keeps the sign-up links that
    /// are newer than `since`.
    pub(crate) async fn delete_items_of_email(
        &self,
        email: &Email,
        since: Option<Timestamp>,
    ) -> Result<(), Outage> {
        let is_newer = |item: &Item| since.is_some_and(|since| is_sign_up_after(item, since));
        self.delete_all(Key::under_email(email, String::new()).pk, is_newer).await
    }

    /// Deletes what a request wrote while its user was being deleted.
    pub(crate) async fn delete_request_writes(
        &self,
        user: &User,
        writes: RequestWrites<'_>,
    ) -> Result<(), Outage> {
        let counters = writes.counters.iter().filter(|counter| counter.is_personal());
        let mut keys: Vec<Key> = counters.map(|counter| counter.0.clone()).collect();
        keys.push(Key::known_address(&user.email, writes.address));
        keys.extend(writes.session.map(|session| Key::session(&user.id, session)));
        self.delete_each(keys).await
    }

    /// Deletes the items of a partition. It leaves a user's own item, whose sort key comes last.
    pub(super) async fn delete_all(
        &self,
        partition: String,
        should_keep: impl Fn(&Item) -> bool,
    ) -> Result<(), Outage> {
        let mut after = None;
        loop {
            let request = self
                .client
                .query()
                .table_name(&*self.table)
                .key_condition_expression("pk = :pk AND sk < :user")
                .expression_attribute_values(":pk", text(&partition))
                .expression_attribute_values(":user", text("USER"))
                .projection_expression("sk, #ttl, series")
                .expression_attribute_names("#ttl", "ttl")
                .set_exclusive_start_key(after)
                .consistent_read(true)
                .limit(PAGE);
            let page = self.send(DOING, request.send()).await?;
            let items =
                page.items.into_iter().flatten().map(Item::from).filter(|item| !should_keep(item));
            let key =
                |item: Item| Ok(Key { pk: partition.clone(), sk: item.text("sk")?.to_owned() });
            let keys: Vec<Key> = items.map(key).collect::<Result<_, Outage>>()?;
            for batch in keys.chunks(TRANSACTION_SIZE) {
                self.delete_batch(batch).await?;
            }
            after = page.last_evaluated_key;
            if after.is_none() {
                return Ok(());
            }
        }
    }

    /// Deletes many items in a transaction, which needs no permission beyond `DeleteItem`.
    async fn delete_batch(&self, keys: &[Key]) -> Result<(), Outage> {
        if keys.len() <= AT_ONCE {
            return self.delete_each(keys.to_vec()).await;
        }
        let parts = keys.iter().map(|key| Part::delete(&self.delete_request(key.clone())));
        if self.transact_unlabelled(DOING, parts.collect()).await.is_err() {
            // One busy or throttled item fails a whole transaction, and single writes can get past it.
            for few in keys.chunks(AT_ONCE) {
                self.delete_each(few.to_vec()).await?;
                self.renew_budget();
            }
        }
        self.renew_budget();
        Ok(())
    }

    async fn delete_each(&self, keys: Vec<Key>) -> Result<(), Outage> {
        let deletions =
            stream::iter(keys).map(|key| self.send(DOING, self.delete_request(key).send()));
        deletions.buffer_unordered(AT_ONCE).map_ok(drop).try_collect().await
    }
}
