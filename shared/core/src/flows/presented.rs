//! Verifying the refresh tokens in a request, and choosing one.
//!
//! A browser may send several cookies of the same name, in any order. The extra ones may be left
//! over from another path, or planted by a sibling subdomain.

use std::cmp::Reverse;

use futures_util::future::try_join_all;

use super::call::MAX_CLOCK_GAP;
use super::{Call, logout};
use crate::audit::Name;
use crate::error::{DpopError, Error};
use crate::keys::{RefreshKey, Ring};
use crate::model::oauth::Reach;
use crate::model::{EndReason, Thumbprint};
use crate::outage::Outage;
use crate::rules::binding::may_use;
use crate::rules::cookies::was_over_at_login;
use crate::token::{NotAuthentic, RefreshToken};

const COOKIES_CONFLICT: Name = Name("cookies_conflict", None);
const TOKEN_WITHOUT_KEY: Name = Name("token_without_key", None);

/// The most sessions that are read to decide between the cookies of several users. No gateway
/// allows headers with more tokens than this.
const MAX_CONFLICTING: usize = 64;

/// The result of verifying a request's refresh tokens.
#[derive(Default)]
pub(super) struct PresentedTokens {
    /// The newest authentic token of each session that the request may use, newest first.
    pub tokens: Vec<RefreshToken>,
    /// Whether the request must be refused because a bound token came without a DPoP proof by its
    /// key.
    ///
    /// If the request has no proof at all, another usable token does not help. That token may be
    /// planted, and the bound one may be this browser's own. If the request has a proof by another
    /// key, the usable token is accepted.
    pub lacks_key: bool,
    /// Whether every token was authentic, and every bound token came with its key.
    pub all_verified: bool,
    /// The error from reading the secret again for a token with an unknown key. Such a token may be
    /// forged, or its key may be new.
    pub unknown_key_error: Option<Error>,
}

impl PresentedTokens {
    /// Verifies the tokens, with no database call. Every use of a refresh token begins here.
    /// `proven` is the key of the request's DPoP proof.
    pub async fn open(
        call: &Call<'_>,
        texts: &[&str],
        proven: Option<Thumbprint>,
    ) -> Result<Self, Outage> {
        if texts.is_empty() {
            return Ok(Self::default());
        }
        let open = |ring: &Ring<RefreshKey>| -> Vec<Result<RefreshToken, NotAuthentic>> {
            texts.iter().map(|text| RefreshToken::open(text, ring)).collect()
        };
        let mut opened = open(&*call.refresh_keys().await?);
        let mut unknown_key_error = None;
        let unknown = opened.iter().filter_map(|token| match token {
            Err(NotAuthentic::UnknownKey { claims_issued_at }) => Some(*claims_issued_at),
            _ => None,
        });
        // A token with an unknown key may be from a newer key, so read the secret again. Ignore
        // tokens from the far future, because no instance's clock is that far ahead.
        if let Some(issued_at) = unknown.filter(|time| *time < call.now() + MAX_CLOCK_GAP).max() {
            match call.refresh_keys_since(issued_at).await {
                Ok(ring) => opened = open(&ring),
                Err(error) => unknown_key_error = Some(error),
            }
        }
        let (mut tokens, keyless): (Vec<_>, Vec<_>) =
            opened.into_iter().flatten().partition(|token| may_use(token.bound_to(), proven));
        let all_verified = tokens.len() == texts.len();
        let lacks_key = !keyless.is_empty() && (tokens.is_empty() || proven.is_none());
        if let Some(token) = keyless.first() {
            let detail = if proven.is_some() { "another key" } else { "no proof" };
            call.audit(TOKEN_WITHOUT_KEY.of(token.user()).session(token.session()).detail(detail));
        }
        tokens.sort_unstable_by_key(|token| (token.session().0, Reverse(token.age_rank())));
        tokens.dedup_by_key(|token| token.session());
        tokens.sort_unstable_by_key(|token| Reverse(token.age_rank()));
        Ok(Self { tokens, lacks_key, all_verified, unknown_key_error })
    }
}

/// Returns the token to refresh with.
///
/// Among one user's tokens it is the newest, and the others are taken for leftovers and not for
/// thefts. Among several users' tokens it is that of the browser's last login. If that cannot be
/// told, all their sessions are ended.
pub(crate) async fn choose_or_end_conflicting(
    call: &Call<'_>,
    texts: &[&str],
    proven: Option<Thumbprint>,
) -> Result<RefreshToken, Error> {
    if texts.is_empty() {
        return Err(Error::RefreshTokenMissing);
    }
    let PresentedTokens { mut tokens, lacks_key, unknown_key_error, .. } =
        PresentedTokens::open(call, texts, proven).await?;
    let chosen = match (unknown_key_error, tokens.first()) {
        (Some(error), _) => return Err(error),
        (None, _) if lacks_key => return Err(DpopError::OtherKey.into()),
        (None, None) => return Err(Error::RefreshTokenInvalid),
        (None, Some(newest)) if tokens.iter().all(|token| token.user() == newest.user()) => 0,
        (None, Some(_)) => match last_login(call, &tokens).await? {
            Some(index) => index,
            None => return Err(end_conflicting_sessions(call, &tokens).await?),
        },
    };
    Ok(tokens.swap_remove(chosen))
}

/// Returns the index of the token whose login came after the other users' sessions had ended.
async fn last_login(call: &Call<'_>, tokens: &[RefreshToken]) -> Result<Option<usize>, Outage> {
    if tokens.len() > MAX_CONFLICTING {
        return Ok(None);
    }
    let reads = tokens.iter().map(|token| call.store.find_session(token.user(), token.session()));
    let sessions = try_join_all(reads).await?;
    Ok(tokens.iter().position(|token| {
        let mut others =
            tokens.iter().zip(&sessions).filter(|(other, _)| other.user() != token.user());
        others.all(|(_, session)| was_over_at_login(session.as_ref(), token.session()))
    }))
}

/// Ends the sessions of all the tokens, and returns the error for the client.
///
/// The error signs this browser out anyway. A planted cookie may have a path that no login request
/// sees, so its session must end here, or it would conflict with the next login too.
async fn end_conflicting_sessions(
    call: &Call<'_>,
    tokens: &[RefreshToken],
) -> Result<Error, Outage> {
    let endings = tokens.iter().take(MAX_CONFLICTING).map(|token| async {
        let user = token.user();
        call.audit(COOKIES_CONFLICT.of(user).session(token.session()));
        if call.service.has_oauth {
            let reach = Some(Reach::Online);
            logout::end_session(call, user, token.session(), EndReason::Replaced, reach).await?;
        }
        call.store.replace_session(user, token.session(), call.now()).await
    });
    try_join_all(endings).await.map(|_| Error::TokenAmbiguous)
}
