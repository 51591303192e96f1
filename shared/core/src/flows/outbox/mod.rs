//! Sending mails, events and logout tokens.
//!
//! A flow never sends anything itself. It stores an item in the outbox, in the same write as the
//! change that the item reports. The outbox function then sends the item and removes it.

mod bounce;
mod code;
mod compose;
pub(crate) mod dispatch;
pub mod events;
pub(crate) mod logouts;
pub mod mail;
mod post;
mod recipient_limit;
pub mod relay;
mod series;
pub(crate) mod waiting_logouts;
pub(crate) mod webhook;

pub use dispatch::Delivery;
pub use post::{Letter, Post, Undelivered};
