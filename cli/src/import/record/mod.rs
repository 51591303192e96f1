//! The types and helpers that every stage of the import shares.

pub mod cells;
pub mod fingerprint;
pub mod limits;
pub mod mapping;
pub mod members;
pub mod profile;
pub mod text;
pub mod values;
