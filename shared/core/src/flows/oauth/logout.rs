//! A logout that a client asks for (OpenID Connect RP-Initiated Logout).

use std::sync::Arc;

use super::{id_keys, registry};
use crate::error::Error;
use crate::flows::presented::PresentedTokens;
use crate::flows::{Call, grant_ending, logout};
use crate::model::oauth::{Client, GrantTarget, Reach};
use crate::model::{SessionId, UserId};
use crate::outage::Outage;
use crate::rules::oauth::redirect;

/// A request whose `id_token_hint` shows which client has sent it, and for whom.
pub(crate) struct HintedLogout {
    client: Arc<Client>,
    user: UserId,
    browser: SessionId,
    /// When the hint was issued, in seconds.
    issued_at: u64,
}

impl HintedLogout {
    /// Returns `None` unless Pawl issued the hint, the request names no other client, and its
    /// `redirect_uri` is one that the client has registered for logouts.
    pub async fn check(
        call: &Call<'_>,
        hint: &str,
        client_id: Option<&str>,
        redirect_uri: Option<&str>,
    ) -> Result<Option<Self>, Outage> {
        let hint = id_keys::read_hint(call, hint).await?;
        let Some(hint) = hint.filter(|hint| client_id.is_none_or(|id| id == hint.aud)) else {
            return Ok(None);
        };
        let has_uri = |client: &Client| {
            let registered = &client.metadata.post_logout_redirect_uris;
            redirect_uri.is_none_or(|uri| redirect::is_registered(registered, uri))
        };
        let client = registry::client_that(call, &hint.aud, has_uri).await?;
        let owner = UserId::parse(&hint.sub).ok().zip(SessionId::parse(&hint.sid));
        let found = client.filter(|client| has_uri(client)).zip(owner);
        Ok(found.map(|(client, (user, browser))| Self {
            client,
            user,
            browser,
            issued_at: hint.iat,
        }))
    }

    /// Logs the browser out, and returns true. It does nothing and returns false if the user must be
    /// asked: the client is a third party's, someone else is signed in, or the session is bound.
    pub async fn log_out_without_asking(
        &self,
        call: &Call<'_>,
        cookies: &[&str],
    ) -> Result<bool, Error> {
        let presented = PresentedTokens::open(call, cookies, None).await?;
        let is_first_party = self.client.metadata.first_party;
        let may_end = |user: &UserId| is_first_party && *user == self.user;
        if presented.lacks_key || !presented.tokens.iter().all(|token| may_end(token.user())) {
            return Ok(false);
        }
        logout::log_out(call, cookies, None, None).await?;
        // The hint's browser may have lost its cookie, while its grants went on.
        if is_first_party && self.has_live_grant(call).await? {
            let target = GrantTarget::Browser(self.browser, Reach::Online);
            let ending = grant_ending::new(call, &self.user, target)?;
            call.store.queue(&ending).await?;
            grant_ending::end_now(call, &ending).await?;
        }
        Ok(true)
    }

    /// Whether the online grant that the hint came from may still be live. Hints travel in URLs and
    /// never expire, so one that has leaked must not log its user out again and again.
    async fn has_live_grant(&self, call: &Call<'_>) -> Result<bool, Outage> {
        let grants = call.store.grants(&self.user, Some(self.browser)).await?;
        Ok(grants.iter().any(|grant| {
            grant.client_id == self.client.id
                && !grant.is_offline
                && grant.created_at.seconds() <= self.issued_at + 1
                && grant_ending::may_be_live(call, grant)
        }))
    }
}
