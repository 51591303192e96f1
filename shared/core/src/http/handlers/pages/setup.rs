//! The settings that a page's script gets. None is secret. `pages/src/setup.js` declares their type.

use ::cookie::SameSite;
use serde_json::{Value, json};
use url::Url;

use super::OAUTH_PAGES;
use crate::flows::{Call, oauth};
use crate::http::handlers::common::refusal::refusal_message;
use crate::http::state_cookies::OAUTH_REQUESTS;
use crate::http::{Request, cookie};
use crate::model::Locale;
use crate::outage::Outage;
use crate::settings::{
    AppSettings, Branding, FactorSettings, Languages, MailSettings, OAuthLogin, PageContent,
    ProviderSwitch, SignUpForm,
};
use crate::token::RefreshToken;

pub(super) fn of(
    call: &Call<'_>,
    request: &Request,
    content: &PageContent,
    page: &str,
) -> Result<Value, Outage> {
    let app = call.section::<AppSettings>()?.at_host(request.header("host"));
    let branding = call.section::<Branding>()?;
    let mail = call.section::<MailSettings>()?;
    let form = call.section::<SignUpForm>()?;
    let languages = call.section::<Languages>()?;
    let named = request.query_value("ui_locales").and_then(|list| languages.named_by(&list));
    let accepted = Locale::accepted_by(request.header("accept-language").unwrap_or_default());
    let language = named.unwrap_or_else(|| languages.choose(&accepted));
    let choices = languages
        .offered()
        .iter()
        .map(|language| json!({ "tag": language.as_str(), "name": content.name_of(language) }));
    // The script follows only these URLs, so it never sees one that Pawl has refused.
    let return_to = request.query_value("returnTo").and_then(|url| app.return_to(&url).ok());
    let beyond =
        return_to.as_deref().and_then(nested_return_to).and_then(|url| app.return_to(&url).ok());
    let factors = call.section::<FactorSettings>()?;
    let signs_up_by_mail = mail.is_on && app.allows_verified_sign_up;
    let mut words = content.words(language);
    if let Some(groups) = words.as_object_mut().filter(|_| !OAUTH_PAGES.contains(&page)) {
        groups.remove("oauth");
    }
    Ok(json!({
        "page": page,
        "returnTo": return_to,
        "returnToBeyond": beyond,
        "request": return_to.as_deref().and_then(|url| waiting_request(call, request, &app, url)),
        "loginUrl": app.under_own_name(&call.section::<OAuthLogin>()?.0).as_str(),
        "accountUrl": app.page("account").as_str(),
        "app": { "name": app.title(), "url": app.url, "logo": branding.logo_url, "color": branding.accent_color },
        "listedOrigins": call.settings.allowed_origins,
        "cookieCrossesSites": call.settings.cookie.same_site == SameSite::None,
        "isBrief": is_brief(call, request),
        "hasCookie": !cookie::refresh_tokens(&call.settings.cookie, request).is_empty(),
        "binds": call.service.binding.on_pages,
        "minPasswordLength": call.settings.password_min_length,
        "passkeyDomain": factors.demand_passkeys().ok(),
        "signUp": { "asksForName": form.asks_for_name, "termsUrl": form.terms_url, "privacyUrl": form.privacy_url },
        "has": {
            "mail": mail.is_on,
            "loginLinks": mail.demand_login_links().is_ok(),
            "codes": mail.has_codes,
            "signUp": signs_up_by_mail || call.settings.registration_open,
            "deletion": signs_up_by_mail,
            "totp": factors.demand_totp().is_ok(),
            "passkeys": factors.demand_passkeys().is_ok(),
            "providers": call.section::<ProviderSwitch>()?.is_on,
            "accessCookie": call.service.access_cookie.is_some(),
            "oauth": oauth::demand_enabled(call).is_ok(),
        },
        "refusal": refusal_message(call, request),
        "isLanguageNamed": named.is_some(),
        "languages": Vec::from_iter(choices),
        "words": words,
    }))
}

/// Whether the browser's session began with `remember: false`. The token is not verified, because the
/// result only unticks a box.
fn is_brief(call: &Call<'_>, request: &Request) -> bool {
    let tokens = cookie::refresh_tokens(&call.settings.cookie, request);
    tokens
        .into_iter()
        .filter_map(RefreshToken::unverified_lifetime_class)
        .any(|lifetime_class| lifetime_class.is_brief)
}

/// A URL's own `returnTo`. A user may return to the account page first, and from there to the app.
fn nested_return_to(url: &str) -> Option<String> {
    let url = Url::parse(url).ok()?;
    url.query_pairs().find(|(name, _)| name == "returnTo").map(|(_, value)| value.into_owned())
}

/// Describes the request to `/oauth/authorize` that a `returnTo` goes on with. Its cookie is not
/// verified, because the result only chooses the page's words.
fn waiting_request(
    call: &Call<'_>,
    request: &Request,
    app: &AppSettings,
    return_to: &str,
) -> Option<Value> {
    let url = Url::parse(return_to).ok()?;
    app.under_own_name(&url).as_str().strip_prefix(app.route("/oauth/continue").as_str())?;
    let (_, id) = url.query_pairs().find(|(name, _)| name == "request")?;
    let cookies = OAUTH_REQUESTS.in_request(&call.settings.cookie, request);
    Some(json!({ "id": id, "isInBrowser": cookies.iter().any(|(own_id, _)| *own_id == id) }))
}
