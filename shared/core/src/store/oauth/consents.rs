//! Consents. Each is one item in its user's partition.

use aws_sdk_dynamodb::operation::update_item::builders::UpdateItemFluentBuilder;

use crate::model::oauth::{ClientKey, Consent, GrantEnding};
use crate::model::{Account, Stamp, UserId};
use crate::outage::Outage;
use crate::store::Store;
use crate::store::item::{Item, Key, SCHEMA, binary, json, number, text};
use crate::store::transaction::Part;

const PREFIX: &str = "CONSENT#";
/// The condition that a consent is the one that was read, and not one that was given after it.
const IS_THE_SAME: &str = "stamp = :stamp AND created_at = :at";

impl Store {
    /// Returns a consent, unless a new stamp has voided it.
    pub(crate) async fn consent(
        &self,
        account: &Account,
        client: ClientKey,
    ) -> Result<Option<Consent>, Outage> {
        let item = self.get("reading a consent", key(&account.user.id, client)).await?;
        let consent = item.as_ref().map(read).transpose()?;
        Ok(consent.filter(|consent| consent.stamp == account.user.stamp))
    }

    /// Lists the consents that no new stamp has voided.
    pub(crate) async fn consents(&self, account: &Account) -> Result<Vec<Consent>, Outage> {
        let prefix = Key { sk: PREFIX.to_owned(), ..Key::user(&account.user.id) };
        let items = self.all_with_prefix("listing consents", prefix).await?;
        let mut consents = items.iter().map(read).collect::<Result<Vec<_>, _>>()?;
        consents.retain(|consent| consent.stamp == account.user.stamp);
        Ok(consents)
    }

    /// Deletes a consent if there is one, and queues the ending of its client's grants.
    pub(crate) async fn withdraw_consent(
        &self,
        client: ClientKey,
        ending: &GrantEnding,
    ) -> Result<(), Outage> {
        let removal = Part::delete(&self.delete_request(key(&ending.user, client)));
        let parts = vec![removal, self.outbox_creation(ending)];
        self.transact_unlabelled("withdrawing a consent", parts).await.map(drop)
    }

    /// Builds a part that changes nothing, and fails if the consent has been withdrawn.
    pub(super) fn consent_check(&self, user: &UserId, consent: &Consent) -> Part {
        let request = self.consent_request(user, consent).condition_expression(IS_THE_SAME);
        Part::update(&request.update_expression("SET stamp = :stamp"))
    }

    /// Builds a part that stores more scopes in a consent. It fails if the consent has been
    /// withdrawn, because it would bring the earlier scopes back.
    pub(super) fn consent_extension(&self, user: &UserId, consent: &Consent) -> Part {
        Part::update(
            &self
                .consent_request(user, consent)
                .condition_expression(IS_THE_SAME)
                .update_expression("SET allowed = :allowed")
                .expression_attribute_values(":allowed", json(&consent.allowed)),
        )
    }

    pub(super) fn consent_creation(&self, user: &UserId, consent: &Consent) -> Part {
        Part::update(
            &self
                .consent_request(user, consent)
                .update_expression(
                    "SET v = :v, client_id = :client, stamp = :stamp, allowed = :allowed, \
                     created_at = :at",
                )
                .expression_attribute_values(":v", number(SCHEMA))
                .expression_attribute_values(":client", text(&consent.client_id))
                .expression_attribute_values(":allowed", json(&consent.allowed)),
        )
    }

    fn consent_request(&self, user: &UserId, consent: &Consent) -> UpdateItemFluentBuilder {
        self.update_request(key(user, ClientKey::of(&consent.client_id)))
            .expression_attribute_values(":stamp", binary(&consent.stamp.0))
            .expression_attribute_values(":at", number(consent.created_at.0))
    }
}

fn read(item: &Item) -> Result<Consent, Outage> {
    item.check_schema()?;
    Ok(Consent {
        client_id: item.text("client_id")?.to_owned(),
        stamp: Stamp(item.bytes("stamp")?),
        allowed: item.json("allowed")?,
        created_at: item.time("created_at")?,
    })
}

fn key(user: &UserId, client: ClientKey) -> Key {
    Key { sk: format!("{PREFIX}{client}"), ..Key::user(user) }
}
