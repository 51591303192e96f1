//! The challenges of two-step logins, and the markers of spent ceremonies.

use std::time::Duration;

use aws_sdk_dynamodb::types::AttributeValue;

use crate::model::{Ceremony, Challenge, ChallengeId, Digest, Method, Stamp};
use crate::outage::Outage;
use crate::store::item::{Attributes, Item, Key, RECOVERY_SCHEMA, binary, number, text, ttl};
use crate::store::transaction::Part;
use crate::store::users::profile;
use crate::store::{Store, credentials, identities};

/// A marker outlives its ceremony by this time, which is far more than clock skew or a write's
/// delay.
const MARGIN: Duration = Duration::from_secs(3600);

impl Store {
    pub(crate) async fn create_challenge(&self, challenge: &Challenge) -> Result<(), Outage> {
        self.put_new("storing a challenge", new_item(challenge)).await
    }

    pub(crate) async fn challenge(&self, id: &ChallengeId) -> Result<Option<Challenge>, Outage> {
        self.get("reading a challenge", key(id)).await?.map(|item| read(id, &item)).transpose()
    }

    pub(in crate::store) fn challenge_creation(&self, challenge: &Challenge) -> Part {
        Part::create(&self.table, new_item(challenge))
    }

    pub(in crate::store) fn challenge_spending(&self, id: &ChallengeId) -> Part {
        Part::update(
            &self
                .update_request(key(id))
                .condition_expression("attribute_exists(pk) AND attribute_not_exists(is_spent)")
                .update_expression("SET is_spent = :yes")
                .expression_attribute_values(":yes", AttributeValue::Bool(true)),
        )
    }

    pub(in crate::store) fn ceremony_spending(&self, ceremony: Ceremony) -> Part {
        let key = Key { pk: format!("W#{}", hex::encode(ceremony.nonce)), sk: "SPENT".to_owned() };
        Part::create(&self.table, key.into_item([("ttl", ttl(ceremony.expires_at + MARGIN))]))
    }
}

fn key(id: &ChallengeId) -> Key {
    Key { sk: format!("C#{}", hex::encode(id.token.0)), ..Key::user(&id.user) }
}

fn new_item(challenge: &Challenge) -> Attributes {
    let mut item = key(&challenge.id).into_item([
        ("stamp", binary(&challenge.stamp.0)),
        ("way_in", text(challenge.first.as_str())),
        ("expires_at", number(challenge.expires_at.0)),
        ("ttl", ttl(challenge.expires_at)),
    ]);
    item.extend(identities::attribute(challenge.pending_identity.as_slice()));
    item.extend(profile::attributes(&challenge.pending_profile));
    item.extend(credentials::attribute(challenge.credential));
    item.extend(Item::binding_attributes(challenge.bound_to));
    item.extend(Item::schema_attribute_for(challenge.first));
    if let Some(email) = challenge.proved_email {
        item.insert("proves".to_owned(), binary(&email.0));
        item.insert("v".to_owned(), number(RECOVERY_SCHEMA));
    }
    item
}

fn read(id: &ChallengeId, item: &Item) -> Result<Challenge, Outage> {
    Ok(Challenge {
        bound_to: item.bound_to()?,
        id: id.clone(),
        stamp: Stamp(item.bytes("stamp")?),
        first: item.parsed("way_in", Method::parse)?,
        credential: credentials::read(item)?,
        proved_email: item.has("proves").then(|| item.bytes("proves").map(Digest)).transpose()?,
        pending_identity: identities::read(item)?.pop(),
        pending_profile: profile::read(item)?,
        expires_at: item.time("expires_at")?,
        is_spent: item.has("is_spent"),
    })
}
