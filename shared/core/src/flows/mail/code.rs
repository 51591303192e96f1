//! Checking a mailed code.
//!
//! Until a code is right, nothing here depends on whether a mail was sent. So known and unknown
//! emails get the same answers, by the same database calls (guarantee 10).

use super::code_keys;
use crate::audit::Name;
use crate::error::Error;
use crate::flows::Call;
use crate::flows::attempts::CountedAttempt;
use crate::model::{EmailCode, Link, Purpose};
use crate::settings::{EmailCodeSettings, MailSettings};
use crate::token::CodeChallenge;

const EMAIL_CODE_FAILED: Name = Name("email_code_failed", None);

/// Returns the link that a right code stands in for, without checking or spending that link.
///
/// The guess is counted before it is compared, so parallel guesses cannot exceed the limits. Only a
/// wrong one stays counted.
pub(super) async fn count_and_check(
    call: &Call<'_>,
    challenge: &str,
    code: &EmailCode,
    purposes: &[Purpose],
) -> Result<Link, Error> {
    call.section::<MailSettings>()?.demand_codes()?;
    let challenge = CodeChallenge::open(challenge, &*call.refresh_keys().await?, call.now())
        .filter(|challenge| purposes.contains(&challenge.purpose.of_link()))
        .ok_or(Error::EmailCodeInvalid)?;
    let id = challenge.id();
    let keys = code_keys::current(call).await?;
    let macs = Vec::from_iter(keys.verifiers().map(|key| key.mac(id.token, code)));

    let limit = call.section::<EmailCodeSettings>()?.wrong_codes;
    let guess = CountedAttempt::email_code_guess(call, &challenge, limit).await?;
    match call.store.code(id).await {
        Ok(Some(stored)) if macs.contains(&stored.mac) => {
            guess.refund().await;
            Ok(stored.link)
        }
        Ok(stored) => {
            guess.charge().await;
            let owner = stored.and_then(|stored| stored.link.owner);
            let entry = EMAIL_CODE_FAILED.entry().or_user(owner.as_ref().map(|owner| &owner.user));
            call.audit(entry.detail(challenge.purpose.as_str()));
            Err(Error::WrongEmailCode)
        }
        Err(outage) => {
            guess.refund().await;
            Err(outage.into())
        }
    }
}
