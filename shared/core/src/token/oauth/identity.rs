//! The claims of ID tokens and of userinfo (OpenID Connect Core §2 and §5).

use serde::Deserialize;
use serde_json::{Map, Value};

use super::ClientToken;
use super::access::first_party_claims;
use crate::model::oauth::{Client, Grant, Scopes};
use crate::model::{Account, Locale, Name, Picture};

pub(crate) const ID_TOKEN_TYPE: &str = "JWT";

/// What Pawl reads from one of its ID tokens when that comes back as `id_token_hint`.
#[derive(Clone, Debug, Deserialize)]
pub(crate) struct IdTokenHint {
    pub iss: String,
    pub sub: String,
    /// The client's id.
    pub aud: String,
    /// The browser id.
    pub sid: String,
    pub iat: u64,
}

/// Returns the claims about a user that these scopes allow.
pub(crate) fn user_claims(
    account: &Account,
    client: &Client,
    scopes: &Scopes,
) -> Map<String, Value> {
    let mut claims =
        if client.metadata.first_party { first_party_claims(account) } else { Map::new() };
    claims.insert("sub".to_owned(), account.user.id.as_str().into());
    if scopes.has(Scopes::EMAIL) {
        claims.insert("email".to_owned(), account.user.email.as_str().into());
        claims.insert("email_verified".to_owned(), account.tokens_say_verified().into());
    }
    if scopes.has(Scopes::PROFILE) {
        let profile = &account.profile;
        for (name, value) in [
            ("name", profile.name.as_ref().map(Name::as_str)),
            ("picture", profile.picture.as_ref().map(Picture::as_str)),
            ("locale", profile.locale.as_ref().map(Locale::as_str)),
        ] {
            claims.extend(value.map(|value| (name.to_owned(), value.into())));
        }
    }
    claims
}

/// Returns the claims of the ID token that goes with an access token. Some libraries never ask for
/// userinfo, so it has those claims too.
pub(crate) fn id_token_claims(
    token: &ClientToken<'_>,
    account: &Account,
    grant: &Grant,
    nonce: Option<&str>,
) -> Map<String, Value> {
    let mut claims = user_claims(account, token.client, &token.permission.scopes);
    // A custom claim of this name would make the token look like a logout token.
    claims.remove("events");
    let own = [
        ("iss", token.settings.issuer.as_str().into()),
        ("aud", token.client.id.as_str().into()),
        ("iat", token.now.seconds().into()),
        ("exp", token.validity.exp.into()),
        ("auth_time", grant.auth_time.into()),
        ("amr", grant.line.auth_methods.amr().into()),
        ("sid", grant.browser.to_string().into()),
    ];
    let own = own.into_iter().chain(nonce.map(|nonce| ("nonce", nonce.into())));
    claims.extend(own.map(|(name, value): (&str, Value)| (name.to_owned(), value)));
    claims
}
