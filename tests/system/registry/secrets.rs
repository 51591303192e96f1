//! Rotating a client's secret.

use pawl_tests::Pawl;
use serde_json::json;

use super::{add_secret, new_machine, retire_secret, shown, with_secret};

#[tokio::test]
async fn both_secrets_work_until_one_is_retired() {
    let pawl = Pawl::with_oauth(&[]).await;
    let app = new_machine(&pawl).await;
    let old = app.secret.clone().unwrap();
    let new = add_secret(&pawl, &app.id).await.is(201).text("client_secret");
    let renewed = with_secret(&app, &new);
    app.machine_token(&[]).await.is(200);
    renewed.machine_token(&[]).await.is(200);

    retire_secret(&pawl, &app.id, &old).await.is(200);
    app.machine_token(&[]).await.fails(401, "invalid_client");
    // A retry after a lost reply leaves the other secret alone.
    retire_secret(&pawl, &app.id, &old).await.refuses(404, "NOT_FOUND").naming("secret");
    retire_secret(&pawl, &app.id, &new).await.refuses(400, "INVALID_REQUEST").naming("only secret");
    renewed.machine_token(&[]).await.is(200);
    with_secret(&app, &new[..8]).machine_token(&[]).await.fails(401, "invalid_client");
}

#[tokio::test]
async fn a_secret_whose_reply_was_lost_can_be_retired_and_never_pushes_the_old_one_out() {
    let pawl = Pawl::with_oauth(&[]).await;
    let app = new_machine(&pawl).await;
    add_secret(&pawl, &app.id).await.is(201);
    add_secret(&pawl, &app.id).await.refuses(400, "INVALID_REQUEST").naming("two secrets");

    let client = shown(&pawl, &app.id).await;
    retire_secret(&pawl, &app.id, client["secrets"][1]["id"].as_str().unwrap()).await.is(200);
    add_secret(&pawl, &app.id).await.is(201);
    app.machine_token(&[]).await.is(200);
}

#[tokio::test]
async fn a_public_client_gets_none() {
    let pawl = Pawl::with_oauth(&[]).await;
    let app = pawl.new_app(json!({ "token_endpoint_auth_method": "none" })).await;
    add_secret(&pawl, &app.id).await.refuses(400, "INVALID_REQUEST").naming("public");
}
