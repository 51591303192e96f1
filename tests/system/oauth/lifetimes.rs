//! How long grants last, and the sessions that only authorizations keep alive.

use pawl_tests::oauth::claims;
use pawl_tests::{DAY, PASSWORD};

use super::*;

const HOUR: u64 = 3600;

/// Returns the `Max-Age` of the refresh cookie that a login sets.
fn cookie_seconds(login: &Answer) -> Option<u64> {
    let cookie = login.is(200).set_cookies()[0];
    cookie.split_once("Max-Age=").map(|(_, rest)| rest.split(';').next().unwrap().parse().unwrap())
}

#[tokio::test]
async fn an_online_grant_ends_with_its_session_and_an_offline_one_has_the_native_lifetimes() {
    let settings = [
        ("PAWL_IDLE_TTL_SECONDS", "3000"),
        ("PAWL_SESSION_TTL_SECONDS", "4000"),
        ("PAWL_NATIVE_IDLE_TTL_SECONDS", "5000"),
        ("PAWL_NATIVE_SESSION_TTL_SECONDS", "9000"),
    ];
    let (pawl, app, browser, _) = start_with(&settings, confidential()).await;
    pawl.clock.advance(1000);
    let online = app.log_in(&browser, &[]).await;
    let offline = app.log_in(&browser, OFFLINE).await;
    let idle = app.log_in(&browser, OFFLINE).await;

    pawl.clock.advance(2999);
    assert_eq!(app.refresh(&online.refresh).await.is(200).body["expires_in"], 1);
    pawl.clock.advance(1);
    app.refresh(&online.refresh).await.fails(400, "invalid_grant");

    pawl.clock.advance(1999);
    app.refresh(&offline.refresh).await.is(200);
    pawl.clock.advance(1);
    app.refresh(&idle.refresh).await.fails(400, "invalid_grant");
    pawl.clock.advance(3999);
    app.refresh(&offline.refresh).await.is(200);
    pawl.clock.advance(1);
    app.refresh(&offline.refresh).await.fails(400, "invalid_grant");
}

#[tokio::test]
async fn an_online_grant_that_is_refreshed_outlives_its_idle_session_and_still_ends_at_a_logout() {
    let (pawl, app, browser, pat) = start(confidential()).await;
    let mut grant = app.log_in(&browser, &[]).await;
    for _ in 0..2 {
        pawl.clock.advance(6 * DAY);
        grant = app.refresh(&grant.refresh).await.grant();
    }
    pawl.refresh(&pat.refresh).await.refuses(401, "SESSION_ENDED");
    // The browser has dropped its expired cookie, so only the hint names it.
    let back = pawl.browser().open(&logout_url(&grant.id_token, &[])).await.location();
    assert!(back.starts_with(LOGGED_OUT_URI));
    assert_grant(&pawl, &app, &grant, false).await;
}

#[tokio::test]
async fn without_remember_an_online_grant_ends_after_twelve_hours() {
    let (pawl, app, ..) = start(confidential()).await;
    let browser = pawl.browser();
    let onward = after_login(&app.authorize(&browser, &[]).await);
    let body = json!({ "email": PAT, "password": PASSWORD, "remember": false });
    assert_eq!(cookie_seconds(&browser.send(pawl.post("/login").json(body)).await), None);
    let online = app.redeem(&code_of(&browser.open(&onward).await), &[]).await.grant();
    let offline = app.log_in(&browser, OFFLINE).await;

    pawl.clock.advance(12 * HOUR - 1);
    app.refresh(&online.refresh).await.is(200);
    pawl.clock.advance(1);
    app.refresh(&online.refresh).await.fails(400, "invalid_grant");
    app.refresh(&offline.refresh).await.is(200);
}

#[tokio::test]
async fn a_login_for_an_app_gets_a_cookie_that_lasts_and_authorizations_keep_its_session_alive() {
    let (pawl, app, ..) = start(confidential()).await;
    assert_eq!(cookie_seconds(&pawl.login(PAT, PASSWORD).await), Some(7 * DAY));
    let browser = pawl.browser();
    app.authorize(&browser, &[]).await;
    let login = browser.send(pawl.login(PAT, PASSWORD)).await;
    assert_eq!(cookie_seconds(&login), Some(30 * DAY));

    for _ in 0..4 {
        pawl.clock.advance(6 * DAY);
        let grant = app.log_in(&browser, &[]).await;
        let logged_in_at = &claims(&login.tokens().access)["auth_time"];
        assert_eq!(claims(&grant.id_token)["auth_time"], *logged_in_at);
    }
    pawl.clock.advance(6 * DAY);
    page_of(&app.authorize(&browser, &[]).await, "login");
}

