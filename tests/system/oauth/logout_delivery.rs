//! How the outbox finishes an ending of grants, and delivers logout tokens.

use std::sync::Arc;

use pawl_core::flows::Call;
use pawl_core::internal::oauth::WaitingLogout;
use pawl_tests::oauth::{App, Grant, claims};
use pawl_tests::proxy::Fault;
use pawl_tests::{Browser, ISSUER, Pawl, Receiver, Tokens};
use serde_json::{Value, json};

/// Pat is signed in to an app that wants logout tokens.
struct Scene {
    pawl: Pawl,
    backend: Arc<Receiver>,
    app: App,
    browser: Browser,
    pat: Tokens,
    grant: Grant,
}

impl Scene {
    async fn new() -> Self {
        let pawl = Pawl::with_oauth(&[]).await;
        let backend = Receiver::start().await;
        let app = pawl.new_app(json!({ "backchannel_logout_uri": backend.url })).await;
        let (browser, pat) = pawl.new_user_in_browser("pat").await;
        let grant = app.log_in(&browser, &[]).await;
        Self { pawl, backend, app, browser, pat, grant }
    }

    async fn log_out(&self) {
        self.pawl.logout(&self.pat.refresh).await.is(200);
    }

    async fn waiting_tokens(&self) -> Vec<WaitingLogout> {
        WaitingLogout::tokens(&Call::unhurried(&self.pawl.service)).await.unwrap()
    }
}

/// Returns the claims of each logout token that has come since this was last asked.
fn take_tokens(backend: &Receiver) -> Vec<Value> {
    let calls = backend.take_calls().into_iter();
    let read = calls.map(|call| {
        assert_eq!(call.header("content-type"), "application/x-www-form-urlencoded");
        claims(call.body.strip_prefix("logout_token=").unwrap())
    });
    read.collect()
}

#[tokio::test]
async fn a_logout_sends_the_client_one_token_with_the_claims_of_the_specification() {
    let scene = Scene::new().await;
    let Scene { pawl, app, .. } = &scene;
    app.log_in(&scene.browser, &[("nonce", "n-1")]).await;
    scene.log_out().await;
    pawl.clock.advance(600);
    assert_eq!(pawl.run_outbox().await, 0);

    let [token] = &take_tokens(&scene.backend)[..] else { panic!("not one token came") };
    let now = 4_102_444_800_u64 + 600;
    let expected = json!({
        "iss": ISSUER, "aud": app.id, "iat": now, "exp": now + 120, "jti": token["jti"],
        "sub": scene.pat.user_id, "sid": claims(&scene.grant.id_token)["sid"],
        "events": { "http://schemas.openid.net/event/backchannel-logout": {} },
    });
    assert_eq!(*token, expected);
    assert_eq!(token["jti"].as_str().unwrap().len(), 32);
    assert!(pawl.dynamo.outbox().dump().await.is_empty());
    assert_eq!(pawl.trail.events("logout_token_sent")[0]["userId"], *scene.pat.user_id);
}

#[tokio::test]
async fn a_token_goes_to_the_uri_that_the_client_has_now_or_nowhere() {
    let moved = Receiver::start().await;
    for (method, change, expected) in [
        ("PATCH", json!({ "backchannel_logout_uri": moved.url }), 1),
        ("PATCH", json!({ "backchannel_logout_uri": null }), 0),
        ("DELETE", json!({}), 0),
    ] {
        let scene = Scene::new().await;
        scene.log_out().await;
        let path = format!("/clients/{}", scene.app.id);
        scene.pawl.admin(method, &path).json(change).await.is(200);
        assert_eq!(scene.pawl.run_outbox().await, 0);
        assert_eq!([take_tokens(&scene.backend).len(), take_tokens(&moved).len()], [0, expected]);
        assert!(scene.pawl.dynamo.outbox().dump().await.is_empty());
    }
}

#[tokio::test]
async fn a_refused_token_is_kept_rings_the_alarm_and_can_be_sent_again() {
    let too_large = "x".repeat(300_000);
    for (status, body, cause) in [
        (302, "", "The client answered 302"),
        (400, "", "The client answered 400"),
        (200, &too_large, "The client gave an answer that is too large"),
    ] {
        let scene = Scene::new().await;
        let Scene { pawl, backend, .. } = &scene;
        backend.answer_raw(status, body);
        scene.log_out().await;
        assert_eq!(pawl.run_outbox().await, 0);
        let [refused] = &take_tokens(backend)[..] else { panic!("not one try was made") };
        assert_eq!(pawl.trail.events("logout_token_failed")[0]["EventFailures"], 1);

        let [kept] = &scene.waiting_tokens().await[..] else { panic!("not one token was kept") };
        assert_eq!(kept.failure(), Some(cause));
        backend.answer_raw(204, "");
        assert!(kept.send_again(&Call::unhurried(&pawl.service)).await.unwrap());
        assert_eq!(pawl.run_outbox().await, 0);
        assert_ne!(take_tokens(backend)[0]["jti"], refused["jti"]);
        assert!(scene.waiting_tokens().await.is_empty());
    }
}

#[tokio::test]
async fn a_client_that_is_down_holds_the_stream_for_two_rounds_and_costs_no_other_its_token() {
    let scene = Scene::new().await;
    let other = Receiver::start().await;
    let other_app = scene.pawl.new_app(json!({ "backchannel_logout_uri": other.url })).await;
    other_app.log_in(&scene.browser, &[]).await;
    scene.backend.answer_raw(503, "");
    scene.log_out().await;
    assert_eq!([scene.pawl.run_outbox().await, scene.pawl.run_outbox().await], [1, 0]);
    assert_eq!([take_tokens(&scene.backend).len(), take_tokens(&other).len()], [6, 1]);
    assert_eq!(scene.waiting_tokens().await.len(), 1);
}

#[tokio::test]
async fn an_ending_that_fails_rings_the_alarm_and_is_finished_by_the_next_try() {
    let scene = Scene::new().await;
    let pawl = &scene.pawl;
    pawl.proxy.inject(|call| (call.operation == "Query").then_some(Fault::Error));
    pawl.logout(&scene.pat.refresh).await.is(503);
    assert_eq!(pawl.run_outbox().await, 1);
    assert_eq!(pawl.trail.events("grant_ending_failed")[0]["EventFailures"], 1);

    pawl.proxy.heal();
    assert_eq!(pawl.run_outbox().await, 0);
    scene.app.refresh(&scene.grant.refresh).await.fails(400, "invalid_grant");
    assert_eq!(take_tokens(&scene.backend).len(), 1);
}

#[tokio::test]
async fn an_old_ending_that_is_sent_again_spares_a_later_grant() {
    let scene = Scene::new().await;
    let Scene { pawl, app, .. } = &scene;
    let grant_id = &claims(&scene.grant.access)["sid"];
    let path = format!("/grants/{}", grant_id.as_str().unwrap());
    pawl.request("DELETE", &path).bearer(&scene.pat.access).await.is(200);
    pawl.clock.advance(300);
    let later = app.log_in(&scene.browser, &[]).await;
    pawl.clock.advance(300);

    let call = Call::unhurried(&pawl.service);
    let [ending] = &WaitingLogout::endings(&call).await.unwrap()[..] else { panic!("not one") };
    assert!(ending.send_again(&call).await.unwrap());
    assert_eq!(pawl.run_outbox().await, 0);
    app.refresh(&later.refresh).await.is(200);
    app.refresh(&scene.grant.refresh).await.fails(400, "invalid_grant");
    // The token would name this browser, and so make the app drop the later login too.
    assert!(take_tokens(&scene.backend).is_empty());
}
