//! The time of the last login.

use pawl_tests::proxy::{Call, Fault};
use pawl_tests::{DAY, PASSWORD, Pawl};
use serde_json::{Value, json};

use super::PAT;
use crate::backend::{self, admin};

fn stores_last_login(call: &Call) -> bool {
    call.body["UpdateExpression"] == "SET last_login_at = :at"
}

async fn last_login(pawl: &Pawl, id: &str) -> Value {
    admin(pawl, "GET", &format!("/{id}")).await.is(200).body["user"]["lastLoginAt"].clone()
}

#[tokio::test]
async fn it_costs_one_write_a_day_beside_that_of_the_session() {
    let pawl = Pawl::with(&backend::SETTINGS).await;
    let registered = pawl.register(PAT, PASSWORD).await;
    let id = registered.tokens().user_id;
    let first = last_login(&pawl, &id).await;
    assert!(first.as_str().unwrap().starts_with("2100-01-01T00:00:00"));
    pawl.events().await;

    pawl.clock.advance(DAY - 1);
    pawl.proxy.take_calls();
    pawl.new_session("pat").await;
    assert!(!pawl.proxy.take_calls().iter().any(stores_last_login));
    assert_eq!(last_login(&pawl, &id).await, first);

    // The write is sent while the session's own is still unanswered, so it adds no round trip.
    pawl.clock.advance(1);
    let session_write = pawl.proxy.hold(|call| call.sort_key().starts_with("S#"));
    let login = tokio::spawn(pawl.login(PAT, PASSWORD).into_future());
    session_write.reached().await;
    let mut stored = first.clone();
    for _ in 0..100 {
        stored = last_login(&pawl, &id).await;
        if stored != first {
            break;
        }
    }
    assert!(stored.as_str().unwrap().starts_with("2100-01-02T00:00:00"), "{stored}");
    session_write.open();
    login.await.unwrap().is(200);
    assert!(pawl.events().await.is_empty());
}

#[tokio::test]
async fn a_login_by_link_stores_it_in_its_own_transaction() {
    let pawl = Pawl::with_mail(&backend::SETTINGS).await;
    let pat = pawl.new_user("pat").await;
    pawl.clock.advance(DAY);
    let token = pawl.link(pawl.ask("/login/email", PAT)).await;
    pawl.proxy.take_calls();
    pawl.confirm_login(&token).await.is(200);
    assert!(!pawl.proxy.take_calls().iter().any(stores_last_login));
    assert!(last_login(&pawl, &pat.user_id).await.as_str().unwrap().starts_with("2100-01-02"));
}

#[tokio::test]
async fn its_failure_fails_no_login_and_a_late_write_brings_no_deleted_user_back() {
    let pawl = Pawl::with(&backend::SETTINGS).await;
    let pat = pawl.new_user("pat").await;
    pawl.clock.advance(DAY);
    pawl.proxy.inject(|call| stores_last_login(call).then_some(Fault::Error));
    pawl.new_session("pat").await;
    pawl.proxy.heal();

    let write = pawl.proxy.hold(stores_last_login);
    let login = tokio::spawn(pawl.login(PAT, PASSWORD).into_future());
    write.reached().await;
    admin(&pawl, "DELETE", &format!("/{}", pat.user_id)).await.is(200);
    write.open();
    login.await.unwrap().is(401);
    pawl.proxy.settle().await;
    assert!(pawl.dynamo.dump().await.iter().all(|item| item["sk"]["S"] != "USER"));
}

#[tokio::test]
async fn a_wrong_password_and_a_session_for_support_staff_are_no_login() {
    let pawl = Pawl::with(&backend::SETTINGS).await;
    let user = json!({ "email": PAT, "id": "7", "password": PASSWORD });
    admin(&pawl, "POST", "").json(user).await.is(201);
    pawl.login(PAT, "a wrong guess").await.is(401);
    admin(&pawl, "POST", "/7/sessions").json(json!({ "recent": false })).await.is(200);
    assert_eq!(last_login(&pawl, "7").await, json!(null));
    admin(&pawl, "POST", "/7/sessions").await.is(200);
    assert!(last_login(&pawl, "7").await.is_string());
}
