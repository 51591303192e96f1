//! The harness of the system tests: a Pawl on real HTTP, whose real SDK talks to DynamoDB through a
//! proxy that records and breaks calls, with a clock that the test moves.

pub mod authenticator;
mod browser;
mod client;
pub mod connections;
mod device_key;
mod dynamo;
mod factors;
mod mailbox;
pub mod oauth;
pub mod parsers;
mod pawl;
mod pool;
pub mod proxy;
mod receiver;
mod secrets;
pub mod stand_in;
mod world;

pub use authenticator::{Algorithm, Authenticator};
pub use browser::{Browser, Landing};
pub use client::{Answer, Client, PASSWORD, Request, Tokens};
pub use device_key::DeviceKey;
pub use dynamo::{Dynamo, listen};
pub use factors::totp_code;
pub use mailbox::{Mailbox, token_of};
pub use pawl::{ACCESS_SECRET, ISSUER, Pawl, REFRESH_SECRET};
pub use pool::Pool;
pub use receiver::{Receiver, SignedCall};
pub use secrets::Secrets;
pub use stand_in::StandIn;
pub use world::{DAY, TestClock, TestTrail};
