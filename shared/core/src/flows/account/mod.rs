//! Finding, changing and deleting an account.
//!
//! A change reads the account, decides, and writes on the condition that nobody else has changed it
//! in the meantime. [`changes`] has that write, and runs the flow again if the condition fails.

#[cfg(feature = "set-password")]
pub(crate) mod add_password;
#[cfg(feature = "set-password")]
pub(crate) mod change_password;
pub(super) mod changes;
pub(super) mod cleanup;
#[cfg(feature = "set-password")]
pub(crate) mod delete;
#[cfg(feature = "set-password")]
pub(crate) mod email;
pub(super) mod email_verification;
#[cfg(feature = "set-password")]
pub(crate) mod export;
pub(crate) mod identities;
#[cfg(feature = "set-password")]
pub(super) mod new_password;
#[cfg(feature = "set-password")]
pub(crate) mod profile;
#[cfg(feature = "set-password")]
pub(crate) mod recovery;
pub(super) mod ways_in;

use super::Call;
use crate::error::Error;
use crate::model::{Account, Email, UserId};

/// How an operator names a user.
#[derive(Clone, Copy, Debug)]
pub(crate) enum UserRef<'a> {
    Email(&'a Email),
    Id(&'a UserId),
}

impl UserRef<'_> {
    /// Reads the user's account, or fails with [`Error::NotFound`].
    pub async fn find(self, call: &Call<'_>) -> Result<Account, Error> {
        let account = match self {
            Self::Email(email) => call.store.account_by_email(email).await?,
            Self::Id(id) => call.store.account(id).await?,
        };
        call.attribute_to(account.as_ref().map(|account| &account.user.id));
        account.ok_or(Error::NotFound("user"))
    }
}
