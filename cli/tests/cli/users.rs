//! `pawl users` and `pawl sessions`, beside a running server.

use pawl_tests::{Dynamo, PASSWORD};
use serde_json::json;

use crate::support::Shell;

const PAT: &str = "pat@example.com";

#[tokio::test]
async fn a_user_made_before_the_server_starts_logs_in() {
    let shell = Shell::new();
    let created = shell.pipe(
        &format!("{PASSWORD}\r\n"),
        "users create Pat@Example.com --role admin --id 007 --json",
    );
    let pat = json!({ "id": "007", "email": PAT, "role": "admin", "disabled": false, "emailVerified": false,
        "createdAt": created.succeeds().json()["createdAt"].as_str().unwrap(), "lastLoginAt": null, "termsAcceptedAt": null });
    assert_eq!(created.json(), pat);

    let server = shell.serve();
    let mut shown = pat.clone();
    shown["factors"] = json!({ "totp": false, "recoveryCodesLeft": 0, "passkeys": [] });
    shown["identities"] = json!([]);
    assert_eq!(shell.run("users show pat@example.com --json").json(), shown);
    assert_eq!(shell.run("users list --json").json(), json!([pat]));
    assert!(
        shell
            .run("users list")
            .stdout
            .lines()
            .nth(1)
            .unwrap()
            .contains("enabled   pat@example.com")
    );
    assert_eq!(server.new_session("pat").await.user_id, "007");
}

#[test]
fn mistakes_get_their_cause_and_their_exit_status() {
    let shell = Shell::new();
    shell.pipe(PASSWORD, "users create pat@example.com --id 1").succeeds();
    shell.pipe(PASSWORD, "users create pat@example.com").fails(1, "already exists");
    shell.pipe(PASSWORD, "users create sam@example.com --id 1").fails(1, "has this id");
    shell.pipe("short", "users create sam@example.com").fails(1, "12 characters");
    shell.run("users create sam@example.com").fails(2, "no password");
    shell.run("users create sam@example.com --password hunter2").fails(2, "unexpected argument");
    shell.run("users show sam").fails(3, "no such user");
    shell.run("users create sam").fails(2, "no @");
    for command in
        ["users show", "users disable", "users delete", "users set-password", "sessions list"]
    {
        shell.run(&format!("{command} sam@example.com")).fails(3, "no such user");
    }
    shell
        .run(&format!("sessions revoke pat@example.com {}", "0".repeat(32)))
        .fails(3, "no such session");
    shell.run("sessions revoke pat@example.com").fails(2, "required");
    assert_eq!(shell.run("users list --json").json().as_array().unwrap().len(), 1);
    assert!(shell.run("completions bash").succeeds().stdout.contains("set-password"));
}

#[tokio::test]
async fn a_new_role_shows_at_the_next_refresh() {
    let shell = Shell::new();
    let server = shell.serve();
    let tokens = server.new_user("pat").await;
    shell.run("users set-role pat@example.com admin").succeeds();
    shell.run("users enable pat@example.com").succeeds();
    assert_eq!(server.refresh(&tokens.refresh).await.body["user"]["role"], "admin");
}

#[tokio::test]
async fn disable_and_set_password_end_every_session_and_enable_brings_none_back() {
    let shell = Shell::new();
    let server = shell.serve();
    let first = server.new_user("pat").await;
    shell.run("users disable pat@example.com").succeeds();
    server.assert_ended(&first).await;
    server.login(PAT, PASSWORD).await.refuses(401, "INVALID_CREDENTIALS");

    shell.run("users enable pat@example.com").succeeds();
    server.assert_ended(&first).await;
    let second = server.new_session("pat").await;
    shell.pipe(" quite another phrase \n", "users set-password pat@example.com").succeeds();
    server.assert_ended(&second).await;
    server.login(PAT, " quite another phrase ").await.is(200);
}

#[tokio::test(flavor = "multi_thread")]
async fn delete_asks_first_and_then_leaves_no_item_of_the_user() {
    let dynamo = Dynamo::start().await;
    let shell = Shell::on(&dynamo);
    let server = shell.serve();
    server.new_user("sam").await;
    let others = async || {
        let mut items = dynamo.dump().await;
        // An address's counters are nobody's.
        items.retain(|item| !item["pk"]["S"].as_str().unwrap().starts_with("A#"));
        items
    };
    let before = others().await;
    let tokens = server.new_user("pat").await;
    server.new_session("pat").await;

    shell.run("users delete pat@example.com").fails(1, "--yes");
    shell.pipe("n\n", "users delete pat@example.com").fails(1, "for good?");
    server.me(&tokens.access).await.is(200);
    shell.pipe("y\n", "users delete pat@example.com").succeeds();
    server.assert_ended(&tokens).await;
    assert_eq!(others().await, before);

    shell
        .pipe(PASSWORD, &format!("users create pat@example.com --id {}", tokens.user_id))
        .succeeds();
    server.assert_ended(&tokens).await;
}

#[tokio::test]
async fn sessions_are_listed_and_revoked() {
    let shell = Shell::new();
    let server = shell.serve();
    let phone = server.new_user("pat").await;
    let laptop = server
        .login(PAT, PASSWORD)
        .header("user-agent", "Mozilla/5.0 (Windows NT 10.0) Firefox/140.0")
        .await
        .tokens();
    let listed = shell.run("sessions list pat@example.com --json").json();
    assert_eq!(
        [&listed[0]["device"], &listed[1]["device"]],
        ["Firefox on Windows", "Unknown device"]
    );

    shell
        .run(&format!("sessions revoke pat@example.com {}", listed[0]["id"].as_str().unwrap()))
        .succeeds();
    server.assert_ended(&laptop).await;
    server.me(&phone.access).await.is(200);
    shell.run("sessions revoke pat@example.com --all").succeeds();
    server.assert_ended(&phone).await;
    assert_eq!(shell.run("sessions list pat@example.com --json").json(), json!([]));
}
