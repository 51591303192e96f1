//! Whether new passwords are looked up in Pwned Passwords, and where.

use url::Url;

use super::declared::{PAWL_PWNED_PASSWORDS, PAWL_PWNED_PASSWORDS_URL};
use super::{Section, SettingError, Settings, Variables};
use crate::net::is_private;
use crate::password::pwned::RangeApi;

#[derive(Debug)]
pub(crate) struct PwnedSettings {
    /// This is `None` while the check is off.
    pub api: Option<RangeApi>,
}

impl Section for PwnedSettings {
    fn read(vars: Variables<'_>, _: &Settings) -> Result<Self, SettingError> {
        let is_on = PAWL_PWNED_PASSWORDS.read(vars)?;
        // The error does not repeat the value, which may hold a mirror's credentials.
        let problem = "must be an https URL, or http on loopback, with no credentials or query";
        let url = range_url(&PAWL_PWNED_PASSWORDS_URL.read(vars))
            .ok_or_else(|| PAWL_PWNED_PASSWORDS_URL.error(problem))?;
        let api = is_on.then(|| RangeApi::new(url.into()));
        Ok(Self { api })
    }
}

/// Checks the URL, and adds `/range` unless it already ends in that.
fn range_url(text: &str) -> Option<Url> {
    let mut url = Url::parse(text).ok().filter(is_private)?;
    let is_plain =
        url.username().is_empty() && url.password().or(url.query()).or(url.fragment()).is_none();
    let path = url.path().trim_end_matches('/');
    url.set_path(&format!("{}/range", path.strip_suffix("/range").unwrap_or(path)));
    is_plain.then_some(url)
}
