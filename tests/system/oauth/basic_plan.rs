//! Our own tests of what the OpenID Foundation's Basic OP plan checks. They are not that suite.

use pawl_tests::oauth::claims;

use super::*;

/// The plan's client has a secret, and uses no PKCE.
async fn start_basic() -> (Pawl, App, Browser, Tokens) {
    start(json!({ "require_pkce": false })).await
}

#[tokio::test]
async fn an_id_token_is_signed_with_a_published_rsa_key_and_has_the_required_claims() {
    let (pawl, app, browser, pat) = start_basic().await;
    let token = app.log_in(&browser, &[("nonce", "n-1")]).await.id_token;
    assert!(is_signed_by_pawl(&pawl, &token).await);
    assert!(!is_signed_by_pawl(&pawl, &tampered(&token)).await);
    let claims = claims(&token);
    let now = claims["iat"].as_u64().unwrap();
    let expected = json!({
        "iss": ISSUER, "sub": pat.user_id, "aud": app.id, "nonce": "n-1",
        "auth_time": now, "exp": now + 900, "amr": ["pwd"],
    });
    for (name, value) in expected.as_object().unwrap() {
        assert_eq!(claims[name], *value, "{name}");
    }
}

#[tokio::test]
async fn a_confidential_client_needs_no_pkce_nonce_or_state() {
    let (_pawl, app, browser, _) = start_basic().await;
    let bare = [("code_challenge", ""), ("code_challenge_method", ""), ("state", "")];
    let back = app.authorize(&browser, &bare).await;
    assert_eq!(parameter(&back.location(), "state"), None);
    let grant = app.redeem(&code_of(&back), &[("code_verifier", "")]).await.grant();
    assert_eq!(claims(&grant.id_token).get("nonce"), None);
}

#[tokio::test]
async fn the_secret_may_come_in_the_body() {
    let (_pawl, mut app, browser, _) = start_basic().await;
    let secret = app.secret.take().unwrap();
    app.redeem(&app.code(&browser, &[]).await, &[("client_secret", &secret)]).await.is(200);
}

#[tokio::test]
async fn a_request_without_a_response_type_gets_an_error() {
    let (_pawl, app, browser, _) = start_basic().await;
    let answer = app.authorize(&browser, &[("response_type", "")]).await;
    assert_eq!(error_of(&answer), "invalid_request");
}

#[tokio::test]
async fn userinfo_takes_get_and_post_with_the_token_in_the_header_or_the_body() {
    let (pawl, app, browser, pat) = start_basic().await;
    let access = app.log_in(&browser, &[]).await.access;
    let post = || pawl.post("/oauth/userinfo");
    let in_body = || post().form(&[("access_token", &access)]);
    for request in [pawl.userinfo(&access), post().bearer(&access), in_body()] {
        assert_eq!(request.await.is(200).body["sub"], *pat.user_id);
    }
    in_body().bearer(&access).await.fails(400, "invalid_request");
    let missing = pawl.get("/oauth/userinfo").await;
    assert!(missing.is(401).header("www-authenticate").unwrap().starts_with("Bearer"));
}

#[tokio::test]
async fn each_scope_gives_its_own_claims_in_the_id_token_and_at_userinfo() {
    let (pawl, app, browser, pat) = start_basic().await;
    let profile = json!({ "name": "Pat" });
    pawl.admin("PATCH", &format!("/users/{}", pat.user_id)).json(profile).await.is(200);
    for scope in ["openid", "openid email", "openid profile", "phone address profile email openid"]
    {
        let grant = app.log_in(&browser, &[("scope", scope)]).await;
        for shown in [claims(&grant.id_token), pawl.userinfo(&grant.access).await.body] {
            assert_eq!(shown["email"] == PAT, scope.contains("email"), "{scope}");
            assert_eq!(shown["email_verified"].is_boolean(), scope.contains("email"), "{scope}");
            assert_eq!(shown["name"] == "Pat", scope.contains("profile"), "{scope}");
        }
    }
    let plain = app.log_in(&browser, &[("scope", "email")]).await;
    assert_eq!(plain.id_token, "");
    pawl.userinfo(&plain.access).await.fails(403, "insufficient_scope");
}

#[tokio::test]
async fn prompt_login_gives_a_later_auth_time() {
    let (pawl, app, browser, _) = start_basic().await;
    let first = claims(&app.log_in(&browser, &[]).await.id_token);
    pawl.clock.advance(1);
    let onward = after_login(&app.authorize(&browser, &[("prompt", "login")]).await);
    browser.sign_in("pat").await;
    let second = app.redeem(&code_of(&browser.open(&onward).await), &[]).await.grant();
    assert_eq!(claims(&second.id_token)["auth_time"], first["auth_time"].as_u64().unwrap() + 1);
}

#[tokio::test]
async fn prompt_none_gets_a_code_if_someone_is_signed_in_and_otherwise_login_required() {
    let (pawl, app, browser, _) = start_basic().await;
    let silent = [("prompt", "none")];
    app.redeem(&code_of(&app.authorize(&browser, &silent).await), &[]).await.is(200);
    let refused = app.authorize(&pawl.browser(), &silent).await;
    assert_eq!(error_of(&refused), "login_required");
    assert!(refused.set_cookies().is_empty());
}

