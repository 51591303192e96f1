//! The proof that comes from a login at a provider.

use super::{LoginWrites, Proof};
use crate::audit::LOGIN_FAILED;
use crate::error::Error;
use crate::flows::providers::VerifiedIdentity;
use crate::flows::{Call, mail};
use crate::model::{Method, Notice, PasswordHash, Profile, User};
use crate::outage::Outage;
use crate::rules::providers::{
    AccountMatch, AutoLink, EmailTrust, Found, SignUp, auto_link, match_account, new_account,
};
use crate::settings::AppSettings;

/// What storing the proof does to its account.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(in crate::flows) enum Effect {
    None,
    /// The identity is linked to an existing account that has the same email.
    LinksIdentity,
    /// The identity is linked only if the user answers the challenge with a TOTP code.
    LinksIdentityAfterCode,
    /// A new account is created.
    Registers,
}

/// Finds the account for an identity, or prepares a new one.
///
/// It looks for an account that the identity is linked to, and then for one with the provider's
/// email. [`match_account`] decides what may be done with the result.
pub(in crate::flows) async fn check(
    call: &Call<'_>,
    verified: &VerifiedIdentity,
) -> Result<(Proof, Effect), Error> {
    let claim = verified.claim();
    let identity = &claim.identity;
    let linked = call.store.account_by_identity(identity).await?;
    let with_email = match (&linked, &claim.email) {
        (None, Some(email)) => call.store.account_by_email(email).await?,
        _ => None,
    };
    call.attribute_to(linked.as_ref().or(with_email.as_ref()).map(|account| &account.user.id));
    let found = Found { linked: linked.as_ref(), with_email: with_email.as_ref() };
    let refuse = |refusal: Error| {
        call.audit(LOGIN_FAILED.entry().detail(&format!("{}: {refusal}", identity.provider)));
        Err(refusal)
    };
    let (before, account, effect) = match match_account(claim, found, sign_up_policy(call)?) {
        AccountMatch::Linked(account) => (Some(account), account.clone(), Effect::None),
        AccountMatch::SameVerifiedEmail(account) => {
            match auto_link(account, &call.service.guarded_roles) {
                AutoLink::Now => {
                    let after = account.with_identity(identity).filled_from(verified.profile());
                    (Some(account), after, Effect::LinksIdentity)
                }
                AutoLink::AfterCode => {
                    (Some(account), account.clone(), Effect::LinksIdentityAfterCode)
                }
                AutoLink::Never => (Some(account), account.clone(), Effect::None),
            }
        }
        AccountMatch::New(email) => {
            let user = User::new(email.clone(), PasswordHash::none())?;
            (None, new_account(claim, user).filled_from(verified.profile()), Effect::Registers)
        }
        AccountMatch::Taken => return refuse(Error::AccountExists),
        AccountMatch::Closed => return refuse(Error::RegistrationClosed),
        AccountMatch::EmailNotVerified => return refuse(Error::EmailNotVerified),
        AccountMatch::NoEmail => return refuse(Error::EmailMissing),
    };
    let mail = match effect {
        Effect::LinksIdentity => {
            mail::notice(call, &account, Notice::ProviderLinked, Some(verified.label()))?
        }
        // After a weak verification the tokens already say that the email is verified, so Pawl asks
        // for the proof that its own rules need. An email that nobody has verified gets no mail, as
        // in a sign-up with a password.
        Effect::Registers if claim.trust == EmailTrust::Weak => mail::verification(call, &account)?,
        Effect::Registers | Effect::LinksIdentityAfterCode | Effect::None => None,
    };
    let links_later = effect == Effect::LinksIdentityAfterCode;
    let writes = LoginWrites {
        before: before.cloned(),
        single_use: Some(verified.single_use()),
        mails: Vec::from_iter(mail),
        // Fail the write if this identity was unlinked after we read the account.
        pins_ways_in: true,
        pending_identity: links_later.then(|| identity.clone()),
        pending_profile: if links_later { verified.profile().clone() } else { Profile::default() },
        ..LoginWrites::default()
    };
    let auth_methods = Method::Provider.by(Some(account.credential_of(identity)));
    Ok((Proof { account, auth_methods, writes: Some(writes) }, effect))
}

/// Returns the value of `PAWL_REGISTRATION`. It is read from two fields, because the released
/// `registration_open` is a public boolean that a program may set.
fn sign_up_policy(call: &Call<'_>) -> Result<SignUp, Outage> {
    let app = call.section::<AppSettings>()?;
    Ok(if call.settings.registration_open {
        SignUp::Open
    } else if app.allows_verified_sign_up {
        SignUp::VerifiedEmailOnly
    } else {
        SignUp::Closed
    })
}
