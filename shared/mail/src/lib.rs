//! Writes and sends Pawl's mails.
//!
//! A [`Composer`] turns the outbox's [`Letter`](pawl_core::flows::mail::Letter) into a [`Mail`]. A
//! [`Mailer`] does the same, and then hands the mail to SES or to an SMTP server.

mod advice;
mod composer;
mod mailer;
mod sender;
mod ses;
mod setting;
mod smtp;
mod wording;

pub use advice::advice;
pub use composer::{Composer, Mail};
pub use mailer::Mailer;
use pawl_core::flows::mail::Undelivered;
use pawl_core::service::StartError;

pub const SMTP_URL: &str = pawl_core::internal::settings::PAWL_SMTP_URL.name;

/// The default wording of every mail, in English. An app's own wording has the same format.
pub const BUILT_IN_WORDING: &str = concat!(
    include_str!("wording/preface.toml"),
    include_str!("wording/languages/en.toml"),
    include_str!("wording/layout.toml"),
);

/// Turns the error from a setting into the reason why a mail was not sent. The settings are read
/// again for each mail, so a corrected password or wording works without a restart.
fn undelivered(error: StartError) -> Undelivered {
    match error {
        StartError::Setting(error) => Undelivered::for_good(error),
        StartError::Outage(outage) => Undelivered::for_now(outage),
    }
}

/// What the `pawl` command and Pawl's tests need. It is not part of the public API, and may change in any release.
#[doc(hidden)]
pub mod internal {
    use std::time::Duration;

    pub use crate::mailer::send_test_in;
    pub use crate::wording::built_in_wording_in;

    pub const SECRET_DEADLINE: Duration = crate::setting::SECRET_DEADLINE;
    pub const SES_DEADLINE: Duration = crate::ses::DEADLINE;
    pub const SMTP_ENVELOPE_DEADLINE: Duration = crate::smtp::session::ENVELOPE_DEADLINE;
    pub const SMTP_MESSAGE_DEADLINE: Duration = crate::smtp::session::MESSAGE_DEADLINE;
    pub const SMTP_QUIT_DEADLINE: Duration = crate::smtp::session::QUIT_DEADLINE;
}
