//! The logout that a client sends a browser to (OpenID Connect RP-Initiated Logout).

use super::navigation::{self, PostedParameters, own_url};
use super::problem::Problem;
use super::response::ClientResponse;
use crate::error::Error;
use crate::flows::oauth::logout::HintedLogout;
use crate::flows::{Call, oauth};
use crate::http::spec::{
    Access, Answer, Function, Incoming, Parameter, Redirect, RouteSpec, Schema, Success, handler,
};
use crate::http::{Reply, Request, cookie};
use crate::model::oauth::ResponseTarget;
use crate::rules::oauth::parameters::Parameters;
use crate::rules::oauth::request;

pub(super) const ROUTES: &[RouteSpec] = &[
    RouteSpec {
        id: "logoutOfApps",
        method: "GET",
        parameters: QUERY,
        handler: handler!(by_get),
        ..LOGOUT
    },
    RouteSpec {
        id: "logoutOfAppsByForm",
        method: "POST",
        handler: handler!(by_post),
        allows_any_origin: true,
        ..LOGOUT
    },
];

const LOGOUT: RouteSpec = RouteSpec {
    path: "/oauth/logout",
    function: Function::OAuth,
    access: Access::OAuthNavigation,
    summary: "Log the browser out of Pawl and of every app",
    description: "Without a good `id_token_hint`, Pawl asks the user first, and does not go back to the client.",
    success: Success::new(303, "To the client, or to the logout page"),
    ..RouteSpec::DEFAULTS
};

const QUERY: &[Parameter] = &[
    Parameter::query("id_token_hint", Schema::STRING),
    Parameter::query("client_id", Schema::STRING),
    Parameter::query("post_logout_redirect_uri", Schema::STRING),
    Parameter::query("state", Schema::STRING),
    Parameter::query("ui_locales", Schema::STRING),
];

async fn by_get(call: &Call<'_>, request: Incoming<'_>) -> Result<Answer<Redirect>, Error> {
    oauth::demand_enabled(call)?;
    answer(call, &request, &Parameters::parse(request.query.as_bytes())).await
}

async fn by_post(
    call: &Call<'_>,
    request: Incoming<'_, PostedParameters>,
) -> Result<Answer<Redirect>, Error> {
    oauth::demand_enabled(call)?;
    let parameters = request.body()?.0;
    if navigation::is_posted_without_cookies(call, &request) {
        let query = Vec::from_iter(parameters.pairs().map(|(name, value)| (name, Some(value))));
        return Ok(Answer::redirect(own_url(call, &request, "/oauth/logout", &query)?.as_str()));
    }
    answer(call, &request, &parameters).await
}

async fn answer(
    call: &Call<'_>,
    http: &Request,
    parameters: &Parameters,
) -> Result<Answer<Redirect>, Error> {
    let ui_locales = request::ui_locales(parameters);
    Ok(Answer::from_reply(
        match log_out_or_ask(call, http, parameters, ui_locales.as_deref()).await {
            Ok(reply) => reply,
            Err(cause) => Problem::TryAgain(cause).page(call, http, ui_locales.as_deref()).await?,
        },
    ))
}

async fn log_out_or_ask(
    call: &Call<'_>,
    http: &Request,
    parameters: &Parameters,
    ui_locales: Option<&str>,
) -> Result<Reply, Error> {
    let to_page = |return_to: Option<&str>| {
        let query = [("returnTo", return_to), ("ui_locales", ui_locales)];
        own_url(call, http, "/ui/logout", &query).map(|url| Reply::redirect(url.as_str()))
    };
    let given = ["id_token_hint", "client_id", "post_logout_redirect_uri", "state"]
        .map(|name| parameters.get(name));
    let [Ok(Some(hint)), Ok(client_id), Ok(redirect_uri), Ok(state)] = given else {
        return Ok(to_page(None)?);
    };
    let Some(logout) = HintedLogout::check(call, hint, client_id, redirect_uri).await? else {
        return Ok(to_page(None)?);
    };
    let response = redirect_uri.map(|uri| {
        let state = state.map(str::to_owned);
        ClientResponse::new(
            &ResponseTarget { redirect_uri: uri.to_owned(), state, is_form_post: false },
            &[],
        )
    });
    let cookies = cookie::refresh_tokens(&call.settings.cookie, http);
    let is_logged_out = !navigation::may_hide_its_cookie(call, http)
        && logout.log_out_without_asking(call, &cookies).await?;
    let reply = match response {
        Some(response) if is_logged_out => response.reply(call),
        Some(response) => to_page(Some(&response.url_through_pawl(call, http).await?))?,
        None => to_page(None)?,
    };
    // A frame on another site is sent no cookie, and must not delete one that it has not logged out.
    Ok(if is_logged_out && !cookies.is_empty() {
        cookie::clear_session(reply, call)
    } else {
        reply
    })
}
