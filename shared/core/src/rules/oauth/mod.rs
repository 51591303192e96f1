//! The decisions of OAuth and OpenID Connect.

pub(crate) mod authorize;
pub(crate) mod basic;
pub(crate) mod grant;
pub(crate) mod parameters;
pub(crate) mod permission;
pub(crate) mod pkce;
pub(crate) mod redirect;
#[cfg(feature = "set-password")]
pub(crate) mod registration;
pub(crate) mod request;
