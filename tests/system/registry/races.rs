//! Changes that overlap, and writes that the SDK repeats late.

use pawl_tests::proxy::Call;
use pawl_tests::{Answer, Pawl, Request};
use serde_json::json;

use super::{API, THE_API, add_secret, listed, new_machine, patch, retire_secret, shown};

/// Holds the write of `slow` until `fast` has succeeded, and returns the answer to `slow`.
async fn overtaken(pawl: &Pawl, slow: Request, fast: Request) -> Answer {
    let gate = pawl.proxy.hold(|call| !call.is_read());
    let overtake = async {
        gate.reached().await;
        assert!(fast.await.status < 300);
        gate.open();
    };
    tokio::join!(slow.into_future(), overtake).0
}

fn take_writes(pawl: &Pawl) -> Vec<Call> {
    pawl.proxy.take_calls().into_iter().filter(|call| !call.is_read()).collect()
}

#[tokio::test]
async fn two_edits_of_different_fields_both_count() {
    let pawl = Pawl::with_oauth(&[]).await;
    let app = new_machine(&pawl).await;
    let rename = patch(&pawl, &app, json!({ "client_name": "Diary" }));
    overtaken(&pawl, rename, patch(&pawl, &app, json!({ "grace_seconds": 90 }))).await.is(200);
    let client = shown(&pawl, &app.id).await;
    assert_eq!(json!([client["client_name"], client["grace_seconds"]]), json!(["Diary", 90]));

    let edit = |edit| pawl.admin("PATCH", THE_API).json(edit);
    overtaken(&pawl, edit(json!({ "name": "Diary" })), edit(json!({ "scopes": {} }))).await.is(200);
    let expected = json!({ "resource": API, "name": "Diary", "scopes": {} });
    assert_eq!(listed(&pawl, "resources").await, [expected]);
}

#[tokio::test]
async fn an_edit_does_not_bring_back_what_was_deleted_meanwhile() {
    let pawl = Pawl::with_oauth(&[]).await;
    let app = new_machine(&pawl).await;
    for path in [&format!("/clients/{}", app.id), THE_API] {
        let refused = overtaken(&pawl, pawl.admin("PATCH", path), pawl.admin("DELETE", path)).await;
        refused.refuses(404, "NOT_FOUND");
    }
    assert!(listed(&pawl, "clients").await.is_empty());
    assert!(listed(&pawl, "resources").await.is_empty());
}

#[tokio::test]
async fn parallel_changes_leave_a_client_with_one_secret_or_two() {
    let pawl = Pawl::with_oauth(&[]).await;
    let app = new_machine(&pawl).await;
    let third = overtaken(&pawl, add_secret(&pawl, &app.id), add_secret(&pawl, &app.id)).await;
    third.refuses(400, "INVALID_REQUEST").naming("two secrets");

    let client = shown(&pawl, &app.id).await;
    let [old, new] = [0, 1].map(|at| client["secrets"][at]["id"].as_str().unwrap());
    let retire = |secret| retire_secret(&pawl, &app.id, secret);
    overtaken(&pawl, retire(old), retire(new)).await.refuses(400, "INVALID_REQUEST");
    app.machine_token(&[]).await.is(200);
}

#[tokio::test]
async fn two_creations_cannot_pass_the_limit_of_resources_together() {
    let pawl = Pawl::with_oauth(&[]).await;
    let create = |n: usize| {
        let resource = json!({ "resource": format!("{API}/{n}"), "name": "An API" });
        pawl.admin("POST", "/resources").json(resource)
    };
    for n in 1..100 {
        create(n).await.is(201);
    }
    overtaken(&pawl, create(101), create(100))
        .await
        .refuses(400, "INVALID_REQUEST")
        .naming("limit");
    assert_eq!(listed(&pawl, "resources").await.len(), 100);
}

#[tokio::test]
async fn a_late_repeat_of_any_write_undoes_no_later_one() {
    let pawl = Pawl::with_oauth(&[]).await;
    pawl.proxy.take_calls();
    let app = new_machine(&pawl).await;
    patch(&pawl, &app, json!({ "client_name": "Diary" })).await.is(200);
    add_secret(&pawl, &app.id).await.is(201);
    retire_secret(&pawl, &app.id, app.secret.as_ref().unwrap()).await.is(200);
    pawl.admin("DELETE", THE_API).await.is(200);
    pawl.new_resource(API, &["other"]).await;
    let writes = take_writes(&pawl);
    assert_eq!(writes.len(), 7);

    let repeat_all = async || {
        let before = pawl.dynamo.dump().await;
        for write in &writes {
            pawl.dynamo.repeat(write.clone()).await;
            assert_eq!(pawl.dynamo.dump().await, before, "{write:?}");
        }
    };
    repeat_all().await;
    pawl.admin("DELETE", &format!("/clients/{}", app.id)).await.is(200);
    pawl.admin("DELETE", THE_API).await.is(200);
    repeat_all().await;
}
