//! Requesting a mailed link.
//!
//! A request only queues a mail, and never looks up the email. So known and unknown emails get
//! the same answer, by the same database calls (guarantee 10).

use crate::audit::Name;
use crate::error::Error;
use crate::flows::Call;
use crate::flows::access::Recent;
use crate::flows::access::factor_owner::FactorOwner;
use crate::flows::attempts::CountedAttempt;
use crate::flows::gate::sign_up::demand_allowed_domain;
use crate::model::{Email, Intent, Purpose, Topic};
use crate::settings::MailSettings;

const MAIL_REQUESTED: Name = Name("mail_requested", None);

/// Requests a sign-up, reset or login link, which anyone may do.
pub(crate) async fn queue_public_link(
    call: &Call<'_>,
    purpose: Purpose,
    email: Email,
    return_to: Option<String>,
) -> Result<(), Error> {
    let intent = Intent::new(Topic::Link(purpose), email, call.now())?;
    queue(call, purpose, Intent { return_to, ..intent }).await
}

pub(crate) async fn verification_link(
    call: &Call<'_>,
    owner: &FactorOwner,
    return_to: Option<String>,
) -> Result<(), Error> {
    let intent = Intent::about(owner.account(), Topic::Link(Purpose::Verify), call.now())?;
    queue(call, Purpose::Verify, Intent { return_to, ..intent }).await
}

pub(crate) async fn email_change_link(
    call: &Call<'_>,
    caller: &Recent,
    to: Email,
    return_to: Option<String>,
) -> Result<(), Error> {
    let intent = Intent::about(caller.account(), Topic::Link(Purpose::Change), call.now())?;
    queue(call, Purpose::Change, Intent { to, is_verified: false, return_to, ..intent }).await
}

/// Counts the request against its IP address, and queues the mail. The outbox applies the
/// recipient's limit later, so that only mails that are really sent use it up.
async fn queue(call: &Call<'_>, purpose: Purpose, intent: Intent) -> Result<(), Error> {
    match purpose {
        Purpose::SignUp | Purpose::Change => {
            intent.to.check_new_and_mailable()?;
            demand_allowed_domain(call, &intent.to)?;
        }
        // An existing account may have an email that would be refused for a new one.
        _ => intent.to.check_mailable()?,
    }
    let limit = call.section::<MailSettings>()?.per_address;
    CountedAttempt::link_request(call, purpose, limit)
        .await?
        .queue_mail_and_charge(&intent)
        .await?;
    let detail = format!("{} {}", intent.topic.as_str(), intent.id);
    let user = intent.owner.as_ref().map(|owner| &owner.user);
    call.audit(MAIL_REQUESTED.entry().or_user(user).detail(&detail));
    Ok(())
}
