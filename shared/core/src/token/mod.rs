//! The formats of Pawl's tokens, and the code that makes and checks them.

mod access;
mod ceremony;
mod challenge;
mod code_challenge;
mod device;
mod first_login_name;
mod link;
pub(crate) mod nonce;
pub(crate) mod oauth;
mod provider_login;
mod refresh;
mod seed;

pub use access::AccessToken;
pub(crate) use access::Subject;
pub(crate) use ceremony::{CeremonyKind, CeremonyToken};
pub(crate) use challenge::ChallengeToken;
pub(crate) use code_challenge::CodeChallenge;
pub(crate) use device::DeviceToken;
pub(crate) use first_login_name::FirstLoginName;
pub(crate) use link::LinkToken;
pub(crate) use provider_login::{
    LinkingUser, LoginOptions, ProviderLoginState, ProviderLoginToken,
};
pub use refresh::{NotAuthentic, RefreshToken};
pub(crate) use seed::Seed;

#[cfg(test)]
mod tests;

/// Takes a field of fixed size from the front of a token's bytes.
fn take<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
    let (first, rest) = bytes.split_first_chunk()?;
    *bytes = rest;
    Some(*first)
}
