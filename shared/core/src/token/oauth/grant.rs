//! The refresh tokens of grants. Version 1 is `pawl_gt1_` and then, in unpadded base64url:
//!
//! | Bytes | Field |
//! |---|---|
//! | 8 | key id |
//! | 32 | secret |
//! | 16 + 16 | grant id |
//! | 16 | half the digest of the client's id |
//! | 8 | generation |
//! | 8 | issue time, in milliseconds |
//! | 1 | lifetime class |
//! | 1, or 1 + 32 | 0, or 1 and the thumbprint of a DPoP key |
//! | 1 to 64 | user id |
//! | 32 | MAC of all the above |
//!
//! The prefix and the MAC differ from a session's, so `/refresh` and earlier releases refuse these
//! tokens. As with a session, the table holds only a digest of the whole token.

use std::fmt;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use zeroize::Zeroizing;

use crate::keys::{Key, RefreshKey, Ring};
use crate::model::oauth::{ClientKey, GrantId};
use crate::model::{Digest, KeyId, LifetimeClass, Rotation, SessionId, Thumbprint, UserId};
use crate::time::Timestamp;
use crate::token::{NotAuthentic, take};

const PREFIX: &str = "pawl_gt1_";
const PURPOSE: &str = "grant token 1";

/// An authentic token of a grant's chain. Generation 0 is an authorization code or a device code.
pub(crate) struct GrantToken {
    text: Zeroizing<String>,
    pub fields: GrantFields,
}

#[derive(Clone, Debug)]
pub(crate) struct GrantFields {
    pub user: UserId,
    pub grant: GrantId,
    pub client: ClientKey,
    pub generation: u64,
    pub issued_at: Timestamp,
    pub lifetime_class: LifetimeClass,
    pub bound_to: Option<Thumbprint>,
}

impl GrantToken {
    /// Takes a code that has been checked as the first token of its grant.
    pub fn first(code: &str, fields: GrantFields) -> Self {
        Self { text: Zeroizing::new(code.to_owned()), fields }
    }

    /// Derives the next token. Every byte depends only on the arguments, so a request that loses a
    /// race derives the same token as the winner.
    pub fn successor(&self, key: &RefreshKey, rotation: &Rotation) -> Self {
        let generation = self.fields.generation.saturating_add(1);
        let fields = GrantFields { generation, issued_at: rotation.at, ..self.fields.clone() };
        Self::seal(key, &key.successor_secret(&self.text, rotation.salt), fields)
    }

    pub fn seal(key: &RefreshKey, secret: &[u8; 32], fields: GrantFields) -> Self {
        let body = Zeroizing::new([&key.id().0[..], secret, &fields.to_bytes()].concat());
        let sealed = Zeroizing::new([&body[..], &key.mac_for(PURPOSE, &[&body]).0].concat());
        let mut text = Zeroizing::new(PREFIX.to_owned());
        URL_SAFE_NO_PAD.encode_string(&*sealed, &mut text);
        Self { text, fields }
    }

    /// Checks a refresh token. No field is trusted before the MAC holds.
    pub fn open(text: &str, ring: &Ring<RefreshKey>) -> Result<Self, NotAuthentic> {
        use NotAuthentic::{Forged, UnknownKey};

        let bytes = text.strip_prefix(PREFIX).and_then(|rest| URL_SAFE_NO_PAD.decode(rest).ok());
        let bytes = Zeroizing::new(bytes.ok_or(Forged)?);
        let (body, mac) = bytes.split_last_chunk().ok_or(Forged)?;
        let mut rest = body;
        let key_id = KeyId(take(&mut rest).ok_or(Forged)?);
        let _secret: [u8; 32] = take(&mut rest).ok_or(Forged)?;
        let fields = GrantFields::read(rest).ok_or(Forged)?;
        let key = ring.find(key_id).ok_or(UnknownKey { claims_issued_at: fields.issued_at })?;
        if key.mac_for(PURPOSE, &[body]) != Digest(*mac) {
            return Err(Forged);
        }
        Ok(Self { text: Zeroizing::new(text.to_owned()), fields })
    }

    pub fn digest(&self) -> Digest {
        Digest::of(&self.text)
    }

    pub fn expose(&self) -> &str {
        &self.text
    }
}

impl GrantFields {
    pub(super) fn to_bytes(&self) -> Vec<u8> {
        let parts: [&[u8]; 8] = [
            &self.grant.browser.0,
            &self.grant.line.0,
            &self.client.0,
            &self.generation.to_be_bytes(),
            &self.issued_at.0.to_be_bytes(),
            &[self.lifetime_class.to_byte(), self.bound_to.is_some().into()],
            self.bound_to.as_ref().map_or(&[], |key| key.as_bytes()),
            self.user.as_str().as_bytes(),
        ];
        parts.concat()
    }

    pub(super) fn read(mut bytes: &[u8]) -> Option<Self> {
        let rest = &mut bytes;
        let grant = GrantId { browser: SessionId(take(rest)?), line: SessionId(take(rest)?) };
        let client = ClientKey(take(rest)?);
        let generation = u64::from_be_bytes(take(rest)?);
        let issued_at = Timestamp(u64::from_be_bytes(take(rest)?));
        let [lifetime_class, is_bound] = take(rest)?;
        let lifetime_class = LifetimeClass::from_byte(lifetime_class)?;
        let bound_to = if is_bound == 0 { None } else { Some(Thumbprint::from_bytes(take(rest)?)) };
        let user = UserId::parse(str::from_utf8(rest).ok()?).ok()?;
        Some(Self { user, grant, client, generation, issued_at, lifetime_class, bound_to })
    }
}

impl fmt::Debug for GrantToken {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("GrantToken([redacted])")
    }
}
