//! The logo and the colour that mails and hosted pages show.

use url::Url;

use super::declared::{PAWL_ACCENT_COLOR, PAWL_LOGO_URL};
use super::{Section, SettingError, Settings, Variables};

#[derive(Debug)]
pub(crate) struct Branding {
    pub logo_url: Option<String>,
    /// The colour, written as `#rrggbb`.
    pub accent_color: String,
}

impl Branding {
    pub(super) fn logo_url(vars: Variables<'_>) -> Result<Option<String>, SettingError> {
        Ok(PAWL_LOGO_URL.read(vars, web_url)?.map(String::from))
    }
}

impl Section for Branding {
    fn read(vars: Variables<'_>, _: &Settings) -> Result<Self, SettingError> {
        Ok(Self {
            logo_url: Self::logo_url(vars)?,
            accent_color: PAWL_ACCENT_COLOR.read(vars, color)?,
        })
    }
}

pub(super) fn web_url(text: &str) -> Option<Url> {
    Url::parse(text).ok().filter(|url| matches!(url.scheme(), "http" | "https"))
}

/// Accepts three or six hex digits. The `#` may be left out, because a shell takes it for a comment.
fn color(text: &str) -> Option<String> {
    let digits = text.strip_prefix('#').unwrap_or(text).to_ascii_lowercase();
    match digits.len() {
        _ if !digits.bytes().all(|digit| digit.is_ascii_hexdigit()) => None,
        3 => Some(format!("#{}", String::from_iter(digits.chars().flat_map(|digit| [digit; 2])))),
        6 => Some(format!("#{digits}")),
        _ => None,
    }
}
