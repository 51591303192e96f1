//! Outgoing HTTP. Calls go through the AWS SDK, or else through [`fetch()`].
//!
//! Both use hyper's HTTP/1.1 over rustls. The SDK's own client would parse the trust store four
//! times in a cold start, pass each call between tasks, and link HTTP/2.

mod client;
mod connection;
mod fetch;
mod pool;
mod tls;

pub(crate) use client::{ConnectOnly, SdkClient};
pub(crate) use fetch::{FetchError, fetch, is_private};
