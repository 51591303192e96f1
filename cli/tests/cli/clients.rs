//! `pawl clients` and `pawl resources`.

use pawl_tests::PASSWORD;
use pawl_tests::oauth::DEVICE_GRANT;
use serde_json::{Value, json};

use crate::support::{Outcome, Server, Shell};

const API: &str = "https://api.example.com";
const CALLBACK: &str = "https://wiki.example.com/callback";

/// Returns the value of the last line with this label.
fn setting(printed: &Outcome, label: &str) -> String {
    let value = printed.succeeds().stdout.lines().rev().find_map(|line| line.strip_prefix(label));
    value.unwrap_or_else(|| panic!("no {label} in {printed:#?}")).trim().to_owned()
}

async fn machine_token(server: &Server, id: &str, secret: &str) -> u16 {
    let form = [("grant_type", "client_credentials")];
    server.post("/oauth/token").basic(id, secret).form(&form).await.status
}

#[tokio::test]
async fn a_new_client_is_printed_with_the_running_servers_own_settings() {
    let shell = Shell::new();
    let server = shell.serve();
    let created = shell.run(&format!("clients create Wiki --redirect-uri {CALLBACK}"));
    let discovery = server.get("/.well-known/openid-configuration").await;
    let issuer = discovery.is(200).text("issuer");
    assert_eq!(setting(&created, "Issuer"), issuer);
    assert_eq!(setting(&created, "Discovery URL"), issuer + "/.well-known/openid-configuration");
    assert_eq!(setting(&created, "Redirect URI"), CALLBACK);
    assert_eq!(setting(&created, "Scopes"), "openid email profile");
    assert!(created.stderr.contains("cannot show it again"));

    let (id, secret) = (setting(&created, "Client ID"), setting(&created, "Client secret"));
    let introspect = server.post("/oauth/introspect").basic(&id, &secret).form(&[("token", "x")]);
    assert_eq!(introspect.await.is(200).body["active"], false);
    let shown = shell.run(&format!("clients show {id}"));
    assert!(setting(&shown, "Client secret").starts_with(&format!("{}...", &secret[..8])));
    assert!(shell.run("clients list").stdout.contains(&format!("{id}  Wiki  first-party")));
}

#[test]
fn each_kind_has_its_grant_types_and_a_secret_only_if_it_can_keep_one() {
    let shell = Shell::new();
    let code = ["authorization_code", "refresh_token"];
    let device = [DEVICE_GRANT, "refresh_token"];
    for (flags, expected) in [
        (format!("--redirect-uri {CALLBACK} --no-pkce"), json!([code, "web", true, true, false])),
        (format!("--redirect-uri {CALLBACK} --public"), json!([code, "web", false, true, true])),
        (
            "--native --third-party --redirect-uri http://127.0.0.1/cb".to_owned(),
            json!([code, "native", false, false, true]),
        ),
        ("--device".to_owned(), json!([device, "native", false, true, true])),
        ("--device --confidential".to_owned(), json!([device, "web", true, true, true])),
        (
            format!("--machine --resource {API}"),
            json!([["client_credentials"], "web", true, true, true]),
        ),
    ] {
        let client = shell.run(&format!("clients create App {flags} --json")).succeeds().json();
        let actual = json!([
            client["grant_types"],
            client["application_type"],
            client["client_secret"].is_string(),
            client["first_party"],
            client["require_pkce"],
        ]);
        assert_eq!(actual, expected, "{flags}");
        assert_eq!(client["issuer"], "http://127.0.0.1:3000/api/auth");
    }
    assert_eq!(shell.run("clients list --json").json().as_array().unwrap().len(), 6);
}

