//! A page's HTML and its Content Security Policy.

use http::header::{CONTENT_LANGUAGE, CONTENT_SECURITY_POLICY, REFERRER_POLICY, X_FRAME_OPTIONS};
use url::Url;

use super::{assets, setup};
use crate::error::Error;
use crate::flows::Call;
use crate::http::{Reply, Request};
use crate::settings::{AppSettings, Branding, PageContent};

/// The policy forbids native form submission, because the script sends each form. Trusted Types stop
/// any string from becoming markup.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; \
    connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
    require-trusted-types-for 'script'; trusted-types 'none'; img-src 'self'";

pub(super) fn render(
    call: &Call<'_>,
    request: &Request,
    content: &PageContent,
    page: &str,
) -> Result<Reply, Error> {
    let app = call.section::<AppSettings>()?;
    let setup = setup::of(call, request, content, page)?;
    let word = |name: &str| escape(setup["words"][name].as_str().unwrap_or_default());
    let folder = assets::folder(content);
    let branding = call.section::<Branding>()?;
    let icon = branding.logo_url.clone().unwrap_or_else(|| format!("{folder}/icon.svg"));
    let html = fill(&[
        ("language", word("language")),
        ("direction", word("direction")),
        ("unloaded", word("unloaded")),
        ("name", escape(&app.title())),
        ("icon", escape(&icon)),
        ("setup", escape(&setup.to_string())),
        ("assets", folder),
    ]);
    Ok(Reply::text("text/html; charset=utf-8", html)
        .with(CONTENT_SECURITY_POLICY, &policy(branding))
        .with(CONTENT_LANGUAGE, &word("language"))
        .varying_by("Accept-Language")
        .with(X_FRAME_OPTIONS, "DENY")
        .with(REFERRER_POLICY, "no-referrer"))
}

fn policy(branding: &Branding) -> String {
    match branding.logo_url.as_deref().and_then(|logo| Url::parse(logo).ok()) {
        Some(logo) => format!("{POLICY} {}", logo.origin().ascii_serialization()),
        None => POLICY.to_owned(),
    }
}

/// Fills in the document's placeholders. It makes one pass, so that no value is read as a placeholder.
fn fill(values: &[(&str, String)]) -> String {
    let value = |name| values.iter().find(|(known, _)| *known == name).map_or("", |(_, text)| text);
    let parts = pawl_pages_files::DOCUMENT.split("{{").flat_map(|part| {
        part.split_once("}}").map_or(["", part], |(name, after)| [value(name), after])
    });
    parts.collect()
}

/// Escapes an element's text, or an attribute in double quotes.
fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
