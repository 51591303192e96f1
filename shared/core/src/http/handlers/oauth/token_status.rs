//! Revoking a token, and asking whether one is live.

use serde::Serialize;
use serde_json::{Map, Value};

use super::back_channel::{self, ClientCredentials, oauth_form};
use crate::error::Error;
use crate::flows::Call;
use crate::flows::oauth::{introspect, revoke};
use crate::http::spec::{
    Access, Answer, AnswerBody, Content, Function, Incoming, Message, RouteSpec, Schema, Success,
    handler,
};

pub(super) const ROUTES: &[RouteSpec] = &[
    RouteSpec {
        id: "revokeToken",
        method: "POST",
        path: "/oauth/revoke",
        function: Function::OAuth,
        access: Access::OAuthClient,
        summary: "End the grant of a refresh token or an access token",
        description: "This is RFC 7009. An unknown token gets the same answer.",
        handler: handler!(end_grant),
        allows_any_origin: true,
        ..RouteSpec::DEFAULTS
    },
    RouteSpec {
        id: "introspectToken",
        method: "POST",
        path: "/oauth/introspect",
        function: Function::OAuth,
        access: Access::OAuthClient,
        summary: "Say whether a token is live, and what it allows",
        description: "This is RFC 7662. It needs a client with a secret.",
        handler: handler!(describe),
        success: Success::new(200, "`active`, and the claims of a live token"),
        allows_any_origin: true,
        ..RouteSpec::DEFAULTS
    },
];

oauth_form! {
    /// Each kind of token has its own form, so `token_type_hint` is ignored.
    struct OneTokenForm(OneTokenRequest) {
        token: String,
        client: ClientCredentials,
    }
}

async fn end_grant(
    call: &Call<'_>,
    request: Incoming<'_, OneTokenForm>,
) -> Result<Answer<Message>, Error> {
    back_channel::answer(call, &request, async {
        let OneTokenRequest { token, client } = request.body()?.0;
        revoke::revoke(call, &client.authenticate(call, &request).await?, &token).await?;
        Ok(Answer::message("The token no longer works."))
    })
    .await
}

#[derive(Serialize)]
struct Introspection {
    active: bool,
    #[serde(flatten)]
    claims: Map<String, Value>,
}

impl AnswerBody for Introspection {
    const CONTENT: Content = Content::Json(Schema::Json(
        r#"{ "type": "object", "required": ["active"], "properties": { "active": { "type": "boolean" } } }"#,
    ));
}

async fn describe(
    call: &Call<'_>,
    request: Incoming<'_, OneTokenForm>,
) -> Result<Answer<Introspection>, Error> {
    back_channel::answer(call, &request, async {
        let OneTokenRequest { token, client } = request.body()?.0;
        let client = client.authenticate(call, &request).await?;
        let described = introspect::describe(call, &client, &token).await?;
        let active = described.is_some();
        let mut claims = described.unwrap_or_default();
        // An app may have a custom claim of this name.
        claims.remove("active");
        Ok(Answer::json(Introspection { active, claims }))
    })
    .await
}
