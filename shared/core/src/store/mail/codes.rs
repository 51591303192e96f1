//! Mailed codes. A code's item is a link's item with a MAC, under a key that no link's token can
//! lead to.

use super::links;
use crate::model::{Digest, LinkId, StoredCode};
use crate::outage::Outage;
use crate::store::Store;
use crate::store::item::{Key, binary};
use crate::time::Timestamp;

impl Store {
    /// Stores a code, unless its challenge has one. A repeated delivery therefore neither replaces
    /// the code that was mailed, nor revives one that has been spent.
    pub(crate) async fn create_code_once(
        &self,
        code: &StoredCode,
        kept_until: Timestamp,
    ) -> Result<(), Outage> {
        let mut item = links::new_item(key(code.link.id), &code.link, kept_until);
        item.insert("mac".to_owned(), binary(&code.mac.0));
        self.put_new("storing a code", item).await
    }

    pub(crate) async fn code(&self, id: LinkId) -> Result<Option<StoredCode>, Outage> {
        let Some(item) = self.get("reading a code", key(id)).await? else { return Ok(None) };
        Ok(Some(StoredCode { link: links::read(id, &item)?, mac: Digest(item.bytes("mac")?) }))
    }
}

fn key(id: LinkId) -> Key {
    Key::under_email_digest(id.email, format!("CODE#{}", hex::encode(id.token.0)))
}
