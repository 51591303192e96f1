//! The routes by which the consent page shows a waiting request, and answers it.

use url::Url;

use super::authorize::{find, login_url};
use super::pending::PendingRequest;
use super::response::ClientResponse;
use super::shown::ShownRequest;
use crate::error::{Error, ErrorCode, OAuthCode};
use crate::flows::access::{Bearer, Caller};
use crate::flows::oauth::authorize::{self, Progress, Recipient};
use crate::flows::{Call, oauth};
use crate::http::spec::{
    Access, Answer, Flatten, Function, Incoming, Parameter, RouteSpec, Schema, Success, answer,
    handler, request,
};
use crate::http::{Request, cookie, dpop, origin};
use crate::rules::oauth::authorize::is_offline;
use crate::rules::oauth::request::FirstPage;

pub(super) const ROUTES: &[RouteSpec] = &[
    RouteSpec {
        id: "getAuthorizationRequest",
        method: "GET",
        summary: "Say which app is asking, and for what",
        handler: handler!(show),
        success: Success::new(200, "The request"),
        ..REQUEST
    },
    RouteSpec {
        id: "answerAuthorizationRequest",
        method: "POST",
        summary: "Allow or refuse a request",
        description: "It needs a page token, or an access token together with its session's refresh cookie.",
        handler: handler!(decide),
        success: Success::new(200, "Where the browser must go"),
        errors: &[
            ErrorCode::FEATURE_OFF,
            ErrorCode::NOT_FOUND,
            ErrorCode::LOGIN_REQUIRED,
            ErrorCode::RATE_LIMITED,
        ],
        ..REQUEST
    },
];

const REQUEST: RouteSpec = RouteSpec {
    path: "/oauth/requests/{id}",
    function: Function::OAuth,
    access: Access::AccessToken,
    parameters: &[Parameter::path("id", Schema::HEX_ID)],
    errors: &[ErrorCode::FEATURE_OFF, ErrorCode::NOT_FOUND],
    ..RouteSpec::DEFAULTS
};

answer! {
    struct WaitingRequest {
        request: Flatten<ShownRequest>,
        /// The host that the answer goes to, or the scheme of an app on the user's device.
        redirect_host as "redirectHost": String,
        /// Whether the client would keep its access after a logout. A native app does, whatever its scopes.
        outlives_logout as "outlivesLogout": bool,
        /// False if the page may allow the request without asking.
        needs_consent as "needsConsent": bool,
        /// The login page for this request. It is given only if the user must log in again first.
        login_url as "loginUrl": Option<String>,
    }
}

async fn show(call: &Call<'_>, http: Incoming<'_>) -> Result<Answer<WaitingRequest>, Error> {
    oauth::demand_enabled(call)?;
    let bearer = http.bearer(call).await?;
    let (pending, Recipient { client, target }) = waiting(call, &http).await?;
    let caller = bearer.into_caller(call).await?;
    let needed = match authorize::still_needed(call, &client, &pending.request, &caller).await {
        // The page learns of this error when it answers, and then sends it to the client.
        Err(Error::OAuth(_)) => None,
        needed => needed?,
    };
    let login = || login_url(call, &http, &pending, FirstPage::Login, None).map(String::from);
    Ok(Answer::json(WaitingRequest {
        request: Flatten(ShownRequest::of(call, &client, &pending.request.permission).await?),
        redirect_host: host_of(&target.redirect_uri),
        outlives_logout: is_offline(&client, &pending.request.permission.scopes),
        needs_consent: needed.is_some(),
        login_url: matches!(needed, Some(Progress::NeedsLogin)).then(login).transpose()?,
    }))
}

request! {
    struct RequestDecision {
        allow: bool,
    }
}

answer! {
    struct NextUrl {
        /// The client's redirect URI, or the login page if the request needs a new login.
        redirect_to as "redirectTo": String,
    }
}

async fn decide(
    call: &Call<'_>,
    http: Incoming<'_, RequestDecision>,
) -> Result<Answer<NextUrl>, Error> {
    oauth::demand_enabled(call)?;
    origin::demand_own(call.settings, &http)?;
    let bearer = http.bearer(call).await?;
    let is_allowed = http.body()?.allow;
    let (pending, Recipient { client, target }) = waiting(call, &http).await?;
    let caller = holder_of_session(call, &http, bearer).await?;
    let progress = if is_allowed {
        authorize::give_code_with_consent(call, &client, &pending.request, &caller).await
    } else {
        Err(OAuthCode::AccessDenied.because("The user has said no."))
    };
    let response = match progress {
        Ok(Progress::Code(code)) => ClientResponse::code(call, &target, &code),
        Ok(Progress::NeedsLogin | Progress::NeedsConsent) => {
            let url = login_url(call, &http, &pending, FirstPage::Login, None)?;
            return Ok(Answer::json(NextUrl { redirect_to: url.into() }));
        }
        Err(Error::OAuth(error)) => ClientResponse::error(call, &target, &error),
        Err(error) => return Err(error),
    };
    let redirect_to = response.url_for_page(call, &http).await?;
    Ok(Answer::json(NextUrl { redirect_to }).with(|reply| pending.clear(call, reply)))
}

async fn waiting<B>(
    call: &Call<'_>,
    http: &Incoming<'_, B>,
) -> Result<(PendingRequest, Recipient), Error> {
    find(call, http, http.path_parameter("id"))
        .await?
        .ok_or(Error::NotFound("request in this browser"))
}

/// Checks that the request comes from the browser that holds the token's session.
///
/// Every one of the app's APIs sees its access tokens. If one were enough here, any of them could
/// turn a token of fifteen minutes into a grant that lasts for weeks.
async fn holder_of_session(
    call: &Call<'_>,
    http: &Request,
    bearer: Bearer,
) -> Result<Caller, Error> {
    if bearer.is_page_token() {
        return bearer.into_caller(call).await;
    }
    let tokens = cookie::refresh_tokens(&call.settings.cookie, http);
    let proven_key = dpop::proven_key(call, http).await?;
    let caller = Caller::from_cookie_or_end_reused(call, &tokens, proven_key).await?;
    bearer.is_of(&caller).then_some(caller).ok_or(Error::LoginRequired)
}

fn host_of(uri: &str) -> String {
    match Url::parse(uri) {
        Ok(url) if matches!(url.scheme(), "http" | "https") => {
            url.host_str().unwrap_or_default().to_owned()
        }
        _ => uri.split_inclusive(':').next().unwrap_or_default().to_owned(),
    }
}