#[tokio::test]
async fn an_authorization_extends_its_session_at_most_once_an_hour() {
    let (pawl, app, browser, _) = start(confidential()).await;
    let expiry = async || {
        let sessions = pawl.dynamo.items("S#").await;
        sessions[0]["expires_at"]["N"].as_str().unwrap().parse::<u64>().unwrap() / 1000
    };
    let first = expiry().await;
    for (seconds, gained) in [(HOUR - 1, 0), (1, HOUR), (HOUR - 1, HOUR)] {
        pawl.clock.advance(seconds);
        app.code(&browser, &[]).await;
        assert_eq!(expiry().await, first + gained);
    }
}

#[tokio::test]
async fn a_grant_that_a_lowered_lifetime_has_ended_does_not_come_back() {
    let (pawl, app, browser, _) = start(confidential()).await;
    let grant = app.log_in(&browser, &[]).await;
    pawl.clock.advance(100);
    let lowered = [("PAWL_SESSION_TTL_SECONDS", "100")];
    let strict = pawl.sibling(&[&pawl_tests::oauth::SETTINGS[..], &lowered].concat()).await;
    app.on(&strict).refresh(&grant.refresh).await.fails(400, "invalid_grant");
    assert_grant(&pawl, &app, &grant, false).await;
}

/// Lets the browser's session go idle while its app refreshes, and deletes what DynamoDB's TTL would.
async fn outlive_the_session(pawl: &Pawl, app: &App, mut grant: Grant) -> Grant {
    for _ in 0..2 {
        pawl.clock.advance(6 * DAY);
        grant = app.refresh(&grant.refresh).await.grant();
    }
    let now = claims(&grant.access)["iat"].as_u64().unwrap();
    for item in pawl.dynamo.items("S#").await {
        if item["ttl"]["N"].as_str().unwrap().parse::<u64>().unwrap() < now {
            let key = json!({ "pk": item["pk"], "sk": item["sk"] });
            pawl.dynamo.call("DeleteItem", json!({ "Key": key })).await;
        }
    }
    grant
}

#[tokio::test]
async fn the_cookie_of_an_idle_session_still_logs_its_apps_out() {
    for last_write in ["an authorization", "a refresh", "a login"] {
        let (pawl, app, browser, _) = start(confidential()).await;
        let grant = app.log_in(&browser, &[]).await;
        match last_write {
            "a refresh" => drop(browser.send(pawl.post("/refresh")).await.tokens()),
            "a login" => drop(browser.sign_in("pat").await),
            _ => {}
        }
        let grant = outlive_the_session(&pawl, &app, grant).await;
        browser.send(pawl.post("/logout")).await.is(200);
        assert_grant(&pawl, &app, &grant, false).await;
    }
}

#[tokio::test]
async fn an_idle_browser_stays_on_the_list_of_devices_while_it_has_a_live_grant() {
    let (pawl, app, browser, _) = start(confidential()).await;
    let grant = app.log_in(&browser, &[]).await;
    let unused = pawl.browser();
    unused.sign_in("pat").await;
    app.log_in(&unused, &[]).await;
    let grant = outlive_the_session(&pawl, &app, grant).await;

    let laptop = pawl.new_session("pat").await;
    let devices =
        async || pawl.get("/sessions").bearer(&laptop.access).await.body["sessions"].take();
    let listed = devices().await;
    assert_eq!(listed.as_array().unwrap().len(), 2);
    let path = format!("/sessions/{}", listed[1]["id"].as_str().unwrap());
    pawl.request("DELETE", &path).bearer(&laptop.access).await.is(200);
    assert_grant(&pawl, &app, &grant, false).await;
    assert_eq!(devices().await.as_array().unwrap().len(), 1);
}

#[tokio::test]
async fn a_session_for_support_staff_gives_no_lasting_grant_and_no_consent() {
    let (pawl, app, _, pat) = start(confidential()).await;
    let staff = pawl.browser();
    let path = format!("/users/{}/sessions", pat.user_id);
    let session = pawl.admin("POST", &path).json(json!({ "recent": false })).await.tokens();
    staff.send(pawl.refresh(&session.refresh)).await.is(200);
    let grant = app.log_in(&staff, OFFLINE).await;

    let stranger = pawl.new_app(third_party()).await;
    let consent = page_of(&stranger.authorize(&staff, &[]).await, "consent");
    let next = staff.decide(&consent, true).await.text("redirectTo");
    assert!(next.starts_with(&format!("{ISSUER}/ui/login?")), "{next}");

    staff.send(pawl.post("/logout")).await.is(200);
    assert_grant(&pawl, &app, &grant, false).await;
}
