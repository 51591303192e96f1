//! The name that Apple sends with a person's first login, and never again.
//!
//! Its text is the digest of an email and then the name, in unpadded base64url. It has no MAC,
//! because Apple does not sign the name either. So it can be kept while Pawl's keys are unavailable.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use pawl_oidc::Provider;

use super::take;
use crate::model::{Digest, Email, Name};

#[derive(Clone, Debug)]
pub(crate) struct FirstLoginName {
    pub name: Name,
    /// The digest of the email that came with the name. The email stands for the person, because a
    /// login can fail before the provider has confirmed an identity.
    owner: Digest,
}

impl FirstLoginName {
    /// Reads the `user` field of a posted callback.
    pub fn posted(provider: &Provider, json: &str) -> Option<Self> {
        let user = provider.posted_user(json)?;
        let email = user.email.and_then(|email| Email::parse(&email).ok());
        Some(Self { name: Name::cleaned(&user.name)?, owner: owner(provider, email.as_ref()) })
    }

    pub fn parse(text: &str) -> Option<Self> {
        let bytes = URL_SAFE_NO_PAD.decode(text).ok()?;
        let mut rest = &bytes[..];
        let owner = Digest(take(&mut rest)?);
        Some(Self { name: Name::parse(str::from_utf8(rest).ok()?).ok()?, owner })
    }

    pub fn to_text(&self) -> String {
        URL_SAFE_NO_PAD.encode([&self.owner.0, self.name.as_str().as_bytes()].concat())
    }

    /// Returns whether the name is that of the person who has this email at this provider.
    pub fn belongs_to(&self, provider: &Provider, email: &Email) -> bool {
        self.owner == owner(provider, Some(email))
    }
}

fn owner(provider: &Provider, email: Option<&Email>) -> Digest {
    Digest::of(&format!("{} {}", provider.name(), email.map_or("", Email::key)))
}
