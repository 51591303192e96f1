//! Exchanging a code: PKCE, the client's credentials, and the code's single use.

use pawl_tests::DeviceKey;
use pawl_tests::oauth::{CHALLENGE, VERIFIER};

use super::*;

const NO_PKCE: Changes<'_> = &[("code_challenge", ""), ("code_challenge_method", "")];

#[tokio::test]
async fn pkce_cannot_be_downgraded_in_either_direction() {
    let (pawl, app, browser, _) = start(json!({ "require_pkce": false })).await;
    let code = app.code(&browser, &[]).await;
    for verifier in ["", "x", CHALLENGE, &VERIFIER.replace('d', "e")] {
        app.redeem(&code, &[("code_verifier", verifier)]).await.fails(400, "invalid_grant");
    }
    app.redeem(&app.code(&browser, NO_PKCE).await, &[]).await.fails(400, "invalid_grant");

    // This is the challenge of the verifier `x`, which is too short to be a secret.
    let weak = [("code_challenge", "LXEWQrcmsEQBYnyp-6wy9chTD7GQPMTbAiWHF5IaSIE")];
    let code = app.code(&browser, &weak).await;
    app.redeem(&code, &[("code_verifier", "x")]).await.fails(400, "invalid_grant");

    for metadata in [confidential(), public()] {
        let strict = pawl.new_app(metadata).await;
        assert_eq!(error_of(&strict.authorize(&browser, NO_PKCE).await), "invalid_request");
    }
}

#[tokio::test]
async fn a_wrong_request_spends_no_code_and_ends_no_grant() {
    let (pawl, app, browser, _) = start(confidential()).await;
    register_resources(&pawl).await;
    let other = pawl.new_app(confidential()).await;
    let code = app.code(&browser, &[]).await;
    let send_wrong_requests = async || {
        other.redeem(&code, &[]).await.fails(400, "invalid_grant");
        for (name, value, error) in [
            ("code_verifier", CHALLENGE, "invalid_grant"),
            ("redirect_uri", "https://app.test/other", "invalid_grant"),
            ("redirect_uri", "", "invalid_request"),
            ("resource", NOTES, "invalid_target"),
            ("grant_type", "password", "unsupported_grant_type"),
        ] {
            app.redeem(&code, &[(name, value)]).await.fails(400, error);
        }
    };
    send_wrong_requests().await;
    let grant = app.redeem(&code, &[]).await.grant();
    send_wrong_requests().await;
    assert_grant(&pawl, &app, &grant, true).await;
}

#[tokio::test]
async fn of_twenty_parallel_redemptions_one_at_most_gets_tokens_and_the_grant_ends() {
    for metadata in [confidential(), public()] {
        let (pawl, app, browser, pat) = start(metadata).await;
        let code = app.code(&browser, &[]).await;
        let answers = at_once(20, || app.redeem(&code, &[])).await;
        let (won, lost): (Vec<_>, Vec<_>) = answers.iter().partition(|it| it.status == 200);
        assert!(won.len() <= 1);
        for answer in lost {
            answer.fails(400, "invalid_grant");
        }
        for answer in won {
            assert_grant(&pawl, &app, &answer.grant(), false).await;
        }
        assert!(connected_apps(&pawl, &pat.access).await.is_empty());
    }
}

#[tokio::test]
async fn a_replayed_code_ends_its_grant_even_if_the_first_use_bound_it_to_a_key() {
    let (pawl, app, browser, _) = start(public()).await;
    let code = app.code(&browser, &[]).await;
    let stolen = DeviceKey::default().prove(&pawl, app.redeem(&code, &[])).await.grant();
    app.redeem(&code, &[]).await.fails(400, "invalid_grant");
    pawl.userinfo(&stolen.access).await.fails(401, "invalid_token");
    assert_eq!(pawl.trail.events("code_reused").len(), 1);
}

#[tokio::test]
async fn a_code_lasts_a_minute_and_no_longer_than_its_session() {
    let (pawl, app, browser, pat) = start(confidential()).await;
    let codes = [app.code(&browser, &[]).await, app.code(&browser, OFFLINE).await];
    pawl.clock.advance_ms(59_999);
    app.redeem(&codes[0], &[]).await.is(200);
    pawl.clock.advance_ms(1);
    app.redeem(&codes[1], &[]).await.fails(400, "invalid_grant");

    let code = app.code(&browser, &[]).await;
    pawl.logout(&pat.refresh).await.is(200);
    app.redeem(&code, &[]).await.fails(400, "invalid_grant");
}

