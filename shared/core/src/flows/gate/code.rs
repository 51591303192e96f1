//! The proofs that add a code to a first factor.

use super::{LoginWrites, Proof};
use crate::error::Error;
use crate::flows::access::challenge::OpenChallenge;
use crate::flows::access::factor_owner::FactorOwner;
use crate::flows::account::email_verification::{self, AfterEmailVerification};
use crate::flows::factors::code::{self, RightCode};
use crate::flows::{Call, mail};
use crate::model::{Account, Challenge, Code, Digest, Identity, Notice, Purpose, Stamp, Totp};
use crate::random;
use crate::rules::providers::may_auto_link;
use crate::store::SingleUse;

/// Checks the code that answers a challenge. The write that stores the session spends both the code
/// and the challenge.
pub(in crate::flows) async fn answer(
    call: &Call<'_>,
    open_challenge: &OpenChallenge,
    code: Code,
) -> Result<Proof, Error> {
    let before = open_challenge.account();
    let challenge = open_challenge.challenge();
    let RightCode { after, notice } = code::check(call, before, challenge.first, code).await?;
    let AfterEmailVerification { account: mut after, notice: removal_notice } =
        prepare_email_verification(call, Some(challenge), after)?;
    let mut mails = Vec::from_iter(notice.into_iter().chain(removal_notice));
    let mut auth_methods = challenge.auth_methods().and_code();
    if let Some(identity) = &challenge.pending_identity {
        if !after.has_identity(identity) {
            demand_may_auto_link(call, &after, identity).await?;
            // Only a TOTP code links the waiting identity. A recovery code logs the user in and
            // links nothing.
            if matches!(code, Code::Totp(_)) {
                after = after.with_identity(identity).filled_from(&challenge.pending_profile);
                let provider = Some(identity.provider.as_str());
                mails.extend(mail::notice(call, &after, Notice::ProviderLinked, provider)?);
            }
        }
        auth_methods.credential = Some(after.credential_of(identity));
    }
    let single_use = Some(SingleUse::Challenge(challenge.id.clone()));
    let writes =
        LoginWrites { before: Some(before.clone()), single_use, mails, ..LoginWrites::default() };
    Ok(Proof { account: after, auth_methods, writes: Some(writes) })
}

/// Checks the first code from a new authenticator app, and adds the app to the account. The account
/// gets a new stamp, which ends every other session and any login that is in progress.
pub(in crate::flows) async fn enrol(
    call: &Call<'_>,
    owner: &FactorOwner,
    code: Code,
    recovery_codes: Vec<Digest>,
) -> Result<Proof, Error> {
    let before = owner.account();
    let (seed, last_step) = code::check_enrolment(call, before, code).await?;
    let totp = Totp { seed, last_step, recovery_codes };
    let enrolled = before.with_totp(Some(totp));
    let AfterEmailVerification { account, notice: removal_notice } =
        prepare_email_verification(call, owner.challenge(), enrolled)?;
    let account = account.restamped(Stamp(random::bytes()?));
    let notice = mail::notice(call, &account, Notice::TotpAdded, None)?;
    let writes = LoginWrites {
        before: Some(before.clone()),
        single_use: owner.challenge().map(|challenge| SingleUse::Challenge(challenge.id.clone())),
        mails: notice.into_iter().chain(removal_notice).collect(),
        ..LoginWrites::default()
    };
    Ok(Proof { account, auth_methods: owner.auth_methods().and_code(), writes: Some(writes) })
}

/// Returns the account with its email verified, if the login began with a link that proved the
/// email. Otherwise the account does not change.
fn prepare_email_verification(
    call: &Call<'_>,
    challenge: Option<&Challenge>,
    account: Account,
) -> Result<AfterEmailVerification, Error> {
    match challenge.and_then(|challenge| challenge.proved_email) {
        Some(_) => email_verification::prepare(call, Purpose::Login, &account),
        None => Ok(AfterEmailVerification { account, notice: None }),
    }
}

/// Fails if the identity can no longer be linked to the account. The identity was this login's
/// first factor, so the whole login then fails.
async fn demand_may_auto_link(
    call: &Call<'_>,
    account: &Account,
    identity: &Identity,
) -> Result<(), Error> {
    let is_free = call.store.account_by_identity(identity).await?.is_none();
    (is_free && may_auto_link(account, identity)).then_some(()).ok_or(Error::ChallengeInvalid)
}
