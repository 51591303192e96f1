//! Guarantee 16: a token has the resource and the scopes that were granted, and no more.

use pawl_tests::oauth::claims;

use super::*;

/// Returns the `aud` and the `scope` of the access token in an answer.
#[track_caller]
fn reach(answer: &Answer) -> [String; 2] {
    let claims = claims(&answer.grant().access);
    assert_eq!(claims["scope"], answer.body["scope"]);
    ["aud", "scope"].map(|name| claims[name].as_str().unwrap().to_owned())
}

async fn start_with_resources(metadata: Value) -> (Pawl, App, Browser) {
    let pawl = Pawl::with_oauth(&[]).await;
    register_resources(&pawl).await;
    let app = pawl.new_app(metadata).await;
    let (browser, _) = pawl.new_user_in_browser("pat").await;
    (pawl, app, browser)
}

async fn edit_client(pawl: &Pawl, app: &App, edit: Value) {
    pawl.admin("PATCH", &format!("/clients/{}", app.id)).json(edit).await.is(200);
}

fn at_notes(pawl: &Pawl, method: &str) -> Request {
    pawl.admin(method, &format!("/resources?{}", form(&[("resource", NOTES)])))
}

#[tokio::test]
async fn a_token_is_for_the_resource_that_its_request_names_or_its_scopes_imply() {
    let (_pawl, app, browser) = start_with_resources(confidential()).await;
    for (resource, scope, expected) in [
        ("", "openid", ["pawl", "openid"]),
        ("", "openid notes:read search", [NOTES, "notes:read openid search"]),
        (FILES, "search", [FILES, "search"]),
        ("https://files.test/api/", "", [FILES, "files:read search"]),
    ] {
        let code = app.code(&browser, &[("resource", resource), ("scope", scope)]).await;
        assert_eq!(reach(&app.redeem(&code, &[("resource", resource)]).await), expected);
    }
    for (resource, scope, error) in [
        ("", "search", "invalid_target"),
        ("", "notes:read files:read", "invalid_scope"),
        (NOTES, "files:read", "invalid_scope"),
        ("https://other.test/api", "openid", "invalid_target"),
        (ISSUER, "openid", "invalid_target"),
        ("pawl", "openid", "invalid_target"),
    ] {
        let answer = app.authorize(&browser, &[("resource", resource), ("scope", scope)]).await;
        assert_eq!(error_of(&answer), error, "{resource} {scope}");
    }
}

#[tokio::test]
async fn a_client_gets_only_the_resources_and_scopes_that_it_lists() {
    let limited = json!({ "resources": [NOTES], "scope": "notes:read search" });
    let (_pawl, app, browser) = start_with_resources(limited).await;
    let code = app.code(&browser, &[("resource", NOTES), ("scope", "")]).await;
    assert_eq!(reach(&app.redeem(&code, &[]).await), [NOTES, "notes:read search"]);
    assert_eq!(error_of(&app.authorize(&browser, &[("resource", FILES)]).await), "invalid_target");
    let writing = app.authorize(&browser, &[("scope", "notes:write")]).await;
    assert_eq!(error_of(&writing), "invalid_scope");
}

#[tokio::test]
async fn a_grant_never_grows_and_a_request_for_more_spends_nothing() {
    let (pawl, app, browser) = start_with_resources(public()).await;
    let code = app.code(&browser, &[("scope", "openid notes:read")]).await;
    app.redeem(&code, &[("resource", FILES)]).await.fails(400, "invalid_target");
    let answer = app.redeem(&code, &[("scope", "notes:write")]).await;
    assert_eq!(reach(&answer), [NOTES, "notes:read openid"]);

    let token = answer.grant().refresh;
    app.refresh_with(&token, &[("resource", FILES)]).await.fails(400, "invalid_target");
    for scope in ["notes:read notes:write", "notes", "email", "offline_access"] {
        app.refresh_with(&token, &[("scope", scope)]).await.fails(400, "invalid_scope");
    }
    pawl.clock.advance(61);
    let narrowed = app.refresh_with(&token, &[("scope", "notes:read")]).await;
    assert_eq!(reach(&narrowed), [NOTES, "notes:read"]);
    assert_eq!(reach(&app.refresh(&narrowed.grant().refresh).await), [NOTES, "notes:read openid"]);
}

