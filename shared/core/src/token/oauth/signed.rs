//! Values that Pawl hands out as JSON with a MAC, and takes back later.
//!
//! Version 1 is a prefix and then, in unpadded base64url, a key id, the expiry in milliseconds, the
//! JSON, and a MAC of all three and of the prefix.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::keys::{Key, RefreshKey, Ring};
use crate::model::{Digest, KeyId};
use crate::time::Timestamp;
use crate::token::take;

/// A value whose holder can read it, and cannot change it.
pub(crate) trait Signed: DeserializeOwned + Serialize {
    /// Each kind of value has its own prefix, so that none passes for another.
    const PREFIX: &str;

    fn sign(&self, key: &RefreshKey, expires_at: Timestamp) -> String {
        // These values hold only text and numbers, which always serialise.
        let json = serde_json::to_vec(self).unwrap_or_default();
        let body = [&key.id().0[..], &expires_at.0.to_be_bytes(), &json].concat();
        let mac = key.mac_for(Self::PREFIX, &[&body]);
        Self::PREFIX.to_owned() + &URL_SAFE_NO_PAD.encode([&body[..], &mac.0].concat())
    }

    /// Returns an authentic value, and its expiry.
    fn open(text: &str, ring: &Ring<RefreshKey>) -> Option<(Self, Timestamp)> {
        let bytes = URL_SAFE_NO_PAD.decode(text.strip_prefix(Self::PREFIX)?).ok()?;
        let (body, mac) = bytes.split_last_chunk()?;
        let mut rest = body;
        if ring.find(KeyId(take(&mut rest)?))?.mac_for(Self::PREFIX, &[body]) != Digest(*mac) {
            return None;
        }
        let expires_at = Timestamp(u64::from_be_bytes(take(&mut rest)?));
        Some((serde_json::from_slice(rest).ok()?, expires_at))
    }

    fn open_unexpired(text: &str, ring: &Ring<RefreshKey>, now: Timestamp) -> Option<Self> {
        Self::open(text, ring).filter(|(_, expires_at)| now < *expires_at).map(|(value, _)| value)
    }
}
