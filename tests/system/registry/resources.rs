//! Creating, changing and deleting resources.

use pawl_tests::oauth::SETTINGS;
use pawl_tests::stand_in::merged;
use pawl_tests::{ISSUER, Pawl};
use serde_json::{Value, json};

use super::{API, THE_API, listed, new_machine, shown};

#[tokio::test]
async fn a_change_and_a_deletion_count_at_once_and_are_in_the_trail() {
    let pawl = Pawl::with_oauth(&[]).await;
    let app = new_machine(&pawl).await;
    assert_eq!(app.machine_token(&[]).await.is(200).body["scope"], "notes:read notes:write");

    let scopes = json!({ "notes:read": "Read your notes" });
    let changed = pawl.admin("PATCH", THE_API).json(json!({ "scopes": scopes })).await;
    let expected = json!({ "resource": API, "name": "An API", "scopes": scopes });
    assert_eq!(changed.is(200).body, expected);
    assert_eq!(listed(&pawl, "resources").await, [expected]);
    assert_eq!(app.machine_token(&[]).await.is(200).body["scope"], "notes:read");

    pawl.admin("DELETE", &format!("{THE_API}%2F")).await.is(200);
    app.machine_token(&[]).await.fails(400, "invalid_target");
    assert_eq!(shown(&pawl, &app.id).await["resources"], json!([API]));
    for method in ["PATCH", "DELETE"] {
        pawl.admin(method, THE_API).await.refuses(404, "NOT_FOUND").naming("resource");
        pawl.admin(method, "/resources").await.refuses(400, "INVALID_REQUEST").naming("`resource`");
    }
    for event in ["resource_created", "resource_changed", "resource_deleted"] {
        let lines = pawl.trail.events(event);
        let lines = Vec::from_iter(lines.iter().map(|line| json!([line["detail"], line["by"]])));
        assert_eq!(lines, [json!([API, "PAWL_ADMIN_TOKEN"])], "{event}");
    }
}

#[tokio::test]
async fn a_uri_is_registered_once_with_or_without_a_final_slash() {
    let pawl = Pawl::with_oauth(&[]).await;
    pawl.new_resource(API, &[]).await;
    for uri in [API.to_owned(), format!("{API}/")] {
        let again = json!({ "resource": uri, "name": "An API" });
        pawl.admin("POST", "/resources").json(again).await.refuses(409, "ID_TAKEN");
    }
}

#[tokio::test]
async fn a_bad_value_is_refused_with_the_name_of_its_field() {
    let pawl = Pawl::with_oauth(&[("PAWL_AUDIENCE", "https://app.example.com/")]).await;
    let many = Value::from_iter((0..65).map(|n| (format!("s{n}"), "A scope")));
    for (field, value) in [
        ("resource", json!(null)),
        ("resource", json!("notes")),
        ("resource", json!(format!("{API}#part"))),
        ("resource", json!(format!("{API}/{}", "a".repeat(177)))),
        ("resource", json!(ISSUER)),
        ("resource", json!(format!("{ISSUER}/"))),
        ("resource", json!(format!("{ISSUER}/oauth/userinfo/"))),
        ("resource", json!("https://app.example.com")),
        ("name", json!(null)),
        ("name", json!("two\nlines")),
        ("scopes", json!(["notes:read"])),
        ("scopes", json!({ "": "Nothing" })),
        ("scopes", json!({ "two words": "Two words" })),
        ("scopes", json!({ "a".repeat(65): "A long name" })),
        ("scopes", json!({ "openid": "Know you" })),
        ("scopes", json!({ "phone": "Call you" })),
        ("scopes", json!({ "notes:read": "" })),
        ("scopes", json!({ "notes:read": "a".repeat(129) })),
        ("scopes", many),
    ] {
        let resource =
            merged(json!({ "resource": API, "name": "Notes" }), &json!({ field: value }));
        let refused = pawl.admin("POST", "/resources").json(resource).await;
        refused.refuses(400, "INVALID_REQUEST").naming(&format!("`{field}`"));
    }
    assert!(listed(&pawl, "resources").await.is_empty());
}

#[tokio::test]
async fn a_resource_whose_uri_has_become_the_audience_gets_no_tokens() {
    let pawl = Pawl::with_oauth(&[]).await;
    let app = new_machine(&pawl).await;
    let changed = pawl.sibling(&[&SETTINGS[..], &[("PAWL_AUDIENCE", API)]].concat()).await;
    app.on(&changed).machine_token(&[]).await.fails(400, "invalid_target");
}
