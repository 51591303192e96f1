//! The core of Pawl, a login and session service for AWS Lambda and DynamoDB.
//!
//! Data flows one way: a gateway event ([`lambda`]) becomes a request ([`http`]), which runs a flow
//! ([`flows`]). A flow asks the [`store`] and lets the pure [`rules`] decide. Its outcome becomes
//! the response.

// The helpers of the flows that this feature leaves out are not marked one by one.
#![cfg_attr(not(feature = "set-password"), allow(dead_code))]

pub mod audit;
pub mod aws;
mod capabilities;
pub mod chore;
mod error;
pub mod flows;
pub mod http;
#[doc(hidden)]
pub mod internal;
pub mod keys;
pub mod lambda;
pub mod logging;
pub mod model;
mod net;
mod outage;
pub mod password;
pub mod random;
// What only programs written for earlier releases call. Live code never uses it.
mod released;
pub mod rules;
pub mod service;
pub mod settings;
pub mod store;
pub mod time;
pub mod token;
mod variables;
mod webhook;

pub use released::failure;
