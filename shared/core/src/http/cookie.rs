//! The refresh cookie, the access cookie and the device cookie.

use cookie::time::Duration;
use cookie::{Cookie, CookieBuilder};

use super::{Reply, Request};
use crate::flows::{Call, Issued, SessionTokens};
use crate::settings::CookieSettings;
use crate::token::DeviceToken;

const REFRESH: &str = "refreshToken";
const DEVICE: &str = "deviceToken";

/// The values of every refresh cookie in one `Cookie` header. Another app's cookie has no effect, even
/// if it is malformed.
pub fn tokens_in<'a>(
    settings: &CookieSettings,
    header: &'a str,
) -> impl Iterator<Item = &'a str> + use<'a> {
    values(name(settings, REFRESH), header)
}

pub(super) fn refresh_tokens<'a>(settings: &CookieSettings, request: &'a Request) -> Vec<&'a str> {
    request.header_values("cookie").flat_map(|header| tokens_in(settings, header)).collect()
}

pub(super) fn device_tokens<'a>(settings: &CookieSettings, request: &'a Request) -> Vec<&'a str> {
    let headers = request.header_values("cookie");
    headers.flat_map(|header| values(name(settings, DEVICE), header)).collect()
}

/// Sets the refresh cookie. A brief session's cookie has no `Max-Age`, so it ends with the browser.
pub(super) fn set_refresh(reply: Reply, call: &Call<'_>, issued: &Issued) -> Reply {
    let seconds = Some(call.now().seconds_until(issued.expires_at));
    let seconds = seconds.filter(|_| !issued.token.lifetime_class().is_brief);
    with_scoped(reply, &call.settings.cookie, REFRESH, issued.token.expose(), seconds)
}

/// Sets the access cookie, if `PAWL_ACCESS_COOKIE` is on.
pub(super) fn set_access(reply: Reply, call: &Call<'_>, signed_in: &SessionTokens) -> Reply {
    let SessionTokens { access, refresh, .. } = signed_in;
    let seconds = Some(access.expires_in()).filter(|_| !refresh.token.lifetime_class().is_brief);
    with_access(reply, call, access.expose(), seconds)
}

/// Sets the device cookie. It outlives a logout.
pub(super) fn set_device(reply: Reply, settings: &CookieSettings, token: &DeviceToken) -> Reply {
    with_scoped(reply, settings, DEVICE, token.expose(), Some(DeviceToken::LIFETIME.as_secs()))
}

/// Deletes the refresh cookie and the access cookie. A browser deletes a cookie only if its name,
/// `Path`, `Domain` and `Secure` are repeated.
pub(super) fn clear_session(reply: Reply, call: &Call<'_>) -> Reply {
    clear_access(with_scoped(reply, &call.settings.cookie, REFRESH, "", Some(0)), call)
}

pub(super) fn clear_access(reply: Reply, call: &Call<'_>) -> Reply {
    with_access(reply, call, "", Some(0))
}

/// The names and values in a `Cookie` header.
///
/// Only ASCII spaces are trimmed. To a browser, a name that starts with a Unicode space has no `__Host-`
/// prefix, so a sibling subdomain could set that cookie.
pub(super) fn pairs(header: &str) -> impl Iterator<Item = (&str, &str)> {
    let pairs = header.split(';').filter_map(|pair| pair.split_once('='));
    pairs.map(|(name, value)| (name.trim_ascii(), value.trim_ascii()))
}

fn values(name: String, header: &str) -> impl Iterator<Item = &str> {
    pairs(header)
        .filter(move |(each, _)| *each == name)
        .map(|(_, value)| value.trim_matches('"'))
        .filter(|value| !value.is_empty())
}

/// Adds a cookie that the browser sends only to Pawl's own path.
fn with_scoped(
    reply: Reply,
    settings: &CookieSettings,
    kind: &str,
    value: &str,
    seconds: Option<u64>,
) -> Reply {
    let name = name(settings, kind);
    reply.with_cookie(&cookie(settings, &name, value, seconds).path(&settings.path).to_string())
}

fn with_access(reply: Reply, call: &Call<'_>, value: &str, seconds: Option<u64>) -> Reply {
    let Some(access) = &call.service.access_cookie else { return reply };
    let cookie = cookie(&call.settings.cookie, access.name(), value, seconds).path("/");
    reply.with_cookie(&access.domain.iter().fold(cookie, CookieBuilder::domain).to_string())
}

fn cookie<'a>(
    settings: &CookieSettings,
    name: &'a str,
    value: &'a str,
    seconds: Option<u64>,
) -> CookieBuilder<'a> {
    let cookie = Cookie::build((name, value))
        .http_only(true)
        .secure(settings.secure)
        .same_site(settings.same_site);
    match seconds {
        Some(seconds) => cookie.max_age(Duration::seconds(seconds.try_into().unwrap_or(i64::MAX))),
        None => cookie,
    }
}

/// A cookie's name, with the strongest prefix that the settings allow. Browsers enforce the prefix.
fn name(settings: &CookieSettings, kind: &str) -> String {
    let prefix = match (settings.secure, settings.path.as_str()) {
        (true, "/") => "__Host-",
        (true, _) => "__Secure-",
        (false, _) => "",
    };
    [prefix, kind].concat()
}