#[tokio::test]
async fn what_an_operator_takes_away_is_gone_from_every_instances_tokens_in_a_minute() {
    let (pawl, app, browser) = start_with_resources(confidential()).await;
    let operators = sibling(&pawl).await;
    let token = app.log_in(&browser, &[("resource", NOTES), ("scope", "")]).await.refresh;

    let fewer = json!({ "scopes": { "notes:read": "Read", "search": "Search", "new": "New" } });
    at_notes(&operators, "PATCH").json(fewer).await.is(200);
    pawl.clock.advance(60);
    assert_eq!(reach(&app.refresh(&token).await), [NOTES, "notes:read search"]);

    edit_client(&operators, &app, json!({ "scope": "search new" })).await;
    pawl.clock.advance(60);
    assert_eq!(reach(&app.refresh(&token).await), [NOTES, "search"]);
    pawl.proxy.in_rounds(&[2], app.refresh(&token)).await.0.is(200);

    edit_client(&operators, &app, json!({ "resources": [FILES] })).await;
    pawl.clock.advance(60);
    app.refresh(&token).await.fails(400, "invalid_grant");
}

#[tokio::test]
async fn a_grant_gets_no_token_once_its_resource_is_deleted() {
    let (pawl, app, browser) = start_with_resources(confidential()).await;
    let token = app.log_in(&browser, &[("scope", "notes:read")]).await.refresh;
    at_notes(&pawl, "DELETE").await.is(200);
    app.refresh(&token).await.fails(400, "invalid_grant");
}

#[tokio::test]
async fn what_an_operator_adds_works_at_once_at_every_instance() {
    let (pawl, app, browser) = start_with_resources(json!({ "resources": [FILES] })).await;
    let (operators, other) = (sibling(&pawl).await, sibling(&pawl).await);
    let earlier = app.log_in(&browser, &[("scope", "files:read")]).await;
    app.on(&other).refresh(&earlier.refresh).await.is(200);

    edit_client(&operators, &app, json!({ "resources": [FILES, NOTES] })).await;
    let code = app.code(&browser, &[("scope", "notes:read")]).await;
    assert_eq!(reach(&app.on(&other).redeem(&code, &[]).await), [NOTES, "notes:read"]);

    at_notes(&operators, "PATCH").json(json!({ "scopes": { "new": "New" } })).await.is(200);
    let code = app.code(&browser, &[("scope", "new")]).await;
    assert_eq!(reach(&app.on(&other).redeem(&code, &[]).await), [NOTES, "new"]);

    let grant_types = ["authorization_code", "refresh_token", "client_credentials"];
    edit_client(&operators, &app, json!({ "grant_types": grant_types })).await;
    app.machine_token(&[("resource", FILES)]).await.is(200);
}

#[tokio::test]
async fn a_machine_gets_a_token_for_one_of_its_resources_and_about_no_user() {
    let (pawl, app, _) = start_with_resources(machine(&[NOTES])).await;
    let answer = app.machine_token(&[]).await;
    assert_eq!(reach(&answer), [NOTES, "notes:read notes:write search"]);
    let Grant { access, refresh, id_token } = answer.grant();
    assert!(refresh.is_empty() && id_token.is_empty());
    let claims = claims(&access);
    assert_eq!([&claims["sub"], &claims["client_id"]], [&*app.id; 2]);
    assert!(claims.get("sid").is_none() && claims.get("role").is_none());
    pawl.userinfo(&access).await.fails(401, "invalid_token");

    assert_eq!(reach(&app.machine_token(&[("scope", "search")]).await), [NOTES, "search"]);
    app.machine_token(&[("resource", FILES)]).await.fails(400, "invalid_target");
    for scope in ["openid", "files:read"] {
        app.machine_token(&[("scope", scope)]).await.fails(400, "invalid_scope");
    }
    let undecided = pawl.new_app(machine(&[NOTES, FILES])).await;
    undecided.machine_token(&[]).await.fails(400, "invalid_target");
}