#[tokio::test]
async fn a_confidential_client_needs_its_secret_for_a_code_and_for_a_refresh() {
    let (pawl, app, browser, _) = start(confidential()).await;
    let grant = app.log_in(&browser, &[]).await;
    let code = app.code(&browser, &[]).await;
    let other_secret = pawl.new_app(confidential()).await.secret;
    for secret in [None, Some(String::new()), Some("a guess".to_owned()), other_secret] {
        let mut impostor = app.clone();
        impostor.secret = secret;
        for request in [impostor.redeem(&code, &[]), impostor.refresh(&grant.refresh)] {
            let answer = request.await;
            let challenge = answer.fails(401, "invalid_client").header("www-authenticate");
            assert_eq!(challenge.is_some(), impostor.secret.is_some());
        }
    }
    assert_eq!(pawl.trail.events("client_refused").len(), 8);
    let contradicting = app.refresh_with(&grant.refresh, &[("client_id", "another")]);
    contradicting.await.fails(400, "invalid_request");
    app.redeem(&code, &[]).await.is(200);
    assert_grant(&pawl, &app, &grant, true).await;
}

#[tokio::test]
async fn basic_credentials_may_be_percent_encoded() {
    let (_pawl, mut app, browser, _) = start(confidential()).await;
    let code = app.code(&browser, &[]).await;
    fn encode(text: &str) -> String {
        text.bytes().map(|byte| format!("%{byte:02X}")).collect()
    }
    app.id = encode(&app.id);
    app.secret = app.secret.as_deref().map(encode);
    app.redeem(&code, &[]).await.is(200);
}

#[tokio::test]
async fn a_client_uses_only_the_grant_types_that_it_has_registered() {
    let (_pawl, app, browser, _) = start(json!({ "grant_types": ["authorization_code"] })).await;
    assert_eq!(app.log_in(&browser, &[]).await.refresh, "");
    for request in [app.refresh("any"), app.machine_token(&[]), app.post("/oauth/device", &[])] {
        request.await.fails(400, "unauthorized_client");
    }
}

#[tokio::test]
async fn any_site_may_call_the_clients_routes_and_none_may_call_the_users() {
    let (pawl, app, browser, pat) = start(public()).await;
    let preflight = |path: &str| {
        let request = pawl.request("OPTIONS", path).header("origin", "https://app.test");
        request.header("access-control-request-headers", "dpop")
    };
    for path in ["/oauth/token", "/oauth/userinfo", "/oauth/revoke", "/oauth/device"] {
        let answer = preflight(path).await;
        assert_eq!(answer.is(204).header("access-control-allow-origin"), Some("*"));
        assert!(answer.header("access-control-allow-headers").unwrap().contains("dpop"));
        assert_eq!(answer.header("access-control-allow-credentials"), None);
    }
    for path in ["/oauth/authorize", "/oauth/logout", "/oauth/device/approve", "/grants"] {
        preflight(path).await.refuses(403, "ORIGIN_NOT_ALLOWED");
    }

    let code = app.code(&browser, &[]).await;
    for status in [200, 400] {
        let answer = app.redeem(&code, &[]).header("origin", "https://app.test").await;
        assert_eq!(answer.is(status).header("access-control-allow-origin"), Some("*"));
        assert!(answer.set_cookies().is_empty());
    }
    let listed = pawl.get("/grants").bearer(&pat.access).header("origin", "https://app.test").await;
    assert_eq!(listed.header("access-control-allow-origin"), None);
}

#[tokio::test]
async fn a_listed_origin_gets_one_cors_answer_that_shows_it_the_oauth_headers() {
    let origin = "https://app.example.com";
    let pawl = Pawl::with_oauth(&[("PAWL_ALLOWED_ORIGINS", origin)]).await;
    let answer = pawl.userinfo("forged").header("origin", origin).await;
    assert_eq!(answer.is(401).headers.get_all("access-control-allow-origin").iter().count(), 1);
    assert!(answer.header("access-control-expose-headers").unwrap().contains("WWW-Authenticate"));
}
