//! Clients, grants and consents beside the users: in an export, a list and a deletion.

use pawl_tests::{Pawl, Tokens};
use serde_json::json;

use super::new_machine;

/// Pat has a grant of a first party, and a grant and a consent of a third party.
async fn start() -> (Pawl, Tokens) {
    let pawl = Pawl::with_oauth(&[]).await;
    new_machine(&pawl).await;
    let (browser, pat) = pawl.new_user_in_browser("pat").await;
    for metadata in [json!({}), json!({ "client_name": "Shop", "first_party": false })] {
        pawl.clock.advance(1);
        pawl.new_app(metadata).await.log_in(&browser, &[]).await;
    }
    (pawl, pat)
}

#[tokio::test]
async fn an_export_lists_the_users_apps_if_oauth_is_on() {
    let (pawl, pat) = start().await;
    let exported = pawl.get("/account/export").bearer(&pat.access).await;
    let grants = &exported.is(200).body["grants"];
    assert_eq!([0, 1].map(|at| &grants[at]["client"]["name"]), ["Shop", "Notes"]);
    assert_eq!(*grants, pawl.get("/grants").bearer(&pat.access).await.is(200).body["grants"]);
    assert_eq!(exported.body["sessions"].as_array().unwrap().len(), 1);

    let off = pawl.sibling(&[]).await;
    assert!(
        off.get("/account/export").bearer(&pat.access).await.is(200).body.get("grants").is_none()
    );
}

#[tokio::test]
async fn the_list_of_users_has_only_users_and_a_deletion_leaves_nothing_of_one() {
    let (pawl, pat) = start().await;
    assert_eq!(
        pawl.admin("GET", "/users").await.is(200).body["users"].as_array().unwrap().len(),
        1
    );
    assert_eq!(pawl.dynamo.items("G#").await.len(), 2);
    assert_eq!(pawl.dynamo.items("CONSENT#").await.len(), 1);

    pawl.admin("DELETE", &format!("/users/{}", pat.user_id)).await.is(200);
    assert!(!json!(pawl.dynamo.dump().await).to_string().contains(&pat.user_id));
}
