//! The sign-up rules: the allowed domains, the terms and the app's hook.
//!
//! The gate applies them to every login that creates an account, so no way in can miss them.
//! Operators and imports do not create accounts through the gate.

use super::sign_up_hook::{self, Verdict};
use super::{Proof, SignUpDetails};
use crate::audit::Name;
use crate::error::Error;
use crate::flows::Call;
use crate::model::Email;
use crate::settings::SignUpRules;

const SIGNUP_REFUSED: Name = Name("signup_refused", None);

/// Refuses an email whose domain is not allowed. It costs no I/O, so a flow can call it before it
/// hashes a password or queues a mail.
pub(crate) fn demand_allowed_domain(call: &Call<'_>, email: &Email) -> Result<(), Error> {
    if call.section::<SignUpRules>()?.domains.allows(email) {
        return Ok(());
    }
    call.audit(SIGNUP_REFUSED.entry().detail("domain"));
    let domain = email.as_str().rsplit('@').next().unwrap_or_default();
    Err(Error::DomainRefused(domain.to_owned()))
}

/// Refuses a sign-up that has not accepted the terms, if there are any. It costs no I/O either.
pub(crate) fn demand_terms(call: &Call<'_>, details: &SignUpDetails) -> Result<(), Error> {
    if call.section::<SignUpRules>()?.has_terms && !details.accepts_terms {
        return Err(Error::TermsNotAccepted);
    }
    Ok(())
}

/// Applies the rules to a proof that creates an account, and fills that account in. It stores no
/// account and spends no link.
pub(super) async fn admit(
    call: &Call<'_>,
    proof: &mut Proof,
    details: &SignUpDetails,
) -> Result<(), Error> {
    demand_allowed_domain(call, &proof.account.user.email)?;
    demand_terms(call, details)?;
    let rules = call.section::<SignUpRules>()?;
    let now = call.now();
    let account = &mut proof.account;
    account.profile = details.profile.clone().or(account.profile.clone());
    account.created_at = Some(now);
    account.terms_accepted_at = rules.has_terms.then_some(now);

    let Some(hook) = &rules.hook else { return Ok(()) };
    match sign_up_hook::ask(call, hook, proof).await? {
        Verdict::Allow { role, claims } => {
            if let Some(role) = role {
                proof.account.user.role = role;
            }
            proof.account.claims = claims;
            Ok(())
        }
        Verdict::Refuse { message } => {
            call.audit(SIGNUP_REFUSED.entry().detail("hook"));
            Err(Error::SignUpRefused(message))
        }
    }
}
