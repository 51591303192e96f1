//! Logins at OpenID and OAuth providers.

mod callback;
mod cookies;
mod kept_name;
mod linking;
mod local_names;
mod login;
mod login_page;
#[cfg(feature = "set-password")]
mod password;

use crate::http::spec::{Group, Parameter, Schema, Success};

pub(super) const GROUP: Group = Group {
    tag: "providers",
    title: "Providers",
    description: "These routes log a user in at Google, Apple, Microsoft, GitHub or any OpenID provider.",
    routes: &[
        login::ROUTES,
        linking::ROUTES,
        callback::ROUTES,
        #[cfg(feature = "set-password")]
        password::ROUTES,
    ],
};

const PROVIDER_NAME: Parameter = Parameter::path(
    "name",
    Schema::Json(r#"{ "type": "string", "minLength": 1, "examples": ["google"] }"#),
);

const REDIRECT: Success = Success::new(
    303,
    "To the provider, or to `returnTo`. A login that fails leads to the login page with `error=CODE`. One that needs a second factor leads there with `#challenge=`.",
);
