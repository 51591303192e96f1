//! The flows with their released signatures. Each one calls the live flow and converts its error.

mod access;
#[cfg(feature = "set-password")]
pub mod change_password;
#[cfg(feature = "set-password")]
pub mod factors;
#[cfg(feature = "set-password")]
pub mod mail_operator;
#[cfg(feature = "set-password")]
pub mod operator;
pub mod providers;

use super::failure::Failure;
use crate::flows::gate::LoginContext;
use crate::flows::login::log_in;
use crate::flows::logout::log_out;
use crate::flows::refresh::{RefreshOutcome, refresh_session};
use crate::flows::sessions::revoke_session;
use crate::flows::{Call, Issued, SessionTokens, presented};
use crate::model::{Digest, Email, SessionId, User};
use crate::outage::Outage;
use crate::password::Password;
use crate::token::AccessToken;

/// A request to log in or to register.
#[derive(Debug)]
pub struct Credentials {
    pub email: Email,
    pub password: Password,
    /// A label such as "Firefox on Windows".
    pub device: String,
}

/// A user, and the two tokens of their session.
#[derive(Debug)]
pub struct SignedIn {
    pub user: User,
    pub access: AccessToken,
    pub refresh: Issued,
}

#[derive(Debug)]
pub enum Refreshed {
    Yes(SignedIn),
    /// The token is spent, but the user could not be read. The client should keep the successor,
    /// and refresh again with it.
    Halfway(Issued, Outage),
}

/// Logs a user in with a password. `replaced` holds the refresh tokens in the request's cookie.
/// Their sessions end once the new session is stored.
pub async fn login(
    call: &Call<'_>,
    credentials: Credentials,
    replaced: &[&str],
) -> Result<SignedIn, Failure> {
    let Credentials { email, password, device } = credentials;
    let context = LoginContext { label: device, replaced, ..LoginContext::default() };
    let started = log_in(call, &email, password, &context).await;
    let started = started.map_err(|error| Failure::of_or(error, Failure::InvalidCredentials))?;
    Ok(signed_in(started.signed_in))
}

/// Creates an account and logs its user in. `replaced` is as for [`login`].
#[cfg(feature = "set-password")]
pub async fn register(
    call: &Call<'_>,
    credentials: Credentials,
    replaced: &[&str],
) -> Result<SignedIn, Failure> {
    let Credentials { email, password, device } = credentials;
    let context = LoginContext { label: device, replaced, ..LoginContext::default() };
    let started = crate::flows::register::sign_up(call, email, password, &context).await;
    let started = started.map_err(|error| Failure::of_or(error, Failure::RegistrationClosed))?;
    Ok(signed_in(started.signed_in))
}

/// Refreshes a session. This function takes no DPoP proof, so it calls a bound token invalid.
pub async fn refresh(
    call: &Call<'_>,
    presented: &[&str],
    idempotency_key: Option<Digest>,
) -> Result<Refreshed, Failure> {
    let token = presented::choose_or_end_conflicting(call, presented, None).await;
    let token = token.map_err(|error| Failure::of_or(error, Failure::RefreshTokenInvalid))?;
    Ok(match refresh_session(call, token, idempotency_key).await.map_err(Failure::of)? {
        RefreshOutcome::Yes(tokens) => Refreshed::Yes(signed_in(tokens)),
        RefreshOutcome::Halfway(successor, outage) => Refreshed::Halfway(successor, outage),
    })
}

/// Ends the session of each token, whether the token is current or spent.
///
/// An expired, forged or missing token is not an error, because the caller is logged out either way.
/// This function takes no DPoP proof, so it calls a bound token invalid.
pub async fn logout(call: &Call<'_>, presented: &[&str]) -> Result<(), Failure> {
    let outcome = log_out(call, presented, None, None).await;
    outcome.map_err(|error| Failure::of_or(error, Failure::RefreshTokenInvalid))
}

/// Ends one of the user's sessions. A session that has already ended is not an error.
pub async fn revoke(call: &Call<'_>, user: &User, id: SessionId) -> Result<(), Failure> {
    revoke_session(call, user, id).await.map_err(Failure::of)
}

fn signed_in(SessionTokens { user, access, refresh, .. }: SessionTokens) -> SignedIn {
    SignedIn { user, access, refresh }
}
