//! Verifies the access tokens of Pawl, a login and session service, in your own Rust service.
//!
//! [`Verifier`] is a tower layer. It works with axum, lambda_http and anything else that is built
//! on the `http` crate. It refuses a request that has no valid token. For any other request, it
//! puts the token's [`Claims`], [`Login`] and [`CustomClaims`] in the request's extensions.
//!
//! To demand a role, two factors or a recent login, add [`RequireRole`] or [`RequireLogin`] inside
//! the verifier. To accept Pawl's access cookie as well as a Bearer token, use [`Builder::cookie`].
//!
//! The tokens of your own OAuth clients pass too, and [`RequireScope`] demands a scope of them. Those
//! of third parties and machines pass only [`Verifier::any_client`], which yields a [`Principal`].
//!
//! The verifier fetches Pawl's public keys, but does not ask Pawl about each token. A token
//! therefore passes until it expires, even if its session has ended.

#![warn(missing_docs)]

mod access;
#[cfg(feature = "layer")]
mod cache;
mod check;
mod claims;
mod cookie;
#[cfg(feature = "layer")]
mod fetch;
mod head;
mod initiator;
#[cfg(feature = "layer")]
mod layer;
mod login;
#[cfg(feature = "layer")]
mod oauth_layer;
mod origin;
mod payload;
mod principal;
mod refusal;
mod scopes;
mod suffix;
#[cfg(feature = "layer")]
mod verifier;

pub use access::{Access, CustomClaims};
pub use check::{Expected, KeySet, MAX_TOKEN_BYTES, Rejection, bearer};
pub use claims::{Claims, TOKEN_TYPE};
pub use cookie::CookiePolicy;
pub use head::{RequestHead, SUBPROTOCOL_PREFIX};
pub use initiator::Initiator;
pub use login::Login;
pub use origin::{AllowedOrigin, BadOrigin};
pub use principal::{Machine, Principal, ThirdParty};
pub use refusal::Refusal;
pub use scopes::Scopes;
#[cfg(feature = "layer")]
pub use {
    layer::{LoginRequired, RequireLogin, RequireRole, RoleRequired, Verified},
    oauth_layer::{AnyClient, AnyClientVerified, RequireScope, ScopeRequired},
    verifier::{BadUrl, Builder, Verifier},
};
