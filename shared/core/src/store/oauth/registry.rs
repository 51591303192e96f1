//! The clients and the resources.

use crate::model::Digest;
use crate::model::oauth::{Client, ClientKey, Resource};
use crate::outage::Outage;
use crate::store::Store;
use crate::store::item::{Item, Key};

const CLIENTS: &str = "OAUTH#CLIENTS";
const RESOURCES: &str = "OAUTH#RESOURCES";

impl Store {
    pub(crate) async fn client(&self, client: ClientKey) -> Result<Option<Client>, Outage> {
        let key = Key { pk: CLIENTS.to_owned(), sk: client.to_string() };
        self.get("reading a client", key).await?.as_ref().map(read_client).transpose()
    }

    pub(crate) async fn resources(&self) -> Result<Vec<Resource>, Outage> {
        let all = Key { pk: RESOURCES.to_owned(), sk: String::new() };
        let items = self.all_with_prefix("listing resources", all).await?;
        items.iter().map(|item| item.check_schema().and_then(|()| item.json("metadata"))).collect()
    }
}

fn read_client(item: &Item) -> Result<Client, Outage> {
    item.check_schema()?;
    Ok(Client {
        id: item.text("client_id")?.to_owned(),
        metadata: item.json("metadata")?,
        secrets: item.list("secret_digests", Digest)?,
        created_at: item.time("created_at")?,
    })
}
