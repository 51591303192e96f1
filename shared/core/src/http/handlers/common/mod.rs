//! What the handlers of several capabilities share.

pub(super) mod auth;
pub(super) mod codes;
pub(super) mod fields;
pub(super) mod lists;
pub(super) mod profile;
pub(super) mod refusal;
pub(super) mod sign_in;
pub(super) mod transport;
