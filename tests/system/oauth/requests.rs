//! What `/oauth/authorize` accepts, and where it sends a browser.

use pawl_tests::oauth::{claims, waiting_request};
use pawl_tests::proxy::Fault;

use super::*;

#[tokio::test]
async fn a_redirect_that_is_not_registered_byte_for_byte_gets_a_page_and_no_redirect() {
    let (pawl, app, browser, _) = start(confidential()).await;
    for uri in [
        "",
        "https://app.test/cb/../x",
        "https://app.test/cb/",
        "https://app.test/cb?next=1",
        "https://app.test/cb#x",
        "https://APP.test/cb",
        "https://app.test:443/cb",
        "https://app.test/%63b",
        "http://app.test/cb",
        "https://other.test/cb",
        "javascript:alert(1)",
    ] {
        for prompt in ["", "none"] {
            let changes = [("redirect_uri", uri), ("prompt", prompt)];
            assert_error_page(&app.authorize(&browser, &changes).await);
        }
    }
    for client in ["", "nobody"] {
        assert_error_page(&app.authorize(&browser, &[("client_id", client)]).await);
    }
    let twice = format!("/oauth/authorize?{}&redirect_uri=https://other.test/cb", app.query(&[]));
    assert_error_page(&browser.open(&twice).await);
    assert!(pawl.dynamo.items("G#").await.is_empty());

    let script = json!({ "client_name": "Notes", "redirect_uris": ["javascript:alert(1)"] });
    pawl.admin("POST", "/clients").json(script).await.is(400).naming("redirect_uris");
}

#[tokio::test]
async fn only_the_port_of_a_loopback_redirect_may_differ() {
    let native = json!({
        "application_type": "native",
        "token_endpoint_auth_method": "none",
        "redirect_uris": ["http://localhost/cb", "http://127.0.0.1:25001/cb"],
    });
    let (_pawl, app, browser, _) = start(native).await;
    for uri in ["http://localhost:25002/cb", "http://127.0.0.1:25003/cb", "http://127.0.0.1/cb"] {
        let changes = [("redirect_uri", uri)];
        let answer = app.authorize(&browser, &changes).await;
        assert!(answer.location().starts_with(&format!("{uri}?")));
        app.redeem(&code_of(&answer), &changes).await.is(200);
    }
    for uri in [
        "http://localhost:80@other.test/cb",
        "http://localhost.other.test/cb",
        "http://localhost:25002/other",
        "http://localhost:99999/cb",
        "http://[::1]/cb",
    ] {
        assert_error_page(&app.authorize(&browser, &[("redirect_uri", uri)]).await);
    }
}

#[tokio::test]
async fn every_other_error_goes_to_the_client_with_its_state_the_issuer_and_the_cause() {
    let (_pawl, app, browser, _) = start(confidential()).await;
    let long = "n".repeat(513);
    for (name, value, error) in [
        ("response_type", "token", "unsupported_response_type"),
        ("response_type", "code id_token", "unsupported_response_type"),
        ("response_mode", "fragment", "invalid_request"),
        ("code_challenge", "", "invalid_request"),
        ("code_challenge", "short", "invalid_request"),
        ("code_challenge_method", "plain", "invalid_request"),
        ("code_challenge_method", "", "invalid_request"),
        ("prompt", "none login", "invalid_request"),
        ("prompt", "politely", "invalid_request"),
        ("max_age", "-1", "invalid_request"),
        ("nonce", &long, "invalid_request"),
        ("dpop_jkt", "short", "invalid_request"),
        ("id_token_hint", "not.a.token", "invalid_request"),
        ("scope", "openid everything", "invalid_scope"),
        ("resource", NOTES, "invalid_target"),
    ] {
        let url = app.authorize(&browser, &[(name, value)]).await.location();
        assert_eq!(error_in(&url), error, "{name}={value}");
        assert!(parameter(&url, "error_description").unwrap().contains(name), "{url}");
    }
    let twice = format!("/oauth/authorize?{}&scope=openid", app.query(&[]));
    assert_eq!(error_of(&browser.open(&twice).await), "invalid_request");
}

