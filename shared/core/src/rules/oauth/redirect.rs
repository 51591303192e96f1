//! Matching a redirect URI against those that a client has registered (RFC 9700 §4.1.3).

const LOOPBACK: [&str; 3] = ["http://127.0.0.1", "http://[::1]", "http://localhost"];

/// Compares bytes, and never parses. Only the port of a loopback URI may differ, because a native
/// app listens on whichever port is free (RFC 8252 §7.3).
pub(crate) fn is_registered(registered: &[String], given: &str) -> bool {
    let loopback = without_port(given);
    registered
        .iter()
        .any(|uri| uri == given || (loopback.is_some() && without_port(uri) == loopback))
}

/// Whether any program on the user's device could receive this redirect.
pub(crate) fn is_on_device(uri: &str) -> bool {
    without_port(uri).is_some() || !(uri.starts_with("https://") || uri.starts_with("http://"))
}

#[cfg(feature = "set-password")]
pub(super) fn is_loopback(uri: &str) -> bool {
    without_port(uri).is_some()
}

/// Splits a loopback URI into the text before its port and the text after it.
fn without_port(uri: &str) -> Option<(&'static str, &str)> {
    let (origin, rest) =
        LOOPBACK.into_iter().find_map(|origin| Some((origin, uri.strip_prefix(origin)?)))?;
    let (port, path) = rest.split_at(rest.find(['/', '?']).unwrap_or(rest.len()));
    let is_port = |digits: &str| {
        digits.bytes().all(|byte| byte.is_ascii_digit()) && digits.parse::<u16>().is_ok()
    };
    (port.is_empty() || port.strip_prefix(':').is_some_and(is_port)).then_some((origin, path))
}
