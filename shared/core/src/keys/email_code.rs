//! A key of the secret for mailed codes.

use std::fmt;

use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;

use super::{Key, KeyError, KeyMaterial};
use crate::model::{CodeRequest, Digest, EmailCode, KeyId};

/// Two independent HMAC-SHA-256 keys. One derives a code, and the other makes the MAC that is
/// stored in its place. A plain hash would not do, because eight digits are quickly searched.
pub(crate) struct EmailCodeKey {
    id: KeyId,
    derivation: Hmac<Sha256>,
    storage: Hmac<Sha256>,
}

impl Key for EmailCodeKey {
    fn derive(material: &KeyMaterial) -> Result<Self, KeyError> {
        let keyed = |label: &str| {
            Hmac::new_from_slice(&*material.derive(label)).map_err(|_| KeyError("is no HMAC key"))
        };
        Ok(Self {
            id: material.id(),
            derivation: keyed("pawl v1 email code derivation")?,
            storage: keyed("pawl v1 email code mac")?,
        })
    }

    fn id(&self) -> KeyId {
        self.id
    }
}

impl EmailCodeKey {
    /// Derives the code of a request. The salt never leaves the outbox, so someone who has this key
    /// and a challenge still does not know the code.
    pub fn code_for(&self, request: &CodeRequest) -> EmailCode {
        let mac = self.derivation.clone().chain_update(request.salt).finalize().into_bytes();
        EmailCode::new(u64::from_be_bytes(std::array::from_fn(|at| mac[at])))
    }

    /// Returns the MAC of a code. It covers the challenge's digest, so the code works with no other.
    pub fn mac(&self, challenge: Digest, code: &EmailCode) -> Digest {
        let mac = self.storage.clone().chain_update(challenge.0).chain_update(code.expose());
        Digest(mac.finalize().into_bytes().into())
    }
}

impl fmt::Debug for EmailCodeKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "EmailCodeKey({})", self.id)
    }
}
