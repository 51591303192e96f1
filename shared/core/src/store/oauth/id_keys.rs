//! The encrypted RSA keys of ID tokens.

use crate::model::KeyId;
use crate::outage::Outage;
use crate::store::Store;
use crate::store::item::{Key, binary};

impl Store {
    pub(crate) async fn sealed_id_key(&self, id: KeyId) -> Result<Option<Vec<u8>>, Outage> {
        let Some(item) = self.get("reading the key of ID tokens", key(id)).await? else {
            return Ok(None);
        };
        item.check_schema()?;
        item.read("sealed_key", |value| Some(value.as_b().ok()?.as_ref().to_vec())).map(Some)
    }

    /// Stores a key, unless another instance has stored its own first.
    pub(crate) async fn offer_id_key(&self, id: KeyId, sealed: &[u8]) -> Result<(), Outage> {
        let item = key(id).into_item([("sealed_key", binary(sealed))]);
        self.put_new("storing the key of ID tokens", item).await
    }
}

fn key(id: KeyId) -> Key {
    Key { pk: "OAUTH#KEYS".to_owned(), sk: id.to_string() }
}
