//! Links by mail, and the account.

mod account;
mod export;
mod mailed_secret;
mod request_link;
mod use_link;

use crate::http::spec::Group;

pub(super) const GROUP: Group = Group {
    tag: "mail",
    title: "Mail and the account",
    description: "These routes mail links and take their tokens. They also show and delete the account.",
    routes: &[request_link::ROUTES, use_link::ROUTES, account::ROUTES, export::ROUTES],
};
