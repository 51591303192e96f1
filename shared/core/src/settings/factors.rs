//! The settings of TOTP and passkeys.

use tokio::sync::OnceCell;
use url::Host;

use super::declared::{
    PAWL_ACCESS_SECRET, PAWL_FACTOR_SECRET, PAWL_PASSKEY_RP_ID, PAWL_REFRESH_SECRET,
    PAWL_SECOND_FACTOR_ROLES, PAWL_WRONG_CODES_PER_USER,
};
use super::kinds::{SecretKeys, Setting};
use super::{AppSettings, Section, SettingError, Settings, Variables};
use crate::error::Error;
use crate::keys::{FactorKey, Secret, SecretSource};
use crate::model::Role;
use crate::rules::attempts::Limit;
use crate::rules::gate::GuardedRoles;

/// Reads the roles that need two factors. They are in no section, because every function that
/// starts or accepts a session must know them.
pub(crate) fn guarded_roles(vars: Variables<'_>) -> Result<GuardedRoles, SettingError> {
    PAWL_SECOND_FACTOR_ROLES.read(vars, |list| {
        let names = list.split(',').filter(|name| !name.trim().is_empty());
        names.map(|name| Role::parse(name).ok()).collect::<Option<_>>().map(GuardedRoles)
    })
}

#[derive(Debug)]
pub(crate) struct FactorSettings {
    source: Option<SecretSource>,
    /// The secret is read at its first use, so that no other request waits for it or fails with it.
    pub secret: OnceCell<Secret<FactorKey>>,
    rp_id: Option<String>,
    pub wrong_codes: Limit,
}

impl FactorSettings {
    pub fn demand_totp(&self) -> Result<&SecretSource, Error> {
        self.source.as_ref().ok_or(Error::FeatureOff(PAWL_FACTOR_SECRET.name))
    }

    /// Returns the relying party ID, or fails if passkeys are off.
    pub fn demand_passkeys(&self) -> Result<&str, Error> {
        self.rp_id.as_deref().ok_or(Error::FeatureOff(PAWL_PASSKEY_RP_ID.name))
    }
}

impl Section for FactorSettings {
    fn read(vars: Variables<'_>, settings: &Settings) -> Result<Self, SettingError> {
        let rp_id = PAWL_PASSKEY_RP_ID.read(vars, domain)?;
        let app = AppSettings::read(vars, settings)?;
        if rp_id.as_ref().is_some_and(|id| !app.has_origin_within(id)) {
            let problem = "must be the host of PAWL_ISSUER, PAWL_APP_URL or an allowed origin, or a domain above it";
            return Err(PAWL_PASSKEY_RP_ID.error(problem));
        }
        Ok(Self {
            source: secret_of_its_own(vars, &PAWL_FACTOR_SECRET)?,
            secret: OnceCell::new(),
            rp_id,
            wrong_codes: PAWL_WRONG_CODES_PER_USER.read(vars)?,
        })
    }
}

/// Finds a secret, and checks that it is not one of the signing secrets. Someone who has only those
/// must not be able to decrypt a TOTP seed or to find a mailed code.
pub(super) fn secret_of_its_own(
    vars: Variables<'_>,
    setting: &Setting<SecretKeys>,
) -> Result<Option<SecretSource>, SettingError> {
    for other in [PAWL_ACCESS_SECRET.name, PAWL_REFRESH_SECRET.name] {
        for ending in ["", "_ARN", "_FILE"] {
            let name = format!("{}{ending}", setting.name);
            let own = vars.text(&name);
            if own.is_some() && own == vars.text(&format!("{other}{ending}")) {
                return Err(SettingError::new(
                    &name,
                    format!("must be different from {other}{ending}"),
                ));
            }
        }
    }
    setting.find(vars)
}

/// Parses a domain into the form that browsers hash.
fn domain(text: &str) -> Option<String> {
    match Host::parse(text).ok()? {
        Host::Domain(name) => Some(name).filter(|name| !name.contains('*')),
        Host::Ipv4(_) | Host::Ipv6(_) => None,
    }
}
