//! Pawl's settings.
//!
//! Each setting is declared once, in `declared.rs`. [`Settings`] holds those that every function
//! reads. The others are grouped into sections, and each function lists the sections that it reads.

mod access_cookie;
mod admin_token;
mod app;
mod branding;
pub(crate) mod catalog;
pub(crate) mod declared;
mod devices;
mod email_codes;
pub(crate) mod error;
mod factors;
mod imported;
mod kinds;
pub(crate) mod languages;
mod lifetimes;
mod mail;
mod oauth;
mod pages;
mod providers;
#[cfg(feature = "set-password")]
mod pwned;
mod refresh;
mod section;
mod shared;
mod sign_up;
mod sign_up_rules;
pub(crate) mod source;
mod token_claims;
mod webhook;

pub(crate) use access_cookie::AccessCookie;
pub(crate) use admin_token::AdminToken;
pub use app::AppSettings;
pub(crate) use branding::Branding;
pub(crate) use devices::DeviceSettings;
pub(crate) use email_codes::EmailCodeSettings;
pub(crate) use factors::{FactorSettings, guarded_roles};
pub(crate) use imported::ImportedSettings;
pub(crate) use languages::Languages;
pub(crate) use lifetimes::lifetimes;
pub use lifetimes::longest_session;
pub(crate) use mail::{DeliverySettings, MailSettings, MailSwitch};
pub(crate) use oauth::{Cached, IdTokenSettings, OAuthLogin, RegistryCache};
pub(crate) use pages::{PageContent, PageSettings, PlainPageSettings};
pub(crate) use providers::{ProviderSettings, ProviderSwitch};
#[cfg(feature = "set-password")]
pub(crate) use pwned::PwnedSettings;
pub(crate) use refresh::RefreshSettings;
pub use section::Reader;
pub(crate) use section::{FunctionSections, Section, Sections};
pub(crate) use shared::table_name;
pub use shared::{CookieSettings, Limits, Settings};
pub(crate) use sign_up::SignUpForm;
pub(crate) use sign_up_rules::SignUpRules;
pub use source::Source;
pub(crate) use token_claims::TokenClaims;
pub(crate) use webhook::WebhookSettings;

pub use crate::variables::{SettingError, Variables};

// The names of the variables that programs outside this crate set or look up.
pub const ACCESS_SECRET: &str = declared::PAWL_ACCESS_SECRET.name;
pub const ADMIN_TOKEN: &str = declared::PAWL_ADMIN_TOKEN.name;
pub const COGNITO_CLIENT_ID: &str = declared::PAWL_COGNITO_CLIENT_ID.name;
pub const COOKIE_SECURE: &str = declared::PAWL_COOKIE_SECURE.name;
pub const EVENT_BUS: &str = declared::PAWL_EVENT_BUS.name;
pub const FACTOR_SECRET: &str = declared::PAWL_FACTOR_SECRET.name;
pub const HASH_KEYS: &str = declared::PAWL_HASH_KEYS.name;
pub const ISSUER: &str = declared::PAWL_ISSUER.name;
pub const MAIL_FROM: &str = declared::PAWL_MAIL_FROM.name;
pub const OUTBOX_TABLE: &str = declared::PAWL_OUTBOX_TABLE.name;
pub const PASSKEY_RP_ID: &str = declared::PAWL_PASSKEY_RP_ID.name;
pub const PROVIDERS: &str = declared::PAWL_PROVIDERS.name;
pub const REFRESH_SECRET: &str = declared::PAWL_REFRESH_SECRET.name;
pub const REGISTRATION: &str = declared::PAWL_REGISTRATION.name;
pub const TABLE: &str = declared::PAWL_TABLE.name;

/// Every section. The `pawl` command reads them all, because it does the work of every function.
pub(crate) const ALL_SECTIONS: &[Reader] = &[
    AdminToken::READER,
    AppSettings::READER,
    Branding::READER,
    DeliverySettings::READER,
    DeviceSettings::READER,
    EmailCodeSettings::READER,
    FactorSettings::READER,
    IdTokenSettings::READER,
    ImportedSettings::READER,
    Languages::READER,
    MailSettings::READER,
    MailSwitch::READER,
    OAuthLogin::READER,
    PageSettings::READER,
    PlainPageSettings::READER,
    ProviderSettings::READER,
    ProviderSwitch::READER,
    #[cfg(feature = "set-password")]
    PwnedSettings::READER,
    RefreshSettings::READER,
    RegistryCache::READER,
    SignUpForm::READER,
    SignUpRules::READER,
    WebhookSettings::READER,
    TokenClaims::READER,
];
