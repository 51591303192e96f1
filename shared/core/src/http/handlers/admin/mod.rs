//! The admin API, for an app's own backend.
//!
//! Every route here has `Access::Admin`, so Pawl has checked the caller before a handler runs.

pub(crate) mod client_fields;
mod clients;
mod fields;
mod resources;
mod sessions;
mod users;

use crate::http::spec::Group;

pub(super) const GROUP: Group = Group {
    tag: "admin",
    title: "Admin",
    description: "These routes let an app's own backend manage users, OAuth clients and resources.",
    routes: &[users::ROUTES, sessions::ROUTES, clients::ROUTES, resources::ROUTES],
};
