//! The formats of the tokens that OAuth clients get.

mod access;
mod code;
mod grant;
mod identity;
mod logout;
mod signed;

pub(crate) use access::{ClientAccess, ClientToken};
pub(crate) use code::AuthorizationCode;
pub(crate) use grant::{GrantFields, GrantToken};
pub(crate) use identity::{ID_TOKEN_TYPE, IdTokenHint, id_token_claims, user_claims};
pub(crate) use logout::{LOGOUT_TOKEN_TYPE, logout_token_claims};
pub(crate) use signed::Signed;
