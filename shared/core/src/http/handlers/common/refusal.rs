//! The cookie that carries the reason for a refused sign-up from a provider's callback to the login
//! page.
//!
//! The reason does not travel in the page's URL, because a stranger's link could then put any words
//! on that page.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use cookie::time::Duration;
use cookie::{Cookie, SameSite};

use crate::error::ErrorCode;
use crate::flows::Call;
use crate::http::Request;
use crate::http::cookie::pairs;
use crate::outage::Outage;
use crate::settings::AppSettings;

/// The lifetime covers the redirect and a reload of the page.
const LIFETIME: Duration = Duration::minutes(2);
/// A longer message is cut, because a browser drops a cookie of more than 4 KB.
const MAX_CHARS: usize = 600;

/// Returns the `Set-Cookie` value that hands `message` to the hosted pages.
pub(crate) fn refusal_cookie(call: &Call<'_>, message: &str) -> Result<String, Outage> {
    let pages = call.section::<AppSettings>()?.route("/ui");
    let value = URL_SAFE_NO_PAD.encode(String::from_iter(message.chars().take(MAX_CHARS)));
    let cookie = Cookie::build((name(call), value))
        .path(pages.path())
        .http_only(true)
        .secure(call.settings.cookie.secure)
        // The redirects began at the provider's site, so a `Strict` cookie would not be sent.
        .same_site(SameSite::Lax)
        .max_age(LIFETIME);
    Ok(cookie.to_string())
}

/// Returns why this browser's sign-up was refused, if the page's URL has `error=SIGNUP_REFUSED`.
/// The message must be shown only as text.
pub(crate) fn refusal_message(call: &Call<'_>, request: &Request) -> Option<String> {
    request.query_value("error").filter(|code| code == ErrorCode::SIGNUP_REFUSED.as_str())?;
    let mut cookies = request.header_values("cookie").flat_map(pairs);
    let (_, value) = cookies.find(|(own, _)| *own == name(call))?;
    let message = String::from_utf8(URL_SAFE_NO_PAD.decode(value).ok()?).ok()?;
    Some(message).filter(|message| !message.is_empty())
}

fn name(call: &Call<'_>) -> &'static str {
    if call.settings.cookie.secure { "__Secure-signUpRefusal" } else { "signUpRefusal" }
}
