//! Pawl as an OAuth server and an OpenID provider.

mod authorize;
mod back_channel;
mod device;
mod grants;
mod logout;
mod navigation;
mod pending;
mod problem;
mod requests;
mod response;
mod shown;
mod token;
mod token_status;
mod userinfo;

#[cfg(feature = "set-password")]
pub(super) use grants::ListedGrant;

use crate::http::spec::Group;

pub(super) const GROUP: Group = Group {
    tag: "oauth",
    title: "OAuth and OpenID Connect",
    description: "These routes let other apps log their users in with Pawl. They need `PAWL_OAUTH`.",
    routes: &[
        authorize::ROUTES,
        response::ROUTES,
        requests::ROUTES,
        token::ROUTES,
        userinfo::ROUTES,
        token_status::ROUTES,
        logout::ROUTES,
        device::ROUTES,
        grants::ROUTES,
    ],
};
