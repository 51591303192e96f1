//! Who is told of an ending, by Back-Channel Logout.

use std::sync::Arc;

use pawl_tests::oauth::claims;
use pawl_tests::{PASSWORD, Receiver};

use super::*;
use crate::flows::NEW_PASSWORD;

/// A client with a `backchannel_logout_uri`.
struct Listener {
    app: App,
    receiver: Arc<Receiver>,
}

impl Listener {
    async fn new(pawl: &Pawl) -> Self {
        let receiver = Receiver::start().await;
        let app = pawl.new_app(json!({ "backchannel_logout_uri": receiver.url })).await;
        Self { app, receiver }
    }

    /// Runs the outbox, and returns the logout tokens that have come since this was last asked.
    async fn tokens(&self, pawl: &Pawl) -> Vec<String> {
        pawl.deliver().await;
        let calls = self.receiver.take_calls().into_iter();
        calls.map(|call| call.body.strip_prefix("logout_token=").unwrap().to_owned()).collect()
    }

    /// Asserts that the client is told once of the browser of each of these grants, and of no other.
    async fn assert_told(&self, pawl: &Pawl, grants: &[&Grant]) {
        let browser_id = |token: &String| claims(token)["sid"].to_string();
        let mut told = Vec::from_iter(self.tokens(pawl).await.iter().map(browser_id));
        let mut expected = Vec::from_iter(grants.iter().map(|it| browser_id(&it.id_token)));
        told.sort();
        expected.sort();
        assert_eq!(told, expected);
    }
}

#[tokio::test]
async fn a_logout_token_has_the_claims_that_the_back_channel_plan_checks() {
    let (pawl, _, browser, pat) = start(confidential()).await;
    let listener = Listener::new(&pawl).await;
    let grant = listener.app.log_in(&browser, &[("nonce", "n-1")]).await;
    browser.open(&logout_url(&grant.id_token, &[("post_logout_redirect_uri", "")])).await.is(303);

    let [token] = &listener.tokens(&pawl).await[..] else { panic!("not one token came") };
    assert!(is_signed_by_pawl(&pawl, token).await);
    assert_eq!(jsonwebtoken::decode_header(token).unwrap().typ.unwrap(), "logout+jwt");
    let shown = claims(token);
    assert_eq!(
        ["iss", "aud", "sub"].map(|name| &shown[name]),
        [ISSUER, &listener.app.id, &pat.user_id]
    );
    assert_eq!(shown["sid"], claims(&grant.id_token)["sid"]);
    assert_eq!(
        shown["events"],
        json!({ "http://schemas.openid.net/event/backchannel-logout": {} })
    );
    assert!(shown["jti"].is_string() && shown["exp"].as_u64() > shown["iat"].as_u64());
    assert_eq!(shown.get("nonce"), None);
}

#[tokio::test]
async fn a_logout_tells_each_client_that_has_tokens_from_that_browser_once() {
    let (pawl, _, browser, pat) = start(confidential()).await;
    let online = Listener::new(&pawl).await;
    let offline = Listener::new(&pawl).await;
    let elsewhere = Listener::new(&pawl).await;
    let grant = online.app.log_in(&browser, &[]).await;
    online.app.log_in(&browser, &[]).await;
    let kept = offline.app.log_in(&browser, OFFLINE).await;
    let laptop = pawl.browser();
    laptop.sign_in("pat").await;
    elsewhere.app.log_in(&laptop, &[]).await;
    elsewhere.app.code(&browser, &[]).await;

    let stepped_up = browser.sign_in("pat").await;
    online.assert_told(&pawl, &[]).await;
    for token in [&stepped_up.refresh, &stepped_up.refresh, &pat.refresh] {
        pawl.logout(token).await.is(200);
    }
    online.assert_told(&pawl, &[&grant]).await;
    offline.assert_told(&pawl, &[&kept]).await;
    elsewhere.assert_told(&pawl, &[]).await;
    assert_grant(&pawl, &offline.app, &kept, true).await;
}

#[tokio::test]
async fn an_ending_of_the_whole_account_tells_a_client_of_each_browser() {
    for ending in [
        "logout-all",
        "password",
        "operator",
        "disable",
        "role",
        "delete",
        "own deletion",
        "disconnect",
    ] {
        let settings = [&crate::factors::SETTINGS[..], &[MAIL]].concat();
        let (pawl, _, browser, pat) = start_with(&settings, confidential()).await;
        let listener = Listener::new(&pawl).await;
        let laptop = pawl.browser();
        laptop.sign_in("pat").await;
        let first = listener.app.log_in(&browser, &[]).await;
        let second = listener.app.log_in(&laptop, OFFLINE).await;
        let user = format!("/users/{}", pat.user_id);
        pawl.admin("PATCH", &user).json(json!({ "role": "staff" })).await.is(200);
        listener.assert_told(&pawl, &[]).await;

        let request = match ending {
            "logout-all" => pawl.logout_all(&pat.access),
            "password" => pawl.change_password(&pat.access, PASSWORD, NEW_PASSWORD),
            "operator" => pawl.admin("DELETE", &format!("{user}/sessions")),
            "disable" => pawl.admin("PATCH", &user).json(json!({ "disabled": true })),
            "role" => pawl.admin("PATCH", &user).json(json!({ "role": "admin" })),
            "delete" => pawl.admin("DELETE", &user),
            "own deletion" => pawl.delete_account(&pat.access),
            _ => disconnect(&pawl, &pat.access, &claims(&first.access)["sid"]),
        };
        request.await.is(200);
        listener.assert_told(&pawl, &[&first, &second]).await;
    }
}

#[tokio::test]
async fn a_client_that_revokes_its_own_grant_is_not_told() {
    let (pawl, _, browser, _) = start(confidential()).await;
    let listener = Listener::new(&pawl).await;
    let grant = listener.app.log_in(&browser, &[]).await;
    listener.app.post("/oauth/revoke", &[("token", &grant.refresh)]).await.is(200);
    listener.assert_told(&pawl, &[]).await;
}
