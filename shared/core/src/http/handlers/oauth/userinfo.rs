//! The userinfo endpoint (OpenID Connect Core §5.3).

use serde::Serialize;
use serde_json::{Map, Value};

use super::back_channel::{self, oauth_form};
use crate::error::{Error, OAuthCode};
use crate::flows::Call;
use crate::flows::oauth::access;
use crate::http::Request;
use crate::http::spec::{
    Access, Answer, AnswerBody, Content, Function, Incoming, RouteSpec, Schema, Success, handler,
};

pub(super) const ROUTES: &[RouteSpec] = &[
    RouteSpec { id: "getUserInfo", method: "GET", handler: handler!(by_get), ..USERINFO },
    RouteSpec { id: "postUserInfo", method: "POST", handler: handler!(by_post), ..USERINFO },
];

const USERINFO: RouteSpec = RouteSpec {
    path: "/oauth/userinfo",
    function: Function::OAuth,
    access: Access::OAuthToken,
    summary: "Get the claims about a user that a token's scopes allow",
    success: Success::new(200, "The claims"),
    allows_any_origin: true,
    ..RouteSpec::DEFAULTS
};

#[derive(Serialize)]
struct UserInfo(Map<String, Value>);

impl AnswerBody for UserInfo {
    const CONTENT: Content = Content::Json(Schema::Json(
        r#"{ "type": "object", "required": ["sub"], "properties": { "sub": { "type": "string" } } }"#,
    ));
}

oauth_form! {
    struct UserInfoForm(UserInfoRequest) {
        /// In place of the `Authorization` header.
        access_token: Option<String>,
    }
}

async fn by_get(call: &Call<'_>, request: Incoming<'_>) -> Result<Answer<UserInfo>, Error> {
    back_channel::answer(call, &request, show(call, &request, None)).await
}

async fn by_post(
    call: &Call<'_>,
    request: Incoming<'_, UserInfoForm>,
) -> Result<Answer<UserInfo>, Error> {
    let work = async { show(call, &request, request.body()?.0.access_token.as_deref()).await };
    back_channel::answer(call, &request, work).await
}

async fn show(
    call: &Call<'_>,
    request: &Request,
    in_body: Option<&str>,
) -> Result<Answer<UserInfo>, Error> {
    // A library that uses DPoP may name that scheme, although the token is not bound.
    let is_known =
        |scheme: &str| ["bearer", "dpop"].iter().any(|it| it.eq_ignore_ascii_case(scheme));
    let header = request.header("authorization").and_then(|value| value.split_once(' '));
    let in_header = header.filter(|(scheme, _)| is_known(scheme)).map(|(_, token)| token.trim());
    let token = match (in_header, in_body) {
        (Some(token), None) | (None, Some(token)) => token,
        (None, None) => {
            return Err(OAuthCode::InvalidToken.because("The request has no access token."));
        }
        (Some(_), Some(_)) => {
            return Err(
                OAuthCode::InvalidRequest.because("Send the access token in only one place.")
            );
        }
    };
    Ok(Answer::json(UserInfo(access::userinfo(call, token).await?)))
}