#[tokio::test]
async fn max_age_asks_for_a_login_only_if_the_last_one_is_older() {
    let (pawl, app, browser, pat) = start_basic().await;
    pawl.clock.advance(2);
    for max_age in ["2", "10000", "18446744073709551615"] {
        let grant = app.log_in(&browser, &[("max_age", max_age)]).await;
        assert_eq!(claims(&grant.id_token)["auth_time"], claims(&pat.access)["auth_time"]);
    }
    page_of(&app.authorize(&browser, &[("max_age", "1")]).await, "login");
    let silent = app.authorize(&browser, &[("max_age", "1"), ("prompt", "none")]).await;
    assert_eq!(error_of(&silent), "login_required");
}

#[tokio::test]
async fn id_token_hint_gets_a_code_only_for_its_own_user() {
    let (pawl, app, browser, _) = start_basic().await;
    let id_token = app.log_in(&browser, &[]).await.id_token;
    let hint = ("id_token_hint", id_token.as_str());
    let (kims, _) = pawl.new_user_in_browser("kim").await;
    pawl.clock.advance(1000);
    code_of(&app.authorize(&browser, &[hint, ("prompt", "none")]).await);
    assert_eq!(
        error_of(&app.authorize(&kims, &[hint, ("prompt", "none")]).await),
        "login_required"
    );

    let onward = after_login(&app.authorize(&kims, &[hint]).await);
    pawl.clock.advance(1);
    kims.sign_in("kim").await;
    assert_eq!(error_of(&kims.open(&onward).await), "login_required");
}

#[tokio::test]
async fn login_hint_and_ui_locales_reach_the_login_page() {
    let (pawl, app, ..) = start_basic().await;
    let hints = [("login_hint", PAT), ("ui_locales", "de-CH fr")];
    let page = page_of(&app.authorize(&pawl.browser(), &hints).await, "login");
    for (name, value) in hints {
        assert_eq!(parameter(&page, name).as_deref(), Some(value));
    }
}

#[tokio::test]
async fn a_request_may_be_posted_also_from_another_site_which_sends_no_cookie() {
    let (pawl, app, browser, pat) = start_basic().await;
    let post = || pawl.post("/oauth/authorize").body(app.query(&[]));
    app.redeem(&code_of(&browser.send(post()).await), &[]).await.is(200);

    let browser = pawl.browser();
    let cross_site = post().header("origin", "https://app.test");
    let onward = browser.send(cross_site.header("sec-fetch-site", "cross-site")).await.location();
    browser.cookies.lock().unwrap().push(format!("__Secure-refreshToken={}", pat.refresh));
    app.redeem(&code_of(&browser.open(&onward).await), &[]).await.is(200);
}

#[tokio::test]
async fn parameters_that_pawl_has_no_use_for_cause_no_error() {
    let (_pawl, app, browser, _) = start_basic().await;
    for parameter in [
        ("extra", "foobar"),
        ("display", "page"),
        ("display", "popup"),
        ("claims", r#"{"userinfo":{"name":{"essential":true}}}"#),
        ("acr_values", "1 2"),
        ("ui_locales", "se ?!"),
        ("claims_locales", "se"),
        ("login_hint", "not an email"),
    ] {
        assert_ne!(app.log_in(&browser, &[parameter]).await.id_token, "");
    }
}

#[tokio::test]
async fn a_request_object_gets_an_error_of_its_own() {
    let (_pawl, app, browser, _) = start_basic().await;
    for (name, value) in [("request", "e30.e30."), ("request_uri", "https://app.test/request")] {
        let answer = app.authorize(&browser, &[(name, value), ("response_type", "")]).await;
        assert_eq!(error_of(&answer), format!("{name}_not_supported"));
    }
}

#[tokio::test]
async fn a_reused_code_is_refused_and_ends_the_tokens_of_its_first_use() {
    for seconds in [0, 30, 600] {
        let (pawl, app, browser, pat) = start_basic().await;
        let code = app.code(&browser, &[]).await;
        let grant = app.redeem(&code, &[]).await.grant();
        pawl.clock.advance(seconds);
        app.redeem(&code, &[]).await.fails(400, "invalid_grant");
        assert_grant(&pawl, &app, &grant, false).await;
        pawl.refresh(&pat.refresh).await.is(200);
    }
}

#[tokio::test]
async fn a_refreshed_id_token_keeps_its_subject_audience_and_auth_time() {
    let (pawl, app, browser, _) = start_basic().await;
    let grant = app.log_in(&browser, &[("nonce", "n-1")]).await;
    pawl.clock.advance(100);
    browser.sign_in("pat").await;
    let first = claims(&grant.id_token);
    let second = claims(&app.refresh(&grant.refresh).await.grant().id_token);
    for name in ["iss", "sub", "aud", "auth_time", "sid"] {
        assert_eq!(first[name], second[name], "{name}");
    }
    assert_eq!(second["iat"], first["iat"].as_u64().unwrap() + 100);
    assert_eq!(second.get("nonce"), None);
}
