//! The page token, which shows Pawl's pages who is signed in and spends nothing.

use pawl_core::lambda::authorizer::{Refusal, authorize};
use pawl_tests::{DeviceKey, ISSUER, PASSWORD, Pawl, Tokens};
use pawl_verify::Verifier;
use serde_json::json;

use super::{PAT, edit, export, page_token};
use crate::gateway::event;
use crate::lifetimes::claims;

#[tokio::test]
async fn a_current_cookie_gets_one_for_two_parallel_reads_and_stays_unspent() {
    let pawl = Pawl::with(&[("PAWL_GRACE_SECONDS", "0"), ("PAWL_ACCESS_COOKIE", "true")]).await;
    let pat = pawl.new_user("pat").await;
    pawl.proxy.take_calls();
    let (answer, rounds) = pawl.proxy.in_rounds(&[2], page_token(&pawl, &pat.refresh)).await;
    assert!(rounds.concat().iter().all(|call| call.is_read()) && rounds.concat().len() == 2);
    assert!(answer.is(200).set_cookies().is_empty());
    assert_eq!(
        (&answer.body["expiresIn"], &answer.body["user"]["email"]),
        (&json!(300), &json!(PAT))
    );
    assert_eq!(claims(&answer)["aud"], ISSUER);
    assert_eq!(pawl.trail.events("page_token_issued")[0]["userId"], *pat.user_id);

    pawl.clock.advance(60);
    pawl.refresh(&pat.refresh).await.is(200);
}

#[tokio::test]
async fn pawls_routes_take_it_for_five_minutes_and_a_sensitive_one_still_needs_a_recent_login() {
    let pawl = Pawl::start().await;
    let pat = pawl.new_user("pat").await;
    pawl.clock.advance(601);
    let token = page_token(&pawl, &pat.refresh).await.is(200).text("accessToken");
    edit(&pawl, &token, json!({ "name": "Pat" })).await.is(200);
    export(&pawl, &token).await.refuses(403, "RECENT_LOGIN_REQUIRED");
    pawl.clock.advance(300);
    pawl.me(&token).await.refuses(401, "TOKEN_EXPIRED");

    let token = page_token(&pawl, &pat.refresh).await.is(200).text("accessToken");
    pawl.logout_all(&token).await.is(200);
    pawl.me(&token).await.refuses(401, "SESSION_ENDED");
    page_token(&pawl, &pat.refresh).await.refuses(401, "SESSION_ENDED");
}

#[tokio::test]
async fn the_authorizer_and_the_verifier_refuse_it_even_if_the_apis_audience_is_the_issuer() {
    for audience in ["pawl", ISSUER] {
        let pawl = Pawl::with(&[("PAWL_AUDIENCE", audience)]).await;
        let pat = pawl.new_user("pat").await;
        let token = page_token(&pawl, &pat.refresh).await.is(200).text("accessToken");
        pawl.me(&token).await.is(200);
        let clock = pawl.clock.clone();
        let verifier = Verifier::builder(ISSUER)
            .audience(audience)
            .jwks_url(&format!("{}/api/auth/.well-known/jwks.json", pawl.origin))
            .clock(move || pawl_core::time::Clock::now(&*clock).seconds())
            .build()
            .unwrap();
        for (access, is_accepted) in [(&pat.access, true), (&token, false)] {
            let event = event("authorizer-rest", &Tokens { access: access.clone(), ..pat.clone() });
            let refusal = authorize(&pawl.service, &event.to_string()).await.err();
            assert_eq!(refusal, (!is_accepted).then_some(Refusal::Unauthorized));
            assert_eq!(verifier.verify(access).await.is_ok(), is_accepted);
        }
    }
}

