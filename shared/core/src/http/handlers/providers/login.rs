//! Beginning a login at a provider, and logging in with an ID token from a native SDK.

use url::Url;

use super::{PROVIDER_NAME, REDIRECT, cookies, local_names, login_page};
use crate::error::{Error, ErrorCode};
use crate::flows::Call;
use crate::flows::providers::{self, VerifiedIdentity, redirect};
use crate::http::Request;
use crate::http::body::invalid;
use crate::http::handlers::common::fields::{DPOP, RETURN_TO_QUERY, THUMBPRINT, parse_thumbprint};
use crate::http::handlers::common::profile::SignUpFields;
use crate::http::handlers::common::sign_in::{ClientOptions, REMEMBER, SignInOptions};
use crate::http::handlers::common::transport::SignedInBody;
use crate::http::spec::{
    Access, Answer, Described, Function, Gateway, Incoming, Parameter, Redirect, RouteSpec, Schema,
    Success, answer, handler, request,
};
use crate::model::{Invalid, Locale, Name};
use crate::settings::AppSettings;
use crate::token::LoginOptions;

pub(super) const ROUTES: &[RouteSpec] = &[
    RouteSpec {
        id: "listProviders",
        method: "GET",
        path: "/providers",
        function: Function::Providers,
        access: Access::Anyone,
        summary: "List the providers",
        handler: handler!(list),
        success: Success::new(200, "The providers that are switched on"),
        errors: &[ErrorCode::FEATURE_OFF, ErrorCode::UNAVAILABLE],
        gateway: Gateway::Named("Providers"),
        ..RouteSpec::DEFAULTS
    },
    RouteSpec {
        id: "beginProviderLogin",
        method: "GET",
        path: "/providers/{name}/login",
        function: Function::Providers,
        access: Access::Anyone,
        summary: "Send a browser to the provider",
        parameters: &[
            PROVIDER_NAME,
            RETURN_TO_QUERY,
            Parameter::query("remember", REMEMBER),
            Parameter::query("dpop_jkt", THUMBPRINT),
            TAB,
            NAME,
            LOCALE,
            ACCEPT_TERMS,
        ],
        handler: handler!(begin),
        success: REDIRECT,
        errors: &[
            ErrorCode::FEATURE_OFF,
            ErrorCode::NOT_FOUND,
            ErrorCode::INVALID_REQUEST,
            ErrorCode::UNAVAILABLE,
        ],
        gateway: Gateway::Exact(&[
            ("ProviderGet", "GET", "/providers/{name}/{proxy+}"),
            ("ProviderHead", "HEAD", "/providers/{name}/{proxy+}"),
        ]),
        ..RouteSpec::DEFAULTS
    },
    RouteSpec {
        id: "loginWithIdToken",
        method: "POST",
        path: "/providers/{name}/token",
        function: Function::Providers,
        access: Access::Anyone,
        summary: "Log in with an ID token from a native SDK",
        parameters: &[DPOP, PROVIDER_NAME],
        handler: handler!(with_id_token),
        success: Success::SIGNED_IN,
        errors: &[
            ErrorCode::INVALID_CREDENTIALS,
            ErrorCode::SECOND_FACTOR_REQUIRED,
            ErrorCode::PROOF_INVALID,
            ErrorCode::FEATURE_OFF,
            ErrorCode::NOT_FOUND,
            ErrorCode::CHALLENGE_INVALID,
            ErrorCode::EMAIL_MISSING,
            ErrorCode::EMAIL_NOT_VERIFIED,
            ErrorCode::REGISTRATION_CLOSED,
            ErrorCode::ACCOUNT_EXISTS,
            ErrorCode::RATE_LIMITED,
            ErrorCode::PROVIDER_UNAVAILABLE,
            ErrorCode::SIGNUP_REFUSED,
        ],
        gateway: Gateway::Exact(&[("ProviderPost", "POST", "/providers/{name}/{proxy+}")]),
        ..RouteSpec::DEFAULTS
    },
];

