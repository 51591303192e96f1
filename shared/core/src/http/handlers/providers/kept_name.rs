//! The cookie that keeps the name from a first login at Apple, until a login succeeds.
//!
//! Apple sends the name only once. Without this cookie it would be lost to an outage, or to terms
//! that were not accepted yet.

use std::time::Duration;

use crate::http::cookie::pairs;
use crate::http::state_cookies::lax_cookie;
use crate::http::{Reply, Request};
use crate::settings::CookieSettings;
use crate::token::FirstLoginName;

/// The lifetime leaves time for an outage to end, or to log in another way and link Apple.
const LIFETIME: Duration = Duration::from_secs(24 * 3600);

pub(super) fn read(settings: &CookieSettings, request: &Request) -> Option<FirstLoginName> {
    let mut cookies = request.header_values("cookie").flat_map(pairs);
    FirstLoginName::parse(cookies.find(|(own, _)| *own == name(settings))?.1)
}

pub(super) fn set(reply: Reply, settings: &CookieSettings, kept: &FirstLoginName) -> Reply {
    reply.with_cookie(&lax_cookie(settings, name(settings), &kept.to_text(), LIFETIME))
}

pub(super) fn clear(reply: Reply, settings: &CookieSettings) -> Reply {
    reply.with_cookie(&lax_cookie(settings, name(settings), "", Duration::ZERO))
}

/// The `__Host-` prefix stops a sibling subdomain from planting a name.
fn name(settings: &CookieSettings) -> &'static str {
    if settings.secure { "__Host-providerName" } else { "providerName" }
}
