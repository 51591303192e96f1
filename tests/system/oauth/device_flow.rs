//! The device flow (RFC 8628).

use pawl_tests::DeviceKey;
use pawl_tests::oauth::claims;
use pawl_tests::stand_in::merged;

use pawl_tests::{Algorithm, Authenticator};

use super::*;

fn inspect(pawl: &Pawl, access: &str, user_code: &str) -> Request {
    pawl.post("/oauth/device/inspect").bearer(access).json(json!({ "userCode": user_code }))
}

#[tokio::test]
async fn a_device_polls_until_its_user_approves_and_its_grant_outlives_a_logout() {
    let (pawl, app, _, pat) = start_with(&[MAIL], television()).await;
    pawl.deliver().await;
    let begun = app.post("/oauth/device", &[("scope", "openid")]).await;
    let (device_code, user_code) = (begun.is(200).text("device_code"), begun.text("user_code"));
    let page = format!("{ISSUER}/ui/device");
    assert_eq!(begun.text("verification_uri_complete"), format!("{page}?user_code={user_code}"));
    assert_eq!([&begun.body["expires_in"], &begun.body["interval"]], [600, 5]);
    for (seconds, error) in
        [(0, "authorization_pending"), (1, "slow_down"), (5, "authorization_pending")]
    {
        pawl.clock.advance(seconds);
        app.poll(&device_code).await.fails(400, error);
    }

    let typed = user_code.to_lowercase().replace('-', " ");
    for _ in 0..2 {
        answer_device(&pawl, &pat.access, &typed, true).await.is(200);
    }
    assert_eq!(pawl.delivered().await, [format!("app_connected {PAT}")]);
    pawl.logout(&pat.refresh).await.is(200);
    let grant = app.poll(&device_code).await.grant();
    assert_eq!(claims(&grant.id_token)["sub"], *pat.user_id);
    assert_grant(&pawl, &app, &grant, true).await;
}

#[tokio::test]
async fn opening_a_strangers_link_shows_the_client_and_the_code_and_approves_nothing() {
    let (pawl, app, browser, pat) = start(television()).await;
    let (device_code, user_code) = device_codes(&app).await;
    browser.open(&format!("/ui/device?user_code={user_code}")).await;
    let shown = inspect(&pawl, &browser.page_token().await, &user_code).await;
    assert_eq!(shown.is(200).body["client"]["name"], "Television");
    assert_eq!(shown.body["userCode"], user_code);
    let from_other_site = answer_device(&pawl, &pat.access, &user_code, true);
    from_other_site.header("origin", "https://thief.test").await.refuses(403, "ORIGIN_NOT_ALLOWED");
    app.poll(&device_code).await.fails(400, "authorization_pending");
}

#[tokio::test]
async fn an_approval_needs_a_recent_login_and_a_denial_does_not_and_is_final() {
    let (pawl, app, browser, pat) = start(television()).await;
    pawl.clock.advance(601);
    let (device_code, user_code) = device_codes(&app).await;
    answer_device(&pawl, &pat.access, &user_code, true).await.refuses(403, "RECENT_LOGIN_REQUIRED");
    answer_device(&pawl, &pat.access, &user_code, false).await.is(200);
    let recent = browser.sign_in("pat").await;
    answer_device(&pawl, &recent.access, &user_code, true).await.refuses(403, "WRONG_CODE");
    app.poll(&device_code).await.fails(400, "access_denied");
}

#[tokio::test]
async fn only_its_own_client_can_poll_and_only_one_user_can_approve() {
    let (pawl, app, _, pat) = start(television()).await;
    let kim = pawl.new_user("kim").await;
    let (device_code, user_code) = device_codes(&app).await;
    let approvals = [&pat, &kim].map(|user| answer_device(&pawl, &user.access, &user_code, true));
    let answers = join_all(approvals.map(IntoFuture::into_future)).await;
    let (winner, loser) = if answers[0].status == 200 { (&pat, 1) } else { (&kim, 0) };
    answers[loser].refuses(403, "WRONG_CODE");
    assert_eq!(pawl.dynamo.items("G#").await.len(), 1);

    pawl.new_app(television()).await.poll(&device_code).await.fails(400, "invalid_grant");
    app.poll(&user_code).await.fails(400, "invalid_grant");
    assert_eq!(claims(&app.poll(&device_code).await.grant().access)["sub"], *winner.user_id);
}

#[tokio::test]
async fn a_poll_whose_reply_is_lost_can_be_repeated_for_a_minute_and_a_later_one_ends_nothing() {
    let (pawl, app, _, pat) = start(television()).await;
    let (device_code, user_code) = device_codes(&app).await;
    answer_device(&pawl, &pat.access, &user_code, true).await.is(200);
    let grant = app.poll(&device_code).await.grant();
    pawl.clock.advance(60);
    for answer in at_once(3, || app.poll(&device_code)).await {
        assert_eq!(answer.grant().refresh, grant.refresh);
    }
    let with_key = DeviceKey::default().prove(&pawl, app.poll(&device_code));
    with_key.await.fails(400, "invalid_grant");
    pawl.clock.advance(1);
    app.poll(&device_code).await.fails(400, "invalid_grant");
    assert_grant(&pawl, &app, &grant, true).await;
}

#[tokio::test]
async fn a_device_code_and_its_user_code_last_ten_minutes() {
    let (pawl, app, _, pat) = start(television()).await;
    let (waiting, approved) = (device_codes(&app).await, device_codes(&app).await);
    answer_device(&pawl, &pat.access, &approved.1, true).await.is(200);
    pawl.clock.advance(599);
    inspect(&pawl, &pat.access, &waiting.1).await.is(200);
    pawl.clock.advance(1);
    inspect(&pawl, &pat.access, &waiting.1).await.refuses(403, "WRONG_CODE");
    for device_code in [waiting.0, approved.0] {
        app.poll(&device_code).await.fails(400, "expired_token");
    }
    assert!(connected_apps(&pawl, &pat.access).await.is_empty());
}

#[tokio::test]
async fn a_devices_key_binds_its_grant_and_its_user_can_disconnect_it() {
    let (pawl, app, _, pat) = start(merged(television(), &json!({ "first_party": false }))).await;
    let key = DeviceKey::default();
    let (device_code, user_code) = device_codes(&app).await;
    answer_device(&pawl, &pat.access, &user_code, true).await.is(200);
    let token = key.prove(&pawl, app.poll(&device_code)).await.grant().refresh;
    app.refresh(&token).await.fails(400, "invalid_dpop_proof");
    key.prove(&pawl, app.refresh(&token)).await.is(200);

    let listed = connected_apps(&pawl, &pat.access).await;
    disconnect(&pawl, &pat.access, &listed[0]["id"]).await.is(200);
    key.prove(&pawl, app.refresh(&token)).await.fails(400, "invalid_grant");
}

#[tokio::test]
async fn a_user_with_a_second_factor_must_have_used_it_to_approve_a_device() {
    let (pawl, app, _, pat) = start_with(&crate::factors::SETTINGS, television()).await;
    let mut device = Authenticator::new(Algorithm::Es256);
    let passkey = pawl.new_passkey(&pat.access, &mut device, "https://auth.example.com").await;
    pawl.post("/passkeys").bearer(&pat.access).json(passkey).await.is(201);
    let (_, user_code) = device_codes(&app).await;
    answer_device(&pawl, &pat.access, &user_code, true).await.refuses(403, "RECENT_LOGIN_REQUIRED");
}