#[tokio::test]
async fn a_demand_for_a_fresh_login_takes_exactly_one_login_however_slow_it_is() {
    for demand in [("max_age", "0"), ("prompt", "login"), ("max_age", "2")] {
        let (pawl, app, browser, _) = start(confidential()).await;
        pawl.clock.advance(3);
        let onward = after_login(&app.authorize(&browser, &[demand]).await);
        assert_eq!(parameter(&onward, "prompt").as_deref(), Some("login"));
        // Skipping the login page does not help.
        assert_eq!(after_login(&browser.open(&onward).await), onward);

        pawl.clock.advance(5);
        let session = browser.sign_in("pat").await;
        pawl.clock.advance(5);
        let grant = app.redeem(&code_of(&browser.open(&onward).await), &[]).await.grant();
        assert_eq!(claims(&grant.id_token)["auth_time"], claims(&session.access)["auth_time"]);
    }
}

#[tokio::test]
async fn a_demand_for_a_fresh_login_is_passed_on_to_a_provider() {
    let provider = pawl_tests::StandIn::start("acme");
    let list = crate::providers::list(&[&provider]);
    let pawl = Pawl::with_oauth(&[("PAWL_PROVIDERS", &list)]).await;
    let app = pawl.new_app(confidential()).await;
    for prompt in ["", "login"] {
        let browser = pawl.browser();
        let onward = after_login(&app.authorize(&browser, &[("prompt", prompt)]).await);
        let departure = browser.depart(&provider, &form(&[("returnTo", &onward)])).await;
        assert_eq!(
            departure.parameter("prompt").is_some_and(|it| it == "login"),
            !prompt.is_empty()
        );
        pawl.clock.advance(5);
        let landing = browser.finish(&provider, &departure.url, &provider.person(1, PAT)).await;
        app.redeem(&code_of(&browser.open(&landing.url).await), &[]).await.is(200);
    }
}

#[tokio::test]
async fn prompt_create_opens_the_sign_up_and_the_new_user_gets_the_code() {
    let (pawl, app, browser, _) = start(confidential()).await;
    let page = page_of(&app.authorize(&browser, &[("prompt", "create")]).await, "signup");
    let sam = browser.send(pawl.register("sam@example.com", pawl_tests::PASSWORD)).await.tokens();
    let code = code_of(&browser.open(&parameter(&page, "returnTo").unwrap()).await);
    assert_eq!(claims(&app.redeem(&code, &[]).await.grant().id_token)["sub"], *sam.user_id);
}

#[tokio::test]
async fn a_waiting_request_belongs_to_its_browser_lasts_an_hour_and_is_answered_once() {
    let (pawl, app, signed_in, _) = start(confidential()).await;
    let browser = pawl.browser();
    let mut tabs = Vec::new();
    for state in ["first", "second", "third"] {
        tabs.push(after_login(&app.authorize(&browser, &[("state", state)]).await));
    }
    assert_error_page(&signed_in.open(&tabs[0]).await);

    browser.sign_in("pat").await;
    pawl.clock.advance(3599);
    for (tab, state) in [(&tabs[1], "second"), (&tabs[0], "first")] {
        assert_eq!(parameter(&browser.open(tab).await.location(), "state").unwrap(), state);
        assert_error_page(&browser.open(tab).await);
    }
    pawl.clock.advance(1);
    assert_error_page(&browser.open(&tabs[2]).await);
}

