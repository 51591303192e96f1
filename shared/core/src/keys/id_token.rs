//! The keys that sign ID tokens and logout tokens.
//!
//! OpenID Connect needs RS256, and CloudFormation can make a random secret but no RSA key. So each
//! key of the ID token secret only encrypts an RSA key. Pawl generates that RSA key when it is first
//! needed, and stores it in the table.

use std::fmt;

use aws_lc_rs::aead::{AES_256_GCM, Aad, LessSafeKey, NONCE_LEN, Nonce, UnboundKey};
use aws_lc_rs::encoding::AsDer;
use aws_lc_rs::rsa::{KeyPair, KeySize};
use zeroize::Zeroizing;

use super::{AccessKey, Key, KeyError, KeyMaterial};
use crate::model::KeyId;
use crate::outage::Outage;
use crate::random;

/// A key of the ID token secret.
pub struct IdTokenKey {
    id: KeyId,
    cipher: LessSafeKey,
}

impl Key for IdTokenKey {
    fn derive(material: &KeyMaterial) -> Result<Self, KeyError> {
        let key =
            UnboundKey::new(&AES_256_GCM, &*material.derive("pawl v1 id token key encryption"));
        let cipher = LessSafeKey::new(key.map_err(|_| KeyError("is no AES key"))?);
        Ok(Self { id: material.id(), cipher })
    }

    fn id(&self) -> KeyId {
        self.id
    }
}

impl IdTokenKey {
    /// Generates an RSA key, and returns it encrypted: a nonce, and then the ciphertext of its PEM.
    pub(crate) fn generate_sealed(&self) -> Result<Vec<u8>, Outage> {
        let failed = |error| Outage::new("generating the key of ID tokens", error);
        let der =
            KeyPair::generate(KeySize::Rsa2048).and_then(|key| key.as_der()).map_err(failed)?;
        let mut bytes = pem::encode(&pem::Pem::new("PRIVATE KEY", der.as_ref())).into_bytes();
        let nonce: [u8; NONCE_LEN] = random::bytes()?;
        let once = Nonce::assume_unique_for_key(nonce);
        self.cipher.seal_in_place_append_tag(once, Aad::empty(), &mut bytes).map_err(failed)?;
        Ok([&nonce[..], &bytes].concat())
    }

    /// Decrypts an RSA key. Its `kid` follows from the RSA key itself, and not from this key.
    pub(crate) fn open(&self, sealed: &[u8]) -> Option<AccessKey> {
        let (nonce, ciphertext) = sealed.split_first_chunk()?;
        let mut bytes = Zeroizing::new(ciphertext.to_vec());
        let once = Nonce::assume_unique_for_key(*nonce);
        let pem = self.cipher.open_in_place(once, Aad::empty(), &mut bytes).ok()?;
        AccessKey::derive(&KeyMaterial::parse(str::from_utf8(pem).ok()?).ok()?).ok()
    }
}

impl fmt::Debug for IdTokenKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "IdTokenKey({})", self.id)
    }
}