#[tokio::test]
async fn the_last_spent_token_works_within_the_grace_and_later_ends_nothing() {
    let pawl = Pawl::start().await;
    let first = pawl.new_user("pat").await;
    let second = pawl.refresh(&first.refresh).key("lost reply").await.tokens();
    pawl.clock.advance(10);
    page_token(&pawl, &first.refresh).await.is(200);
    pawl.clock.advance(1);
    page_token(&pawl, &first.refresh).await.refuses(401, "LOGIN_REQUIRED");
    let again = pawl.refresh(&first.refresh).key("lost reply").await.tokens();
    assert_eq!(again.refresh, second.refresh);
    assert!(pawl.trail.events("token_reused").is_empty());
}

#[tokio::test]
async fn an_older_token_is_a_reuse_unless_refreshes_overtook_it_in_flight() {
    for (scope, other_status) in [("session", 200), ("user", 401)] {
        let pawl = Pawl::with_mail(&[("PAWL_REUSE_REVOKES", scope)]).await;
        let first = pawl.new_user("pat").await;
        let other = pawl.new_session("pat").await;
        let second = pawl.refresh(&first.refresh).await.tokens();
        let third = pawl.refresh(&second.refresh).await.tokens();
        page_token(&pawl, &first.refresh).await.refuses(409, "REFRESH_SUPERSEDED");
        pawl.clock.advance(1);
        page_token(&pawl, &first.refresh).await.refuses(401, "TOKEN_REUSED");
        pawl.assert_ended(&third).await;
        pawl.me(&other.access).await.is(other_status);
        assert_eq!(pawl.trail.events("token_reused").len(), 1);
        assert_eq!(pawl.delivered().await, [format!("theft {PAT}")]);
    }
}

#[tokio::test]
async fn a_copy_of_a_current_cookie_works_unseen_until_the_apps_next_refresh() {
    let pawl = Pawl::start().await;
    let pat = pawl.new_user("pat").await;
    pawl.clock.advance(601);
    let copy = || page_token(&pawl, &pat.refresh).at("203.0.113.9");
    let stolen = copy().await.is(200).text("accessToken");
    export(&pawl, &stolen).await.refuses(403, "RECENT_LOGIN_REQUIRED");
    assert!(pawl.trail.events("token_reused").is_empty());

    let next = pawl.refresh(&pat.refresh).await.tokens();
    pawl.clock.advance(11);
    copy().await.refuses(401, "LOGIN_REQUIRED");
    pawl.refresh(&next.refresh).await.is(200);
    pawl.clock.advance(1);
    copy().await.refuses(401, "TOKEN_REUSED");
}

#[tokio::test]
async fn a_bound_cookie_needs_its_key_and_without_it_costs_no_call() {
    let pawl = Pawl::start().await;
    let key = DeviceKey::default();
    let pat = key.prove(&pawl, pawl.register(PAT, PASSWORD)).await.tokens();
    pawl.proxy.take_calls();
    let with_other_key = DeviceKey::default().prove(&pawl, page_token(&pawl, &pat.refresh));
    for request in [page_token(&pawl, &pat.refresh), with_other_key] {
        request.await.refuses(401, "LOGIN_REQUIRED");
    }
    assert!(pawl.proxy.take_calls().is_empty());
    key.prove(&pawl, page_token(&pawl, &pat.refresh)).await.is(200);
}

#[tokio::test]
async fn only_pawls_own_origin_may_ask_and_only_with_the_cookie() {
    let app = "https://app.example.com";
    let pawl = Pawl::with(&[("PAWL_ALLOWED_ORIGINS", app)]).await;
    let pat = pawl.new_user("pat").await;
    let ask = || {
        pawl.post("/page-token").header("cookie", format!("__Secure-refreshToken={}", pat.refresh))
    };
    for origin in [app, "https://other.example", "null"] {
        ask().header("origin", origin).await.refuses(403, "ORIGIN_NOT_ALLOWED");
    }
    ask().header("origin", "https://auth.example.com").await.is(200);
    let in_body = pawl.post("/page-token").json(json!({ "refreshToken": pat.refresh }));
    in_body.await.refuses(401, "TOKEN_MISSING");
    page_token(&pawl, "forged").await.refuses(401, "TOKEN_INVALID");
}
