//! Reading the clients and the resources.

use serde::{Deserialize, Serialize};

use crate::model::Digest;
use crate::model::oauth::{Client, ClientKey, Resource, StoredSecret};
use crate::outage::Outage;
use crate::store::Store;
use crate::store::item::{Item, Key};
use crate::time::Timestamp;

pub(super) const CLIENTS: &str = "OAUTH#CLIENTS";
pub(super) const RESOURCES: &str = "OAUTH#RESOURCES";

/// One entry of a client's `secrets`, which are stored as JSON.
#[derive(Deserialize, Serialize)]
pub(super) struct SecretEntry {
    pub id: String,
    pub digest: [u8; 32],
    pub created_at: u64,
}

impl Store {
    pub(crate) async fn client(&self, client: ClientKey) -> Result<Option<Client>, Outage> {
        let item = self.get("reading a client", client_key(client)).await?;
        item.as_ref().map_or(Ok(None), read_client)
    }

    pub(crate) async fn resources(&self) -> Result<Vec<Resource>, Outage> {
        let all = Key { pk: RESOURCES.to_owned(), sk: String::new() };
        let items = self.all_with_prefix("listing resources", all).await?;
        items.iter().map(|item| item.check_schema().and_then(|()| item.json("metadata"))).collect()
    }
}

pub(super) fn client_key(client: ClientKey) -> Key {
    Key { pk: CLIENTS.to_owned(), sk: client.to_string() }
}

/// Returns `None` for the item that a deleted client leaves behind.
pub(super) fn read_client(item: &Item) -> Result<Option<Client>, Outage> {
    item.check_schema()?;
    if item.has("deleted_at") {
        return Ok(None);
    }
    let secrets = item.json::<Vec<SecretEntry>>("secrets")?.into_iter().map(|entry| StoredSecret {
        id: entry.id,
        digest: Digest(entry.digest),
        created_at: Timestamp(entry.created_at),
    });
    Ok(Some(Client {
        id: item.text("client_id")?.to_owned(),
        metadata: item.json("metadata")?,
        secrets: secrets.collect(),
        created_at: item.time("created_at")?,
    }))
}
