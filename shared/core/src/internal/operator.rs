//! An operator's changes to users, for the `pawl` command.
//!
//! A change names its user by id, because an email can pass to another user while a command runs.

use crate::error::Error;
use crate::flows::account::UserRef;
use crate::flows::operator::{self, Edit, NewUser};
use crate::flows::{Call, factors, providers, sessions};
use crate::model::{
    Account, CustomClaims, Email, Profile, ProfileEdit, Role, SessionId, User, UserId,
};
use crate::outage::Outage;
use crate::password::Password;
use crate::store::Store;

/// One change to a user's fields.
#[derive(Debug)]
pub enum Update {
    /// Sets the email. A different email is unverified, unless `is_verified` is set.
    Email {
        email: Email,
        is_verified: bool,
    },
    Verified,
    Role(Role),
    Claims(CustomClaims),
    Profile(ProfileEdit),
    Disabled(bool),
}

/// Reads an account straight from a store. A dry run uses this, because it has no service.
pub async fn account_by_id(store: &Store, id: &UserId) -> Result<Option<Account>, Outage> {
    store.account(id).await
}

pub async fn find_by_id(call: &Call<'_>, id: &UserId) -> Result<Option<Account>, Outage> {
    call.store.account(id).await
}

pub async fn find_by_email(call: &Call<'_>, email: &Email) -> Result<Option<Account>, Outage> {
    call.store.account_by_email(email).await
}

pub async fn create(
    call: &Call<'_>,
    email: Email,
    password: Password,
    id: Option<UserId>,
    role: Role,
    profile: Profile,
) -> Result<Account, Error> {
    let new =
        NewUser { password: Some(password), id, role: Some(role), profile, ..NewUser::new(email) };
    operator::add(call, new).await
}

/// Creates an account without a password, and mails a link to choose one.
pub async fn invite(
    call: &Call<'_>,
    email: Email,
    id: Option<UserId>,
    role: Role,
    profile: Profile,
) -> Result<Account, Error> {
    operator::invite_user(call, NewUser { id, role: Some(role), profile, ..NewUser::new(email) })
        .await
}

/// Makes the same edit as the admin API does, and returns the account afterwards.
pub async fn update(call: &Call<'_>, id: &UserId, update: Update) -> Result<Account, Error> {
    let mut edit = Edit::default();
    match update {
        Update::Email { email, is_verified } => {
            edit.email = Some(email);
            edit.email_verified = is_verified.then_some(true);
        }
        Update::Verified => edit.email_verified = Some(true),
        Update::Role(role) => edit.role = Some(role),
        Update::Claims(claims) => edit.claims = Some(claims),
        Update::Profile(profile) => edit.profile = profile,
        Update::Disabled(disabled) => edit.disabled = Some(disabled),
    }
    operator::edit(call, UserRef::Id(id), &edit).await
}

/// Sets the password, and ends every session.
pub async fn set_password(
    call: &Call<'_>,
    user: &Account,
    password: Password,
) -> Result<Account, Error> {
    let target = UserRef::Id(&user.user.id);
    operator::replace_password(call, target, &user.user.email, password).await
}

pub async fn end_sessions(call: &Call<'_>, id: &UserId) -> Result<Account, Error> {
    operator::end_all_sessions(call, UserRef::Id(id)).await
}

pub async fn revoke_session(call: &Call<'_>, user: &User, id: SessionId) -> Result<(), Error> {
    sessions::revoke_session(call, user, id).await
}

pub async fn remove_factors(call: &Call<'_>, id: &UserId) -> Result<Account, Error> {
    factors::operator::remove_factors(call, UserRef::Id(id)).await
}

pub async fn unlink(call: &Call<'_>, id: &UserId, provider: &str) -> Result<Account, Error> {
    providers::operator::unlink_provider(call, UserRef::Id(id), provider).await
}

/// Mails a new link to an invited user who has not accepted yet.
pub async fn invite_again(call: &Call<'_>, account: &Account) -> Result<(), Error> {
    operator::invite_again(call, account).await
}

/// Deletes the user and all their items. Returns the account as it was last, which is disabled.
pub async fn delete(call: &Call<'_>, id: &UserId) -> Result<Account, Error> {
    let mut account = operator::remove(call, UserRef::Id(id)).await?;
    account.user.disabled = true;
    Ok(account)
}
