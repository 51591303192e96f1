//! The secrets, and how they differ.

use std::time::Duration;

use pawl_core::internal::settings::{PAWL_EMAIL_CODE_SECRET, PAWL_ID_TOKEN_SECRET};
use pawl_core::keys::KeyMaterial;
use pawl_core::model::CodePurpose;
use pawl_core::settings::{
    ACCESS_SECRET, FACTOR_SECRET, REFRESH_SECRET, SettingError, Settings, Variables,
    longest_session,
};

use super::algorithm::Algorithm;

/// How long a backup may need a former factor key. Point-in-time recovery reaches back 35 days, and
/// the operator has a week to reseal the seeds.
const BACKUP_LIFETIME: Duration = Duration::from_hours(24 * (35 + 7));

#[derive(Clone, Copy, Debug, Eq, PartialEq, clap::ValueEnum)]
pub enum Secret {
    Access,
    Refresh,
    Factor,
    EmailCode,
    IdToken,
}

impl Secret {
    pub fn name(self) -> &'static str {
        match self {
            Self::Access => "access",
            Self::Refresh => "refresh",
            Self::Factor => "factor",
            Self::EmailCode => "email-code",
            Self::IdToken => "id-token",
        }
    }

    pub fn variable(self) -> &'static str {
        match self {
            Self::Access => ACCESS_SECRET,
            Self::Refresh => REFRESH_SECRET,
            Self::Factor => FACTOR_SECRET,
            Self::EmailCode => PAWL_EMAIL_CODE_SECRET.name,
            Self::IdToken => PAWL_ID_TOKEN_SECRET.name,
        }
    }

    pub fn algorithm(self, material: &KeyMaterial) -> &'static str {
        match self {
            Self::Access => Algorithm::of(material).name(),
            Self::Refresh | Self::EmailCode => "HMAC",
            Self::Factor => "AES-GCM",
            // The key itself only encrypts the RSA key that signs.
            Self::IdToken => "RS256",
        }
    }

    /// Returns how long a new key waits before it signs. Instances cache a secret for 5 minutes,
    /// and API Gateway caches public keys for 2 hours.
    pub fn default_delay(self) -> Duration {
        Duration::from_mins(if matches!(self, Self::Access | Self::IdToken) { 180 } else { 15 })
    }

    pub fn token_lifetime(self, vars: Variables<'_>) -> Result<Duration, SettingError> {
        Ok(match self {
            Self::Access => Settings::read(vars)?.access_ttl,
            // A used refresh token must be recognised for as long as its session may live. Some
            // OAuth grants keep their first token to the end, and none outlives that time either.
            Self::Refresh => longest_session(vars)?,
            // An app sends its ID token back when the user logs out, however old that token is.
            Self::IdToken => longest_session(vars)?,
            Self::EmailCode => CodePurpose::Login.lifetime(),
            Self::Factor => BACKUP_LIFETIME,
        })
    }

    /// Describes what is lost if a key is retired before it has expired.
    pub fn early_retirement_loss(self) -> &'static str {
        match self {
            Self::Access | Self::Refresh | Self::IdToken => "its tokens would stop working",
            Self::EmailCode => "its codes would stop working",
            Self::Factor => "the TOTP seeds that it sealed would be lost from every backup",
        }
    }
}
