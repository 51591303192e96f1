//! The authorization endpoint, and the route that takes a request up again after its login.

use url::Url;

use super::back_channel::in_oauth_terms;
use super::navigation::{self, PostedParameters, own_url, with_query};
use super::pending::PendingRequest;
use super::problem::Problem;
use super::response::ClientResponse;
use crate::error::{Error, OAuthCode};
use crate::flows::access::Caller;
use crate::flows::oauth::authorize::{self, NoRecipient, Progress, Recipient};
use crate::flows::{Call, oauth};
use crate::http::spec::{
    Access, Answer, Function, Incoming, Parameter, Redirect, RouteSpec, Schema, Success, handler,
};
use crate::http::{Reply, Request, cookie, error};
use crate::model::Email;
use crate::outage::Outage;
use crate::rules::oauth::parameters::Parameters;
use crate::rules::oauth::request::{self, FirstPage};
use crate::settings::{AppSettings, OAuthLogin};

pub(super) const ROUTES: &[RouteSpec] = &[
    RouteSpec {
        id: "authorize",
        method: "GET",
        parameters: QUERY,
        handler: handler!(by_get),
        ..AUTHORIZE
    },
    RouteSpec {
        id: "authorizeByForm",
        method: "POST",
        description: "The form has the parameters of the `GET` route.",
        handler: handler!(by_post),
        allows_any_origin: true,
        ..AUTHORIZE
    },
    RouteSpec {
        id: "continueAuthorization",
        method: "GET",
        path: "/oauth/continue",
        summary: "Go on with a request once its user has logged in",
        description: "This is the `returnTo` of the login page. It works only in the browser that began the request.",
        parameters: &[Parameter::query("request", Schema::HEX_ID)],
        handler: handler!(go_on),
        ..AUTHORIZE
    },
];

const AUTHORIZE: RouteSpec = RouteSpec {
    path: "/oauth/authorize",
    function: Function::OAuth,
    access: Access::OAuthNavigation,
    summary: "Begin the code flow",
    success: Success::new(303, "To the client, or to one of Pawl's pages"),
    ..RouteSpec::DEFAULTS
};

const QUERY: &[Parameter] = &[
    Parameter::query("client_id", Schema::STRING),
    Parameter::query("redirect_uri", Schema::STRING),
    Parameter::query("response_type", Schema::STRING).described("It must be `code`."),
    Parameter::query("response_mode", Schema::STRING).described("`query` or `form_post`."),
    Parameter::query("scope", Schema::STRING),
    Parameter::query("resource", Schema::STRING),
    Parameter::query("state", Schema::STRING),
    Parameter::query("nonce", Schema::STRING),
    Parameter::query("code_challenge", Schema::STRING),
    Parameter::query("code_challenge_method", Schema::STRING).described("It must be `S256`."),
    Parameter::query("prompt", Schema::STRING),
    Parameter::query("max_age", Schema::STRING),
    Parameter::query("login_hint", Schema::STRING),
    Parameter::query("id_token_hint", Schema::STRING),
    Parameter::query("ui_locales", Schema::STRING),
    Parameter::query("dpop_jkt", Schema::STRING),
];

async fn by_get(call: &Call<'_>, request: Incoming<'_>) -> Result<Answer<Redirect>, Error> {
    oauth::demand_enabled(call)?;
    begin(call, &request, &Parameters::parse(request.query.as_bytes()))
        .await
        .map(Answer::from_reply)
}

async fn by_post(
    call: &Call<'_>,
    request: Incoming<'_, PostedParameters>,
) -> Result<Answer<Redirect>, Error> {
    oauth::demand_enabled(call)?;
    begin(call, &request, &request.body()?.0).await.map(Answer::from_reply)
}

