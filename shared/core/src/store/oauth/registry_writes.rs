//! Storing, changing and deleting clients and resources.
//!
//! Each change replaces a random revision, and fails unless that is still the one that was read. So
//! neither a parallel edit nor a late repeat can undo another change. Each client has its own
//! revision. All resources share one, which also keeps their number within its limit.

use std::time::Duration;

use aws_sdk_dynamodb::operation::update_item::builders::UpdateItemFluentBuilder;
use aws_sdk_dynamodb::types::AttributeValue;

use super::registry::{CLIENTS, RESOURCES, SecretEntry, client_key, read_client};
use crate::model::Stamp;
use crate::model::oauth::{Client, ClientKey, Resource};
use crate::outage::Outage;
use crate::random;
use crate::store::item::{Item, Key, SCHEMA, binary, json, number, text, ttl};
use crate::store::transaction::Part;
use crate::store::{Store, Updated};
use crate::time::Timestamp;

/// A deleted client's item stays for this long, so that a late repeat cannot create it again.
const TOMBSTONE_LIFETIME: Duration = Duration::from_secs(86_400);

/// The revision that a write must still find. The resources have none before their first write.
#[derive(Clone, Copy)]
pub(crate) struct Revision(Option<Stamp>);

impl Store {
    pub(crate) async fn clients(&self) -> Result<Vec<Client>, Outage> {
        let all = Key { pk: CLIENTS.to_owned(), sk: String::new() };
        let items = self.all_with_prefix("listing clients", all).await?;
        items.iter().filter_map(|item| read_client(item).transpose()).collect()
    }

    pub(crate) async fn client_to_change(
        &self,
        client: ClientKey,
    ) -> Result<Option<(Client, Revision)>, Outage> {
        let Some(item) = self.get("reading a client", client_key(client)).await? else {
            return Ok(None);
        };
        let revision = Revision(item.optional_stamp("revision")?);
        Ok(read_client(&item)?.map(|client| (client, revision)))
    }

    pub(crate) async fn create_client(&self, client: &Client) -> Result<(), Outage> {
        let item = client_key(client.key()).into_item([
            ("client_id", text(&client.id)),
            ("metadata", json(&client.metadata)),
            ("secrets", secrets(client)),
            ("created_at", number(client.created_at.0)),
            ("revision", binary(&Stamp(random::bytes()?).0)),
        ]);
        self.put_new("storing a client", item).await
    }

    /// Stores a client's metadata and secrets. It returns false if the client has changed meanwhile.
    pub(crate) async fn replace_client(
        &self,
        client: &Client,
        read: Revision,
    ) -> Result<bool, Outage> {
        let next = Stamp(random::bytes()?);
        let request = self
            .revising(client_key(client.key()), read, next)
            .update_expression("SET revision = :next, metadata = :metadata, secrets = :secrets")
            .expression_attribute_values(":metadata", json(&client.metadata))
            .expression_attribute_values(":secrets", secrets(client));
        match self.update("changing a client", request).await? {
            Updated::Applied(_) => Ok(true),
            Updated::Refused(item) => has_revision(item.as_ref(), next),
        }
    }

    /// Replaces a client with a tombstone. That has no revision, so every edit in flight fails.
    pub(crate) async fn delete_client(
        &self,
        client: ClientKey,
        now: Timestamp,
    ) -> Result<(), Outage> {
        let tombstone = client_key(client)
            .into_item([("deleted_at", number(now.0)), ("ttl", ttl(now + TOMBSTONE_LIFETIME))]);
        self.put("deleting a client", tombstone).await
    }

    pub(crate) async fn resources_to_change(&self) -> Result<(Vec<Resource>, Revision), Outage> {
        // The revision is read first, so that it is never newer than the resources.
        let item = self.get("reading the resources' revision", revision_key()).await?;
        let revision = item.map(|item| item.bytes("revision").map(Stamp)).transpose()?;
        Ok((self.resources().await?, Revision(revision)))
    }

    /// Stores the resource of this URI, or deletes it if there is none. It returns false if any
    /// resource has changed meanwhile.
    pub(crate) async fn replace_resource(
        &self,
        uri: &str,
        resource: Option<&Resource>,
        read: Revision,
    ) -> Result<bool, Outage> {
        let key = Key { pk: RESOURCES.to_owned(), sk: Resource::key_of(uri).to_owned() };
        let write = match resource {
            Some(resource) => Part::update(
                &self
                    .update_request(key)
                    .update_expression("SET v = :v, metadata = :metadata")
                    .expression_attribute_values(":v", number(SCHEMA))
                    .expression_attribute_values(":metadata", json(resource)),
            ),
            None => Part::delete(&self.delete_request(key)),
        };
        let next = Stamp(random::bytes()?);
        let revise = self
            .revising(revision_key(), read, next)
            .update_expression("SET revision = :next, v = :v")
            .expression_attribute_values(":v", number(SCHEMA));
        let parts = vec![((), Part::update(&revise)), ((), write)];
        match self.transact("changing a resource", parts).await? {
            None => Ok(true),
            Some(cancelled) => has_revision(cancelled.item(()), next),
        }
    }

    /// Starts an update that demands the revision `read`, and must set it to `:next`.
    fn revising(&self, key: Key, read: Revision, next: Stamp) -> UpdateItemFluentBuilder {
        let request =
            self.update_request(key).expression_attribute_values(":next", binary(&next.0));
        match read.0 {
            Some(read) => request
                .condition_expression("revision = :read")
                .expression_attribute_values(":read", binary(&read.0)),
            None => request.condition_expression("attribute_not_exists(pk)"),
        }
    }
}

/// Whether an earlier try of the same write has been stored.
fn has_revision(item: Option<&Item>, revision: Stamp) -> Result<bool, Outage> {
    item.map_or(Ok(false), |item| Ok(item.optional_stamp("revision")? == Some(revision)))
}

fn revision_key() -> Key {
    Key { pk: "OAUTH#REVISION".to_owned(), sk: "RESOURCES".to_owned() }
}

fn secrets(client: &Client) -> AttributeValue {
    json(&Vec::from_iter(client.secrets.iter().map(|secret| SecretEntry {
        id: secret.id.clone(),
        digest: secret.digest.0,
        created_at: secret.created_at.0,
    })))
}