#[tokio::test]
async fn a_machines_secret_is_rotated_beside_the_running_server() {
    let shell = Shell::new();
    let server = shell.serve();
    let created = shell.run(&format!("clients create Backup --machine --resource {API}"));
    assert!(created.stderr.contains("is not registered"));
    shell.run(&format!("resources create {API} --name Notes --scope notes:read=Read")).succeeds();
    let (id, old) = (setting(&created, "Client ID"), setting(&created, "Client secret"));
    assert_eq!(machine_token(&server, &id, &old).await, 200);

    let added = shell.run(&format!("clients add-secret {id}"));
    assert_eq!(setting(&added, "Scopes"), "notes:read");
    let new = setting(&added, "Client secret");
    assert_eq!(machine_token(&server, &id, &new).await, 200);
    shell.run(&format!("clients add-secret {id}")).fails(1, "two secrets");

    let retire = |secret: &str| shell.run(&format!("clients retire-secret {id} {}", &secret[..8]));
    assert!(retire(&old).succeeds().stderr.contains("a minute"));
    retire(&old).fails(3, "pawl clients show");
    retire(&new).fails(1, "only secret");
    drop(server);
    let server = shell.serve();
    assert_eq!(machine_token(&server, &id, &old).await, 401);
    assert_eq!(machine_token(&server, &id, &new).await, 200);
}

#[test]
fn a_client_is_changed_and_deleted() {
    let shell = Shell::new();
    let create = format!("clients create Wiki --redirect-uri {CALLBACK} --scope a --no-pkce");
    let id = setting(&shell.run(&create), "Client ID");
    let update = |flags: &str| shell.run(&format!("clients update {id} {flags} --json"));
    let changed = update("--name Docs --pkce --clear scope").succeeds().json();
    let fields = ["client_name", "require_pkce", "scope", "redirect_uris"];
    assert_eq!(json!(fields.map(|field| &changed[field])), json!(["Docs", true, null, [CALLBACK]]));
    update("").fails(2, "what to change");
    update("--clear redirect-uri").fails(1, "`redirect_uris`");

    assert!(shell.run(&format!("clients delete {id}")).succeeds().stdout.contains("Docs"));
    shell.run(&format!("clients show {id}")).fails(3, "pawl clients list");
}

#[test]
fn a_bad_client_is_refused_with_the_cause() {
    let shell = Shell::new();
    let create = |flags: &str| shell.run(&format!("clients create Wiki {flags}"));
    create("").fails(1, "`redirect_uris`");
    create("--redirect-uri http://wiki.example.com/callback").fails(1, "https://");
    create(&format!("--redirect-uri {CALLBACK} --public --no-pkce")).fails(1, "`require_pkce`");
    create("--machine").fails(2, "--resource");
    create(&format!("--machine --public --resource {API}")).fails(2, "--public");
    assert_eq!(shell.run("clients list --json").json(), json!([]));
}

#[test]
fn a_resource_is_created_changed_and_deleted() {
    let shell = Shell::new();
    let run = |command: &str, flags: &str| shell.run(&format!("resources {command} {API} {flags}"));
    let resource = |scopes: Value| json!({ "resource": API, "name": "Notes", "scopes": scopes });
    run("create", "--name Notes --scope notes:read").fails(2, "description");
    let created = run("create", "--name Notes --scope notes:read=Read --json");
    assert_eq!(created.succeeds().json(), resource(json!({ "notes:read": "Read" })));
    run("create", "--name Notes").fails(1, "already registered");
    assert!(run("show", "").succeeds().stdout.contains("notes:read: Read"));
    assert!(shell.run("resources list").stdout.contains("Notes  notes:read"));

    assert_eq!(run("update", "--no-scopes --json").succeeds().json(), resource(json!({})));
    run("delete", "").succeeds();
    run("show", "").fails(3, "pawl resources list");
}

#[tokio::test]
async fn a_resource_cannot_be_the_running_servers_audience() {
    let shell = Shell::new();
    let _server = shell.clone().with("PAWL_AUDIENCE", API).serve();
    shell.run(&format!("resources create {API} --name Notes")).fails(1, "PAWL_AUDIENCE");
}

#[test]
fn an_export_of_users_passes_over_clients_and_resources() {
    let shell = Shell::new();
    shell.pipe(PASSWORD, "users create pat@example.com").succeeds();
    shell.run("clients create TV --device").succeeds();
    shell.run(&format!("resources create {API} --name Notes")).succeeds();
    shell.run("users export users.jsonl").succeeds();
    assert_eq!(std::fs::read_to_string(shell.path("users.jsonl")).unwrap().lines().count(), 1);
}
