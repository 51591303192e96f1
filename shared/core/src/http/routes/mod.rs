//! The method, the path and the function of every route.

mod table;

pub use crate::released::routes::{Endpoint, ROUTES, Route, Target};

pub const BASE_PATH: &str = "/api/auth";
pub const JWKS_PATH: &str = "/.well-known/jwks.json";
pub(crate) const OPENID_METADATA_PATH: &str = "/.well-known/openid-configuration";
pub(crate) const OAUTH_METADATA_PATH: &str = "/.well-known/oauth-authorization-server";

/// One route. A path may have several methods, and a `{parameter}` in any segment.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub struct Operation {
    pub method: &'static str,
    /// The path under [`BASE_PATH`].
    pub path: &'static str,
    /// The name of the binary that serves the route.
    pub function: &'static str,
    /// Whether the origin guard lets a request from any site through.
    pub(crate) allows_any_origin: bool,
}

impl Operation {
    /// Every route of every function.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        table::OPERATIONS.iter().copied()
    }

    pub(crate) const fn new(
        method: &'static str,
        path: &'static str,
        function: &'static str,
    ) -> Self {
        Self { method, path, function, allows_any_origin: false }
    }

    const fn for_any_origin(self) -> Self {
        Self { allows_any_origin: true, ..self }
    }
}
