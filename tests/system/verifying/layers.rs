//! `pawl-verify` with clients' tokens.

use std::time::Duration;

use axum::routing::get;
use axum::{Extension, Json, Router};
use pawl_tests::oauth::claims;
use pawl_tests::{Client, listen};
use pawl_verify::{
    Claims, Principal, Refusal, Rejection, RequireLogin, RequireRole, RequireScope, Scopes,
};
use serde_json::json;

use super::{Cast, NOTES, verifier};

fn routes() -> Router {
    let who = async |Extension(principal): Extension<Principal>,
                     Extension(scopes): Extension<Scopes>,
                     claims: Option<Extension<Claims>>| {
        Json(json!([
            principal.user_id(),
            principal.client_id(),
            scopes.to_string(),
            claims.is_some()
        ]))
    };
    let recent = RequireLogin::within(Duration::from_secs(60));
    Router::new()
        .route("/who", get(who))
        .route("/openid", get(who).layer(RequireScope::all_of(["openid"])))
        .route("/read", get(who).layer(RequireScope::all_of(["notes:read"])))
        .route("/edit", get(who).layer(RequireScope::all_of(["notes:read", "notes:write"])))
        .route("/role", get(who).layer(RequireRole::any_of(["user"])))
        .route("/recent", get(who).layer(recent))
}

async fn serve(routes: Router) -> Client {
    let (listener, origin) = listen().await;
    tokio::spawn(async { axum::serve(listener, Router::new().nest("/api/auth", routes)).await });
    Client::new(&origin, "")
}

#[tokio::test]
async fn a_session_has_no_client_and_no_scope_whatever_its_custom_claims_say() {
    let cast = Cast::new(&[]).await;
    let verifier = verifier(&cast.pawl, "pawl");
    let api = serve(routes().layer(verifier.clone())).await;
    let (pat, grant) = (&cast.pat, cast.grant(&cast.own, "openid").await);

    assert_eq!(
        api.get("/who").bearer(&pat.access).await.body,
        json!([pat.user_id, null, "", true])
    );
    let refused = api.get("/openid").bearer(&pat.access).await;
    assert_eq!(
        refused.refuses(403, "SCOPE_REQUIRED").header("www-authenticate"),
        Some(r#"Bearer error="insufficient_scope", scope="openid""#)
    );
    let custom = verifier.verify_all(&pat.access).await.unwrap().custom;
    assert_eq!(json!(custom), json!({ "scope": "openid notes:write", "tenant": "acme" }));

    let answer = api.get("/openid").bearer(&grant.access).await;
    assert_eq!(answer.body, json!([pat.user_id, cast.own.id, "openid", true]));
    let custom = verifier.verify_all(&grant.access).await.unwrap().custom;
    assert_eq!(json!(custom), json!({ "tenant": "acme" }));
}

#[tokio::test]
async fn only_the_layer_for_any_client_lets_others_in_and_never_as_users() {
    let cast = Cast::new(&[]).await;
    let verifier = verifier(&cast.pawl, NOTES);
    let open = serve(routes().layer(verifier.any_client())).await;
    let closed = serve(routes().layer(verifier)).await;
    let unguarded = serve(routes()).await;
    let user = Some(&cast.pat.user_id);
    let callers = [(&cast.own, user), (&cast.third_party, user), (&cast.machine, None)];
    for (token, (app, user)) in cast.notes_tokens().await.iter().zip(callers) {
        let is_own = app.id == cast.own.id;
        let answer = open.get("/read").bearer(token).await;
        assert_eq!(answer.body, json!([user, app.id, "notes:read", is_own]));
        open.get("/edit").bearer(token).await.refuses(403, "SCOPE_REQUIRED").naming("notes:write");
        for path in ["/role", "/recent"] {
            let answer = open.get(path).bearer(token).await;
            if is_own {
                answer.is(200)
            } else {
                answer.refuses(403, "CLIENT_NOT_ALLOWED")
            };
        }
        closed.get("/read").bearer(token).await.is(if is_own { 200 } else { 401 });
        unguarded.get("/read").bearer(token).await.refuses(401, "TOKEN_MISSING");
    }
    open.get("/who").await.refuses(401, "TOKEN_MISSING");
}

#[tokio::test]
async fn a_principal_says_what_its_token_does_until_that_expires() {
    let cast = Cast::new(&[]).await;
    let verifier = verifier(&cast.pawl, NOTES);
    let tokens = cast.notes_tokens().await;
    let Ok(Principal::ThirdParty(third_party)) = verifier.verify_principal(&tokens[1]).await else {
        panic!("no third party");
    };
    let said = claims(&tokens[1]);
    assert_eq!(
        json!([third_party.grant_id, third_party.exp, third_party.login.auth_time]),
        json!([said["sid"], said["exp"], said["auth_time"]])
    );

    let signed = tokens[2].rsplit_once('.').unwrap().0;
    let forged = format!("{signed}.{}", tokens[1].rsplit_once('.').unwrap().1);
    assert_eq!(verifier.verify_principal(&forged).await.unwrap_err().code(), "TOKEN_INVALID");

    cast.pawl.clock.advance(900);
    for token in &tokens {
        assert_eq!(verifier.verify_principal(token).await, Err(Refusal::Token(Rejection::Expired)));
    }
}
