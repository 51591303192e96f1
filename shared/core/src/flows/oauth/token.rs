//! The token endpoint: tokens for a code, for a refresh token and for a machine.

use std::sync::Arc;

use super::chain::{self, Redeemed, Replay};
use super::id_keys;
use super::registry::{self, Authenticated};
use crate::audit::Name;
use crate::error::{Error, OAuthCode};
use crate::flows::Call;
use crate::flows::call::MAX_CLOCK_GAP;
use crate::keys::{AccessKey, Ring};
use crate::model::oauth::{Client, Grant, GrantType, Permission, Scopes};
use crate::model::{Digest, Thumbprint};
use crate::rules::lifetime::Validity;
use crate::rules::oauth::grant::must_bind;
use crate::rules::oauth::permission::Wish;
use crate::rules::oauth::pkce;
use crate::settings::TokenClaims;
use crate::token::NotAuthentic;
use crate::token::oauth::{
    AuthorizationCode, ClientToken, GrantFields, GrantToken, ID_TOKEN_TYPE, id_token_claims,
};

const CODE_REDEEMED: Name = Name("code_redeemed", None);
const GRANT_REFRESHED: Name = Name("grant_refreshed", None);
const MACHINE_TOKEN_ISSUED: Name = Name("machine_token_issued", None);

/// The answer of the token endpoint.
pub(crate) struct Tokens {
    pub access_token: String,
    pub expires_in: u64,
    pub scopes: Scopes,
    pub refresh_token: Option<String>,
    pub id_token: Option<String>,
}

/// A request to exchange an authorization code.
pub(crate) struct Redemption<'a> {
    pub code: &'a str,
    pub redirect_uri: &'a str,
    pub verifier: Option<&'a str>,
    pub resource: Option<&'a str>,
}

/// Exchanges a code. Everything is checked before the write, so a wrong request spends nothing.
/// `proven` is the key of the request's DPoP proof.
pub(crate) async fn for_code(
    call: &Call<'_>,
    client: &Authenticated,
    request: Redemption<'_>,
    proven: Option<Thumbprint>,
) -> Result<Tokens, Error> {
    let client = &*client.demand(call, GrantType::AuthorizationCode).await?;
    let code = AuthorizationCode::open(request.code, &*call.refresh_keys().await?);
    let code =
        code.ok_or_else(|| OAuthCode::InvalidGrant.because("Pawl did not issue this code."))?;
    demand_holder(client, &code.fields, proven)?;
    if code.redirect_uri != Digest::of(request.redirect_uri) {
        let cause = "`redirect_uri` is not the one that the authorization request had.";
        return Err(OAuthCode::InvalidGrant.because(cause));
    }
    pkce::check(code.challenge, request.verifier)?;
    let fields = GrantFields { bound_to: binding(client, proven), ..code.fields };
    let wish = Wish::parse(request.resource, None)?;
    exchange(call, client, GrantToken::first(request.code, fields), &wish, Replay::EndsGrant).await
}

pub(crate) async fn for_refresh_token(
    call: &Call<'_>,
    client: &Authenticated,
    text: &str,
    wish: &Wish,
    proven: Option<Thumbprint>,
) -> Result<Tokens, Error> {
    let client = &*client.demand(call, GrantType::RefreshToken).await?;
    let foreign =
        || OAuthCode::InvalidGrant.because("Pawl did not issue this refresh token to a client.");
    let token = open_refresh_token(call, text).await?.ok_or_else(foreign)?;
    demand_holder(client, &token.fields, proven)?;
    exchange(call, client, token, wish, Replay::EndsGrant).await
}

/// Issues a token to a client that acts for itself. Nothing is stored.
pub(crate) async fn for_machine(
    call: &Call<'_>,
    client: &Authenticated,
    wish: &Wish,
) -> Result<Tokens, Error> {
    let client = &*client.demand(call, GrantType::ClientCredentials).await?;
    if client.is_public() {
        return Err(OAuthCode::UnauthorizedClient.because("A public client cannot act for itself."));
    }
    let permission = registry::permission_for_machine(call, client, wish).await?;
    call.catch_up_on_access_keys().await;
    let keys = call.access_keys().await?;
    let now = call.now();
    let validity = Validity::of(call.settings.access_ttl, now);
    let token =
        ClientToken { settings: call.settings, client, permission: &permission, validity, now };
    let access_token = token.sign_for_machine(keys.signer(now))?;
    call.audit(MACHINE_TOKEN_ISSUED.entry().detail(&client.id));
    Ok(Tokens {
        access_token,
        expires_in: validity.expires_in,
        scopes: permission.scopes,
        refresh_token: None,
        id_token: None,
    })
}

