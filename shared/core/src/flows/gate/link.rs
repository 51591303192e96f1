//! The proofs that come from a mailed link or code.

use super::{LoginWrites, Proof};
use crate::error::Error;
use crate::flows::Call;
use crate::flows::account::email_verification::{self, AfterEmailVerification};
use crate::flows::account::new_password;
use crate::flows::mail::link::ValidLink;
use crate::model::{Account, Method, PasswordHash, Purpose, User};
use crate::password::StrongPassword;
use crate::rules::gate::{Admission, decide};
use crate::store::SingleUse;

/// Makes the proof for a sign-up link. The account is created only now that its user has come back.
/// Without a password, the session counts as a login by mail.
pub(in crate::flows) async fn sign_up(
    call: &Call<'_>,
    link: &ValidLink,
    password: Option<StrongPassword>,
) -> Result<Proof, Error> {
    let (hash, method) = match password {
        Some(password) => (new_password::hash(call, password).await?, Method::Password),
        None => (PasswordHash::none(), Method::Link),
    };
    let user = User::new(link.email()?.clone(), hash)?;
    let writes = LoginWrites {
        single_use: Some(SingleUse::Link(link.link().clone())),
        ..LoginWrites::default()
    };
    let account = Account::new(user).verified();
    Ok(Proof { account, auth_methods: method.alone(), writes: Some(writes) })
}

/// Makes the proof for a login link.
///
/// The link may verify the email, which must change nothing until the whole login has succeeded. So
/// if a second factor is needed, the account stays as it is and the challenge records the email.
pub(in crate::flows) fn log_in(call: &Call<'_>, link: &ValidLink) -> Result<Proof, Error> {
    let before = link.account()?;
    let auth_methods = Method::Link.alone();
    let mut writes = LoginWrites {
        before: Some(before.clone()),
        single_use: Some(SingleUse::Link(link.link().clone())),
        // Fail the write if a way in was added after we read the account.
        pins_ways_in: !before.email_verified,
        ..LoginWrites::default()
    };
    let AfterEmailVerification { account, notice } =
        email_verification::prepare(call, Purpose::Login, before)?;
    if decide(auth_methods, &account, &call.service.guarded_roles) != Admission::Session {
        writes.proved_email = (!before.email_verified).then(|| before.user.email.digest());
        return Ok(Proof { account: before.clone(), auth_methods, writes: Some(writes) });
    }
    writes.mails.extend(notice);
    Ok(Proof { account, auth_methods, writes: Some(writes) })
}
