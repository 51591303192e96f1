//! Mailed links, codes and notices, as a request sees them.
//!
//! A request only queues a mail, as an [`Intent`]. The [`outbox`] later makes the link or the code, and sends
//! the mail.

#[cfg(feature = "set-password")]
mod code;
pub(super) mod code_keys;
#[cfg(feature = "set-password")]
pub(crate) mod confirm;
#[cfg(feature = "set-password")]
pub(crate) mod link;
#[cfg(feature = "set-password")]
pub(crate) mod request;

use super::Call;
pub use super::outbox::{Letter, Post, Undelivered, mail as outbox};
use crate::model::{Account, Intent, Notice, Purpose, Topic};
use crate::outage::Outage;
#[cfg(feature = "set-password")]
pub use crate::released::flows::mail_operator as operator;
use crate::settings::MailSwitch;

/// Makes a notice for the caller to store with its change. Returns `None` if mail is off.
pub(super) fn notice(
    call: &Call<'_>,
    account: &Account,
    notice: Notice,
    detail: Option<&str>,
) -> Result<Option<Intent>, Outage> {
    intent(call, account, Topic::Notice(notice), detail)
}

/// Makes the request for a verification link, to store with a new account. Returns `None` if mail
/// is off.
pub(super) fn verification(call: &Call<'_>, account: &Account) -> Result<Option<Intent>, Outage> {
    intent(call, account, Topic::Link(Purpose::Verify), None)
}

pub(super) fn intent(
    call: &Call<'_>,
    account: &Account,
    topic: Topic,
    detail: Option<&str>,
) -> Result<Option<Intent>, Outage> {
    if !call.section::<MailSwitch>()?.is_on {
        return Ok(None);
    }
    let intent = Intent::about(account, topic, call.now())?.or_in(call.accept_language);
    Ok(Some(Intent { detail: detail.map(str::to_owned), ..intent }))
}