#[tokio::test]
async fn an_access_token_alone_cannot_answer_a_waiting_request() {
    let (pawl, app, _, pat) = start(third_party()).await;
    // An API that has seen Pat's access token begins a request in a browser of its own.
    let (browser, _) = pawl.new_user_in_browser("api").await;
    let route = waiting_request(&app.authorize(&browser, &[]).await.location());
    let allow = || pawl.post(&route).bearer(&pat.access).json(json!({ "allow": true }));
    browser.send(allow()).await.refuses(401, "LOGIN_REQUIRED");
    browser.cookies.lock().unwrap().retain(|cookie| !cookie.contains("refreshToken"));
    browser.send(allow()).await.refuses(401, "TOKEN_MISSING");
    assert!(pawl.dynamo.items("G#").await.is_empty());

    browser.cookies.lock().unwrap().push(format!("__Secure-refreshToken={}", pat.refresh));
    let from_other_site = allow().header("origin", "https://app.test");
    browser.send(from_other_site).await.refuses(403, "ORIGIN_NOT_ALLOWED");
    assert!(parameter(&browser.send(allow()).await.is(200).text("redirectTo"), "code").is_some());
}

#[tokio::test]
async fn form_post_answers_with_a_form_that_escapes_the_state() {
    let (pawl, app, browser, _) = start(confidential()).await;
    let changes = [("response_mode", "form_post"), ("state", "\"><script>")];
    let field = |page: &Answer, name: &str| {
        let html = page.is(200).body.as_str().unwrap();
        assert!(html.contains(&format!(r#"<form method="post" action="{REDIRECT_URI}">"#)));
        assert_eq!(html.matches("<script>").count(), 1);
        assert_eq!(page.header("cache-control"), Some("no-store"));
        let (_, rest) = html.split_once(&format!(r#"name="{name}" value=""#)).unwrap();
        rest.split('"').next().unwrap().to_owned()
    };
    let page = app.authorize(&browser, &changes).await;
    assert_eq!(field(&page, "state"), "&quot;&gt;&lt;script&gt;");
    app.redeem(&field(&page, "code"), &[]).await.is(200);
    let silent = [changes[0], ("prompt", "none")];
    assert_eq!(field(&app.authorize(&pawl.browser(), &silent).await, "error"), "login_required");

    // The consent page's script cannot post the form, so it goes through one of Pawl's routes.
    let other = pawl.new_app(third_party()).await;
    let consent = other.authorize(&browser, &changes).await.location();
    let onward = browser.decide(&consent, true).await.is(200).text("redirectTo");
    other.redeem(&field(&browser.open(&onward).await, "code"), &[]).await.is(200);
    assert_error_page(&browser.open(&tampered(&onward)).await);
}

#[tokio::test]
async fn an_outage_shows_a_page_that_can_be_loaded_again_unless_no_page_may_be_shown() {
    let (pawl, app, browser, _) = start(confidential()).await;
    pawl.proxy.inject(|call| (call.sort_key() == "USER").then_some(Fault::Error));
    assert!(app.authorize(&browser, &[]).await.is(503).body.is_string());
    let silent = app.authorize(&browser, &[("prompt", "none")]).await;
    assert_eq!(error_of(&silent), "temporarily_unavailable");
    pawl.proxy.heal();
    app.log_in(&browser, &[]).await;
}

#[tokio::test]
async fn a_copied_cookie_gets_grants_unseen_until_the_session_is_refreshed_or_revoked() {
    let (pawl, app, browser, pat) = start(public()).await;
    let thief = browser.copy();
    let stolen = app.log_in(&thief, OFFLINE).await;
    assert_eq!(pawl.trail.events("grant_created").len(), 1);
    assert!(pawl.trail.events("token_reused").is_empty());

    let next = pawl.refresh(&pat.refresh).await.tokens();
    pawl.clock.advance(11);
    page_of(&app.authorize(&thief, &[]).await, "consent");
    thief.send(pawl.post("/page-token")).await.refuses(401, "LOGIN_REQUIRED");
    assert_grant(&pawl, &app, &stolen, true).await;

    let newest = pawl.refresh(&next.refresh).await.tokens();
    pawl.clock.advance(1);
    page_of(&app.authorize(&thief, &[]).await, "login");
    pawl.assert_ended(&newest).await;
    assert_grant(&pawl, &app, &stolen, false).await;
}
