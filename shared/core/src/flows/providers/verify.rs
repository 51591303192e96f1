//! Asking a provider who the user is.

use pawl_oidc::internal::ProfileClaims;
use pawl_oidc::{Error as OidcError, Person, Provider};

use crate::audit::{LOGIN_FAILED, Name};
use crate::error::Error;
use crate::flows::Call;
use crate::model::{self, Ceremony, Email, Identity, Locale, Picture, Profile};
use crate::rules::providers::{Claim, EmailTrust};
use crate::settings::ProviderSettings;
use crate::store::SingleUse;
use crate::time::Timestamp;
use crate::token::ProviderLoginToken;

pub(crate) const PROVIDER_FAILED: Name = Name("provider_failed", Some("Unavailable"));

/// An identity that a provider has confirmed. It comes with the email that the provider gave, if any,
/// and with how far that email is trusted. Only this module can make one.
pub(crate) struct VerifiedIdentity {
    claim: Claim,
    /// The provider's display name, for notices.
    label: String,
    profile: Profile,
    ceremony: Ceremony,
}

impl VerifiedIdentity {
    /// Redeems the code from a browser's callback. `issuer` is the callback's `iss` parameter.
    pub async fn by_code(
        call: &Call<'_>,
        provider: &Provider,
        token: &ProviderLoginToken,
        code: &str,
        issuer: Option<&str>,
    ) -> Result<Self, Error> {
        let settings = call.section::<ProviderSettings>()?;
        let now = call.now().seconds();
        let redeemed = provider.redeem(settings, &token.oauth, (code, issuer), now);
        let person = call_provider(call, provider, redeemed).await?;
        Self::new(provider, person, token.ceremony())
    }

    /// Verifies an ID token that a native app got from the provider.
    pub async fn by_token(
        call: &Call<'_>,
        provider: &Provider,
        id_token: &str,
        nonce: &str,
    ) -> Result<Self, Error> {
        let settings = call.section::<ProviderSettings>()?;
        let now = call.now().seconds();
        let (person, spent) =
            call_provider(call, provider, provider.accept(settings, id_token, nonce, now)).await?;
        let nonce = std::array::from_fn(|at| spent.digest[at]);
        Self::new(
            provider,
            person,
            Ceremony { nonce, expires_at: Timestamp(spent.until.saturating_mul(1000)) },
        )
    }

    fn new(provider: &Provider, person: Person, ceremony: Ceremony) -> Result<Self, Error> {
        let identity = Identity::new(provider.name(), &person.issuer, &person.subject)
            .map_err(|invalid| Error::CredentialRejected(invalid.to_string()))?;
        let given = person.email.unwrap_or_default();
        let email = Email::parse(&given).ok();
        // Parsing can change an email, for example by turning a Kelvin sign into a "k". The
        // provider has verified only its own spelling, so a changed email is not trusted.
        let is_spelled_as_given =
            email.as_ref().is_some_and(|email| email.as_str().eq_ignore_ascii_case(&given));
        let is_verified = person.is_vouched && is_spelled_as_given;
        let trust = match (is_verified, person.is_strong) {
            (true, true) => EmailTrust::Strong,
            (true, false) => EmailTrust::Weak,
            (false, _) => EmailTrust::None,
        };
        let claim = Claim { identity, email, trust };
        let profile = usable_part_of(&person.profile);
        Ok(Self { claim, label: provider.label().to_owned(), profile, ceremony })
    }

    /// Adds the profile that came with the request. It goes before the provider's, because the user
    /// has chosen it.
    pub fn with_profile(self, profile: Profile) -> Self {
        Self { profile: profile.or(self.profile), ..self }
    }

    pub fn profile(&self) -> &Profile {
        &self.profile
    }

    pub fn claim(&self) -> &Claim {
        &self.claim
    }

    pub fn label(&self) -> &str {
        &self.label
    }

    /// Returns the redirect or the ID token as something to spend, so that it works only once.
    pub fn single_use(&self) -> SingleUse {
        SingleUse::Ceremony(self.ceremony)
    }
}

/// Drops the values that Pawl cannot store, so that no profile ever fails a login.
fn usable_part_of(claims: &ProfileClaims) -> Profile {
    Profile {
        name: claims.name.as_deref().and_then(model::Name::cleaned),
        picture: claims.picture.as_deref().and_then(|url| Picture::parse(url).ok()),
        locale: claims.locale.as_deref().and_then(|tag| Locale::parse(tag).ok()),
    }
}

/// Awaits a call to the provider outside the store's budget. It audits a failure, and turns it into
/// Pawl's error.
pub(super) async fn call_provider<T>(
    call: &Call<'_>,
    provider: &Provider,
    step: impl Future<Output = Result<T, OidcError>>,
) -> Result<T, Error> {
    call.outside_budget(step).await.map_err(|error| match error {
        OidcError::Refused(cause) => {
            call.audit(LOGIN_FAILED.entry().detail(&format!("{}: {cause}", provider.name())));
            Error::CredentialRejected(cause.to_owned())
        }
        cause @ OidcError::NoVerifiedEmail => {
            call.audit(LOGIN_FAILED.entry().detail(&format!("{}: {cause}", provider.name())));
            Error::EmailMissing
        }
        cause => audit_failure(call, provider, &cause.to_string()),
    })
}

/// Audits a provider's failure. The cause is for the operator, so the client's error leaves it out.
fn audit_failure(call: &Call<'_>, provider: &Provider, cause: &str) -> Error {
    call.audit(PROVIDER_FAILED.entry().detail(&format!("{}: {cause}", provider.name())));
    Error::ProviderUnavailable(provider.label().to_owned())
}
