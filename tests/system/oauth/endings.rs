//! Which grants each kind of ending reaches.

use pawl_tests::oauth::claims;
use pawl_tests::{Algorithm, Authenticator, PASSWORD};

use super::*;
use crate::flows::NEW_PASSWORD;

/// Pat's browser with an online and an offline grant, and a laptop with an online one.
pub struct Signed {
    pub pawl: Pawl,
    pub app: App,
    pub browser: Browser,
    pub pat: Tokens,
    pub laptop: Tokens,
    pub online: Grant,
    pub offline: Grant,
    of_laptop: Grant,
}

/// Whether the online grant, the offline grant and the laptop's grant are live.
pub type Survivors = [bool; 3];
pub const ALL_STAY: Survivors = [true; 3];
pub const ONLINE_ENDS: Survivors = [false, true, true];
pub const BROWSERS_END: Survivors = [false, false, true];
pub const ALL_END: Survivors = [false; 3];

impl Signed {
    pub async fn start(settings: &[(&str, &str)]) -> Self {
        let (pawl, app, browser, pat) = start_with(settings, confidential()).await;
        let other_browser = pawl.browser();
        Self {
            laptop: other_browser.sign_in("pat").await,
            online: app.log_in(&browser, &[]).await,
            offline: app.log_in(&browser, OFFLINE).await,
            of_laptop: app.log_in(&other_browser, &[]).await,
            pawl,
            app,
            browser,
            pat,
        }
    }

    /// Checks the grants before the outbox has run, and again afterwards.
    pub async fn assert(&self, survivors: Survivors) {
        for _ in 0..2 {
            let grants = [&self.online, &self.offline, &self.of_laptop];
            for (grant, is_live) in grants.into_iter().zip(survivors) {
                assert_grant(&self.pawl, &self.app, grant, is_live).await;
            }
            self.pawl.deliver().await;
        }
    }

    async fn edit_user(&self, body: Value) {
        self.pawl.admin("PATCH", &format!("/users/{}", self.pat.user_id)).json(body).await.is(200);
    }
}

#[tokio::test]
async fn a_logout_all_a_new_password_a_disable_and_a_deletion_each_end_every_grant() {
    let it = Signed::start(&[]).await;
    it.pawl.logout_all(&it.laptop.access).await.is(200);
    it.assert(ALL_END).await;

    let it = Signed::start(&[]).await;
    it.pawl.change_password(&it.laptop.access, PASSWORD, NEW_PASSWORD).await.is(200);
    it.assert(ALL_END).await;

    let it = Signed::start(&[]).await;
    it.edit_user(json!({ "disabled": true })).await;
    it.edit_user(json!({ "disabled": false })).await;
    it.assert(ALL_END).await;

    let it = Signed::start(&[]).await;
    it.pawl.admin("DELETE", &format!("/users/{}", it.pat.user_id)).await.is(200);
    it.assert(ALL_END).await;
    assert!(it.pawl.dynamo.items("G#").await.is_empty());
}

#[tokio::test]
async fn a_logout_ends_its_browsers_online_grants() {
    let it = Signed::start(&[]).await;
    it.browser.send(it.pawl.post("/logout")).await.is(200);
    it.assert(ONLINE_ENDS).await;

    let it = Signed::start(&[]).await;
    it.pawl.logout("unverifiable").bearer(&it.pat.access).await.is(200);
    it.assert(ONLINE_ENDS).await;

    let it = Signed::start(&[]).await;
    it.browser.open(&logout_url(&it.offline.id_token, &[])).await.is(303);
    it.assert(ONLINE_ENDS).await;
}

#[tokio::test]
async fn another_users_login_in_the_browser_ends_its_online_grants() {
    let it = Signed::start(&[]).await;
    it.pawl.new_user("kim").await;
    it.browser.sign_in("kim").await;
    it.assert(ONLINE_ENDS).await;

    let it = Signed::start(&[]).await;
    it.browser.send(it.pawl.register("sam@example.com", PASSWORD)).await.is(201);
    it.assert(ONLINE_ENDS).await;
}

#[tokio::test]
async fn a_reuse_of_the_sessions_token_ends_its_browsers_offline_grants_too() {
    for (scope, survivors) in [("session", BROWSERS_END), ("user", ALL_END)] {
        let it = Signed::start(&[("PAWL_REUSE_REVOKES", scope)]).await;
        it.pawl.refresh(&it.pat.refresh).await.is(200);
        it.assert(ALL_STAY).await;
        it.pawl.clock.advance(11);
        it.pawl.refresh(&it.pat.refresh).await.refuses(401, "TOKEN_REUSED");
        it.assert(survivors).await;
    }
}

#[tokio::test]
async fn logging_out_a_device_ends_its_offline_grants_too() {
    let it = Signed::start(&[]).await;
    let path = format!("/sessions/{}", it.pawl.session_id(&it.pat).await);
    it.pawl.request("DELETE", &path).bearer(&it.laptop.access).await.is(200);
    it.assert(BROWSERS_END).await;
}

