//! Revocation (RFC 7009) and introspection (RFC 7662).

use super::*;

async fn introspect(app: &App, token: &str) -> Value {
    app.post("/oauth/introspect", &[("token", token)]).await.is(200).body.clone()
}

async fn assert_inactive(app: &App, token: &str) {
    assert_eq!(introspect(app, token).await, json!({ "active": false }));
}

fn revoke(app: &App, token: &str) -> Request {
    app.post("/oauth/revoke", &[("token", token), ("token_type_hint", "access_token")])
}

#[tokio::test]
async fn a_spent_or_expired_token_still_revokes_its_grant_and_an_unknown_one_is_no_error() {
    let (pawl, app, browser, pat) = start(public()).await;
    for uses_access_token in [true, false] {
        let old = app.log_in(&browser, &[]).await;
        pawl.clock.advance(900);
        let new = app.refresh(&old.refresh).await.grant();
        for unknown in ["nonsense", &tampered(&new.refresh), &new.id_token, &pat.refresh] {
            revoke(&app, unknown).await.is(200);
        }
        pawl.userinfo(&new.access).await.is(200);
        for _ in 0..2 {
            revoke(&app, if uses_access_token { &old.access } else { &old.refresh }).await.is(200);
            pawl.clock.advance(1);
        }
        assert_grant(&pawl, &app, &new, false).await;
    }
    assert_eq!(pawl.trail.events("grant_ended").len(), 2);
    revoke(&app, "").await.fails(400, "invalid_request");
    pawl.refresh(&pat.refresh).await.is(200);
}

#[tokio::test]
async fn introspection_describes_a_grants_tokens_while_they_work() {
    let (pawl, app, browser, pat) = start(confidential()).await;
    let grant = app.log_in(&browser, &[]).await;
    for token in [&grant.access, &grant.refresh] {
        let shown = introspect(&app, token).await;
        assert_eq!(shown["active"], true);
        let fields = ["sub", "client_id", "scope", "iss"].map(|name| &shown[name]);
        assert_eq!(fields, [&pat.user_id, &app.id, "email openid", ISSUER]);
    }
    for token in ["nonsense", &grant.id_token, &tampered(&grant.access), &pat.refresh] {
        assert_inactive(&app, token).await;
    }
    pawl.clock.advance(900);
    assert_inactive(&app, &grant.access).await;

    let grant = app.refresh(&grant.refresh).await.grant();
    pawl.logout(&pat.refresh).await.is(200);
    assert_inactive(&app, &grant.access).await;
    assert_inactive(&app, &grant.refresh).await;
}

#[tokio::test]
async fn only_a_first_party_with_a_secret_may_introspect_the_access_tokens_of_others() {
    let (pawl, api, browser, pat) = start(confidential()).await;
    register_resources(&pawl).await;
    let spa = pawl.new_app(public()).await;
    let grant = spa.log_in(&browser, &[]).await;
    spa.post("/oauth/introspect", &[("token", &grant.access)]).await.fails(401, "invalid_client");

    let robot = pawl.new_app(machine(&[NOTES])).await;
    let machines = robot.machine_token(&[]).await.grant().access;
    revoke(&robot, &machines).await.fails(400, "unsupported_token_type");
    let stranger = pawl.new_app(third_party()).await;
    for token in [&grant.access, &machines, &pat.access] {
        assert_eq!(introspect(&api, token).await["active"], true);
        assert_inactive(&stranger, token).await;
    }
    assert_inactive(&api, &grant.refresh).await;
    assert_inactive(&api, &browser.page_token().await).await;
    let own = stranger.log_in(&browser, &[]).await;
    assert_eq!(introspect(&stranger, &own.access).await["active"], true);

    let promotion = json!({ "role": "staff" });
    pawl.admin("PATCH", &format!("/users/{}", pat.user_id)).json(promotion).await.is(200);
    assert_eq!(introspect(&api, &grant.access).await["role"], "staff");
    pawl.logout(&pat.refresh).await.is(200);
    assert_inactive(&api, &pat.access).await;
}
