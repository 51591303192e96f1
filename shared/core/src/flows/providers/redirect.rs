//! A browser's redirect to a provider, and the provider's callback.

use pawl_oidc::Provider;
use url::Url;

use super::verify::{VerifiedIdentity, call_provider};
use super::{callback_url, login};
use crate::audit::LOGIN_FAILED;
use crate::error::Error;
use crate::flows::Call;
use crate::flows::access::{Bearer, Caller};
use crate::flows::account::identities;
use crate::flows::attempts::CountedAttempt;
use crate::flows::gate::{LoginContext, StartedSession};
use crate::model::{Name, Profile, SessionId, UserId};
use crate::outage::Outage;
use crate::random;
use crate::settings::ProviderSettings;
use crate::token::{
    FirstLoginName, LinkingUser, LoginOptions, ProviderLoginState, ProviderLoginToken,
};

/// The provider's URL to send the browser to, and the token to put in its cookie.
pub(crate) struct Redirect {
    pub url: String,
    pub token: ProviderLoginToken,
}

/// The parameters that a provider sends to the callback URL.
#[derive(Default)]
pub(crate) struct Callback {
    pub state: String,
    pub code: Option<String>,
    pub issuer: Option<String>,
    pub error: Option<String>,
    /// The name that came with this callback.
    pub name: Option<FirstLoginName>,
    /// The name that the browser has kept from a login that did not succeed.
    pub kept_name: Option<FirstLoginName>,
}

impl Callback {
    /// Returns the name of the person who has logged in, if this callback or an earlier one had it.
    fn name_of(&self, provider: &Provider, verified: &VerifiedIdentity) -> Option<Name> {
        let kept = || {
            let email = verified.claim().email.as_ref()?;
            self.kept_name.as_ref().filter(|kept| kept.belongs_to(provider, email))
        };
        self.name.as_ref().or_else(kept).map(|found| found.name.clone())
    }
}

/// Begins a login at a provider. With `requester`, it begins linking the provider to that user
/// instead. This makes no database call, because the cookie holds the state.
pub(crate) async fn begin(
    call: &Call<'_>,
    provider: &Provider,
    options: LoginOptions,
    requester: Option<&Caller>,
) -> Result<Redirect, Error> {
    let keys = call.refresh_keys().await?;
    let now = call.now();
    let linking_user = requester.map(|caller| LinkingUser {
        user: caller.user().id.as_str().to_owned(),
        session: caller.session().0,
    });
    let needs_new_login = options.return_to.as_deref().is_some_and(demands_new_login);
    let payload = ProviderLoginState {
        id: random::bytes()?,
        expires_at: (now + ProviderLoginToken::LIFETIME).0,
        options,
        linking_user,
    };
    let token = ProviderLoginToken::issue(keys.signer(now), callback_url(call, provider), payload);
    let settings = call.section::<ProviderSettings>()?;
    let login_url = async {
        if needs_new_login {
            provider.new_login_url(settings, &token.oauth, now.seconds()).await
        } else {
            provider.login_url(settings, &token.oauth, now.seconds()).await
        }
    };
    let url = call_provider(call, provider, login_url).await?;
    Ok(Redirect { url, token })
}

/// Whether a `returnTo` has `prompt=login`, as it does when an OAuth client demands a new login.
fn demands_new_login(return_to: &str) -> bool {
    let is_demand =
        |url: Url| url.query_pairs().any(|pair| pair == ("prompt".into(), "login".into()));
    Url::parse(return_to).is_ok_and(is_demand)
}

/// Finds the cookie of the login that this browser began with this provider and this `state`.
pub(crate) async fn find(
    call: &Call<'_>,
    provider: &Provider,
    state: &str,
    cookies: &[&str],
) -> Result<Option<ProviderLoginToken>, Outage> {
    let keys = call.refresh_keys().await?;
    let callback_url = callback_url(call, provider);
    let mut opened =
        cookies.iter().filter_map(|text| ProviderLoginToken::open(text, &keys, &callback_url));
    Ok(opened.find(|token| token.oauth.state == state))
}

/// Redeems the callback's code, and logs the user in. If the redirect was for linking, this links
/// the identity instead and returns `None`.
pub(crate) async fn finish(
    call: &Call<'_>,
    provider: &Provider,
    token: &ProviderLoginToken,
    params: &Callback,
    context: &LoginContext<'_>,
) -> Result<Option<StartedSession>, Error> {
    if let Some(LinkingUser { user, .. }) = &token.payload.linking_user {
        call.attribute_to(Some(&UserId::parse(user)?));
    }
    if call.now() >= token.ceremony().expires_at {
        return Err(Error::ChallengeInvalid);
    }
    let code = match (params.error.as_deref(), &params.code) {
        (None, Some(code)) => code,
        (Some("access_denied" | "user_cancelled_authorize" | "user_cancelled_login"), _) => {
            return Err(Error::ProviderDeclined);
        }
        // Anyone can put an error in the callback's URL, so this raises no alarm.
        (error, _) => {
            let detail =
                format!("{}: answered {:.64}", provider.name(), error.unwrap_or("no code"));
            call.audit(LOGIN_FAILED.entry().detail(&detail));
            return Err(Error::ProviderUnavailable(provider.label().to_owned()));
        }
    };
    let attempt = CountedAttempt::provider_call(call).await?;
    let verified =
        VerifiedIdentity::by_code(call, provider, token, code, params.issuer.as_deref()).await;
    // A credential that the provider or Pawl has rejected counts against the limit. An outage does
    // not.
    match verified {
        Err(Error::CredentialRejected(_)) => attempt.charge().await,
        _ => attempt.refund().await,
    }
    let verified = verified?;
    let posted = Profile { name: params.name_of(provider, &verified), ..Profile::default() };
    let verified = verified.with_profile(context.sign_up.profile.clone().or(posted));
    match &token.payload.linking_user {
        None => login::log_in(call, &verified, context).await.map(Some),
        Some(LinkingUser { user, session }) => {
            let bearer = Bearer::of_session(UserId::parse(user)?, SessionId(*session));
            identities::link(call, &bearer, &verified).await.map(|()| None)
        }
    }
}
