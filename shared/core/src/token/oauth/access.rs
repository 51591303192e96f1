//! The access tokens of OAuth clients (RFC 9068).
//!
//! Only a first-party client's token has `role`. The released verifiers demand that claim, so none
//! of them takes a third party's or a machine's token for a user's.

use pawl_verify::MAX_TOKEN_BYTES;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::keys::AccessKey;
use crate::model::Account;
use crate::model::oauth::{Client, Grant, Permission, Scopes};
use crate::outage::Outage;
use crate::random;
use crate::rules::lifetime::Validity;
use crate::settings::{Settings, TokenClaims};
use crate::time::Timestamp;
use crate::token::access::sign_with_profile;

/// The claims that the token of every client has.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct ClientAccess {
    pub iss: String,
    pub aud: String,
    /// The user's id, or the client's id for a machine.
    pub sub: String,
    pub client_id: String,
    pub iat: u64,
    pub exp: u64,
    pub jti: String,
    pub scope: Scopes,
    /// The grant's id. A machine has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sid: Option<String>,
}

/// The makings of one client's access token.
pub(crate) struct ClientToken<'a> {
    pub settings: &'a Settings,
    pub client: &'a Client,
    pub permission: &'a Permission,
    pub validity: Validity,
    pub now: Timestamp,
}

#[derive(Serialize)]
struct WithUser<'a> {
    #[serde(flatten)]
    access: &'a ClientAccess,
    auth_time: u64,
    amr: &'static [&'static str],
    #[serde(flatten)]
    more: &'a Map<String, Value>,
}

impl ClientToken<'_> {
    pub fn sign_for_machine(&self, key: &AccessKey) -> Result<String, Outage> {
        key.sign_payload(&self.claims(&self.client.id, None)?)
    }

    pub fn sign_for_user(
        &self,
        key: &AccessKey,
        account: &Account,
        grant: &Grant,
        profile_claims: &TokenClaims,
    ) -> Result<String, Outage> {
        let access = &self.claims(account.user.id.as_str(), Some(grant.id().to_string()))?;
        let sign = |more: &Map<String, Value>| {
            let amr = grant.line.auth_methods.amr();
            key.sign_payload(&WithUser { access, auth_time: grant.auth_time, amr, more })
        };
        if !self.client.metadata.first_party {
            return sign(&Map::new());
        }
        let mut own = first_party_claims(account);
        own.insert("email_verified".to_owned(), account.tokens_say_verified().into());
        sign_with_profile(&own, profile_claims.of(account), MAX_TOKEN_BYTES, sign)
    }

    fn claims(&self, subject: &str, grant: Option<String>) -> Result<ClientAccess, Outage> {
        let Self { settings, client, permission, validity, now } = *self;
        let aud = match &permission.resource {
            Some(resource) => resource.clone(),
            None if client.metadata.first_party => settings.audience.clone(),
            None => format!("{}/oauth/userinfo", settings.issuer.trim_end_matches('/')),
        };
        Ok(ClientAccess {
            iss: settings.issuer.clone(),
            aud,
            sub: subject.to_owned(),
            client_id: client.id.clone(),
            iat: now.seconds(),
            exp: validity.exp,
            jti: hex::encode(random::bytes::<16>()?),
            scope: permission.scopes.clone(),
            sid: grant,
        })
    }
}

/// Returns the role and the custom claims, which only the operator's own clients get. A custom
/// `scope` is left out, because an API would take it for scopes that were granted.
pub(super) fn first_party_claims(account: &Account) -> Map<String, Value> {
    let mut claims = account.claims.members().clone();
    claims.remove("scope");
    claims.insert("role".to_owned(), account.user.role.as_str().into());
    claims
}
