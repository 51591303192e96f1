//! Who a provider says someone is, and whether it can vouch for their email.

use serde_json::Value;

use crate::Error;
use crate::config::{Config, Kind};
use crate::id_token::{CONSUMERS, Verified};
use crate::profile::ProfileClaims;

/// Core §2 sets this limit.
const MAX_SUBJECT_BYTES: usize = 255;
/// The domains whose mailboxes Apple runs, with its relay for hidden emails.
const APPLE_DOMAINS: [&str; 4] = ["icloud.com", "mac.com", "me.com", "privaterelay.appleid.com"];
/// The domains whose mailboxes Microsoft runs for personal accounts.
const MICROSOFT_DOMAINS: [&str; 4] = ["hotmail.com", "live.com", "msn.com", "outlook.com"];

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Person {
    /// The issuer and the subject together identify the person permanently. An email does not.
    pub issuer: String,
    pub subject: String,
    pub email: Option<String>,
    /// Whether the provider has verified the email, and Pawl trusts it to do so. The verification
    /// is weak unless `is_strong` is set too.
    pub is_vouched: bool,
    /// Whether the provider also knows that the email is still this person's. That is so if it runs
    /// the mailbox, or if the operator has set `trustEmail: true`.
    #[doc(hidden)]
    pub is_strong: bool,
    #[doc(hidden)]
    pub profile: ProfileClaims,
}

impl Person {
    pub(crate) fn of(config: &Config, token: &Verified) -> Result<Self, Error> {
        // Microsoft's `sub` differs from one app to the next. Its tenant is in the issuer.
        let name = if config.kind == Kind::Microsoft { "oid" } else { "sub" };
        let subject = subject_in(&token.claims[name])
            .ok_or(Error::Refused("The ID token names no subject."))?;
        let person = Self {
            issuer: token.issuer.clone(),
            subject,
            email: None,
            is_vouched: false,
            is_strong: false,
            profile: ProfileClaims::of(&token.claims),
        };
        Ok(person.with_email_in(config, &token.claims))
    }

    /// Reads the person from a native app's token, to which `assumeEmailVerified` does not apply.
    /// The app chooses how the provider issues the token, and may choose a user flow that verifies
    /// no email.
    pub(crate) fn of_native_app(config: &Config, token: &Verified) -> Result<Self, Error> {
        let person = Self::of(config, token)?;
        if config.quirks.assumes_email_verified && verified_flag_in(config, &token.claims).is_none()
        {
            return Ok(Self { is_vouched: false, is_strong: false, ..person });
        }
        Ok(person)
    }

    /// Takes from `claims` whatever the profile still lacks.
    pub(crate) fn with_profile_in(self, claims: &Value) -> Self {
        Self { profile: self.profile.or(ProfileClaims::of(claims)), ..self }
    }

    /// Takes the email from `claims`, and decides from the same claims whether it is verified.
    pub(crate) fn with_email_in(self, config: &Config, claims: &Value) -> Self {
        let email = email_in(config, claims);
        let is_verified =
            verified_flag_in(config, claims).unwrap_or(config.quirks.assumes_email_verified);
        let is_vouched = match config.kind {
            // Google verified any other email only once, and it may have changed hands since.
            Kind::Google => {
                let is_hosted = claims["hd"].as_str().is_some_and(|domain| !domain.is_empty());
                is_verified && (is_hosted || email.to_ascii_lowercase().ends_with("@gmail.com"))
            }
            // A tenant's administrator can enter any email. `xms_edov` says that its domain is
            // verified.
            Kind::Microsoft => is_true(&claims["xms_edov"]),
            Kind::Apple | Kind::GitHub | Kind::Other => is_verified,
        };
        let is_vouched = is_vouched && config.trusts_email && !email.is_empty();
        let is_strong = is_vouched
            && (config.is_trusted_explicitly || runs_the_mailbox(config.kind, email, claims));
        let email = (!email.is_empty()).then(|| email.to_owned());
        Self { email, is_vouched, is_strong, ..self }
    }
}

/// Reads a subject. Some providers write it as a number, although Core §2 asks for a string.
pub(crate) fn subject_in(claim: &Value) -> Option<String> {
    let subject = claim.as_str().map(str::to_owned).or_else(|| Some(claim.as_u64()?.to_string()));
    subject.filter(|subject| (1..=MAX_SUBJECT_BYTES).contains(&subject.len()))
}

/// Returns the email, or empty text if the claims have none. Azure AD B2C gives a list of emails.
pub(crate) fn email_in<'a>(config: &Config, claims: &'a Value) -> &'a str {
    let claim = &claims[&config.quirks.email_claim];
    claim.get(0).unwrap_or(claim).as_str().unwrap_or_default()
}

/// What `email_verified` says of the email that Pawl reads, if it says anything. The flag is about the
/// claim `email`, so it cannot verify a different email in another claim.
pub(crate) fn verified_flag_in(config: &Config, claims: &Value) -> Option<bool> {
    let flag = Some(&claims["email_verified"]).filter(|flag| !flag.is_null()).map(is_true);
    let flagged_email = claims["email"].as_str().unwrap_or_default();
    let is_same_email = flagged_email.eq_ignore_ascii_case(email_in(config, claims));
    flag.filter(|is_verified| is_same_email || !is_verified)
}

/// Whether a provider that vouches for an email also runs its mailbox. If it does not, it checked
/// the email at some time, and the email may have changed hands since.
fn runs_the_mailbox(kind: Kind, email: &str, claims: &Value) -> bool {
    let domain = email.rsplit('@').next().unwrap_or_default().to_ascii_lowercase();
    match kind {
        // Google vouches only for its own mailboxes.
        Kind::Google => true,
        Kind::Apple => APPLE_DOMAINS.contains(&domain.as_str()),
        // A company's tenant has proved that it owns the domain. A personal account can use any email.
        Kind::Microsoft => {
            claims["tid"].as_str().is_some_and(|tenant| !tenant.eq_ignore_ascii_case(CONSUMERS))
                || MICROSOFT_DOMAINS.contains(&domain.as_str())
        }
        Kind::GitHub | Kind::Other => false,
    }
}

/// Apple, Cognito and Microsoft may write a flag as text.
fn is_true(flag: &Value) -> bool {
    *flag == true || matches!(flag.as_str(), Some("true" | "1"))
}
