//! The cookies that hold the state of logins at providers.
//!
//! Each login has its own cookie, so logins in several tabs can all finish. The cookies have `Path=/`,
//! which the `__Host-` prefix requires. That prefix stops a sibling subdomain from planting one.

use cookie::time::Duration;
use cookie::{Cookie, SameSite};

use crate::http::cookie::pairs;
use crate::http::{Reply, Request};
use crate::settings::CookieSettings;
use crate::token::ProviderLoginToken;

/// The room for all these cookies. Without a limit, abandoned logins would overflow a gateway's headers.
const MAX_BYTES: usize = 4096;
/// How much of a login's id is in the name of its cookie.
const ID_BYTES_IN_NAME: usize = 6;

pub(super) fn tokens<'a>(settings: &CookieSettings, request: &'a Request) -> Vec<&'a str> {
    in_request(settings, request).into_iter().map(|(_, value)| value).collect()
}

/// Whether this browser has the cookie of the login with this `state`. It needs no key, because only
/// the cookie's name is compared, which a stranger cannot guess.
pub(super) fn has_login(settings: &CookieSettings, request: &Request, state: &str) -> bool {
    let Some(start) = state.get(..2 * ID_BYTES_IN_NAME) else { return false };
    let expected = [prefix(settings), start].concat();
    in_request(settings, request).iter().any(|(name, _)| *name == expected)
}

/// Sets a login's cookie, and deletes the oldest others if there is no room for them.
pub(super) fn set(
    reply: Reply,
    settings: &CookieSettings,
    request: &Request,
    token: &ProviderLoginToken,
) -> Reply {
    let seconds = ProviderLoginToken::LIFETIME.as_secs();
    let new = cookie(settings, &name(settings, token), &token.text, seconds);
    let mut bytes = new.len();
    let mut reply = reply.with_cookie(&new);
    for (name, value) in in_request(settings, request).into_iter().rev() {
        bytes += name.len() + value.len();
        if bytes > MAX_BYTES {
            reply = reply.with_cookie(&cookie(settings, name, "", 0));
        }
    }
    reply
}

pub(super) fn clear(reply: Reply, settings: &CookieSettings, token: &ProviderLoginToken) -> Reply {
    reply.with_cookie(&cookie(settings, &name(settings, token), "", 0))
}

/// The names and values of the request's login cookies. Browsers send the oldest first.
fn in_request<'a>(settings: &CookieSettings, request: &'a Request) -> Vec<(&'a str, &'a str)> {
    let pairs = request.header_values("cookie").flat_map(pairs);
    pairs.filter(|(name, _)| name.starts_with(prefix(settings))).collect()
}

/// The cookie is always `Lax`, so that the browser sends it when it comes back from the provider.
pub(super) fn cookie(settings: &CookieSettings, name: &str, value: &str, seconds: u64) -> String {
    Cookie::build((name, value))
        .path("/")
        .http_only(true)
        .secure(settings.secure)
        .same_site(SameSite::Lax)
        .max_age(Duration::seconds(seconds.cast_signed()))
        .to_string()
}

fn name(settings: &CookieSettings, token: &ProviderLoginToken) -> String {
    [prefix(settings), &hex::encode(&token.payload.id[..ID_BYTES_IN_NAME])].concat()
}

fn prefix(settings: &CookieSettings) -> &'static str {
    if settings.secure { "__Host-providerTrip-" } else { "providerTrip-" }
}
