//! Redirects to the login page. A browser that navigates cannot show a JSON error, so it goes there.

use pawl_oidc::Provider;
use url::Url;

use crate::error::Error;
use crate::flows::Call;
use crate::http::Request;
use crate::http::handlers::common::refusal::refusal_cookie;
use crate::http::spec::{Answer, Redirect};
use crate::outage::Outage;
use crate::settings::{AppSettings, ProviderSettings};
use crate::token::LoginOptions;

pub(super) fn show_error(
    call: &Call<'_>,
    request: &Request,
    provider: &Provider,
    options: &LoginOptions,
    error: Error,
) -> Result<Answer<Redirect>, Error> {
    let url = url(call, request, provider, options)?;
    let cookie = match &error {
        Error::SignUpRefused(message) => Some(refusal_cookie(call, message)?),
        _ => None,
    };
    let answer = redirect_with_error(call, url, error);
    Ok(match cookie {
        Some(cookie) => answer.with(|reply| reply.with_cookie(&cookie)),
        None => answer,
    })
}

pub(super) fn redirect_with_error(call: &Call<'_>, mut url: Url, error: Error) -> Answer<Redirect> {
    let field = matches!(error, Error::TermsNotAccepted).then_some(("field", "acceptTerms"));
    url.query_pairs_mut().append_pair("error", error.into_code(call)).extend_pairs(field);
    // Without a fragment of its own, the page would inherit the callback's, which may hold a token.
    Answer::redirect(&format!("{url}#"))
}

/// The login page's URL, with the options that a second try must keep.
pub(super) fn url(
    call: &Call<'_>,
    request: &Request,
    provider: &Provider,
    options: &LoginOptions,
) -> Result<Url, Outage> {
    let app = call.section::<AppSettings>()?.at_host(request.header("host"));
    let mut url = app.under_own_name(&call.section::<ProviderSettings>()?.login_url);
    url.query_pairs_mut()
        .extend_pairs(options.return_to.as_ref().map(|url| ("returnTo", url)))
        .extend_pairs(options.is_brief.then_some(("remember", "false")))
        .extend_pairs(options.locale.as_ref().map(|locale| ("ui_locales", locale)))
        .append_pair("provider", provider.name());
    Ok(url)
}
