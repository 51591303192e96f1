//! Taking an account back with a mailed link: a password reset, or the undo of an email change.
//!
//! Both set a new password and end every session, and neither starts a session. Both return a
//! device token, so that the login that follows is not blocked by an attacker's wrong guesses.

use tokio::sync::OnceCell;

use super::email_verification::{self, AfterEmailVerification};
use super::{changes, cleanup, new_password};
use crate::audit::Name;
use crate::error::Error;
use crate::flows::factors::code;
use crate::flows::mail::link::{MailedSecret, ValidLink};
use crate::flows::mail::notice;
use crate::flows::{Call, devices, logout};
use crate::model::{Account, Code, Email, Method, Notice, PasswordHash, Purpose, Stamp};
use crate::password::Password;
use crate::random;
use crate::rules::factors::methods;
use crate::rules::mail::{WayIn, removed_by};
use crate::rules::undo::undone;
use crate::settings::FactorSettings;
use crate::store::{Change, OutboxWrites};
use crate::token::DeviceToken;

const PASSWORD_RESET: Name = Name("password_reset", None);
const EMAIL_CHANGE_UNDONE: Name = Name("email_change_undone", None);

/// Sets a new password with a reset link, a mailed code or an invitation.
///
/// A user who has TOTP must also give a code. Using the link verifies the account's email.
pub(crate) async fn reset(
    call: &Call<'_>,
    secret: &MailedSecret,
    password: Password,
    code: Option<Code>,
) -> Result<DeviceToken, Error> {
    let password = NewPassword::new(password);
    changes::retry_if_overtaken(|| try_to_reset(call, secret, &password, code)).await
}

/// Gives an account its old email back with an undo link, and sets a new password.
pub(crate) async fn undo(
    call: &Call<'_>,
    token: &str,
    password: Password,
) -> Result<DeviceToken, Error> {
    let password = NewPassword::new(password);
    changes::retry_if_overtaken(|| try_to_undo(call, token, &password)).await
}

async fn try_to_reset(
    call: &Call<'_>,
    secret: &MailedSecret,
    password: &NewPassword,
    code: Option<Code>,
) -> Result<DeviceToken, Error> {
    let link = ValidLink::check_secret(call, secret, &[Purpose::Reset, Purpose::Invite]).await?;
    let purpose = link.link().purpose;
    let before = link.account()?;
    let hash = password.hash_if_strong(call, &before.user.email).await?;
    let code = code.filter(|_| link.needs_code());
    let account = check_code(call, &link, code).await?;
    let AfterEmailVerification { account, notice: removal_notice } =
        email_verification::prepare(call, purpose, &account)?;
    let mut after = account.with_password(hash, Stamp(random::bytes()?));
    // An imported user who had a second factor must enrol a new one. Drop that demand if this
    // deployment has TOTP switched off, because it would lock the user out.
    let deployment_offers_totp = call.section::<FactorSettings>()?.demand_totp().is_ok();
    if !deployment_offers_totp {
        after.had_factor_elsewhere = false;
    }
    let device = devices::issue_token(call, &after.user, None).await?;
    // An invited user never had a password, so they get no notice that it changed.
    let password_notice = notice(call, &after, Notice::PasswordChanged, None)?;
    let mails = removal_notice.or(password_notice.filter(|_| purpose == Purpose::Reset));
    let change = Change {
        mails: mails.as_slice(),
        // If this verifies the email, fail if a way in was added after we read the account.
        pins_ways_in: !before.email_verified,
        ..Change::between(before, &after)
    };
    link.spend(call, change).await?;
    call.audit(PASSWORD_RESET.of(&after.user.id));
    if let Some(code) = code {
        code::audit_spent(call, &after.user.id, code);
    }
    Ok(device)
}

/// Checks the code if the link needs one, and returns the account with that code marked as used.
///
/// A recovery code gets no notice of its own here. After a reset, the user gets a notice about the
/// new password. After an invitation, they get one only if a way in was removed.
async fn check_code(
    call: &Call<'_>,
    link: &ValidLink,
    code: Option<Code>,
) -> Result<Account, Error> {
    let account = link.account()?;
    match code {
        Some(code) => Ok(code::check(call, account, Method::Link, code).await?.after),
        None if link.needs_code() => {
            let mut methods = methods(&account.factors);
            methods.retain(|method| *method != "passkey");
            Err(Error::SecondFactorRequired { challenge: None, methods })
        }
        None => Ok(account.clone()),
    }
}

async fn try_to_undo(
    call: &Call<'_>,
    token: &str,
    password: &NewPassword,
) -> Result<DeviceToken, Error> {
    let link = ValidLink::check(call, token, &[Purpose::Undo]).await?;
    let before = link.account()?;
    let email = link.email()?;
    let hash = password.hash_if_strong(call, email).await?;
    let after = undone(before, email.clone(), hash, Stamp(random::bytes()?));
    let device = devices::issue_token(call, &after.user, None).await?;

    let removed = WayIn::list(&removed_by(Purpose::Undo, before));
    let to_old_email = notice(call, &after, Notice::PasswordChanged, removed.as_deref())?;
    let to_new_email = notice(call, before, Notice::EmailChanged, Some(email.as_str()))?;
    let mails = Vec::from_iter(to_old_email.into_iter().chain(to_new_email));
    // Fail the write if a way in was added after we read the account.
    let change = Change { mails: &mails, pins_ways_in: true, ..Change::between(before, &after) };
    let spent = link.spend(call, change).await;
    if let Err(Error::Overtaken) = spent {
        // An attacker who keeps changing the account could overtake every try, so end their
        // sessions first. The undo link does not depend on the stamp, so it still works afterwards.
        logout::end_all_sessions(call, before, OutboxWrites::default()).await?;
    }
    spent?;
    call.audit(EMAIL_CHANGE_UNDONE.of(&after.user.id));
    cleanup::delete_void_undo_links(call, before, Some(&after)).await;
    Ok(device)
}

/// A new password that is hashed only once, however often the write is tried. That keeps each retry
/// short, so an attacker who keeps changing the account has little time to overtake it.
struct NewPassword {
    password: Password,
    hash: OnceCell<PasswordHash>,
}

impl NewPassword {
    fn new(password: Password) -> Self {
        Self { password, hash: OnceCell::new() }
    }

    async fn hash_if_strong(&self, call: &Call<'_>, email: &Email) -> Result<PasswordHash, Error> {
        let hash = self.hash.get_or_try_init(|| async {
            let strong = new_password::check(call, self.password.clone(), email).await?;
            Ok::<_, Error>(new_password::hash(call, strong).await?)
        });
        hash.await.cloned()
    }
}
