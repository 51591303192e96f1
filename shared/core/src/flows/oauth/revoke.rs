//! Ending a grant at its client's request (RFC 7009).

use super::access::signed_claims;
use super::registry::Authenticated;
use super::token::open_refresh_token;
use crate::error::{Error, OAuthCode};
use crate::flows::{Call, grant_ending};
use crate::model::EndReason;
use crate::model::oauth::ClientKey;
use crate::store::OutboxWrites;
use crate::token::oauth::ClientAccess;

/// Ends the grant of a refresh token or an access token, even a spent or expired one. A token that
/// Pawl did not issue to a client is no error.
pub(crate) async fn revoke(
    call: &Call<'_>,
    client: &Authenticated,
    text: &str,
) -> Result<(), Error> {
    let (holder, grant) = match open_refresh_token(call, text).await? {
        Some(token) => (token.fields.client, Some((token.fields.user, token.fields.grant))),
        None => match signed_claims::<ClientAccess>(call, text).await? {
            Some(claims) => (ClientKey::of(&claims.client_id), claims.grant()),
            None => return Ok(()),
        },
    };
    if holder != client.0.key() {
        return Err(OAuthCode::InvalidRequest.because("The token was issued to another client."));
    }
    let cause = "A machine's token cannot be revoked. It ends when it expires.";
    let (user, id) = grant.ok_or_else(|| OAuthCode::UnsupportedTokenType.because(cause))?;
    call.attribute_to(Some(&user));
    if let Some(grant) = call.store.grant(&user, id).await? {
        grant_ending::end_one(call, &user, &grant, EndReason::Logout, &OutboxWrites::default())
            .await?;
    }
    Ok(())
}
