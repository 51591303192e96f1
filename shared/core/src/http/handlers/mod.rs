//! The routes and their handlers, in one folder for each capability.
//!
//! To add a route, add a `RouteSpec` to the list at the top of its handler's file, and run `./generate`.

mod action;
#[cfg(feature = "set-password")]
pub(crate) mod admin;
mod common;
mod discovery;
#[cfg(feature = "set-password")]
mod factors;
mod functions;
#[cfg(feature = "set-password")]
mod mail;
mod oauth;
mod pages;
mod providers;
mod sessions;

pub use action::Action;
pub(crate) use action::run;
#[cfg(feature = "set-password")]
pub(crate) use functions::Admin;
#[cfg(feature = "set-password")]
pub use functions::{Account, Everything};
pub use functions::{
    Discovery, Handler, Login, Logout, LogoutAll, OAuth, Pages, Providers, Refresh,
};

use super::spec::Group;

/// Every declared route. The template creates each function's gateway routes in this order.
pub(crate) const GROUPS: &[Group] = &[
    sessions::GROUP,
    #[cfg(feature = "set-password")]
    mail::GROUP,
    #[cfg(feature = "set-password")]
    factors::GROUP,
    providers::GROUP,
    oauth::GROUP,
    #[cfg(feature = "set-password")]
    admin::GROUP,
    pages::GROUP,
    discovery::GROUP,
];
