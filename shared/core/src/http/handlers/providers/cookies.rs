//! The cookies that hold the state of logins at providers.

use crate::http::state_cookies::PROVIDER_LOGINS;
use crate::http::{Reply, Request};
use crate::settings::CookieSettings;
use crate::token::ProviderLoginToken;

/// How much of a login's id is in the name of its cookie.
const ID_BYTES_IN_NAME: usize = 6;

pub(super) fn tokens<'a>(settings: &CookieSettings, request: &'a Request) -> Vec<&'a str> {
    PROVIDER_LOGINS.in_request(settings, request).into_iter().map(|(_, value)| value).collect()
}

/// Whether this browser has the cookie of the login with this `state`. It needs no key, because only
/// the cookie's name is compared, which a stranger cannot guess.
pub(super) fn has_login(settings: &CookieSettings, request: &Request, state: &str) -> bool {
    let Some(start) = state.get(..2 * ID_BYTES_IN_NAME) else { return false };
    PROVIDER_LOGINS.in_request(settings, request).iter().any(|(id, _)| *id == start)
}

pub(super) fn set(
    reply: Reply,
    settings: &CookieSettings,
    request: &Request,
    token: &ProviderLoginToken,
) -> Reply {
    let lifetime = ProviderLoginToken::LIFETIME;
    PROVIDER_LOGINS.set(reply, settings, request, &short_id(token), &token.text, lifetime)
}

pub(super) fn clear(reply: Reply, settings: &CookieSettings, token: &ProviderLoginToken) -> Reply {
    PROVIDER_LOGINS.clear(reply, settings, &short_id(token))
}

fn short_id(token: &ProviderLoginToken) -> String {
    hex::encode(&token.payload.id[..ID_BYTES_IN_NAME])
}
