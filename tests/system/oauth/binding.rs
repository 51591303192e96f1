//! Guarantee 14 for grants, and sessions whose cookie a navigation cannot use.

use pawl_tests::oauth::waiting_request;
use pawl_tests::stand_in::merged;
use pawl_tests::{DeviceKey, PASSWORD};

use super::*;

#[tokio::test]
async fn a_bound_grants_token_does_not_rotate_and_without_its_key_costs_no_call() {
    let (pawl, app, browser, _) = start(public()).await;
    let key = DeviceKey::default();
    let code = app.code(&browser, &[]).await;
    let token = key.prove(&pawl, app.redeem(&code, &[])).await.grant().refresh;

    pawl.proxy.take_calls();
    app.refresh(&token).await.fails(400, "invalid_dpop_proof");
    DeviceKey::default().prove(&pawl, app.refresh(&token)).await.fails(400, "invalid_dpop_proof");
    let for_other_route = app.refresh(&token).header("dpop", key.proof(&pawl, "/refresh"));
    for_other_route.await.fails(400, "invalid_dpop_proof");
    assert!(pawl.proxy.take_calls().is_empty());

    for _ in 0..3 {
        pawl.clock.advance(900);
        assert_eq!(key.prove(&pawl, app.refresh(&token)).await.grant().refresh, token);
    }
}

#[tokio::test]
async fn a_client_whose_clock_is_wrong_gets_a_nonce_and_spends_nothing() {
    let (pawl, app, browser, _) = start(public()).await;
    let key = DeviceKey::default();
    let code = app.code(&browser, &[]).await;
    let redeem_with = |claims: Value| {
        let claims = merged(DeviceKey::claims(&pawl, "/oauth/token"), &claims);
        app.redeem(&code, &[]).header("dpop", key.sign(&key.header(), &claims))
    };
    let refused = redeem_with(json!({ "iat": 1 })).await;
    let nonce = refused.fails(400, "use_dpop_nonce").header("dpop-nonce").unwrap();
    redeem_with(json!({ "iat": 1, "nonce": nonce })).await.is(200);
}

#[tokio::test]
async fn dpop_jkt_lets_only_that_key_redeem_the_code() {
    for (metadata, binds_token) in [(public(), true), (confidential(), false)] {
        let (pawl, app, browser, _) = start(metadata).await;
        let key = DeviceKey::default();
        let code = app.code(&browser, &[("dpop_jkt", &key.thumbprint())]).await;
        let redeem = || app.redeem(&code, &[]);
        redeem().await.fails(400, "invalid_dpop_proof");
        DeviceKey::default().prove(&pawl, redeem()).await.fails(400, "invalid_dpop_proof");
        let grant = key.prove(&pawl, redeem()).await.grant();
        app.refresh(&grant.refresh).await.is(if binds_token { 400 } else { 200 });
    }
}

#[tokio::test]
async fn a_bound_grants_token_can_be_revoked_without_its_key() {
    let (pawl, app, browser, _) = start(public()).await;
    let key = DeviceKey::default();
    let code = app.code(&browser, &[]).await;
    let token = key.prove(&pawl, app.redeem(&code, &[])).await.grant().refresh;
    app.post("/oauth/revoke", &[("token", &token)]).await.is(200);
    key.prove(&pawl, app.refresh(&token)).await.fails(400, "invalid_grant");
}

#[tokio::test]
async fn a_bound_session_gives_a_code_only_through_a_page_that_proves_its_key() {
    let (pawl, app, browser, _) = start(confidential()).await;
    let key = DeviceKey::default();
    let pat = browser.send(key.prove(&pawl, pawl.login(PAT, PASSWORD))).await.tokens();
    let silent = app.authorize(&browser, &[("prompt", "none")]).await;
    assert_eq!(error_of(&silent), "interaction_required");

    let route = waiting_request(&app.authorize(&browser, &[]).await.location());
    let allow = |token: &str| pawl.post(&route).bearer(token).json(json!({ "allow": true }));
    browser.send(allow(&pat.access)).await.refuses(401, "LOGIN_REQUIRED");
    let page_token = browser.send(key.prove(&pawl, pawl.post("/page-token"))).await;
    let page_token = page_token.text("accessToken");
    let shown = browser.send(pawl.get(&route).bearer(&page_token)).await;
    assert_eq!(shown.is(200).body["needsConsent"], false);
    let back = browser.send(allow(&page_token)).await.text("redirectTo");
    let grant = app.redeem(&parameter(&back, "code").unwrap(), &[]).await.grant();

    // A navigation cannot log it out either, so the logout page does.
    page_of(&browser.open(&logout_url(&grant.id_token, &[])).await, "logout");
    assert_grant(&pawl, &app, &grant, true).await;
    key.prove(&pawl, pawl.logout(&pat.refresh)).await.is(200);
    assert_grant(&pawl, &app, &grant, false).await;
}

#[tokio::test]
async fn a_strict_cookie_which_another_sites_link_does_not_send_is_found_by_a_page() {
    let (pawl, app, _, pat) =
        start_with(&[("PAWL_COOKIE_SAME_SITE", "strict")], confidential()).await;
    let arriving = pawl.browser();
    let silent = app.authorize(&arriving, &[("prompt", "none")]).await;
    assert_eq!(error_of(&silent), "login_required");
    let consent = page_of(&app.authorize(&arriving, &[]).await, "consent");

    let on_page = arriving.copy();
    on_page.cookies.lock().unwrap().push(format!("__Secure-refreshToken={}", pat.refresh));
    let back = on_page.decide(&consent, true).await.text("redirectTo");
    let grant = app.redeem(&parameter(&back, "code").unwrap(), &[]).await.grant();

    let page = page_of(&arriving.open(&logout_url(&grant.id_token, &[])).await, "logout");
    on_page.send(pawl.post("/logout")).await.is(200);
    let back = on_page.open(&parameter(&page, "returnTo").unwrap()).await.location();
    assert_eq!(back, format!("{LOGGED_OUT_URI}?state=s"));
    assert_grant(&pawl, &app, &grant, false).await;
}

#[tokio::test]
async fn where_sessions_must_be_bound_so_must_a_public_clients_refresh_token() {
    let (pawl, web, browser, pat) = start_with(&[("PAWL_BINDING", "native")], public()).await;
    let key = DeviceKey::default();
    web.log_in(&browser, &[]).await;

    let native = pawl.new_app(merged(public(), &json!({ "application_type": "native" }))).await;
    let code = native.code(&browser, &[]).await;
    native.redeem(&code, &[]).await.fails(400, "invalid_dpop_proof");
    key.prove(&pawl, native.redeem(&code, &[])).await.is(200);

    let television = pawl.new_app(television()).await;
    let (device_code, user_code) = device_codes(&television).await;
    answer_device(&pawl, &pat.access, &user_code, true).await.is(200);
    television.poll(&device_code).await.fails(400, "invalid_dpop_proof");
    key.prove(&pawl, television.poll(&device_code)).await.is(200);
}
