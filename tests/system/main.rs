//! Pawl from the outside: over HTTP, on a real store, with a clock that the tests move.

mod access;
mod accounts;
mod audit;
mod authorizer;
mod backend;
mod binding;
mod callers;
mod compatibility;
mod connecting;
mod cookies;
mod dead_connections;
mod devices;
mod emails;
mod ending;
mod factors;
mod faults;
mod flows;
mod gateway;
mod halfway;
mod imported;
mod keys;
mod leaks;
mod lifetimes;
mod limits;
mod mail;
mod model;
mod model_of_grants;
mod oauth;
mod openapi;
mod origins;
mod pages;
mod parsers;
mod passwords;
mod previews;
mod profile;
mod providers;
mod recovery;
mod registry;
mod requests;
mod rotation;
mod routes;
mod sessions;
mod settings;
mod sign_up;
mod slow_secrets;
mod step_up;
mod template;
mod user_agent;
mod verifier;
mod verifier_cookie;
mod verifying;
mod webauthn;

use std::path::Path;

/// A file of the repository.
fn read(path: &str) -> String {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path);
    std::fs::read_to_string(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}
