//! Requesting a mailed link or code.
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
use crate::model::{CodePurpose, CodeRequest, Email, Intent, Locale, Purpose, Topic};
use crate::outage::Outage;
use crate::random;
use crate::settings::MailSettings;
use crate::token::CodeChallenge;

const MAIL_REQUESTED: Name = Name("mail_requested", None);

/// A request for a sign-up, reset or login mail, which anyone may make.
pub(crate) struct PublicRequest {
    pub purpose: CodePurpose,
    pub email: Email,
    pub return_to: Option<String>,
    pub locale: Option<Locale>,
}

impl PublicRequest {
    pub async fn queue_link(self, call: &Call<'_>) -> Result<(), Error> {
        let purpose = self.purpose.of_link();
        queue(call, purpose, self.into_intent(call, Topic::Link(purpose))?).await
    }

    /// Returns the challenge, without which the code is of no use.
    pub async fn queue_code(self, call: &Call<'_>) -> Result<CodeChallenge, Error> {
        call.section::<MailSettings>()?.demand_codes()?;
        let keys = call.refresh_keys().await?;
        let purpose = self.purpose;
        let mut intent = self.into_intent(call, Topic::Code(purpose))?;
        let key = keys.signer(intent.at);
        let challenge = CodeChallenge::issue(key, purpose, &intent.to, intent.at, random::bytes()?);
        intent.code_request =
            Some(CodeRequest { challenge: challenge.id().token, salt: random::bytes()? });
        queue(call, purpose.of_link(), intent).await?;
        Ok(challenge)
    }

    fn into_intent(self, call: &Call<'_>, topic: Topic) -> Result<Intent, Outage> {
        let intent = Intent::new(topic, self.email, call.now())?;
        let intent = intent.or_in(self.locale.as_ref().map(Locale::as_str));
        Ok(Intent { return_to: self.return_to, ..intent })
    }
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
    let intent = intent.or_in(call.accept_language);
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
