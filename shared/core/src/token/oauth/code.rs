//! Authorization codes. A code travels in a URL, so it is encrypted and shows no user id.
//!
//! Version 1 is `pawl_ac1_` and then, in unpadded base64url, a key id, 32 random bytes, and this
//! under AES-256-GCM:
//!
//! | Bytes | Field |
//! |---|---|
//! | 32 | digest of the redirect URI |
//! | 1, or 1 + 32 | 0, or 1 and the PKCE challenge |
//! | the rest | the fields of a grant's token |
//!
//! The AES key is derived from the random bytes, so it is used only once. Those bytes are also the
//! code's secret, because the table holds only a digest of the whole code.

use std::time::Duration;

use aws_lc_rs::aead::{AES_256_GCM, Aad, LessSafeKey, NONCE_LEN, Nonce, UnboundKey};
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;

use super::GrantFields;
use crate::keys::{Key, RefreshKey, Ring};
use crate::model::{Digest, KeyId};
use crate::outage::Outage;
use crate::random;
use crate::token::take;

const PREFIX: &str = "pawl_ac1_";

/// What a code holds.
#[derive(Clone, Debug)]
pub(crate) struct AuthorizationCode {
    pub fields: GrantFields,
    pub redirect_uri: Digest,
    pub challenge: Option<Digest>,
}

impl AuthorizationCode {
    pub const LIFETIME: Duration = Duration::from_secs(60);

    pub fn seal(&self, key: &RefreshKey) -> Result<String, Outage> {
        let secret = random::bytes()?;
        let challenge = self.challenge.as_ref().map_or(&[][..], |challenge| &challenge.0);
        let has_challenge = [self.challenge.is_some().into()];
        let mut bytes =
            [&self.redirect_uri.0[..], &has_challenge, challenge, &self.fields.to_bytes()].concat();
        cipher(key, secret)
            .and_then(|it| it.seal_in_place_append_tag(only_nonce(), Aad::empty(), &mut bytes).ok())
            .ok_or_else(|| Outage::new("making a code", "it could not be encrypted"))?;
        Ok(PREFIX.to_owned() + &URL_SAFE_NO_PAD.encode([&key.id().0[..], &secret, &bytes].concat()))
    }

    /// Decrypts a code. It may have expired or been used.
    pub fn open(text: &str, ring: &Ring<RefreshKey>) -> Option<Self> {
        let bytes = URL_SAFE_NO_PAD.decode(text.strip_prefix(PREFIX)?).ok()?;
        let mut rest = bytes.as_slice();
        let cipher = cipher(ring.find(KeyId(take(&mut rest)?))?, take(&mut rest)?)?;
        let mut ciphertext = rest.to_vec();
        let mut plain = &*cipher.open_in_place(only_nonce(), Aad::empty(), &mut ciphertext).ok()?;
        let redirect_uri = Digest(take(&mut plain)?);
        let challenge = match take(&mut plain)? {
            [0] => None,
            _ => Some(Digest(take(&mut plain)?)),
        };
        Some(Self { fields: GrantFields::read(plain)?, redirect_uri, challenge })
    }
}

fn cipher(key: &RefreshKey, secret: [u8; 32]) -> Option<LessSafeKey> {
    let key = key.mac_for("authorization code key 1", &[&secret]);
    UnboundKey::new(&AES_256_GCM, &key.0).ok().map(LessSafeKey::new)
}

fn only_nonce() -> Nonce {
    Nonce::assume_unique_for_key([0; NONCE_LEN])
}