async fn begin(call: &Call<'_>, http: &Request, parameters: &Parameters) -> Result<Reply, Error> {
    let ui_locales = request::ui_locales(parameters);
    let show = |problem: Problem| problem.page(call, http, ui_locales.as_deref());
    let Ok(client_id) = parameters.required("client_id") else {
        return show(Problem::NoRecipient(NoRecipient::UnknownClient)).await;
    };
    let target = request::response_target(
        parameters,
        parameters.required("redirect_uri").unwrap_or_default(),
    );
    let recipient = match Recipient::find(call, client_id, target).await {
        Ok(Ok(recipient)) => recipient,
        Ok(Err(missing)) => return show(Problem::NoRecipient(missing)).await,
        Err(outage) => return show(Problem::TryAgain(outage.into())).await,
    };
    let work = async {
        let parsed = authorize::check(call, &recipient, parameters).await?;
        let pending = PendingRequest::new(parsed.request)?;
        let visit = Visit { call, http, recipient: &recipient, pending: &pending };
        match parsed.first_page {
            Some(page) => visit.to_login(page, parsed.login_hint.as_ref()).await,
            None => visit.advance(parsed.login_hint.as_ref()).await,
        }
    };
    let is_silent = parameters.get("prompt") == Ok(Some("none"));
    match work.await.or_else(|cause| error_for_client(call, &recipient, cause, is_silent)) {
        Ok(reply) => Ok(reply),
        Err(problem) => show(problem).await,
    }
}

async fn go_on(call: &Call<'_>, http: Incoming<'_>) -> Result<Answer<Redirect>, Error> {
    oauth::demand_enabled(call)?;
    let ui_locales = http.query_value("ui_locales");
    let reply = match find(call, &http, &http.query_value("request").unwrap_or_default()).await {
        Ok(Some((pending, recipient))) => {
            let visit = Visit { call, http: &http, recipient: &recipient, pending: &pending };
            visit.advance(None).await.or_else(|cause| {
                let reply = error_for_client(call, &recipient, cause, pending.request.is_silent);
                reply.map(|reply| pending.clear(call, reply))
            })
        }
        Ok(None) => Err(Problem::Expired),
        Err(outage) => Err(Problem::TryAgain(outage.into())),
    };
    Ok(Answer::from_reply(match reply {
        Ok(reply) => reply,
        Err(problem) => problem.page(call, &http, ui_locales.as_deref()).await?,
    }))
}

/// Finds one of the browser's requests, if its client and its redirect URI are still registered.
pub(super) async fn find(
    call: &Call<'_>,
    http: &Request,
    id: &str,
) -> Result<Option<(PendingRequest, Recipient)>, Outage> {
    let Some(pending) = PendingRequest::find(call, http, id).await? else { return Ok(None) };
    let request = &pending.request;
    let recipient = Recipient::find(call, &request.client_id, request.response.clone()).await?;
    Ok(recipient.ok().map(|recipient| (pending, recipient)))
}

/// Returns the login page's URL for a request. After the login, the browser comes back to the request.
pub(super) fn login_url(
    call: &Call<'_>,
    http: &Request,
    pending: &PendingRequest,
    page: FirstPage,
    login_hint: Option<&Email>,
) -> Result<Url, Outage> {
    let app = call.section::<AppSettings>()?.at_host(http.header("host"));
    let login = app.under_own_name(&call.section::<OAuthLogin>()?.0);
    // An app that has its own login page gets `prompt=create` there.
    let (url, prompt) = match page {
        FirstPage::SignUp if login == app.page("login") => (app.page("signup"), None),
        FirstPage::SignUp => (login, Some("create")),
        FirstPage::Login => (login, None),
    };
    let return_to = continue_url(call, http, pending)?;
    let query = [
        ("returnTo", Some(return_to.as_str())),
        ("prompt", prompt),
        ("login_hint", login_hint.map(Email::as_str)),
        ("ui_locales", pending.request.ui_locales.as_deref()),
    ];
    Ok(with_query(url, &query))
}

/// The URL has `prompt=login` if only a new login will do. The pages and a provider's login read that
/// from their `returnTo`, which they already carry through every step.
fn continue_url(call: &Call<'_>, http: &Request, pending: &PendingRequest) -> Result<Url, Outage> {
    let request = &pending.request;
    let query = [
        ("request", Some(pending.id.as_str())),
        ("prompt", pending.prompt()),
        ("ui_locales", request.ui_locales.as_deref()),
    ];
    own_url(call, http, "/oauth/continue", &query)
}

