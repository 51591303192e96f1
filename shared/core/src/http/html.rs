//! Writing text into HTML.

use url::Url;

/// The version in the URL of the pages' files, for a function that does not know their digest.
/// Browsers do not cache such a file.
pub(super) const UNVERSIONED: &str = "current";

/// Escapes an element's text, or an attribute in double quotes.
pub(super) fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// Fills in a template's placeholders. It makes one pass, so that no value is read as a placeholder.
pub(super) fn fill(template: &str, values: &[(&str, String)]) -> String {
    let value = |name| values.iter().find(|(known, _)| *known == name).map_or("", |(_, text)| text);
    let parts = template.split("{{").flat_map(|part| {
        part.split_once("}}").map_or(["", part], |(name, after)| [value(name), after])
    });
    parts.collect()
}

/// Adds the logo's origin to a Content Security Policy that ends with its `img-src`.
pub(super) fn allowing_logo(policy: &str, logo_url: Option<&str>) -> String {
    match logo_url.and_then(|logo| Url::parse(logo).ok()) {
        Some(logo) => format!("{policy} {}", logo.origin().ascii_serialization()),
        None => policy.to_owned(),
    }
}
