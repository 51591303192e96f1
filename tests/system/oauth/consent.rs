//! Third-party clients, and the consent that they need.

use pawl_tests::oauth::{claims, waiting_request};
use pawl_tests::stand_in::merged;

use super::*;

const READ: Changes<'_> = &[("scope", "openid notes:read")];

#[tokio::test]
async fn a_third_party_is_shown_to_the_user_once_and_the_user_gets_a_notice() {
    let (pawl, app, browser, _) = start_with(&[MAIL], third_party()).await;
    register_resources(&pawl).await;
    pawl.deliver().await;
    let page = page_of(&app.authorize(&browser, READ).await, "consent");
    let show = pawl.get(&waiting_request(&page)).bearer(&browser.page_token().await);
    let shown = browser.send(show).await.is(200).body.clone();
    assert_eq!(shown["client"], json!({ "id": app.id, "name": "Notes", "firstParty": false }));
    assert_eq!(shown["resource"]["resource"], NOTES);
    assert_eq!(shown["scopes"][0]["description"], "May use notes:read");
    assert_eq!(shown["redirectHost"], "app.test");
    assert_eq!(shown["needsConsent"], true);
    assert!(pawl.dynamo.items("G#").await.is_empty());

    let back = browser.decide(&page, true).await.is(200).text("redirectTo");
    app.redeem(&parameter(&back, "code").unwrap(), &[]).await.is(200);
    browser.decide(&page, true).await.refuses(404, "NOT_FOUND");
    code_of(&app.authorize(&browser, &[READ[0], ("prompt", "none")]).await);
    assert_eq!(pawl.delivered().await, [format!("app_connected {PAT}")]);
    assert_eq!(pawl.trail.events("consent_given").len(), 1);
}

#[tokio::test]
async fn without_consent_prompt_none_and_a_refusal_each_send_an_error_to_the_client() {
    let (pawl, app, browser, pat) = start(third_party()).await;
    assert_eq!(error_of(&app.authorize(&browser, &[("prompt", "none")]).await), "consent_required");
    let page = page_of(&app.authorize(&browser, &[]).await, "consent");
    assert_eq!(error_in(&browser.decide(&page, false).await.text("redirectTo")), "access_denied");
    assert!(connected_apps(&pawl, &pat.access).await.is_empty());
}

#[tokio::test]
async fn a_consent_covers_only_its_user_client_resource_and_scopes() {
    let (pawl, app, browser, _) = start(third_party()).await;
    register_resources(&pawl).await;
    let search = |resource| [("scope", "openid search"), ("resource", resource)];
    app.log_in(&browser, &search(NOTES)).await;
    for more in [&search(FILES), READ, OFFLINE, &[search(NOTES)[1], ("prompt", "consent")]] {
        page_of(&app.authorize(&browser, more).await, "consent");
    }
    let other_app = pawl.new_app(third_party()).await;
    page_of(&other_app.authorize(&browser, &search(NOTES)).await, "consent");
    let (other_browser, _) = pawl.new_user_in_browser("kim").await;
    page_of(&app.authorize(&other_browser, &search(NOTES)).await, "consent");

    app.log_in(&browser, READ).await;
    code_of(&app.authorize(&browser, &[("scope", "search notes:read")]).await);
}

#[tokio::test]
async fn a_third_party_that_any_program_could_imitate_is_shown_each_time() {
    for uri in ["http://127.0.0.1/cb", "com.example.notes:/cb"] {
        let native =
            json!({ "first_party": false, "application_type": "native", "redirect_uris": [uri] });
        let (_pawl, app, browser, _) = start(merged(public(), &native)).await;
        app.log_in(&browser, &[]).await;
        page_of(&app.authorize(&browser, &[]).await, "consent");
    }
}

#[tokio::test]
async fn a_logout_keeps_a_consent_and_a_logout_all_voids_it() {
    let (pawl, app, browser, pat) = start(third_party()).await;
    app.log_in(&browser, &[]).await;
    pawl.logout(&pat.refresh).await.is(200);
    let pat = browser.sign_in("pat").await;
    code_of(&app.authorize(&browser, &[]).await);

    pawl.logout_all(&pat.access).await.is(200);
    let pat = browser.sign_in("pat").await;
    page_of(&app.authorize(&browser, &[]).await, "consent");
    assert!(connected_apps(&pawl, &pat.access).await.is_empty());
}

#[tokio::test]
async fn a_user_sees_each_app_once_and_a_withdrawal_ends_that_apps_grants_and_no_others() {
    let (pawl, app, browser, pat) = start(third_party()).await;
    let laptop = pawl.browser();
    laptop.sign_in("pat").await;
    let grants = [app.log_in(&browser, &[]).await, app.log_in(&laptop, OFFLINE).await];
    let (kims_browser, kim) = pawl.new_user_in_browser("kim").await;
    let kims = app.log_in(&kims_browser, &[]).await;
    pawl.clock.advance(1);
    let other = pawl.new_app(confidential()).await;
    let others = other.log_in(&browser, &[]).await;

    let listed = connected_apps(&pawl, &pat.access).await;
    assert_eq!(Vec::from_iter(listed.iter().map(|it| &it["client"]["id"])), [&*other.id, &*app.id]);
    assert_eq!(listed[1]["scopes"], json!(["email", "offline_access", "openid"]));
    let pats_grant = &claims(&grants[0].access)["sid"];
    disconnect(&pawl, &kim.access, pats_grant).await.refuses(404, "NOT_FOUND");

    for _ in 0..2 {
        disconnect(&pawl, &pat.access, &listed[1]["id"]).await.is(200);
    }
    for grant in &grants {
        assert_grant(&pawl, &app, grant, false).await;
    }
    assert_grant(&pawl, &app, &kims, true).await;
    assert_grant(&pawl, &other, &others, true).await;
    page_of(&app.authorize(&browser, &[]).await, "consent");

    // The outbox runs late, and leaves alone what the user has connected since.
    pawl.clock.advance(1);
    let again = app.log_in(&browser, &[]).await;
    pawl.deliver().await;
    assert_grant(&pawl, &app, &again, true).await;
}

#[tokio::test]
async fn a_withdrawal_that_races_an_authorization_leaves_no_grant() {
    let (pawl, app, browser, pat) = start(third_party()).await;
    let grant = app.log_in(&browser, &[]).await;
    let gate = pawl.proxy.hold(|call| call.operation == "TransactWriteItems");
    let withdraw = async {
        gate.reached().await;
        disconnect(&pawl, &pat.access, &claims(&grant.access)["sid"]).await.is(200);
        gate.open();
    };
    page_of(&tokio::join!(app.authorize(&browser, &[]), withdraw).0, "consent");
    assert!(connected_apps(&pawl, &pat.access).await.is_empty());
}
