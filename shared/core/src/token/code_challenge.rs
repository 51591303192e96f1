//! The challenges of mailed codes. Version 1 is `pawl_ec1_` and then, in unpadded base64url:
//!
//! | Bytes | Field |
//! |---|---|
//! | 8 | key id |
//! | 16 | nonce |
//! | 8 | expiry, in milliseconds |
//! | 32 | SHA-256 of the email |
//! | 32 | MAC of all the above and the purpose |
//!
//! The challenge itself says when it expires, so it ends in the same way whether or not its email
//! has an account (guarantee 10). The table holds only its digest.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;

use super::take;
use crate::keys::{Key, RefreshKey, Ring};
use crate::model::{CodePurpose, Digest, Email, KeyId, LinkId};
use crate::time::Timestamp;

const PREFIX: &str = "pawl_ec1_";

/// An authentic challenge that has not expired. A code may never have been mailed for it.
pub(crate) struct CodeChallenge {
    text: String,
    email: Digest,
    pub purpose: CodePurpose,
}

impl CodeChallenge {
    /// Makes a challenge. `nonce` must be random.
    pub fn issue(
        key: &RefreshKey,
        purpose: CodePurpose,
        email: &Email,
        now: Timestamp,
        nonce: [u8; 16],
    ) -> Self {
        let email = email.digest();
        let expiry = (now + purpose.lifetime()).0.to_be_bytes();
        let body = [&key.id().0[..], &nonce, &expiry, &email.0].concat();
        let sealed = [&body[..], &mac(key, purpose, &body).0].concat();
        Self { text: PREFIX.to_owned() + &URL_SAFE_NO_PAD.encode(sealed), email, purpose }
    }

    pub fn open(text: &str, ring: &Ring<RefreshKey>, now: Timestamp) -> Option<Self> {
        let text = text.trim();
        let bytes = URL_SAFE_NO_PAD.decode(text.strip_prefix(PREFIX)?).ok()?;
        let (body, sealed) = bytes.split_last_chunk()?;
        let mut rest = body;
        let key = ring.find(KeyId(take(&mut rest)?))?;
        let is_sealed_for = |purpose: &CodePurpose| mac(key, *purpose, body) == Digest(*sealed);
        let purpose = CodePurpose::ALL.iter().copied().find(is_sealed_for)?;
        let _nonce: [u8; 16] = take(&mut rest)?;
        let expires_at = Timestamp(u64::from_be_bytes(take(&mut rest)?));
        let email = Digest(take(&mut rest)?);
        (now < expires_at).then(|| Self { text: text.to_owned(), email, purpose })
    }

    pub fn id(&self) -> LinkId {
        LinkId { email: self.email, token: Digest::of(&self.text) }
    }

    pub fn expose(&self) -> &str {
        &self.text
    }
}

fn mac(key: &RefreshKey, purpose: CodePurpose, body: &[u8]) -> Digest {
    key.mac_for("email code challenge 1", &[body, purpose.as_str().as_bytes()])
}
