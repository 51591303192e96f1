//! Requests that overlap in the ways that the model of grants shows to be dangerous.

use pawl_core::flows;
use pawl_core::internal::oauth::WaitingLogout;
use pawl_tests::oauth::{App, Grant, claims, parameter};
use pawl_tests::proxy::{Call, Fault};
use pawl_tests::{Browser, ISSUER, Pawl, Request};
use serde_json::json;

const PROFILE: [(&str, &str); 1] = [("scope", "openid profile")];

/// A user who has allowed a third party to see their email.
struct Connected {
    pawl: Pawl,
    app: App,
    browser: Browser,
    withdrawal: Request,
}

impl Connected {
    async fn start() -> Self {
        let pawl = Pawl::with_oauth(&[]).await;
        let app = pawl.new_app(json!({ "first_party": false })).await;
        let (browser, pat) = pawl.new_user_in_browser("pat").await;
        let Grant { access, .. } = app.log_in(&browser, &[]).await;
        let path = format!("/grants/{}", claims(&access)["sid"].as_str().unwrap());
        let withdrawal = pawl.request("DELETE", &path).bearer(&pat.access);
        Self { pawl, app, browser, withdrawal }
    }
}

fn writes_a_consent(call: &Call) -> bool {
    call.operation == "TransactWriteItems" && call.body.to_string().contains("CONSENT#")
}

fn is_consent_page(url: &str) -> bool {
    url.starts_with(&format!("{ISSUER}/ui/consent?"))
}

#[tokio::test]
async fn the_older_token_of_a_burst_survives_a_use_of_the_newer_one_in_that_burst() {
    let pawl = Pawl::with_oauth(&[]).await;
    let app = pawl.new_app(json!({ "token_endpoint_auth_method": "none" })).await;
    let (browser, _) = pawl.new_user_in_browser("pat").await;
    let refresh = async |token: &str| app.refresh(token).await.grant().refresh;
    let older = refresh(&app.log_in(&browser, &[]).await.refresh).await;

    pawl.clock.advance(60);
    assert_eq!(refresh(&older).await, older);
    pawl.clock.advance(1);
    let newer = refresh(&older).await;
    assert_ne!(newer, older);
    assert_eq!(refresh(&newer).await, newer);

    pawl.clock.advance(3600);
    assert_eq!(refresh(&older).await, newer);
    let newest = refresh(&newer).await;
    pawl.clock.advance(1);
    app.refresh(&older).await.fails(400, "invalid_grant");
    app.refresh(&newest).await.fails(400, "invalid_grant");
}

#[tokio::test]
async fn a_click_that_races_a_withdrawal_brings_back_no_earlier_scope() {
    let Connected { pawl, app, browser, withdrawal } = Connected::start().await;
    let gate = pawl.proxy.hold(writes_a_consent);
    let (code, ()) = tokio::join!(app.code(&browser, &PROFILE), async {
        gate.reached().await;
        withdrawal.await.is(200);
        gate.open();
    });

    assert_eq!(app.redeem(&code, &[]).await.is(200).body["scope"], "openid profile");
    assert!(parameter(&app.authorize(&browser, &PROFILE).await.location(), "code").is_some());
    assert!(is_consent_page(&app.authorize(&browser, &[]).await.location()));
}

#[tokio::test]
async fn a_later_consent_does_not_stand_in_for_a_withdrawn_one() {
    let Connected { pawl, app, browser, withdrawal } = Connected::start().await;
    let gate = pawl.proxy.hold(writes_a_consent);
    let (silent, ()) = tokio::join!(app.authorize(&browser, &[]), async {
        gate.reached().await;
        withdrawal.await.is(200);
        pawl.clock.advance(1);
        app.code(&browser, &PROFILE).await;
        gate.open();
    });

    assert!(is_consent_page(&silent.location()), "{silent:?}");
}

#[tokio::test]
async fn the_outbox_ends_a_grant_that_overtook_the_withdrawal_and_spares_a_later_one() {
    let Connected { pawl, app, browser, withdrawal } = Connected::start().await;
    let gate = pawl.proxy.hold(writes_a_consent);
    let (withdrawn, overtaking) = tokio::join!(withdrawal.into_future(), async {
        gate.reached().await;
        pawl.clock.advance(1);
        let grant = app.log_in(&browser, &[]).await;
        pawl.proxy.inject(|call| (call.operation == "Query").then_some(Fault::Error));
        gate.open();
        grant
    });
    withdrawn.refuses(503, "UNAVAILABLE");
    pawl.proxy.heal();
    let later = app.log_in(&browser, &[]).await;

    let call = flows::Call::unhurried(&pawl.service);
    for ending in WaitingLogout::endings(&call).await.unwrap() {
        ending.deliver(&call).await.unwrap();
    }
    app.refresh(&overtaking.refresh).await.fails(400, "invalid_grant");
    app.refresh(&later.refresh).await.is(200);
}
