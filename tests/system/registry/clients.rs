//! Creating, changing and deleting clients.

use pawl_core::http::routes::Operation;
use pawl_tests::Pawl;
use pawl_tests::oauth::{ADMIN_TOKEN, REDIRECT_URI};
use serde_json::json;

use super::{add_secret, listed, new_machine, patch, retire_secret, shown};

#[tokio::test]
async fn a_new_client_has_the_defaults_and_shows_its_secret_once() {
    let pawl = Pawl::with_oauth(&[]).await;
    let metadata = json!({ "client_name": " Wiki ", "redirect_uris": [REDIRECT_URI] });
    let created = pawl.admin("POST", "/clients").json(metadata).await;
    let (id, secret) = (created.is(201).text("client_id"), created.text("client_secret"));
    assert_eq!(created.body["client_secret_expires_at"], 0);
    assert_eq!(created.header("cache-control"), Some("no-store"));

    let expected = json!({
        "client_id": id,
        "client_id_issued_at": 4_102_444_800_u64,
        "secrets": [{ "id": secret[..8], "created_at": created.body["secrets"][0]["created_at"] }],
        "client_name": "Wiki",
        "application_type": "web",
        "token_endpoint_auth_method": "client_secret_basic",
        "grant_types": ["authorization_code", "refresh_token"],
        "redirect_uris": [REDIRECT_URI],
        "post_logout_redirect_uris": [],
        "resources": [],
        "first_party": true,
        "require_pkce": true,
        "grace_seconds": 60,
    });
    assert_eq!(shown(&pawl, &id).await, expected);
    assert_eq!(listed(&pawl, "clients").await, [expected]);
    assert!(!json!(pawl.dynamo.dump().await).to_string().contains(&secret[8..]));
}

#[tokio::test]
async fn an_edit_keeps_the_other_fields_and_null_removes_only_an_optional_one() {
    let pawl = Pawl::with_oauth(&[]).await;
    let optional = json!({ "backchannel_logout_uri": "https://app.test/out", "scope": "b a" });
    let app = pawl.new_app(optional).await;
    let mut expected = shown(&pawl, &app.id).await;
    assert_eq!(expected["scope"], "a b");

    expected["client_name"] = json!("Diary");
    assert_eq!(patch(&pawl, &app, json!({ "client_name": "Diary" })).await.is(200).body, expected);
    patch(&pawl, &app, json!({ "backchannel_logout_uri": null, "scope": null })).await.is(200);
    expected
        .as_object_mut()
        .unwrap()
        .retain(|name, _| name != "backchannel_logout_uri" && name != "scope");
    for (field, value) in [
        ("resources", json!(null)),
        ("require_pkce", json!(null)),
        ("redirect_uris", json!([])),
        ("grace_seconds", json!(59)),
    ] {
        let refused = patch(&pawl, &app, json!({ field: value })).await;
        refused.refuses(400, "INVALID_REQUEST").naming(field);
    }
    assert_eq!(shown(&pawl, &app.id).await, expected);
}

#[tokio::test]
async fn a_client_stays_public_or_confidential_and_stays_a_first_or_a_third_party() {
    let pawl = Pawl::with_oauth(&[]).await;
    let method = "token_endpoint_auth_method";
    for (field, one, other) in [
        (method, json!("none"), json!("client_secret_post")),
        ("first_party", json!(true), json!(false)),
    ] {
        for (from, to) in [(&one, &other), (&other, &one)] {
            let app = pawl.new_app(json!({ field: from })).await;
            let refused = patch(&pawl, &app, json!({ field: to })).await;
            refused.refuses(400, "INVALID_REQUEST").naming(field);
            patch(&pawl, &app, json!({ field: from })).await.is(200);
        }
    }
    let app = pawl.new_app(json!({})).await;
    patch(&pawl, &app, json!({ method: "client_secret_post" })).await.is(200);
}

#[tokio::test]
async fn a_deletion_counts_at_once_on_its_own_instance_and_within_a_minute_on_another() {
    let pawl = Pawl::with_oauth(&[]).await;
    let other = pawl.sibling(&pawl_tests::oauth::SETTINGS).await;
    let app = pawl.new_app(json!({})).await;
    let (browser, _) = pawl.new_user_in_browser("pat").await;
    let grant = app.log_in(&browser, &[]).await;
    app.on(&other).refresh(&grant.refresh).await.is(200);

    let path = format!("/clients/{}", app.id);
    assert_eq!(pawl.admin("DELETE", &path).await.is(200).body["client_name"], "Notes");
    app.refresh(&grant.refresh).await.fails(401, "invalid_client");
    pawl.userinfo(&grant.access).await.fails(401, "invalid_token");
    pawl.clock.advance(60);
    app.on(&other).refresh(&grant.refresh).await.fails(401, "invalid_client");

    assert!(listed(&pawl, "clients").await.is_empty());
    for method in ["GET", "PATCH", "DELETE"] {
        pawl.admin(method, &path).await.refuses(404, "NOT_FOUND").naming("client");
    }
    add_secret(&pawl, &app.id).await.refuses(404, "NOT_FOUND");
}

#[tokio::test]
async fn a_client_whose_id_has_become_the_audience_is_unknown() {
    let pawl = Pawl::with_oauth(&[]).await;
    let app = new_machine(&pawl).await;
    let settings = [&pawl_tests::oauth::SETTINGS[..], &[("PAWL_AUDIENCE", &app.id)]].concat();
    let changed = pawl.sibling(&settings).await;
    app.on(&changed).machine_token(&[]).await.fails(401, "invalid_client");
}

#[tokio::test]
async fn each_change_is_in_the_trail_with_who_made_it_and_no_secret() {
    let pawl = Pawl::with_oauth(&[]).await;
    let app = pawl.new_app(json!({})).await;
    let (id, old) = (&app.id, app.secret.clone().unwrap());
    patch(&pawl, &app, json!({ "client_name": "Diary" })).await.is(200);
    patch(&pawl, &app, json!({ "client_name": "" })).await.is(400);
    let new = add_secret(&pawl, id).await.is(201).text("client_secret");
    retire_secret(&pawl, id, &old).await.is(200);
    pawl.admin("DELETE", &format!("/clients/{id}")).await.is(200);

    for (event, detail) in [
        ("client_created", id.clone()),
        ("client_changed", format!("{id} client_name")),
        ("client_secret_added", format!("{id} {}", &new[..8])),
        ("client_secret_retired", format!("{id} {}", &old[..8])),
        ("client_deleted", id.clone()),
    ] {
        let lines = pawl.trail.events(event);
        let lines = Vec::from_iter(lines.iter().map(|line| json!([line["detail"], line["by"]])));
        assert_eq!(lines, [json!([detail, "PAWL_ADMIN_TOKEN"])], "{event}");
    }
    let trail = pawl.trail.lines().concat();
    assert!(!trail.contains(&old[8..]) && !trail.contains(&new[8..]));
}

#[tokio::test]
async fn every_route_is_off_while_oauth_is() {
    let pawl = Pawl::with(&[("PAWL_ADMIN_TOKEN", ADMIN_TOKEN)]).await;
    let is_ours = |path: &&str| path.starts_with("/clients") || path.starts_with("/resources");
    let mut checked = 0;
    for route in Operation::all() {
        let Some(path) = route.path.strip_prefix("/admin").filter(is_ours) else { continue };
        pawl.admin(route.method, path).await.refuses(403, "FEATURE_OFF").naming("PAWL_OAUTH");
        checked += 1;
    }
    assert_eq!(checked, 11);
}
