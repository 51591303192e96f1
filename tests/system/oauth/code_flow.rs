//! The code flow from end to end.

use pawl_tests::oauth::{REDIRECT_URI, STATE, claims, parameter};
use pawl_tests::{ISSUER, Pawl};
use serde_json::json;

#[tokio::test]
async fn a_user_logs_in_and_the_app_gets_tokens_that_it_can_use_and_refresh() {
    let pawl = Pawl::with_oauth(&[]).await;
    let app = pawl.new_app(json!({})).await;
    let pat = pawl.new_user("pat").await;
    let browser = pawl.browser();

    let login = app.authorize(&browser, &[("nonce", "n-1")]).await.location();
    assert!(login.starts_with(&format!("{ISSUER}/ui/login?")), "{login}");
    browser.sign_in("pat").await;
    let back = browser.open(&parameter(&login, "returnTo").unwrap()).await.location();
    assert!(back.starts_with(&format!("{REDIRECT_URI}?")), "{back}");
    assert_eq!(parameter(&back, "state").unwrap(), STATE);
    assert_eq!(parameter(&back, "iss").unwrap(), ISSUER);

    let answer = app.redeem(&parameter(&back, "code").unwrap(), &[]).await;
    let grant = answer.grant();
    assert_eq!(answer.body["token_type"], "Bearer");
    assert_eq!(answer.body["expires_in"], 900);
    assert_eq!(answer.body["scope"], "email openid");
    assert_eq!(answer.header("cache-control"), Some("no-store"));
    let identity = claims(&grant.id_token);
    assert_eq!(identity["sub"], *pat.user_id);
    assert_eq!(identity["aud"], *app.id);
    assert_eq!(identity["nonce"], "n-1");
    assert_eq!(pawl.userinfo(&grant.access).await.is(200).body["email"], "pat@example.com");

    pawl.clock.advance(900);
    pawl.userinfo(&grant.access).await.fails(401, "invalid_token");
    let refreshed = app.refresh(&grant.refresh).await.grant();
    pawl.userinfo(&refreshed.access).await.is(200);
}

#[tokio::test]
async fn a_second_app_needs_no_second_login() {
    let pawl = Pawl::with_oauth(&[]).await;
    let (browser, _) = pawl.new_user_in_browser("pat").await;
    let mut browser_ids = Vec::new();
    for metadata in [json!({}), json!({ "token_endpoint_auth_method": "none" })] {
        let app = pawl.new_app(metadata).await;
        let back = app.authorize(&browser, &[]).await;
        assert!(back.set_cookies().is_empty());
        let grant = app.redeem(&parameter(&back.location(), "code").unwrap(), &[]).await.grant();
        browser_ids.push(claims(&grant.id_token)["sid"].clone());
    }
    assert_eq!(browser_ids[0], browser_ids[1]);
}
