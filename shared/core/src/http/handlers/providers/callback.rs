//! The route to which a provider sends the browser back.
//!
//! The callbacks have gateway routes of their own. A throttle belongs to a gateway route, so a flood of
//! new logins does not stop the ones that are under way.

use pawl_oidc::Provider;
use url::form_urlencoded;

use super::{PROVIDER_NAME, REDIRECT, cookies, kept_name, local_names, login_page};
use crate::error::{Error, ErrorCode};
use crate::flows::Call;
use crate::flows::providers;
use crate::flows::providers::redirect::{self, Callback};
use crate::http::body::check_size;
use crate::http::handlers::common::sign_in::ClientOptions;
use crate::http::spec::{
    Access, Answer, Content, Function, Gateway, Incoming, Parameter, Redirect, RequestBody,
    RouteSpec, Schema, handler,
};
use crate::http::{Request, cookie};
use crate::settings::AppSettings;
use crate::token::{FirstLoginName, LoginOptions, ProviderLoginToken, RefreshToken};

/// The parameter in which Pawl repeats the name from a posted callback.
const POSTED_NAME: &str = "postedName";

pub(super) const ROUTES: &[RouteSpec] = &[
    RouteSpec {
        id: "finishProviderLogin",
        method: "GET",
        path: "/providers/{name}/callback",
        function: Function::Providers,
        access: Access::Anyone,
        summary: "Finish a login at a provider",
        parameters: &[
            PROVIDER_NAME,
            Parameter::query("state", Schema::STRING),
            Parameter::query("code", Schema::STRING),
            Parameter::query("iss", Schema::STRING),
            Parameter::query("error", Schema::STRING),
        ],
        handler: handler!(by_query),
        success: REDIRECT,
        errors: &[ErrorCode::FEATURE_OFF, ErrorCode::NOT_FOUND, ErrorCode::UNAVAILABLE],
        gateway: Gateway::Exact(&[("ProviderCallback", "GET", "/providers/{name}/callback")]),
        ..RouteSpec::DEFAULTS
    },
    RouteSpec {
        id: "finishPostedProviderLogin",
        method: "POST",
        path: "/providers/{name}/callback",
        function: Function::Providers,
        access: Access::Anyone,
        summary: "Finish a login at a provider that posts a form",
        parameters: &[PROVIDER_NAME],
        handler: handler!(by_form),
        success: REDIRECT,
        errors: &[
            ErrorCode::FEATURE_OFF,
            ErrorCode::NOT_FOUND,
            ErrorCode::INVALID_REQUEST,
            ErrorCode::BODY_TOO_LARGE,
            ErrorCode::UNAVAILABLE,
        ],
        allows_any_origin: true,
        gateway: Gateway::Exact(&[(
            "ProviderPostedCallback",
            "POST",
            "/providers/{name}/callback",
        )]),
        ..RouteSpec::DEFAULTS
    },
];

/// The form that a provider posts to the callback.
struct PostedForm(Vec<u8>);

impl RequestBody for PostedForm {
    const CONTENT: Content = Content::Form(Schema::Named("ProviderAnswer"));

    fn read(request: &Request) -> Result<Self, Error> {
        Ok(Self(check_size(request)?.to_vec()))
    }
}

async fn by_query(call: &Call<'_>, request: Incoming<'_>) -> Result<Answer<Redirect>, Error> {
    let provider = providers::named(call, request.path_parameter("name")).await?;
    answer(call, &request, &provider, request.query.as_bytes()).await
}

/// This is the only route that takes a POST from another site. The login's cookie guards it.
async fn by_form(
    call: &Call<'_>,
    request: Incoming<'_, PostedForm>,
) -> Result<Answer<Redirect>, Error> {
    let provider = providers::named(call, request.path_parameter("name")).await?;
    answer(call, &request, &provider, &request.body()?.0).await
}

/// Finishes the login. If that does not succeed, the browser keeps the name that the callback had.
async fn answer(
    call: &Call<'_>,
    request: &Request,
    provider: &Provider,
    form: &[u8],
) -> Result<Answer<Redirect>, Error> {
    let settings = &call.settings.cookie;
    let callback = parse_callback(provider, form, kept_name::read(settings, request));
    let is_own_login = cookies::has_login(settings, request, &callback.state);
    Ok(match (finish(call, request, provider, &callback).await?, &callback.name) {
        (Finished::Succeeded(answer), _)
            if callback.kept_name.is_some() && provider.posts_user() =>
        {
            answer.with(|reply| kept_name::clear(reply, settings))
        }
        (Finished::NotYet(answer), Some(name)) if is_own_login => {
            answer.with(|reply| kept_name::set(reply, settings, name))
        }
        (Finished::Succeeded(answer) | Finished::NotYet(answer), _) => answer,
    })
}

/// The answer to a callback, by whether it has started a session or linked the identity.
enum Finished {
    Succeeded(Answer<Redirect>),
    NotYet(Answer<Redirect>),
}

