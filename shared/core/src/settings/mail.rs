//! The settings of mails and their links. The `pawl-mail` crate reads those of SES and SMTP.

use url::Url;

use super::declared::{
    PAWL_EMAIL_CODE_SECRET, PAWL_EMAIL_LOGIN, PAWL_LINK_URL, PAWL_MAIL_FROM,
    PAWL_MAILS_PER_ADDRESS, PAWL_MAILS_PER_EMAIL,
};
use super::{AppSettings, Section, SettingError, Settings, Variables};
use crate::error::Error;
use crate::rules::attempts::Limit;

/// Whether mail is on. A function needs no more than this to leave a notice in the outbox.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MailSwitch {
    pub is_on: bool,
}

impl Section for MailSwitch {
    fn read(vars: Variables<'_>, _: &Settings) -> Result<Self, SettingError> {
        Ok(Self { is_on: PAWL_MAIL_FROM.is_set(vars) })
    }
}

/// The settings for requests that ask for a link or bring one back.
#[derive(Debug)]
pub(crate) struct MailSettings {
    pub is_on: bool,
    pub has_login_links: bool,
    /// Whether a mail may carry a code in place of a link. A function needs only the ARN of the
    /// codes' secret to know this, and not the right to read it.
    pub has_codes: bool,
    /// Whether Pawl runs on this machine and its links lead to the hosted page.
    pub has_local_link_page: bool,
    /// The limit on requests for links from one IP address.
    pub per_address: Limit,
}

impl MailSettings {
    pub fn demand(&self) -> Result<&Self, Error> {
        self.is_on.then_some(self).ok_or(Error::FeatureOff(PAWL_MAIL_FROM.name))
    }

    pub fn demand_login_links(&self) -> Result<&Self, Error> {
        let on = self.demand()?.has_login_links.then_some(self);
        on.ok_or(Error::FeatureOff("PAWL_EMAIL_LOGIN=true"))
    }

    pub fn demand_codes(&self) -> Result<&Self, Error> {
        self.demand()?
            .has_codes
            .then_some(self)
            .ok_or(Error::FeatureOff(PAWL_EMAIL_CODE_SECRET.name))
    }
}

impl Section for MailSettings {
    fn read(vars: Variables<'_>, settings: &Settings) -> Result<Self, SettingError> {
        let app = AppSettings::read(vars, settings)?;
        // A deployed Pawl has no twin, so its functions need no `PAWL_LINK_URL` for this.
        let has_local_link_page =
            app.twin().is_some() && app.read_page(vars, &PAWL_LINK_URL)? == app.page("link");
        let is_on = PAWL_MAIL_FROM.is_set(vars);
        Ok(Self {
            is_on,
            has_codes: PAWL_EMAIL_CODE_SECRET.find(vars)?.is_some() && is_on,
            has_login_links: PAWL_EMAIL_LOGIN.read(vars)?,
            has_local_link_page,
            per_address: PAWL_MAILS_PER_ADDRESS.read(vars)?,
        })
    }
}

/// The settings with which the `outbox` function makes a mail.
#[derive(Debug)]
pub(crate) struct DeliverySettings {
    /// The page where someone can take their account back, if they did not do what a mail reports.
    pub help_url: Option<String>,
    /// The limit on mails to one email. Each purpose has its own counter, so that nobody can use up
    /// another person's resets by asking for sign-ups.
    pub per_recipient: Limit,
    link_url: Url,
    /// This is private so that the outbox cannot check an origin. It is not given the allowed origins.
    app: AppSettings,
}

impl DeliverySettings {
    /// Returns the page that a link leads to, when someone asked for the link.
    pub fn requested_link_page(&self, return_to: Option<&str>) -> Url {
        self.app.beside_app(&self.link_url, return_to)
    }

    /// Returns the page that a link leads to, when no browser asked for the link.
    pub fn unrequested_link_page(&self) -> Url {
        self.app.for_any_browser(&self.link_url)
    }
}

impl Section for DeliverySettings {
    fn read(vars: Variables<'_>, settings: &Settings) -> Result<Self, SettingError> {
        let app = AppSettings::read(vars, settings)?;
        let link_url = app.read_page(vars, &PAWL_LINK_URL)?;
        let help_url = if link_url == app.page("link") {
            Some(app.for_any_browser(&app.page("forgot")).into())
        } else {
            app.url.clone()
        };
        Ok(Self { help_url, per_recipient: PAWL_MAILS_PER_EMAIL.read(vars)?, link_url, app })
    }
}
