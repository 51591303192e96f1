//! Serves the files that the pages load. Their URLs contain a digest of all the files, so browsers
//! may cache them forever.

use std::sync::LazyLock;

use http::header::CACHE_CONTROL;

use crate::error::Error;
use crate::http::Reply;
use crate::http::html::UNVERSIONED;
use crate::http::router::Parameters;
use crate::model::Digest;
use crate::settings::PageContent;

const STYLE: &str = "style.css";

/// The digest of the built-in files.
static RELEASE: LazyLock<String> =
    LazyLock::new(|| short_digest(&files().map(|(.., text)| text).join("\0")));

/// Sends one file. A request for another release gets a 404, so that no cache mixes two releases.
pub(super) fn send(content: &PageContent, parameters: &Parameters) -> Result<Reply, Error> {
    let asked = parameters.get("version");
    let file = files().into_iter().find(|(name, ..)| *name == parameters.get("file"));
    let is_known = asked == UNVERSIONED || asked.split('-').next() == Some(RELEASE.as_str());
    let file = file.filter(|_| is_known);
    let (name, kind, text) = file.ok_or(Error::NotFound("file"))?;
    let own = if name == STYLE { content.css.as_str() } else { "" };
    let reply = Reply::text(kind, [text, own].concat());
    // For a few minutes after the team's CSS has changed, instances disagree about it. The page must
    // still work then, but the file must not be cached under the other version.
    if asked != version(content) {
        return Ok(reply);
    }
    Ok(reply.with(CACHE_CONTROL, "public, max-age=31536000, immutable"))
}

/// The URL of the files' folder. It is relative to a page, so it works wherever Pawl is mounted.
pub(super) fn folder(content: &PageContent) -> String {
    format!("assets/{}", version(content))
}

fn version(content: &PageContent) -> String {
    match content.css.as_str() {
        "" => RELEASE.clone(),
        css => format!("{}-{}", *RELEASE, short_digest(css)),
    }
}

fn short_digest(text: &str) -> String {
    hex::encode(&Digest::of(text).0[..8])
}

/// The name, the content type and the text of each file.
fn files() -> [(&'static str, &'static str, &'static str); 4] {
    [
        ("pages.js", "text/javascript; charset=utf-8", pawl_pages_files::SCRIPT),
        ("oauth.js", "text/javascript; charset=utf-8", pawl_pages_files::OAUTH_SCRIPT),
        (STYLE, "text/css; charset=utf-8", pawl_pages_files::STYLE),
        ("icon.svg", "image/svg+xml", pawl_pages_files::ICON),
    ]
}
