//! Telling a confidential client whether a token is live (RFC 7662).

use serde_json::{Map, Value};

use super::access::{LiveAccess, live_grant, signed_claims};
use super::registry::Authenticated;
use super::token::open_refresh_token;
use crate::error::{Error, OAuthCode};
use crate::flows::Call;
use crate::flows::access::Bearer;
use crate::model::Account;
use crate::model::oauth::Client;
use crate::token::oauth::GrantToken;

type Claims = Map<String, Value>;

/// Returns what a live token says, or `None` for any other.
///
/// A client may ask about its own tokens. One of the operator's own may also ask about every access
/// token, because it may be the API that was sent one.
pub(crate) async fn describe(
    call: &Call<'_>,
    asker: &Authenticated,
    text: &str,
) -> Result<Option<Claims>, Error> {
    let asker = &*asker.0;
    if asker.is_public() {
        return Err(OAuthCode::InvalidClient.because("Introspection needs a client with a secret."));
    }
    if let Some(token) = open_refresh_token(call, text).await? {
        return of_refresh_token(call, asker, &token).await;
    }
    let Some(mut claims) = signed_claims::<Claims>(call, text).await? else { return Ok(None) };
    let is_first_party = asker.metadata.first_party;
    let account = match LiveAccess::check(call, text).await? {
        Some(live) if is_first_party || live.client.id == asker.id => {
            live.user.map(|(account, _)| account)
        }
        None if is_first_party => match account_of_session(call, text).await? {
            Some(account) => Some(account),
            None => return Ok(None),
        },
        _ => return Ok(None),
    };
    if let (Some(role), Some(account)) = (claims.get_mut("role"), account) {
        *role = account.user.role.as_str().into();
    }
    claims.insert("token_type".to_owned(), "Bearer".into());
    Ok(Some(claims))
}

async fn of_refresh_token(
    call: &Call<'_>,
    asker: &Client,
    token: &GrantToken,
) -> Result<Option<Claims>, Error> {
    let fields = &token.fields;
    if fields.client != asker.key() {
        return Ok(None);
    }
    let found = live_grant(call, &fields.user, fields.grant).await?;
    Ok(found.filter(|(_, grant)| grant.line.digest == token.digest()).map(|(_, grant)| {
        let expiry = call.lifetime(fields.lifetime_class).session_end(&grant.line);
        let claims: [(&str, Value); 6] = [
            ("iss", call.settings.issuer.as_str().into()),
            ("sub", fields.user.as_str().into()),
            ("client_id", asker.id.as_str().into()),
            ("scope", grant.permission.scopes.to_string().into()),
            ("iat", fields.issued_at.seconds().into()),
            ("exp", expiry.seconds().into()),
        ];
        claims.into_iter().map(|(name, value)| (name.to_owned(), value)).collect()
    }))
}

/// Returns the account of a session's access token, if the session is live. A page token is not for
/// any API, so it counts as not live.
async fn account_of_session(call: &Call<'_>, token: &str) -> Result<Option<Account>, Error> {
    let caller = async {
        Bearer::check_for(call, token, &call.settings.audience).await?.into_caller(call).await
    };
    match caller.await {
        Ok(caller) => Ok(Some(caller.account().clone())),
        Err(error) if error.is_refusal_of_token() => Ok(None),
        Err(error) => Err(error),
    }
}
