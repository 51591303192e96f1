//! The tokens that a login, a sign-up and a refresh return.

use super::Call;
use crate::model::{Account, AuthMethods, Profile, User};
use crate::outage::Outage;
use crate::settings::TokenClaims;
use crate::time::Timestamp;
use crate::token::{AccessToken, RefreshToken, Subject};

/// A refresh token, and when it expires if left unused.
#[derive(Debug)]
pub struct Issued {
    pub token: RefreshToken,
    pub expires_at: Timestamp,
}

/// A user, and the two tokens of their session.
#[derive(Debug)]
pub(crate) struct SessionTokens {
    pub user: User,
    pub profile: Profile,
    pub access: AccessToken,
    pub refresh: Issued,
}

impl SessionTokens {
    /// Signs an access token for the session of `refresh`.
    pub(super) async fn new(
        call: &Call<'_>,
        account: Account,
        auth_methods: AuthMethods,
        refresh: Issued,
    ) -> Result<Self, Outage> {
        let keys = call.access_keys().await?;
        let now = call.now();
        let session = refresh.token.session();
        let lifetime = call.lifetime(refresh.token.lifetime_class());
        let subject = Subject { account: &account, session, auth_methods };
        let profile_claims = call.section::<TokenClaims>()?;
        let key = keys.signer(now);
        let access =
            AccessToken::for_apis(key, call.settings, subject, profile_claims, lifetime, now)?;
        Ok(Self { user: account.user, profile: account.profile, access, refresh })
    }
}
