//! Cookies that each hold the state of one unfinished login.
//!
//! Each login has its own cookie, so logins in several tabs can all finish. The cookies have `Path=/`,
//! which the `__Host-` prefix requires. That prefix stops a sibling subdomain from planting one.

use std::time::Duration;

use cookie::{Cookie, SameSite};

use super::cookie::pairs;
use super::{Reply, Request};
use crate::settings::CookieSettings;

/// The requests to `/oauth/authorize` that wait for a login or a consent.
pub(super) const OAUTH_REQUESTS: StateCookies = StateCookies { kind: "oauthRequest" };
/// The logins that wait for a provider's answer.
pub(super) const PROVIDER_LOGINS: StateCookies = StateCookies { kind: "providerTrip" };

/// The room for all cookies of one kind. Without a limit, abandoned logins would overflow a gateway's
/// headers.
const MAX_BYTES: usize = 4096;

#[derive(Clone, Copy)]
pub(super) struct StateCookies {
    kind: &'static str,
}

impl StateCookies {
    /// The most bytes of a value. A browser drops a cookie that has over 4,096 with its attributes.
    pub const MAX_VALUE_BYTES: usize = 3900;

    /// The ids and the values of the request's cookies. Browsers send the oldest first.
    pub fn in_request<'a>(
        self,
        settings: &CookieSettings,
        request: &'a Request,
    ) -> Vec<(&'a str, &'a str)> {
        let prefix = self.name(settings, "");
        let pairs = request.header_values("cookie").flat_map(pairs);
        pairs.filter_map(|(name, value)| Some((name.strip_prefix(&prefix)?, value))).collect()
    }

    pub fn any_in(self, settings: &CookieSettings, request: &Request) -> bool {
        !self.in_request(settings, request).is_empty()
    }

    /// Sets a cookie, and deletes the oldest others if there is no room for them.
    pub fn set(
        self,
        reply: Reply,
        settings: &CookieSettings,
        request: &Request,
        id: &str,
        value: &str,
        lifetime: Duration,
    ) -> Reply {
        let new = lax_cookie(settings, &self.name(settings, id), value, lifetime);
        let mut bytes = new.len();
        let mut reply = reply.with_cookie(&new);
        for (id, value) in self.in_request(settings, request).into_iter().rev() {
            bytes += self.name(settings, id).len() + value.len();
            if bytes > MAX_BYTES {
                reply = self.clear(reply, settings, id);
            }
        }
        reply
    }

    pub fn clear(self, reply: Reply, settings: &CookieSettings, id: &str) -> Reply {
        reply.with_cookie(&lax_cookie(settings, &self.name(settings, id), "", Duration::ZERO))
    }

    fn name(self, settings: &CookieSettings, id: &str) -> String {
        format!("{}{}-{id}", if settings.secure { "__Host-" } else { "" }, self.kind)
    }
}

/// The cookie is always `Lax`, so that the browser sends it when it comes from another site.
pub(super) fn lax_cookie(
    settings: &CookieSettings,
    name: &str,
    value: &str,
    lifetime: Duration,
) -> String {
    Cookie::build((name, value))
        .path("/")
        .http_only(true)
        .secure(settings.secure)
        .same_site(SameSite::Lax)
        .max_age(cookie::time::Duration::seconds(lifetime.as_secs().cast_signed()))
        .to_string()
}
