//! The secrets, and the keys that come from them.
//!
//! A secret's text is a [`KeyFile`]. Its keys make a [`Ring`], which a [`Secret`] keeps current.

mod access;
mod email_code;
mod factor;
mod file;
pub(crate) mod id_token;
mod refresh;
mod ring;
pub(crate) mod secret;
mod storage;

pub use access::AccessKey;
pub(crate) use email_code::EmailCodeKey;
pub use factor::FactorKey;
pub use file::{KeyEntry, KeyError, KeyFile, KeyMaterial};
pub(crate) use id_token::IdTokenKey;
pub use refresh::RefreshKey;
pub use ring::{Key, Ring};
pub use secret::{STALE_LIMIT, Secret, SecretSource};
