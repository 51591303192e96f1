//! The path that Pawl routes by, however the gateway has mounted it.

use crate::http::router::{Resource, segments};
use crate::http::routes::{BASE_PATH, Operation};
use crate::http::well_known;

/// Drops whatever a stage, a base path mapping or a proxy has put before `/api/auth`.
///
/// If the path has no `/api/auth`, the owner has chosen another base. Pawl then takes the longest
/// ending of the path that is a route.
pub(super) fn under_base(path: String) -> String {
    if path.rfind(BASE_PATH) == Some(0) {
        return path;
    }
    if let Some(root_url) = root_url(&path) {
        return root_url.to_owned();
    }
    let parts = Vec::from_iter(segments(&path));
    let base = Vec::from_iter(segments(BASE_PATH));
    let from = |start: usize| format!("{BASE_PATH}/{}", parts[start..].join("/"));
    match parts.windows(base.len()).rposition(|window| window == base) {
        Some(start) => from(start + base.len()),
        None => {
            let longest = Operation::all().map(|each| segments(each.path).count()).max();
            let starts = parts.len().saturating_sub(longest.unwrap_or(0))..parts.len();
            let route =
                starts.map(from).find(|path| Resource::at(Operation::all(), path).is_some());
            route.unwrap_or_else(|| path.clone())
        }
    }
}

/// Returns a root URL of the discovery document, without whatever was put before it. Such a path
/// ends in the issuer's path, which must not be taken for the place where Pawl is mounted.
fn root_url(path: &str) -> Option<&str> {
    let (before, root_url) = path.split_at(path.find("/.well-known/")?);
    let (_, issuer_path) = well_known::split(root_url)?;
    (!before.contains(BASE_PATH) && segments(issuer_path).next().is_some()).then_some(root_url)
}
