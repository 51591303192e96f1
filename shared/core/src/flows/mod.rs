//! The flows: what Pawl does for each request, step by step.
//!
//! A flow reads the store, lets the pure rules decide, and writes the result. It knows nothing of
//! HTTP. Every login ends in the `gate`, which is the only code that starts a session. To see a
//! whole flow, start with [`login`] or [`refresh`].
//!
//! "Guarantee 9" and the like refer to the list in `docs/evidence/security.md`.

pub mod access;
pub(crate) mod account;
mod attempts;
pub(crate) mod binding;
mod call;
pub(crate) mod devices;
pub mod factors;
pub(crate) mod gate;
pub(crate) mod grant_ending;
mod guess;
pub mod login;
pub mod logout;
pub mod mail;
pub(crate) mod oauth;
#[cfg(feature = "set-password")]
pub mod operator;
pub(crate) mod outbox;
#[cfg(feature = "set-password")]
pub(crate) mod page_token;
pub(crate) mod presented;
pub mod providers;
pub mod refresh;
#[cfg(feature = "set-password")]
pub mod register;
pub mod sessions;
mod sign_in;

pub use call::Call;
pub use outbox::{events, relay};
pub use sign_in::Issued;
pub(crate) use sign_in::SessionTokens;

#[cfg(feature = "set-password")]
pub use crate::released::flows::change_password;
pub use crate::released::flows::{Credentials, SignedIn};
