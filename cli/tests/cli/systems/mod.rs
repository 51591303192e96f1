//! Other systems' exports. Each has an active, a barred, an unverified and a passwordless user, and
//! is also a seed of the fuzzer.

mod advice;
mod details;
mod enrolment;
mod forms;
mod keys;
mod lookalikes;
mod pages;
mod profiles;
mod saving;

use std::collections::BTreeMap;
use std::fs;

use serde_json::{Value, json};

use crate::support::{Outcome, Shell};

/// The password and the project of the example in Firebase's `scrypt` repository.
const PASSWORD: &str = "user1password";
const SIGNER_KEY: &str =
    "jxspr8Ki0RYycVU8zykbdLGjFQ3McFUH0uiiTvC8pVMXAn210wjLNmdZJzxUECKbm0QsEmYUSDzZvpjeJ9WmXA==";

/// The file, its system, and what it can say: `b` who is barred, `v` who is verified, `c` claims and
/// `g` an identity at Google. Then the active user's id and role.
const EXPORTS: [(&str, &str, &str, &str, &str); 16] = [
    ("firebase.json", "Firebase", "bvcg", "fb0", "admin"),
    ("firebase.csv", "Firebase", "bvcg", "fb0", "admin"),
    ("django.json", "Django", "bvg", "1", "admin"),
    ("keycloak.json", "Keycloak", "bvg", "kc-0", "admin"),
    ("supabase.csv", "Supabase", "bvcg", "sb-0", "admin"),
    ("auth0.jsonl", "Auth0", "v", "auth0|42", "user"),
    ("auth0-bulk.json", "Auth0", "bvcg", "auth0|42", "admin"),
    ("clerk.csv", "Clerk", "v", "user_0", "user"),
    ("better-auth.json", "Better Auth", "bvg", "ba0", "admin"),
    ("better-auth.csv", "Better Auth", "bvg", "ba0", "admin"),
    ("aspnet.csv", "ASP.NET", "bv", "net-0", "user"),
    ("wordpress.csv", "WordPress", "b", "1", "administrator"),
    ("flask.csv", "Flask", "bv", "1", "user"),
    ("devise.csv", "Devise", "bv", "1", "user"),
    ("laravel.csv", "Laravel", "bv", "1", "user"),
    ("cognito.json", "Cognito", "bvg", "c0-0", "user"),
];

fn export(name: &str) -> String {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/fuzz/seeds/import");
    fs::read_to_string(format!("{folder}/export-{name}")).unwrap()
}

fn shell() -> Shell {
    let shell = Shell::new();
    let config = format!(
        "hash_config {{\r\n  algorithm: SCRYPT,\r\n  base64_signer_key: {SIGNER_KEY},\r\n  \
         base64_salt_separator: Bw==,\r\n  rounds: 8,\r\n  mem_cost: 14,\r\n}}"
    );
    shell.write("config.txt", config);
    shell
}

fn import(shell: &Shell, file: impl AsRef<[u8]>, flags: &str) -> Outcome {
    shell.write("users", file);
    shell.run(&format!("users import users {flags}"))
}

fn flags_for(name: &str) -> &'static str {
    if name.starts_with("firebase") { "--firebase-config config.txt" } else { "" }
}

/// Every user as an export has them, by the local part of their email.
fn users(shell: &Shell) -> BTreeMap<String, Value> {
    shell.run("users export all.jsonl --force").succeeds();
    let rows = fs::read_to_string(shell.path("all.jsonl")).unwrap();
    let rows = rows.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    rows.map(|row| (row["email"].as_str().unwrap().replace("@example.com", ""), row)).collect()
}

#[tokio::test]
async fn each_export_is_recognised_and_gives_its_four_users() {
    for (name, system, says, id, role) in EXPORTS {
        println!("{name}");
        let shell = shell();
        let server = shell.serve();
        let done = import(&shell, export(name), flags_for(name));
        assert_eq!(done.succeeds().stdout, "4 imported, 0 already there, 0 refused.\n");
        assert!(done.stderr.contains(&format!("an export of {system}.")), "{}", done.stderr);

        let (users, can) = (users(&shell), |what| says.contains(what));
        let each = |field| Value::from_iter(users.values().map(|user| user[field].clone()));
        // In order: active, barred, passwordless, unverified.
        assert_eq!(each("disabled"), json!([false, can('b'), false, false]));
        assert_eq!(each("emailVerified"), json!([can('v'), can('v'), can('v'), false]));
        assert_eq!([&users["active"]["id"], &users["active"]["role"]], [id, role]);
        assert!(["user", "subscriber"].contains(&users["unverified"]["role"].as_str().unwrap()));
        assert_eq!(users["active"]["pawlClaims"] == json!({ "tenant": "acme" }), can('c'));
        let google = json!([{ "provider": "google", "issuer": "https://accounts.google.com", "subject": "107691503500061507151" }]);
        assert_eq!(users["passwordless"]["pawlIdentities"] == google, can('g'));

        let hashes = || shell.run("users hashes --json").json();
        assert_eq!([&hashes()["toMove"], &hashes()["noPassword"]], [3, 1]);
        let log_in = |name: &str, password| server.login(&format!("{name}@example.com"), password);
        for password in [PASSWORD, ""] {
            assert_ne!(log_in("passwordless", password).await.status, 200);
        }
        if system != "Cognito" {
            log_in("active", "user2password").await.refuses(401, "INVALID_CREDENTIALS");
            for name in ["active", "active", "unverified"] {
                log_in(name, PASSWORD).await.is(200);
            }
            assert_eq!(hashes()["own"], 2);
            log_in("barred", PASSWORD).await.is(if can('b') { 401 } else { 200 });
        }
    }
}

#[tokio::test]
async fn an_export_of_them_all_imports_into_an_empty_table_with_nothing_lost() {
    let old = shell();
    old.write("pepper", "a pepper\n");
    for (number, (name, ..)) in EXPORTS.into_iter().enumerate() {
        // Each id and each identity may be there once.
        let file = export(name).replace("@example.com", &format!("-{number}@example.com"));
        let file =
            file.replace("1076915", &format!("{number}")).replace("583231", &format!("{number}"));
        let pepper = if name == "devise.csv" { "--pepper-file pepper" } else { "" };
        import(&old, file, &format!("{} {pepper} --column id=", flags_for(name))).succeeds();
    }
    let before = users(&old);
    assert_eq!(before.len(), 4 * EXPORTS.len());

    for name in ["moved.jsonl", "moved.csv"] {
        let new = Shell::new();
        old.run(&format!("users export {name}")).succeeds();
        let done = new.run(&format!("users import {}", old.path(name).display()));
        assert!(!done.succeeds().stderr.contains("not imported"));
        assert_eq!(users(&new), before);
        let keys = |shell: &Shell| fs::read(shell.path(".pawl/hash-keys")).unwrap();
        assert_eq!(keys(&new), keys(&old));
        new.serve().login("active-0@example.com", PASSWORD).await.is(200);
    }
}
