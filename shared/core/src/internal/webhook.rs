//! The events that wait for the webhook, for `pawl serve` and `pawl events`.

pub use crate::flows::outbox::webhook::{deliver, is_on, waiting};
