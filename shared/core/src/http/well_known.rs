//! The URLs of the discovery document at the host's root.
//!
//! RFC 8414 §3.1 puts the well-known name before the issuer's path, where OpenID Connect puts it
//! after. Libraries differ in which they try.

use url::Url;

use super::router::segments;
use super::routes::{BASE_PATH, OAUTH_METADATA_PATH, OPENID_METADATA_PATH};
use crate::service::Service;

/// Returns the path of the route that a root URL stands for, or `None` for any other path.
pub(super) fn route_of(service: &Service, path: &str) -> Option<String> {
    let (document, rest) = split(path).filter(|_| service.has_oauth)?;
    let is = |base: &str| segments(rest).eq(segments(base));
    let is_ours =
        is(BASE_PATH) || Url::parse(&service.settings.issuer).is_ok_and(|issuer| is(issuer.path()));
    is_ours.then(|| format!("{BASE_PATH}{document}"))
}

/// Splits a root URL's path into the document's name and the issuer's path, which may be empty.
pub(crate) fn split(path: &str) -> Option<(&'static str, &str)> {
    [OAUTH_METADATA_PATH, OPENID_METADATA_PATH].into_iter().find_map(|document| {
        let rest = path.strip_prefix(document)?;
        (rest.is_empty() || rest.starts_with('/')).then_some((document, rest))
    })
}
