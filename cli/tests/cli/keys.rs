//! `pawl keys`, on a data folder. The end-to-end tests run it on Secrets Manager.

use serde_json::{Value, json};

use crate::support::Shell;

fn states(keys: &Value) -> Vec<String> {
    let state = |key: &Value| {
        format!("{} {} {}", key["secret"], key["algorithm"], key["state"]).replace('"', "")
    };
    keys.as_array().unwrap().iter().map(state).collect()
}

#[tokio::test]
async fn a_new_key_is_published_before_it_signs() {
    let shell = Shell::new();
    let keys = shell.run("keys rotate --algorithm rs256 --json").succeeds().json();
    assert_eq!(
        states(&keys),
        [
            "access ES256 signing",
            "access RS256 waiting",
            "refresh HMAC signing",
            "refresh HMAC waiting"
        ]
    );

    let server = shell.serve();
    let published = server.get("/.well-known/jwks.json").await.body["keys"].clone();
    assert_eq!((&published[0]["kid"], &published[1]["kid"]), (&keys[0]["id"], &keys[1]["id"]));
    assert!(!shell.run("keys list").succeeds().stdout.contains("PRIVATE"));
}

#[tokio::test]
async fn a_rotation_signs_nobody_out_and_a_live_key_is_not_retired_by_accident() {
    let shell = Shell::new();
    let mut server = shell.serve();
    let old = server.new_user("pat").await;
    server.kill();
    let keys = shell.run("keys rotate --delay 0 --json").succeeds().json();
    assert_eq!(
        states(&keys),
        [
            "access ES256 verifying",
            "access ES256 signing",
            "refresh HMAC verifying",
            "refresh HMAC signing",
            "factor AES-GCM verifying",
            "factor AES-GCM signing",
            "email-code HMAC verifying",
            "email-code HMAC signing",
            "id-token RS256 verifying",
            "id-token RS256 signing"
        ]
    );
    assert_eq!(shell.run("keys retire --json").succeeds().json(), keys);
    shell.run(&format!("keys retire {}", keys[2]["id"].as_str().unwrap())).fails(1, "--leaked");
    shell.run("keys retire 0123456789abcdef").fails(3, "no key");

    let server = shell.serve_on(&server.port());
    server.me(&old.access).await.is(200);
    server.refresh(&old.refresh).await.is(200);
}

#[tokio::test]
async fn a_leaked_key_stops_at_once_in_a_new_instance() {
    let shell = Shell::new();
    let mut server = shell.serve();
    let old = server.new_user("pat").await;
    server.kill();
    for key in &shell.run("keys list --json").json().as_array().unwrap()[..2] {
        shell.run(&format!("keys retire {} --leaked", key["id"].as_str().unwrap())).succeeds();
    }

    let server = shell.serve_on(&server.port());
    server.me(&old.access).await.refuses(401, "TOKEN_INVALID");
    server.refresh(&old.refresh).await.refuses(401, "TOKEN_INVALID");
    server.refresh(&server.new_session("pat").await.refresh).await.is(200);
}

#[test]
fn keys_whose_tokens_have_all_expired_are_retired() {
    let shell = Shell::new().with("PAWL_REFRESH_SECRET_FILE", "keys.json");
    let key = |letter: &str, from: u64| json!({ "secret": letter.repeat(32), "signsFrom": from });
    shell.write(
        "keys.json",
        json!({ "pawlKeys": 1, "keys": [key("a", 0), key("b", 1000)] }).to_string(),
    );
    assert_eq!(
        states(&shell.run("keys list --json").json())[1..],
        ["refresh HMAC expired", "refresh HMAC signing"]
    );
    assert_eq!(states(&shell.run("keys retire --json").json())[1..], ["refresh HMAC signing"]);
}

#[test]
fn a_secret_in_a_variable_cannot_be_rotated() {
    Shell::new()
        .with("PAWL_ACCESS_SECRET", &"a".repeat(32))
        .run("keys rotate")
        .fails(2, "PAWL_ACCESS_SECRET_FILE");
}
