//! What an import, an export and a rotation of the factor secret need of an account.

use crate::error::Error;
use crate::flows::factors::portable::Portable;
use crate::flows::{Call, factors, providers};
use crate::model::{Account, Profile, UserId};
use crate::store::{Created, Store};
use crate::time::Timestamp;

/// Marks a user who had a second factor in the system that they come from. They must enrol an
/// authenticator app before any login gives them a session.
pub fn require_factor(account: Account) -> Account {
    Account { had_factor_elsewhere: true, ..account }
}

/// Whether the user has been marked by [`require_factor`], and has no factor yet.
pub fn must_enrol(account: &Account) -> bool {
    account.must_enrol()
}

/// When an account was created, when its user last logged in, and when they accepted the terms.
/// Each is `None` if it is not known.
#[derive(Clone, Copy, Debug, Default)]
pub struct Times {
    pub created_at: Option<Timestamp>,
    pub last_login_at: Option<Timestamp>,
    pub terms_accepted_at: Option<Timestamp>,
}

pub fn profile(account: &Account) -> &Profile {
    &account.profile
}

pub fn times(account: &Account) -> Times {
    let Account { created_at, last_login_at, terms_accepted_at, .. } = *account;
    Times { created_at, last_login_at, terms_accepted_at }
}

/// Sets the profile and the times of an account that is about to be imported.
pub fn with_profile(account: Account, profile: Profile, times: Times) -> Account {
    let Times { created_at, last_login_at, terms_accepted_at } = times;
    Account { profile, created_at, last_login_at, terms_accepted_at, ..account }
}

/// Stores a new account with its identities and factors, in one write. It overwrites nothing.
pub async fn import(
    call: &Call<'_>,
    account: &Account,
    factors: &Portable,
) -> Result<Created, Error> {
    factors.import(call, account).await
}

/// Fails, as [`import`] would, if another user has one of the passkeys or identities.
pub async fn demand_unclaimed(
    store: &Store,
    account: &Account,
    factors: &Portable,
) -> Result<(), Error> {
    factors.demand_unclaimed(store, &account.user.id).await?;
    providers::operator::demand_unclaimed(store, account.identities()).await
}

/// Reads an account's factors. It fails if the factor secret does not open the TOTP seed.
pub async fn export_factors(call: &Call<'_>, account: &Account) -> Result<Portable, Error> {
    Portable::export(call, account).await
}

/// Reads the factors of an account whose TOTP seed is lost, with a random seed in its place.
pub async fn export_factors_with_void_seed(
    call: &Call<'_>,
    account: &Account,
) -> Result<Portable, Error> {
    Portable::export_with_void_seed(call, account).await
}

/// Whether the account has a TOTP seed that the factor secret does not open.
pub async fn is_seed_lost(call: &Call<'_>, account: &Account) -> Result<bool, Error> {
    factors::operator::is_seed_lost(call, account).await
}

/// Seals a user's TOTP seed with the current key. Returns whether there was anything to do.
pub async fn reseal_seed(call: &Call<'_>, user: &UserId) -> Result<bool, Error> {
    factors::operator::reseal_seed(call, user).await
}