/// Sends an error to the client. An outage is shown as a page instead, which the user can load again,
/// unless the client has asked for no page.
fn error_for_client(
    call: &Call<'_>,
    recipient: &Recipient,
    cause: Error,
    is_silent: bool,
) -> Result<Reply, Problem> {
    if !is_silent && !matches!(cause, Error::OAuth(_)) {
        return Err(Problem::TryAgain(cause));
    }
    let (_, error) = in_oauth_terms(&error::audit(cause, call));
    Ok(ClientResponse::error(call, &recipient.target, &error).reply(call))
}

/// One navigation on behalf of a request that has been checked.
struct Visit<'a> {
    call: &'a Call<'a>,
    http: &'a Request,
    recipient: &'a Recipient,
    pending: &'a PendingRequest,
}

impl Visit<'_> {
    /// Answers with the code if the browser's cookie is enough, and otherwise with the next page.
    async fn advance(&self, login_hint: Option<&Email>) -> Result<Reply, Error> {
        let Self { call, http, recipient, pending } = *self;
        if navigation::is_posted_without_cookies(call, http) {
            let url = continue_url(call, http, pending)?;
            return pending.save(call, http, Reply::redirect(url.as_str())).await;
        }
        let tokens = cookie::refresh_tokens(&call.settings.cookie, http);
        let caller = match Caller::from_cookie_or_end_reused(call, &tokens, None).await {
            Ok(caller) => caller,
            // A page can prove a bound session's key, and can send a newer or a hidden cookie.
            Err(Error::LoginRequired | Error::RefreshSuperseded) => {
                return self.to_consent_page(OAuthCode::InteractionRequired, login_hint).await;
            }
            Err(_) if navigation::may_hide_its_cookie(call, http) => {
                return self.to_consent_page(OAuthCode::LoginRequired, login_hint).await;
            }
            Err(error) if error.is_refusal_of_token() => {
                return self.to_login(FirstPage::Login, login_hint).await;
            }
            Err(error) => return Err(error),
        };
        match authorize::give_code_without_asking(
            call,
            &recipient.client,
            &pending.request,
            &caller,
        )
        .await?
        {
            Progress::Code(code) => Ok(pending
                .clear(call, ClientResponse::code(call, &recipient.target, &code).reply(call))),
            Progress::NeedsLogin => self.to_login(FirstPage::Login, login_hint).await,
            Progress::NeedsConsent => self.to_consent_page(OAuthCode::ConsentRequired, None).await,
        }
    }

    async fn to_login(&self, page: FirstPage, login_hint: Option<&Email>) -> Result<Reply, Error> {
        let url = login_url(self.call, self.http, self.pending, page, login_hint)?;
        self.to_page(&url, OAuthCode::LoginRequired).await
    }

    /// The page passes `prompt` and `login_hint` on to the login page, if it finds nobody signed in.
    async fn to_consent_page(
        &self,
        if_silent: OAuthCode,
        login_hint: Option<&Email>,
    ) -> Result<Reply, Error> {
        let query = [
            ("request", Some(self.pending.id.as_str())),
            ("prompt", self.pending.prompt().filter(|_| if_silent != OAuthCode::ConsentRequired)),
            ("login_hint", login_hint.map(Email::as_str)),
            ("ui_locales", self.pending.request.ui_locales.as_deref()),
        ];
        self.to_page(&own_url(self.call, self.http, "/ui/consent", &query)?, if_silent).await
    }

    async fn to_page(&self, url: &Url, if_silent: OAuthCode) -> Result<Reply, Error> {
        if self.pending.request.is_silent {
            return Err(
                if_silent.because("The user would have to see a page, and `prompt` is none.")
            );
        }
        self.pending.save(self.call, self.http, Reply::redirect(url.as_str())).await
    }
}