const TAB: Parameter = Parameter::query(
    "tab",
    Schema::Json(r#"{ "type": "string", "pattern": "^[A-Za-z0-9_-]{0,64}$" }"#),
)
.described("A random value, which comes back beside a challenge.");

const NAME: Parameter = Parameter::query("name", <Name as Described>::SCHEMA)
    .described("The name for a new account. Without it, the provider's is taken.");
const LOCALE: Parameter = Parameter::query("locale", <Locale as Described>::SCHEMA)
    .described("The language for a new account. Without it, the provider's is taken.");
const ACCEPT_TERMS: Parameter =
    Parameter::query("acceptTerms", Schema::Json(r#"{ "type": "boolean" }"#))
        .described("With `PAWL_TERMS_URL`, an account is created only if this is true.");

answer! {
    struct ProviderList {
        providers: Vec<Provider>,
    }
}

answer! {
    struct Provider {
        name: String,
        label: String,
    }
}

async fn list(call: &Call<'_>, _: Incoming<'_>) -> Result<Answer<ProviderList>, Error> {
    let all = providers::all(call).await?;
    let providers = all.iter().map(|provider| Provider {
        name: provider.name().to_owned(),
        label: provider.label().to_owned(),
    });
    Ok(Answer::json(ProviderList { providers: providers.collect() }))
}

async fn begin(call: &Call<'_>, request: Incoming<'_>) -> Result<Answer<Redirect>, Error> {
    let provider = providers::named(call, request.path_parameter("name")).await?;
    let app = call.section::<AppSettings>()?.at_host(request.header("host"));
    let mut options = login_options(&app, &request)?;
    if is_link_on_other_site(&app, &request) {
        // A stranger's link must not accept the terms, or choose a name, for whoever follows it.
        options = LoginOptions { name: None, locale: None, accepts_terms: false, ..options };
    }
    if let Some(url) = local_names::login_url(&app, &request, &provider, &options) {
        return Ok(Answer::redirect(&url));
    }
    let client = ClientOptions::of_navigation(call, &request, &options);
    if let Err(error) = client.context().demand_key_if_required(call) {
        return login_page::show_error(call, &request, &provider, &options, error.into());
    }
    match redirect::begin(call, &provider, options.clone(), None).await {
        Ok(begun) => Ok(Answer::redirect(&begun.url)
            .with(|reply| cookies::set(reply, &call.settings.cookie, &request, &begun.token))),
        Err(error) => login_page::show_error(call, &request, &provider, &options, error),
    }
}

request! {
    struct IdTokenLoginRequest {
        id_token as "idToken": String,
        #[schema(Schema::NON_EMPTY)]
        nonce: String,
        sign_up: SignUpFields,
        options: SignInOptions,
    }
}

async fn with_id_token(
    call: &Call<'_>,
    request: Incoming<'_, IdTokenLoginRequest>,
) -> Result<Answer<SignedInBody>, Error> {
    let provider = providers::named(call, request.path_parameter("name")).await?;
    let body = request.body()?;
    if body.nonce.is_empty() {
        return Err(invalid("`nonce` must not be empty."));
    }
    let client = ClientOptions::with_required_dpop(call, &request, &body.options).await?;
    let client = client.with_sign_up(body.sign_up.into_details());
    let context = client.context();
    let identity =
        VerifiedIdentity::by_token(call, &provider, body.id_token.trim(), &body.nonce).await?;
    let identity = identity.with_profile(context.sign_up.profile.clone());
    let started = providers::login::log_in(call, &identity, &context).await?;
    Ok(client.answer(call, &started))
}

fn login_options(app: &AppSettings, request: &Request) -> Result<LoginOptions, Invalid> {
    let given = |name| request.query_value(name).filter(|value| !value.is_empty());
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-_".contains(&byte);
    let tab = given("tab");
    if tab.as_ref().is_some_and(|tab| tab.len() > 64 || !tab.bytes().all(is_plain)) {
        return Err(Invalid("`tab` must be at most 64 letters, digits, `-` and `_`."));
    }
    let return_to = given("returnTo").map(|url| app.return_to(&url)).transpose()?;
    let is_brief = given("remember").is_some_and(|flag| flag == "false");
    // An empty `dpop_jkt` is refused. It is a client's mistake, and must not give an unbound session.
    let bind_to = request.query_value("dpop_jkt").as_deref().map(parse_thumbprint).transpose()?;
    let typed = |name| given(name).filter(|text| !text.trim().is_empty());
    let name = typed("name")
        .map(|text| Name::parse(&text))
        .transpose()
        .map_err(|_| Invalid("`name` must be one line of at most 128 characters."))?;
    let locale = typed("locale")
        .map(|tag| Locale::parse(&tag))
        .transpose()
        .map_err(|_| Invalid("`locale` must be a language tag, such as de or pt-BR."))?;
    let accepts_terms = match given("acceptTerms").as_deref() {
        Some("true") => true,
        Some("false") | None => false,
        Some(_) => return Err(Invalid("`acceptTerms` must be true or false.")),
    };
    Ok(LoginOptions {
        return_to,
        is_brief,
        tab,
        bind_to,
        name: name.map(|name| name.as_str().to_owned()),
        locale: locale.map(|locale| locale.as_str().to_owned()),
        accepts_terms,
    })
}

/// Whether the browser comes from a site that is not the app's. The two host names of a local Pawl
/// are different sites to a browser, so nothing is ruled out there.
fn is_link_on_other_site(app: &AppSettings, request: &Request) -> bool {
    let referrer = request.header("referer").and_then(|url| Url::parse(url).ok());
    let is_the_apps =
        referrer.is_some_and(|url| app.has_origin(&url.origin().ascii_serialization()));
    request.header("sec-fetch-site") == Some("cross-site") && !is_the_apps && app.twin().is_none()
}
