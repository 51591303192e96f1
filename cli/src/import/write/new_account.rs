//! Builds the account for a row.

use pawl_core::flows::factors::portable::Portable;
use pawl_core::internal::Error as CoreError;
use pawl_core::internal::accounts::{require_factor, with_profile};
use pawl_core::model::{Account, User};

use crate::import::checks::row::Row;

/// An account that has passed every check that needs no table.
pub struct NewAccount {
    pub line: u64,
    pub account: Account,
    pub factors: Portable,
    /// Whether the id came from the file, and was not generated.
    pub has_id: bool,
    warnings: Vec<String>,
}

impl NewAccount {
    pub fn new(line: u64, row: Row) -> Result<Self, CoreError> {
        let Row {
            email,
            hash,
            id,
            role,
            disabled,
            verified,
            factors,
            must_enrol,
            identities,
            claims,
            profile,
            warnings,
        } = row;
        let new = User::new(email, hash)?;
        let has_id = id.is_some();
        let user =
            User { id: id.unwrap_or(new.id), role: role.unwrap_or(new.role), disabled, ..new };
        let account = Account::new(user).with_identities(identities.linked)?;
        let (profile, times) = *profile;
        let mut account = with_profile(account, profile, times);
        let factors = *factors.unwrap_or_default();
        account.email_verified = verified;
        account.claims = claims;
        account.has_unlinked = identities.has_unlinked;
        if must_enrol {
            account = require_factor(account);
        }
        factors.check(&account.user.id)?;
        Ok(Self { line, account, factors, has_id, warnings })
    }

    /// Returns the row's warnings, each with its line and the user's email.
    pub fn warnings(&self) -> Vec<String> {
        let line = self.line;
        let email = self.account.user.email.as_str();
        self.warnings.iter().map(|text| format!("warning: line {line}: {email} {text}")).collect()
    }
}
