//! What the `pawl` command and Pawl's other crates need from the core.
//!
//! This module is not part of the public API. Anything in it may change in any release.

#[cfg(feature = "set-password")]
pub mod accounts;
pub mod constants;
pub mod grant_rules;
pub mod oauth;
#[cfg(feature = "set-password")]
pub mod oauth_parsers;
#[cfg(feature = "set-password")]
pub mod operator;
#[cfg(feature = "set-password")]
pub mod routes;
pub mod settings;
pub mod variables;
pub mod webhook;

pub use crate::error::{Error, ErrorCode};
pub use crate::model::locale::Locale;
pub use crate::model::profile::{Name, Picture, Profile, ProfileEdit};
pub use crate::settings::languages::{BUILT_IN_LANGUAGES, Languages};
