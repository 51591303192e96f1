//! What a sign-up asks of its user.

use super::branding::web_url;
use super::declared::{PAWL_PRIVACY_URL, PAWL_SIGNUP_FIELDS, PAWL_TERMS_URL};
use super::{Section, SettingError, Settings, Variables};

#[derive(Debug)]
pub(crate) struct SignUpForm {
    pub asks_for_name: bool,
    pub terms_url: Option<String>,
    pub privacy_url: Option<String>,
}

impl Section for SignUpForm {
    fn read(vars: Variables<'_>, _: &Settings) -> Result<Self, SettingError> {
        Ok(Self {
            asks_for_name: PAWL_SIGNUP_FIELDS.read(vars, |fields| match fields {
                "" => Some(false),
                fields => fields.eq_ignore_ascii_case("name").then_some(true),
            })?,
            terms_url: PAWL_TERMS_URL.read(vars, web_url)?.map(String::from),
            privacy_url: PAWL_PRIVACY_URL.read(vars, web_url)?.map(String::from),
        })
    }
}