#[tokio::test]
async fn grants_survive_step_ups_and_end_at_the_logout_that_follows() {
    let it = Signed::start(&[]).await;
    for _ in 0..2 {
        it.pawl.clock.advance(1);
        it.browser.sign_in("pat").await;
    }
    it.pawl.assert_ended(&it.pat).await;
    it.assert(ALL_STAY).await;
    let later = it.app.log_in(&it.browser, &[]).await;
    let browser_id = |grant: &Grant| claims(&grant.id_token)["sid"].clone();
    assert_eq!(browser_id(&later), browser_id(&it.online));

    it.browser.send(it.pawl.post("/logout")).await.is(200);
    it.assert(ONLINE_ENDS).await;
    assert_grant(&it.pawl, &it.app, &later, false).await;
}

#[tokio::test]
async fn a_native_apps_grant_outlives_a_logout_without_asking() {
    let native = json!({ "application_type": "native", "token_endpoint_auth_method": "none" });
    let (pawl, app, browser, pat) = start(native).await;
    let grant = app.log_in(&browser, &[]).await;
    pawl.logout(&pat.refresh).await.is(200);
    assert_grant(&pawl, &app, &grant, true).await;
}

#[tokio::test]
async fn a_deleted_client_is_refused_by_every_instance_within_a_minute() {
    let it = Signed::start(&[]).await;
    let operators = sibling(&it.pawl).await;
    operators.admin("DELETE", &format!("/clients/{}", it.app.id)).await.is(200);
    it.pawl.clock.advance(59);
    it.assert(ALL_STAY).await;

    it.pawl.clock.advance(1);
    for grant in [&it.online, &it.offline] {
        it.app.refresh(&grant.refresh).await.fails(401, "invalid_client");
        it.pawl.userinfo(&grant.access).await.fails(401, "invalid_token");
    }
    assert_error_page(&it.app.authorize(&it.browser, &[]).await);
    assert!(connected_apps(&it.pawl, &it.pat.access).await.is_empty());
}

#[tokio::test]
async fn a_promotion_ends_the_grants_of_one_factor_for_good() {
    let it = Signed::start(&crate::factors::SETTINGS).await;
    it.edit_user(json!({ "role": "staff" })).await;
    it.assert(ALL_STAY).await;
    it.edit_user(json!({ "role": "admin" })).await;
    it.assert(ALL_END).await;
    it.edit_user(json!({ "role": "staff" })).await;
    it.assert(ALL_END).await;
}

#[tokio::test]
async fn removing_a_passkey_ends_the_grants_that_its_logins_gave_in_other_browsers() {
    const ORIGIN: &str = "https://auth.example.com";
    let it = Signed::start(&crate::factors::SETTINGS).await;
    let Signed { pawl, app, pat, .. } = &it;
    let mut device = Authenticator::new(Algorithm::Es256);
    let body = pawl.new_passkey(&pat.access, &mut device, ORIGIN).await;
    let added = pawl.post("/passkeys").bearer(&pat.access).json(body).await;
    let mut log_in = async || {
        let browser = pawl.browser();
        let login = pawl.post("/login/passkey").json(pawl.assertion(&mut device, ORIGIN).await);
        let session = browser.send(login).await.tokens();
        (session, [app.log_in(&browser, &[]).await, app.log_in(&browser, OFFLINE).await])
    };
    let ((_, of_lost_phone), (session, own)) = (log_in().await, log_in().await);

    let path = format!("/passkeys/{}", added.is(201).body["passkey"]["id"].as_str().unwrap());
    pawl.request("DELETE", &path).bearer(&session.access).await.is(200);
    for (lost, own) in of_lost_phone.iter().zip(&own) {
        assert_grant(pawl, app, lost, false).await;
        assert_eq!(claims(&app.refresh(&own.refresh).await.grant().access)["amr"], json!([]));
    }
    it.assert(ALL_STAY).await;
}

#[tokio::test]
async fn a_revocation_ends_one_grant_and_leaves_its_session() {
    let it = Signed::start(&[]).await;
    it.app.post("/oauth/revoke", &[("token", &it.online.refresh)]).await.is(200);
    it.assert(ONLINE_ENDS).await;
    it.app.post("/oauth/revoke", &[("token", &it.offline.access)]).await.is(200);
    it.assert(BROWSERS_END).await;
    it.pawl.refresh(&it.pat.refresh).await.is(200);
}

#[tokio::test]
async fn a_device_that_has_logged_out_long_ago_can_still_lose_its_offline_grants() {
    let it = Signed::start(&[]).await;
    it.browser.send(it.pawl.post("/logout")).await.is(200);
    it.pawl.clock.advance(601);
    let path = format!("/sessions/{}", claims(&it.pat.access)["sid"].as_str().unwrap());
    it.pawl.request("DELETE", &path).bearer(&it.laptop.access).await.is(200);
    it.assert(BROWSERS_END).await;
}

#[tokio::test]
async fn the_owner_hears_of_an_offline_grant_that_a_copied_cookie_could_have_got() {
    let (pawl, app, browser, _) = start_with(&[MAIL], public()).await;
    pawl.deliver().await;
    pawl.new_app(public()).await.log_in(&browser, OFFLINE).await;
    pawl.clock.advance(601);
    app.log_in(&browser, &[]).await;
    pawl.new_app(confidential()).await.log_in(&browser, OFFLINE).await;
    assert_eq!(pawl.delivered().await, [""; 0]);

    for _ in 0..2 {
        app.log_in(&browser.copy(), OFFLINE).await;
    }
    assert_eq!(pawl.delivered().await, [format!("app_connected {PAT}")]);
}
