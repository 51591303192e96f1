//! The cookie that carries the state of a login at a provider. Nothing is stored until the login is
//! finished.
//!
//! Version 1 is `pawl_tr1_` and then, in unpadded base64url, a key id, the state in JSON, and a MAC
//! of both and of the provider's callback URL. The JSON field names are part of that format.
//!
//! The login's id is OAuth's `state` parameter. The nonce and the PKCE verifier are MACs of the id,
//! so the cookie holds neither.

use std::time::Duration;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use pawl_oidc::Attempt;
use serde::{Deserialize, Serialize};

use super::take;
use crate::keys::{Key, RefreshKey, Ring};
use crate::model::{Ceremony, Digest, KeyId, Locale, Name, Profile, Thumbprint};
use crate::time::Timestamp;

const PREFIX: &str = "pawl_tr1_";

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct ProviderLoginState {
    /// A random id.
    pub id: [u8; 16],
    pub expires_at: u64,
    #[serde(rename = "wishes")]
    pub options: LoginOptions,
    /// Who has asked to link the identity. It is `None` for a login.
    #[serde(rename = "links")]
    pub linking_user: Option<LinkingUser>,
}

/// The user and the session that have asked to link an identity. In JSON it is a pair.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(from = "(String, [u8; 16])", into = "(String, [u8; 16])")]
pub(crate) struct LinkingUser {
    pub user: String,
    pub session: [u8; 16],
}

impl From<(String, [u8; 16])> for LinkingUser {
    fn from((user, session): (String, [u8; 16])) -> Self {
        Self { user, session }
    }
}

impl From<LinkingUser> for (String, [u8; 16]) {
    fn from(requester: LinkingUser) -> Self {
        (requester.user, requester.session)
    }
}

/// What the browser asked for when it started the login.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub(crate) struct LoginOptions {
    pub return_to: Option<String>,
    /// Whether the user asked not to be remembered.
    #[serde(rename = "forgets")]
    pub is_brief: bool,
    /// A value that is returned with a challenge, so that a browser tab can tell its own challenge
    /// from a stranger's.
    pub tab: Option<String>,
    /// The key that the session is to be bound to.
    #[serde(rename = "binds_to", skip_serializing_if = "Option::is_none")]
    pub bind_to: Option<Thumbprint>,
    /// The name that the user has typed, in case this login creates their account.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub locale: Option<String>,
    #[serde(default, rename = "terms", skip_serializing_if = "std::ops::Not::not")]
    pub accepts_terms: bool,
}

impl LoginOptions {
    /// Returns the profile that the browser gave. It was checked when the login began.
    pub fn profile(&self) -> Profile {
        Profile {
            name: self.name.as_deref().and_then(|name| Name::parse(name).ok()),
            picture: None,
            locale: self.locale.as_deref().and_then(|tag| Locale::parse(tag).ok()),
        }
    }
}

/// An authentic token. It may have expired.
#[derive(Debug)]
pub(crate) struct ProviderLoginToken {
    pub text: String,
    pub payload: ProviderLoginState,
    /// The OAuth parameters, which are derived from the payload.
    pub oauth: Attempt,
}

impl ProviderLoginToken {
    /// The lifetime leaves time to find a phone, or to create an account at the provider.
    pub const LIFETIME: Duration = Duration::from_secs(1800);

    /// Makes a token. `callback_url` contains the provider's name, so the token works for no other
    /// provider.
    pub fn issue(key: &RefreshKey, callback_url: String, state: ProviderLoginState) -> Self {
        // Text and numbers always serialise.
        let body = [&key.id().0[..], &serde_json::to_vec(&state).unwrap_or_default()].concat();
        let sealed = [&body[..], &mac(key, &callback_url, &body).0].concat();
        Self::new(PREFIX.to_owned() + &URL_SAFE_NO_PAD.encode(sealed), key, callback_url, state)
    }

    pub fn open(text: &str, ring: &Ring<RefreshKey>, callback_url: &str) -> Option<Self> {
        let bytes = URL_SAFE_NO_PAD.decode(text.strip_prefix(PREFIX)?).ok()?;
        let (body, sealed) = bytes.split_last_chunk()?;
        let mut json = body;
        let key = ring.find(KeyId(take(&mut json)?))?;
        if mac(key, callback_url, body) != Digest(*sealed) {
            return None;
        }
        Some(Self::new(
            text.to_owned(),
            key,
            callback_url.to_owned(),
            serde_json::from_slice(json).ok()?,
        ))
    }

    pub fn ceremony(&self) -> Ceremony {
        Ceremony { nonce: self.payload.id, expires_at: Timestamp(self.payload.expires_at) }
    }

    fn new(
        text: String,
        key: &RefreshKey,
        callback_url: String,
        state: ProviderLoginState,
    ) -> Self {
        let [nonce, verifier] = ["provider nonce 1", "provider verifier 1"]
            .map(|purpose| key.mac_for(purpose, &[&state.id]).0);
        Self {
            text,
            oauth: Attempt::new(callback_url, hex::encode(state.id), nonce, verifier),
            payload: state,
        }
    }
}

fn mac(key: &RefreshKey, callback_url: &str, body: &[u8]) -> Digest {
    key.mac_for("provider trip 1", &[callback_url.as_bytes(), body])
}
