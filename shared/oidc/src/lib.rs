//! The client's side of a login at a provider, by OpenID Connect's code flow or by GitHub's OAuth
//! flow.
//!
//! [`Provider::parse_all`] reads the settings. A login goes to [`Provider::login_url`], and comes
//! back with a code. [`Provider::redeem`] turns that code into a [`Person`]. [`Provider::accept`]
//! does the same with a native app's ID token.
//!
//! This crate has no store, clock or randomness. The caller makes the [`Attempt`], ties it to the
//! browser and uses it only once. Times are seconds since the epoch. "Core" is OpenID Connect Core
//! 1.0.

mod authorization;
mod cache;
mod check;
mod config;
mod discovery;
mod error;
mod exchange;
mod fields;
mod github;
mod id_token;
mod jwk;
mod keys;
mod person;
mod profile;
mod provider;
mod quirks;
mod secret;
mod userinfo;
mod web;

pub use error::Error;
pub use person::Person;
pub use provider::{Attempt, Provider, Spent};
pub use web::{MAX_ANSWER_BYTES, Web};

/// What Pawl's other crates need. It is not part of the public API, and may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::check::Report;
    pub use crate::profile::{PostedUser, ProfileClaims};

    pub const PROVIDER_DEADLINE: std::time::Duration = crate::provider::DEADLINE;
}
