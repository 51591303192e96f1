//! Which URIs may be registered. An error is the rest of a sentence that starts with a field's name.

use url::Url;

use crate::model::oauth::Resource;
use crate::rules::oauth::redirect::is_loopback;

/// The limit is low, because a waiting request carries its redirect URI in a cookie.
const MAX_BYTES: usize = 512;

/// The schemes that a browser handles itself, or that let a URI choose any app. No app can own one.
const NOT_PRIVATE: [&str; 12] = [
    "about",
    "blob",
    "content",
    "data",
    "file",
    "filesystem",
    "ftp",
    "intent",
    "javascript",
    "vbscript",
    "ws",
    "wss",
];

pub(super) type Check = fn(&str) -> Result<(), &'static str>;

/// Checks a URI that a browser is sent to (RFC 8252 §7, RFC 9700 §2.1).
pub(super) fn check_redirect(uri: &str) -> Result<(), &'static str> {
    let url = parse(uri)?;
    if matches!(url.scheme(), "http" | "https") {
        return check_web(uri);
    }
    // The slash tells an app's scheme from a host whose scheme was forgotten, as in `localhost:3000`.
    let has_slash = uri.split_once(':').is_some_and(|(_, rest)| rest.starts_with('/'));
    if NOT_PRIVATE.contains(&url.scheme()) || !has_slash {
        return Err(
            "must start with https://, or with an app's own scheme, as com.example.app:/callback does",
        );
    }
    Ok(())
}

/// Checks a URL that a browser or Pawl itself sends a request to.
pub(super) fn check_web(uri: &str) -> Result<(), &'static str> {
    parse(uri)?;
    let is_https = uri.strip_prefix("https://").is_some_and(|rest| !rest.starts_with('/'));
    if is_https || is_loopback(uri) {
        return Ok(());
    }
    Err("must start with https://. Only 127.0.0.1, [::1] and localhost may have http://")
}

/// Checks the URI of a resource (RFC 8707 §2).
pub(super) fn check_resource(uri: &str) -> Result<(), &'static str> {
    if uri.len() > Resource::MAX_URI_BYTES {
        return Err("may have at most 200 characters");
    }
    parse(uri).map(drop)
}

pub(super) fn has_private_scheme(uri: &str) -> bool {
    !uri.starts_with("https://") && !uri.starts_with("http://")
}

/// Parses a URI. It first refuses whatever two parsers could read in different ways.
fn parse(uri: &str) -> Result<Url, &'static str> {
    if uri.len() > MAX_BYTES {
        return Err("may have at most 512 characters");
    }
    if !uri.bytes().all(|byte| byte.is_ascii_graphic() && !br#""<>\"#.contains(&byte)) {
        return Err(
            "must be ASCII, with no white space, quotation mark, angle bracket or backslash",
        );
    }
    if uri.contains('#') {
        return Err("must have no fragment");
    }
    if uri.contains('*') {
        return Err("must have no wildcard");
    }
    let authority = uri.split_once("://").and_then(|(_, rest)| rest.split(['/', '?']).next());
    if authority.is_some_and(|authority| authority.contains('@')) {
        return Err("must have no user name or password");
    }
    Url::parse(uri).or(Err("must be an absolute URI, such as https://app.example.com/path"))
}