async fn finish(
    call: &Call<'_>,
    request: &Request,
    provider: &Provider,
    callback: &Callback,
) -> Result<Finished, Error> {
    let tokens = cookies::tokens(&call.settings.cookie, request);
    let token = match redirect::find(call, provider, &callback.state, &tokens).await {
        Ok(Some(token)) => token,
        // A browser sends no `Lax` cookie with a POST from another site, but does with the GET after it.
        Ok(None) | Err(_) if request.method == "POST" => {
            return Ok(Finished::NotYet(Answer::redirect(&url_for_get(call, provider, callback))));
        }
        Ok(None) => {
            return finish_without_cookie(call, request, provider).await.map(Finished::NotYet);
        }
        Err(outage) => {
            let options = LoginOptions::default();
            let answer = login_page::show_error(call, request, provider, &options, outage.into())?;
            return Ok(Finished::NotYet(answer));
        }
    };
    let options = &token.payload.options;
    let client = ClientOptions::of_navigation(call, request, options);
    let end_login = |reply| cookies::clear(reply, &call.settings.cookie, &token);
    Ok(match redirect::finish(call, provider, &token, callback, &client.context()).await {
        Ok(started) => {
            let app = call.section::<AppSettings>()?.at_host(request.header("host"));
            let answer = Answer::redirect(&app.onward(options.return_to.as_deref()));
            let answer = match started {
                Some(started) => answer.with(|reply| client.set_cookies(call, reply, &started)),
                // Linking a provider starts no session.
                None => answer,
            };
            Finished::Succeeded(answer.with(end_login))
        }
        Err(Error::SecondFactorRequired { challenge: Some(challenge), methods }) => {
            let url = login_page::url(call, request, provider, options)?;
            let tab = options.tab.as_ref().map(|tab| format!("&tab={tab}")).unwrap_or_default();
            let challenge = challenge.expose();
            let methods = methods.join(",");
            // The challenge goes in the fragment, which no server sees.
            let url = format!("{url}#challenge={challenge}{tab}&methods={methods}");
            Finished::NotYet(Answer::redirect(&url).with(end_login))
        }
        // The cookie stays, so the user can press Back and try again.
        Err(error) => {
            Finished::NotYet(login_page::show_error(call, request, provider, options, error)?)
        }
    })
}

/// Answers a callback that came without its cookie. The login may have expired, have finished already,
/// or have begun under a local Pawl's second host name. The browser may also have dropped the cookie.
async fn finish_without_cookie(
    call: &Call<'_>,
    request: &Request,
    provider: &Provider,
) -> Result<Answer<Redirect>, Error> {
    let is_logged_in = has_new_session(call, request).await;
    let app = call.section::<AppSettings>()?;
    if let Some(url) = local_names::callback_url(app, request, provider, is_logged_in) {
        return Ok(Answer::redirect(&url));
    }
    let mut url = login_page::url(call, request, provider, &LoginOptions::default())?;
    url.query_pairs_mut().extend_pairs(is_logged_in.then_some(("loggedIn", "true")));
    Ok(login_page::redirect_with_error(call, url, Error::ChallengeInvalid))
}

/// Whether the browser's session is younger than a provider login's lifetime, as when the user presses
/// Back after logging in. The result only picks the page's wording, so the table is not read.
async fn has_new_session(call: &Call<'_>, request: &Request) -> bool {
    let Ok(keys) = call.refresh_keys().await else { return false };
    let texts = cookie::refresh_tokens(&call.settings.cookie, request);
    let mut tokens = texts.into_iter().filter_map(|text| RefreshToken::open(text, &keys).ok());
    tokens.any(|token| call.now() < token.session().started_at() + ProviderLoginToken::LIFETIME)
}

fn parse_callback(provider: &Provider, form: &[u8], kept_name: Option<FirstLoginName>) -> Callback {
    let field = |name: &str| {
        form_urlencoded::parse(form)
            .find(|(key, _)| key == name)
            .map(|(_, value)| value.into_owned())
    };
    let posted = field("user").and_then(|json| FirstLoginName::posted(provider, &json));
    let repeated = || FirstLoginName::parse(&field(POSTED_NAME).filter(|_| provider.posts_user())?);
    Callback {
        state: field("state").unwrap_or_default(),
        code: field("code").filter(|code| !code.is_empty()),
        issuer: field("iss"),
        error: field("error"),
        name: posted.or_else(repeated),
        kept_name,
    }
}

/// The URL that repeats a posted callback as a GET.
fn url_for_get(call: &Call<'_>, provider: &Provider, callback: &Callback) -> String {
    let name = callback.name.as_ref().map(FirstLoginName::to_text);
    let fields = [
        ("code", &callback.code),
        ("iss", &callback.issuer),
        ("error", &callback.error),
        (POSTED_NAME, &name),
    ];
    let mut query = form_urlencoded::Serializer::new(String::new());
    query
        .append_pair("state", &callback.state)
        .extend_pairs(fields.iter().filter_map(|(name, value)| Some((name, value.as_ref()?))));
    format!("{}?{}", providers::callback_url(call, provider), query.finish())
}
