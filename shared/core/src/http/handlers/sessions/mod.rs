//! Passwords, refresh tokens and sessions.

#[cfg(feature = "set-password")]
mod list;
mod login;
mod logout;
#[cfg(feature = "set-password")]
mod page_token;
#[cfg(feature = "set-password")]
mod passwords;
mod refresh;

use crate::http::spec::Group;

pub(super) const GROUP: Group = Group {
    tag: "sessions",
    title: "Sessions",
    description: "These routes log a user in with a password, and refresh, list and end sessions.",
    routes: &[
        login::ROUTES,
        refresh::ROUTES,
        logout::ROUTES,
        #[cfg(feature = "set-password")]
        passwords::ROUTES,
        #[cfg(feature = "set-password")]
        list::ROUTES,
        #[cfg(feature = "set-password")]
        page_token::ROUTES,
    ],
};
