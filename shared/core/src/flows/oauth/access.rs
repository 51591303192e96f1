//! Checking a client's access token, and that what it stands for is still live.

use std::sync::Arc;

use pawl_verify::{MAX_TOKEN_BYTES, TOKEN_TYPE};
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use super::{chain, registry};
use crate::error::{Error, OAuthCode};
use crate::flows::Call;
use crate::keys::{AccessKey, Ring};
use crate::model::oauth::{Client, Grant, GrantId, Scopes};
use crate::model::{Account, UserId};
use crate::outage::Outage;
use crate::time::Timestamp;
use crate::token::oauth::{ClientAccess, user_claims};

/// A token that has not expired, and whose client and grant are live.
pub(crate) struct LiveAccess {
    pub claims: ClientAccess,
    pub client: Arc<Client>,
    /// The user and their grant. A machine's token has neither.
    pub user: Option<(Account, Grant)>,
}

/// Returns the claims of any access token that Pawl has signed. It checks no claim.
pub(crate) async fn signed_claims<T: DeserializeOwned>(
    call: &Call<'_>,
    token: &str,
) -> Result<Option<T>, Error> {
    let header = jsonwebtoken::decode_header(token).ok().filter(|_| token.len() <= MAX_TOKEN_BYTES);
    let Some(id) = header.and_then(|header| header.kid) else { return Ok(None) };
    let has_id = |key: &&AccessKey| key.public().common.key_id.as_ref() == Some(&id);
    let mut keys: Arc<Ring<AccessKey>> = call.access_keys().await?;
    if !keys.verifiers().any(|key| has_id(&key)) {
        // The key may be new, so try to read the secret again.
        let reading = call.service.access_secret.read_since(call.now(), Timestamp(0));
        keys = call.outside_budget(reading).await?;
    }
    Ok(keys.verifiers().find(has_id).and_then(|key| key.signed_claims(TOKEN_TYPE, token)))
}

impl ClientAccess {
    /// Returns the user and the grant that a token stands for. A machine's token names none, and nor
    /// does a session's.
    pub(super) fn grant(&self) -> Option<(UserId, GrantId)> {
        UserId::parse(&self.sub).ok().zip(GrantId::parse(self.sid.as_deref()?))
    }
}

impl LiveAccess {
    /// Returns `None` for anything but a client's live token. The caller must check its audience.
    pub async fn check(call: &Call<'_>, token: &str) -> Result<Option<Self>, Error> {
        let claims = signed_claims::<ClientAccess>(call, token).await?;
        let is_valid =
            |it: &ClientAccess| it.iss == call.settings.issuer && call.now().seconds() < it.exp;
        let Some(claims) = claims.filter(is_valid) else { return Ok(None) };
        let user = async {
            match claims.grant() {
                Some((user, grant)) => live_grant(call, &user, grant).await,
                None => Ok(None),
            }
        };
        let (client, user) = tokio::try_join!(registry::client(call, &claims.client_id), user)?;
        let is_live = user.is_some() || claims.sid.is_none();
        Ok(client.filter(|_| is_live).map(|client| Self { claims, client, user }))
    }
}

/// Reads a grant and its account in one round trip. It returns `None` unless the grant is live.
pub(super) async fn live_grant(
    call: &Call<'_>,
    user: &UserId,
    id: GrantId,
) -> Result<Option<(Account, Grant)>, Outage> {
    call.attribute_to(Some(user));
    let (account, grant) = tokio::try_join!(call.store.account(user), call.store.grant(user, id))?;
    let Some((account, grant)) = account.zip(grant) else { return Ok(None) };
    Ok(chain::is_live_or_end(call, &grant, &account).await?.then_some((account, grant)))
}

/// Returns what a token's scopes allow its client to know of the user. The scope `openid` is what
/// opens userinfo, so the token's audience does not matter.
pub(crate) async fn userinfo(call: &Call<'_>, token: &str) -> Result<Map<String, Value>, Error> {
    let Some(LiveAccess { claims, client, user: Some((account, _)) }) =
        LiveAccess::check(call, token).await?
    else {
        let cause = "The token has expired or was ended, or is not a client's token for a user.";
        return Err(OAuthCode::InvalidToken.because(cause));
    };
    if !claims.scope.has(Scopes::OPENID) {
        return Err(OAuthCode::InsufficientScope.because("Userinfo needs the scope `openid`."));
    }
    Ok(user_claims(&account, &client, &claims.scope))
}
