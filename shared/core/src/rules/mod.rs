//! The rules that make Pawl's decisions. They are pure functions, with no clock, randomness or I/O.

pub mod attempts;
pub mod binding;
pub(crate) mod cookies;
pub(crate) mod domains;
pub(crate) mod events;
pub(crate) mod factors;
pub(crate) mod gate;
pub mod lifetime;
pub(crate) mod mail;
pub(crate) mod oauth;
pub mod pace;
pub(crate) mod providers;
pub mod refresh;
pub(crate) mod standing;
pub(crate) mod undo;
pub(crate) mod unspent;

#[cfg(test)]
mod model;
#[cfg(test)]
mod tests;
