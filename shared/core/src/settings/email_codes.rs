//! The settings of mailed codes.

use tokio::sync::OnceCell;

use super::declared::{PAWL_EMAIL_CODE_SECRET, PAWL_WRONG_CODES_PER_EMAIL};
use super::factors::secret_of_its_own;
use super::{Section, SettingError, Settings, Variables};
use crate::keys::{EmailCodeKey, Secret, SecretSource};
use crate::rules::attempts::Limit;

#[derive(Debug)]
pub(crate) struct EmailCodeSettings {
    /// Where the secret is. Without one, codes are off.
    pub source: Option<SecretSource>,
    /// The secret is read at its first use, so that no link waits for it or fails with it.
    pub secret: OnceCell<Secret<EmailCodeKey>>,
    pub wrong_codes: Limit,
}

impl Section for EmailCodeSettings {
    fn read(vars: Variables<'_>, _: &Settings) -> Result<Self, SettingError> {
        Ok(Self {
            source: secret_of_its_own(vars, &PAWL_EMAIL_CODE_SECRET)?,
            secret: OnceCell::new(),
            wrong_codes: PAWL_WRONG_CODES_PER_EMAIL.read(vars)?,
        })
    }
}
