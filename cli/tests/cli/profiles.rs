//! The profile in `pawl users`.

use pawl_tests::PASSWORD;
use serde_json::{Value, json};

use crate::support::{Outcome, Shell};

const PICTURE: &str = "https://example.com/pat.png";

fn profile(outcome: &Outcome) -> Value {
    let user = outcome.succeeds().json();
    Value::from_iter(["name", "picture", "locale"].map(|field| user[field].clone()))
}

#[tokio::test]
async fn an_operator_sets_changes_and_removes_a_profile() {
    let shell = Shell::new();
    let server = shell.serve();
    let create = format!("users create pat@example.com --name Zoë --picture {PICTURE} --json");
    assert_eq!(profile(&shell.pipe(PASSWORD, &create)), json!(["Zoë", PICTURE, null]));
    let invited = shell.run("users invite sam@example.com --name Sam --locale pt_br --json");
    assert_eq!(profile(&invited), json!(["Sam", null, "pt-BR"]));

    let changed = shell.run("users set-profile pat@example.com --locale de --picture= --json");
    assert_eq!(profile(&changed), json!(["Zoë", null, "de"]));
    let user = server.login("pat@example.com", PASSWORD).await.is(200).body["user"].clone();
    assert_eq!([&user["name"], &user["locale"]], ["Zoë", "de"]);

    let created = changed.json()["createdAt"].as_str().unwrap().to_owned();
    let shown = shell.run("users show pat@example.com").stdout;
    assert!(shown.contains(&format!("name      Zoë\nlocale    de\ncreated   {created}\nlogin ")));
    let listed = shell.run("users list").stdout;
    let line = listed.lines().find(|line| line.contains("pat@example.com")).unwrap();
    assert!(line.contains(&created[..10]) && line.ends_with("  Zoë"), "{listed}");
}

#[test]
fn a_bad_profile_names_its_option_and_changes_nothing() {
    let shell = Shell::new();
    shell.pipe(PASSWORD, "users create pat@example.com --name Pat").succeeds();
    let set = |options: &str| shell.run(&format!("users set-profile pat@example.com {options}"));
    set("").fails(2, "--name, --picture or --locale");
    set("--name Sam --locale german").fails(2, "--locale").fails(2, "language tag");
    set("--picture http://example.com/a.png").fails(2, "https");
    set("--name a\u{1b}[2Jb").fails(2, "control character");
    assert_eq!(shell.run("users show pat@example.com --json").json()["name"], "Pat");
}
