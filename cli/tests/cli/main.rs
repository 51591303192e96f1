//! The `pawl` binary, run as its users run it.

#![allow(clippy::panic, clippy::unwrap_used, reason = "helpers of tests may panic too")]

mod aws_login;
mod backend;
mod barred;
mod causes;
mod clients;
mod factors;
mod formats;
mod import;
mod key_races;
mod keys;
mod mail;
mod profiles;
mod providers;
mod recovery;
mod serve;
mod stress;
mod support;
mod systems;
mod users;
mod variables;
mod verified;
