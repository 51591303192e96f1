//! Whether an address is verified: as an operator sets it, and through export and import.

use pawl_core::model::PasswordHash;
use pawl_tests::PASSWORD;
use serde_json::Value;

use crate::support::Shell;

/// The local parts of the verified addresses, in order.
fn verified(shell: &Shell, data: &str) -> String {
    let users = shell.run(&format!("users list --json --data {data}")).json();
    let users = users.as_array().unwrap().iter().filter(|user| user["emailVerified"] == true);
    let mut names = Vec::from_iter(users.map(|user| &user["email"].as_str().unwrap()[..1]));
    names.sort_unstable();
    names.concat()
}

#[test]
fn verified_and_invited_users_survive_export_and_import() {
    let shell = Shell::new();
    shell.pipe(PASSWORD, "users create a@example.com").succeeds();
    shell.run("users invite b@example.com").succeeds();
    shell.run("users verify c@example.com").fails(3, "no such user");
    assert!(shell.run("users verify a@example.com").succeeds().stdout.contains("verified  true"));
    assert!(shell.run("users list").stdout.contains("a@example.com  (verified)  "));

    for kind in ["csv", "jsonl"] {
        shell.run(&format!("users export users.{kind}")).succeeds();
        shell.run(&format!("users import users.{kind} --data {kind}")).succeeds();
        assert_eq!(verified(&shell, kind), "a");
        // Only someone without a password can be invited again.
        shell.run(&format!("users invite b@example.com --data {kind}")).succeeds();
    }
    let exported = std::fs::read_to_string(shell.path("users.jsonl")).unwrap();
    let mut rows = exported.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    assert!(rows.all(|row| row["emailVerified"] == (row["email"] == "a@example.com")));
}

#[test]
fn only_what_the_file_or_the_operator_calls_verified_is() {
    let (shell, hash) = (Shell::new(), PasswordHash::none());
    let cells =
        ["true", "2020-01-02 03:04:05", "false", "", "NULL", "0001-01-01", "pending", "Yes"];
    let cases = [
        ("email_confirmed_at", "", "abh"),
        ("Checked", "", ""),
        ("Checked", "--column verified=Checked", "abh"),
        ("emailVerified", "--column verified=", ""),
        ("emailVerified", "--verified", "abcdefgh"),
        ("email_verified,email_confirmed", "", ""),
    ];
    for (data, (header, flags, expected)) in cases.into_iter().enumerate() {
        let row = |(name, cell)| format!("{name}@example.com,\"{}\",{cell}\n", hash.expose());
        let rows = String::from_iter(('a'..).zip(cells).map(row));
        shell.write("users.csv", format!("email,hash,{header}\n{rows}"));
        shell.run(&format!("users import users.csv --data {data} {flags}")).succeeds();
        assert_eq!(verified(&shell, &data.to_string()), expected, "{header} {flags}");
    }
}
