//! The settings that only the functions which check refresh tokens are given.
//!
//! Their values are public fields of [`Settings`], which every function has. `clippy.toml` forbids
//! reading those fields, so a flow can reach them only through this section.

use super::{Section, SettingError, Settings, Variables};
use crate::rules::lifetime::Lifetime;
use crate::rules::refresh::Policy;

#[derive(Debug)]
pub(crate) struct RefreshSettings;

#[expect(clippy::disallowed_fields, reason = "this section is the one way to these fields")]
impl RefreshSettings {
    /// Returns the rules of rotation for a session with this lifetime.
    pub fn policy(&self, settings: &Settings, lifetime: Lifetime) -> Policy {
        Policy { lifetime, ..settings.policy }
    }

    pub fn per_minute(&self, settings: &Settings) -> u32 {
        settings.refreshes_per_minute
    }
}

impl Section for RefreshSettings {
    fn read(_: Variables<'_>, _: &Settings) -> Result<Self, SettingError> {
        Ok(Self)
    }
}
