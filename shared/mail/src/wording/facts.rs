//! The values that a mail's templates can use.

use std::collections::BTreeMap;

use pawl_core::flows::mail::Letter;
use pawl_core::model::{Email, Notice, Topic};
use pawl_core::settings::AppSettings;
use pawl_core::time::Timestamp;

use super::one_line;

pub struct Facts {
    /// The name of the mail's table in the wording.
    pub(super) name: &'static str,
    pub(super) to: Email,
    pub(super) link: Option<String>,
    /// How many hours the link is valid for.
    pub(super) hours: u64,
    pub(super) code: Option<String>,
    /// How many minutes the code is valid for.
    pub(super) minutes: u64,
    topic: Option<Topic>,
    at: Timestamp,
    help_url: Option<String>,
    detail: Option<String>,
}

impl Facts {
    pub fn of(letter: &Letter) -> Self {
        Self {
            name: letter.topic.as_str(),
            to: letter.to.clone(),
            link: letter.link.clone(),
            hours: match letter.topic {
                Topic::Link(purpose) => purpose.lifetime().as_secs() / 3600,
                _ => 0,
            },
            code: letter.code.clone(),
            minutes: match letter.topic {
                Topic::Code(purpose) => purpose.lifetime().as_secs() / 60,
                _ => 0,
            },
            topic: Some(letter.topic),
            at: letter.at,
            help_url: letter.help_url.clone(),
            detail: letter.detail.clone(),
        }
    }

    /// Returns the facts for the mail that `pawl mail test` sends.
    pub fn test(to: Email, at: Timestamp) -> Self {
        Self {
            name: "test",
            to,
            link: None,
            hours: 0,
            code: None,
            minutes: 0,
            topic: None,
            at,
            help_url: None,
            detail: None,
        }
    }

    /// Returns a sample of every kind of mail, both with and without its optional values.
    pub(super) fn samples() -> Result<Vec<Self>, String> {
        let to = Email::parse("pat@example.com").map_err(|invalid| invalid.to_string())?;
        let mut samples = vec![Self::test(to.clone(), Timestamp(0))];
        for topic in Topic::all() {
            let mut letter = Letter::new(topic, to.clone(), Timestamp(0));
            letter.link = matches!(topic, Topic::Link(_))
                .then(|| "https://example.com/link?a=b&c=d#token=sample".to_owned());
            letter.code = matches!(topic, Topic::Code(_)).then(|| "31415926".to_owned());
            samples.push(Self::of(&letter));
            letter.help_url = Some("https://example.com/forgot".to_owned());
            letter.detail = Some("Firefox on Linux".to_owned());
            samples.push(Self::of(&letter));
        }
        Ok(samples)
    }

    /// Returns the detail if it is a device's label, and otherwise empty text.
    pub(super) fn device(&self) -> String {
        self.detail_of(&[Notice::Theft])
    }

    /// Returns the detail if it lists the ways in that were removed, and otherwise empty text.
    pub(super) fn removed(&self) -> String {
        self.detail_of(&[Notice::PasswordChanged, Notice::PasswordRemoved])
    }

    fn detail_of(&self, notices: &[Notice]) -> String {
        let is_meant = matches!(self.topic, Some(Topic::Notice(it)) if notices.contains(&it));
        self.detail.as_deref().filter(|_| is_meant).map(one_line).unwrap_or_default()
    }

    /// Returns the text values by name. A missing value is empty, which a template treats as false.
    pub(super) fn texts(&self, app: &AppSettings) -> BTreeMap<&'static str, String> {
        let or_empty = |text: &Option<String>| text.clone().unwrap_or_default();
        BTreeMap::from([
            ("app_name", app.title()),
            ("app_url", or_empty(&app.url)),
            ("logo_url", or_empty(&app.logo_url)),
            ("accent_color", app.accent_color.clone()),
            ("on_accent_color", readable_on(&app.accent_color).to_owned()),
            ("email", self.to.as_str().to_owned()),
            ("time", minute(self.at)),
            ("link", or_empty(&self.link)),
            ("code", or_empty(&self.code)),
            ("help_url", or_empty(&self.help_url)),
            ("detail", one_line(&or_empty(&self.detail))),
        ])
    }
}

/// Formats a time to the minute. It uses only digits, which need no translation.
fn minute(at: Timestamp) -> String {
    let time = i64::try_from(at.0).ok().and_then(|ms| jiff::Timestamp::from_millisecond(ms).ok());
    time.map(|time| time.strftime("%Y-%m-%d %H:%M UTC").to_string()).unwrap_or_default()
}

/// Returns black or white, whichever has more contrast with `#rrggbb` by WCAG's relative luminance.
fn readable_on(color: &str) -> &'static str {
    let linear = |channel: u8| match f64::from(channel) / 255.0 {
        low @ ..=0.04045 => low / 12.92,
        high => ((high + 0.055) / 1.055).powf(2.4),
    };
    let channels = hex::decode(color.trim_start_matches('#')).unwrap_or_default();
    let weighted = channels.into_iter().zip([0.2126, 0.7152, 0.0722]);
    let luminance: f64 = weighted.map(|(channel, weight)| linear(channel) * weight).sum();
    if luminance > 0.179 { "#000000" } else { "#ffffff" }
}
