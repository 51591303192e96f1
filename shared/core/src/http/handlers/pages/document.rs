//! A page's HTML and its Content Security Policy.

use http::header::{CONTENT_LANGUAGE, CONTENT_SECURITY_POLICY, REFERRER_POLICY, X_FRAME_OPTIONS};

use super::{OAUTH_PAGES, assets, setup};
use crate::error::Error;
use crate::flows::Call;
use crate::http::html::{allowing_logo, escape, fill};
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
    let script = if OAUTH_PAGES.contains(&page) { "oauth.js" } else { "pages.js" };
    let values = [
        ("language", word("language")),
        ("direction", word("direction")),
        ("unloaded", word("unloaded")),
        ("name", escape(&app.title())),
        ("icon", escape(&icon)),
        ("setup", escape(&setup.to_string())),
        ("assets", folder),
        ("script", script.to_owned()),
    ];
    let html = fill(pawl_pages_files::DOCUMENT, &values);
    Ok(Reply::text("text/html; charset=utf-8", html)
        .with(CONTENT_SECURITY_POLICY, &allowing_logo(POLICY, branding.logo_url.as_deref()))
        .with(CONTENT_LANGUAGE, &word("language"))
        .varying_by("Accept-Language")
        .with(X_FRAME_OPTIONS, "DENY")
        .with(REFERRER_POLICY, "no-referrer"))
}