/// Checks a refresh token's MAC. It returns `None` for a token that Pawl did not issue.
pub(super) async fn open_refresh_token(
    call: &Call<'_>,
    text: &str,
) -> Result<Option<GrantToken>, Error> {
    match GrantToken::open(text, &*call.refresh_keys().await?) {
        // The key may be newer than this instance's copy of the secret.
        Err(NotAuthentic::UnknownKey { claims_issued_at: time })
            if time < call.now() + MAX_CLOCK_GAP =>
        {
            Ok(GrantToken::open(text, &*call.refresh_keys_since(time).await?).ok())
        }
        opened => Ok(opened.ok()),
    }
}

/// Returns the key that a new grant's refresh token is bound to. A client with a secret needs none
/// (RFC 9449 §5).
pub(super) fn binding(client: &Client, proven: Option<Thumbprint>) -> Option<Thumbprint> {
    proven.filter(|_| client.is_public())
}

/// Presents a token of a grant, and signs the tokens that it earns.
pub(super) async fn exchange(
    call: &Call<'_>,
    client: &Client,
    token: GrantToken,
    wish: &Wish,
    replay: Replay,
) -> Result<Tokens, Error> {
    let is_code = token.fields.generation == 0;
    if is_code && token.fields.bound_to.is_none() && must_bind(call.service.binding, client) {
        let cause = "PAWL_BINDING requires a DPoP proof of a client that has no secret.";
        return Err(OAuthCode::InvalidDpopProof.because(cause));
    }
    // Get everything that the answer needs now, so that a failure comes before the token is spent.
    let id_key = async {
        if is_code { id_keys::recent_signer(call).await } else { id_keys::signer(call).await }
    };
    let (access_keys, id_key, _) =
        tokio::try_join!(call.access_keys(), id_key, registry::resources(call))?;
    let redeemed = chain::present(call, client, token, wish, replay).await?;
    let permission = current_permission(call, client, &redeemed.grant, wish).await?;
    let keys = SigningKeys { access: access_keys, id: id_key };
    let tokens = sign(call, client, &redeemed, permission, &keys, is_code)?;
    let name = if is_code { CODE_REDEEMED } else { GRANT_REFRESHED };
    call.audit(
        name.of(&redeemed.account.user.id).session(redeemed.grant.browser).detail(&client.id),
    );
    Ok(tokens)
}

/// Fails unless the token is this client's, and the request has proved the key that it is bound to.
fn demand_holder(
    client: &Client,
    fields: &GrantFields,
    proven: Option<Thumbprint>,
) -> Result<(), Error> {
    if fields.client != client.key() {
        return Err(OAuthCode::InvalidGrant.because("It was issued to another client."));
    }
    if fields.bound_to.is_some_and(|key| Some(key) != proven) {
        let cause = "The grant is bound to a key, and the request has no DPoP proof by that key.";
        return Err(OAuthCode::InvalidDpopProof.because(cause));
    }
    Ok(())
}

/// Returns what the new access token allows: what was granted, what the client may still have, and
/// what the request asks for.
async fn current_permission(
    call: &Call<'_>,
    client: &Client,
    grant: &Grant,
    wish: &Wish,
) -> Result<Permission, Error> {
    let gone =
        || OAuthCode::InvalidGrant.with("The client may no longer use the grant's resource.");
    let mut permission =
        registry::remaining_permission(call, client, grant).await?.ok_or_else(gone)?;
    if let Some(asked) = &wish.scopes {
        permission.scopes = permission.scopes.iter().filter(|scope| asked.has(scope)).collect();
    }
    Ok(permission)
}

struct SigningKeys {
    access: Arc<Ring<AccessKey>>,
    id: Arc<AccessKey>,
}

fn sign(
    call: &Call<'_>,
    client: &Client,
    redeemed: &Redeemed,
    permission: Permission,
    keys: &SigningKeys,
    is_code: bool,
) -> Result<Tokens, Error> {
    let Redeemed { account, grant, next } = redeemed;
    let now = call.now();
    let lifetime = call.lifetime(grant.line.lifetime_class);
    let validity = lifetime.access(call.settings.access_ttl, grant.line.id, now);
    let token =
        ClientToken { settings: call.settings, client, permission: &permission, validity, now };
    let profile_claims = call.section::<TokenClaims>()?;
    // A refreshed ID token has no nonce (OpenID Connect Core §12.2).
    let nonce = grant.nonce.as_deref().filter(|_| is_code);
    let id_token =
        || keys.id.sign_as(ID_TOKEN_TYPE, &id_token_claims(&token, account, grant, nonce));
    Ok(Tokens {
        access_token: token.sign_for_user(
            keys.access.signer(now),
            account,
            grant,
            profile_claims,
        )?,
        expires_in: validity.expires_in,
        refresh_token: client.may_use(GrantType::RefreshToken).then(|| next.expose().to_owned()),
        id_token: permission.scopes.has(Scopes::OPENID).then(id_token).transpose()?,
        scopes: permission.scopes,
    })
}
