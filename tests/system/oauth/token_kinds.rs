//! Guarantee 16: no kind of token passes for another.

use pawl_tests::oauth::claims;
use pawl_tests::{PASSWORD, Receiver};

use super::*;

#[tokio::test]
async fn no_token_of_a_client_opens_pawls_account_routes() {
    let receiver = Receiver::start().await;
    let metadata = json!({ "backchannel_logout_uri": receiver.url });
    let (pawl, app, browser, _) = start_with(&[MAIL], metadata).await;
    register_resources(&pawl).await;
    let laptop = pawl.browser();
    let session = laptop.sign_in("pat").await;
    app.log_in(&laptop, &[]).await;
    pawl.logout(&session.refresh).await.is(200);
    pawl.deliver().await;
    let logout_token = receiver.take_calls()[0].body.replace("logout_token=", "");

    let grant = app.log_in(&browser, &[]).await;
    let third_partys = pawl.new_app(third_party()).await.log_in(&browser, &[]).await;
    let robot = pawl.new_app(machine(&[NOTES])).await;
    // This user's id is the machine's.
    let namesake = json!({ "id": robot.id, "email": "sam@example.com", "password": PASSWORD });
    pawl.admin("POST", "/users").json(namesake).await.is(201);
    let machines = robot.machine_token(&[]).await.grant().access;

    let (_, user_code) = device_codes(&pawl.new_app(television()).await).await;
    let Grant { access, id_token, refresh } = &grant;
    for token in [access, id_token, refresh, &logout_token, &third_partys.access, &machines] {
        for request in [
            pawl.change_email(token, "new@example.com"),
            pawl.me(token),
            pawl.logout_all(token),
            pawl.delete_account(token),
            pawl.get("/grants").bearer(token),
            answer_device(&pawl, token, &user_code, true),
        ] {
            request.await.refuses(401, "TOKEN_INVALID");
        }
    }
    pawl.refresh(refresh).await.refuses(401, "TOKEN_INVALID");
    for token in [id_token, refresh, &logout_token, &machines] {
        pawl.userinfo(token).await.fails(401, "invalid_token");
    }
    let as_hint = browser.open(&format!("/oauth/logout?id_token_hint={logout_token}")).await;
    assert!(as_hint.is(303).set_cookies().is_empty());
    assert_grant(&pawl, &app, &grant, true).await;
}

#[tokio::test]
async fn a_sessions_tokens_and_a_code_are_no_tokens_of_a_grant() {
    let (pawl, app, browser, pat) = start(public()).await;
    let code = app.code(&browser, &[]).await;
    let grant = app.log_in(&browser, &[]).await;
    for token in [&pat.refresh, &code, &grant.access] {
        app.refresh(token).await.fails(400, "invalid_grant");
    }
    app.redeem(&grant.refresh, &[]).await.fails(400, "invalid_grant");
    for token in [&pat.access, &browser.page_token().await] {
        pawl.userinfo(token).await.fails(401, "invalid_token");
    }
}

#[tokio::test]
async fn only_a_first_party_gets_the_role_the_custom_claims_and_the_apps_audience() {
    let (pawl, app, browser, pat) = start(confidential()).await;
    let edit = json!({ "role": "staff", "claims": { "plan": "gold", "scope": "everything" } });
    pawl.admin("PATCH", &format!("/users/{}", pat.user_id)).json(edit).await.is(200);

    let own = claims(&app.log_in(&browser, &[]).await.access);
    let shown = ["aud", "role", "plan", "scope", "client_id"].map(|name| &own[name]);
    assert_eq!(shown, ["pawl", "staff", "gold", "email openid", &app.id]);

    let grant = pawl.new_app(third_party()).await.log_in(&browser, &[]).await;
    assert_eq!(claims(&grant.access)["aud"], format!("{ISSUER}/oauth/userinfo"));
    let userinfo = pawl.userinfo(&grant.access).await.is(200).body.clone();
    for shown in [claims(&grant.access), claims(&grant.id_token), userinfo] {
        assert!(shown.get("role").is_none() && shown.get("plan").is_none(), "{shown}");
    }
}

#[tokio::test]
async fn a_leaked_client_secret_gives_its_machine_tokens_and_no_users_until_it_is_removed() {
    let pawl = Pawl::with_oauth(&[]).await;
    register_resources(&pawl).await;
    let grant_types = ["authorization_code", "refresh_token", "client_credentials"];
    let leaked = pawl.new_app(json!({ "grant_types": grant_types, "resources": [NOTES] })).await;
    let (browser, _) = pawl.new_user_in_browser("pat").await;
    let grant = leaked.log_in(&browser, &[]).await;
    let token = leaked.machine_token(&[]).await.grant().access;
    pawl.userinfo(&token).await.fails(401, "invalid_token");
    assert_error_page(
        &leaked.authorize(&browser, &[("redirect_uri", "https://thief.test/")]).await,
    );

    let secrets = format!("/clients/{}/secrets", leaked.id);
    let rotated = pawl.admin("POST", &secrets).await;
    let mut app = leaked.clone();
    app.secret = Some(rotated.is(201).text("client_secret"));
    let old_id = rotated.body["secrets"][0]["id"].as_str().unwrap();
    pawl.admin("DELETE", &format!("{secrets}/{old_id}")).await.is(200);
    leaked.machine_token(&[]).await.fails(401, "invalid_client");
    leaked.refresh(&grant.refresh).await.fails(401, "invalid_client");
    assert_grant(&pawl, &app, &grant, true).await;
}
