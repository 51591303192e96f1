//! The inbox of `pawl serve`, and the commands for mail. `tests/e2e/mail.test.js` has SES and SMTP.

use pawl_tests::PASSWORD;
use serde_json::{Value, json};

use crate::support::{Server, Shell};

async fn get(server: &Server, path: &str, headers: &[(&str, &str)]) -> reqwest::Response {
    let client = reqwest::Client::builder().no_proxy().tls_certs_only([]).build().unwrap();
    let request = client.get(format!("{}/dev/mail{path}", server.origin));
    let request =
        headers.iter().fold(request, |request, (name, value)| request.header(*name, *value));
    request.send().await.unwrap()
}

pub async fn inbox(server: &Server) -> Vec<Value> {
    let answer = get(server, "", &[("accept", "application/json")]).await;
    answer.json::<Value>().await.unwrap()["messages"].as_array().unwrap().clone()
}

pub fn token(message: &Value) -> &str {
    let mut lines = message["text"].as_str().unwrap().lines();
    lines.find_map(|line| line.split_once("#token=")).unwrap().1
}

async fn sign_up(server: &Server, email: &str) {
    server.post("/signup").json(json!({ "email": email })).await.is(202);
}

#[tokio::test]
async fn the_inbox_loses_nothing_to_kill_9_and_no_link_is_logged() {
    let shell = Shell::new();
    let mut server = shell.serve();
    sign_up(&server, "pat@example.com").await;
    let read = inbox(&server).await;
    sign_up(&server, "sam@example.com").await;
    let log = server.kill();
    assert!(
        log.contains(&format!("{}/dev/mail", server.origin)) && !log.contains("#token"),
        "{log}"
    );

    let server = shell.serve_on(&server.port());
    let messages = inbox(&server).await;
    assert_eq!((read.len(), &messages[0]), (1, &read[0]));
    assert_eq!(messages[1]["to"], "sam@example.com");
    for message in &messages[..2] {
        let body = json!({ "token": token(message), "password": PASSWORD });
        server.post("/signup/confirm").json(body).await.is(201);
    }
}

#[tokio::test]
async fn the_inbox_keeps_the_newest_thousand() {
    let shell = Shell::new();
    shell.serve().kill();
    let old = json!({ "to": "old", "subject": "", "text": "", "html": "", "time": "" }).to_string();
    (1..=1000).for_each(|number| shell.write(&format!(".pawl/inbox/{number}.json"), &old));
    let server = shell.serve();
    sign_up(&server, "pat@example.com").await;
    let messages = inbox(&server).await;
    assert_eq!((messages.len(), &messages[999]["to"]), (1000, &json!("pat@example.com")));
    assert!(!shell.path(".pawl/inbox/1.json").exists());
}

#[tokio::test]
async fn the_inbox_keeps_text_as_text_and_other_sites_out() {
    let shell = Shell::new().with("PAWL_APP_NAME", "<i>Acme");
    let server = shell.serve();
    sign_up(&server, "pat@example.com").await;
    for path in ["", "/1"] {
        let page = get(&server, path, &[]).await;
        let policy = page.headers()["content-security-policy"].to_str().unwrap();
        assert!(policy.starts_with("default-src 'none'") && !policy.contains("script"));
        let page = page.text().await.unwrap();
        assert!(page.contains("&lt;i&gt;Acme") && !page.contains("<i>"), "{page}");
        assert!(page.lines().any(|line| line.starts_with("<a href=") && line.contains("#token=")));

        for (headers, status) in [
            (&[("host", "localhost:3000")][..], 200),
            (&[("sec-fetch-site", "cross-site"), ("sec-fetch-dest", "document")], 200),
            (&[("host", "localhost.eve.example"), ("sec-fetch-dest", "document")], 403),
            (&[("origin", "http://127.0.0.1:1")], 403),
            (&[("sec-fetch-site", "same-site"), ("sec-fetch-dest", "iframe")], 403),
        ] {
            assert_eq!(get(&server, path, headers).await.status(), status, "{headers:?}");
        }
    }
}

#[tokio::test]
async fn an_invitation_waits_for_the_server_and_its_mail_leads_to_a_login() {
    let shell = Shell::new();
    let invited = shell.run("users invite pat@example.com --role admin --id 7 --json");
    assert_eq!(invited.succeeds().json()["emailVerified"], false);
    let server = shell.serve();
    server.login("pat@example.com", PASSWORD).await.refuses(401, "INVALID_CREDENTIALS");
    shell.run("users invite pat@example.com").succeeds();

    let messages = inbox(&server).await;
    assert_eq!(messages.len(), 2);
    let body = json!({ "token": token(&messages[1]), "newPassword": PASSWORD });
    server.post("/password/reset").json(body).await.is(200);
    assert_eq!(server.new_session("pat").await.user_id, "7");
    assert_eq!(shell.run("users show pat@example.com --json").json()["emailVerified"], true);
    shell.run("users invite pat@example.com").fails(1, "already exists");
}

#[tokio::test]
async fn a_mail_that_cannot_be_worded_is_kept_until_it_is_resent_or_discarded() {
    let shell = Shell::new().with("PAWL_MAIL_WORDING_FILE", "wording.toml");
    let (bad, cause) = ("[signup]\ntext = 'Hello'", "\"signup\": its text must have {{ link }}");
    shell.run("serve --port 0").fails(2, "PAWL_MAIL_WORDING_FILE names wording.toml");
    shell.write("wording.toml", bad);
    shell.run("serve --port 0").fails(2, cause);

    let built_in = shell.run("mail wording").succeeds().stdout.clone();
    shell.write("wording.toml", &built_in);
    let mut server = shell.serve();
    shell.write("wording.toml", bad);
    sign_up(&server, "pat@example.com").await;
    sign_up(&server, "sam@example.com").await;
    assert!(inbox(&server).await.is_empty());
    assert!(shell.run("mail list").succeeds().stdout.contains(cause));

    shell.write("wording.toml", built_in.replace("Finish signing up for", "Willkommen bei"));
    assert!(inbox(&server).await.is_empty());
    let listed = shell.run("mail list --json").json();
    assert_eq!([&listed[1]["to"], &listed[1]["state"]], ["sam@example.com", "failed"]);
    let sams = listed[1]["id"].as_str().unwrap();
    shell.run(&format!("mail discard {sams}")).succeeds();
    shell.run(&format!("mail resend {sams}")).fails(3, "there is no mail");
    shell.run("mail resend").fails(2, "required");
    assert_eq!(shell.run("mail resend --all --json").json(), json!({ "resent": 1 }));
    let messages = inbox(&server).await;
    assert_eq!((messages.len(), &messages[0]["subject"]), (1, &json!("Willkommen bei 127.0.0.1")));
    assert_eq!(shell.run("mail list --json").json(), json!([]));
    assert_eq!(server.kill().matches(r#""event":"mail_failed""#).count(), 2);
}

#[test]
fn a_test_mail_names_a_server_that_is_not_there() {
    let shell = || Shell::new().with("AWS_ENDPOINT_URL", "http://127.0.0.1:9");
    let ses = shell().with("PAWL_MAIL_FROM", "Acme <no-reply@bücher.example>");
    ses.run("mail test pat@example.com").fails(4, "SES cannot be reached");
    let smtp = shell().with("PAWL_SMTP_URL", "smtp://127.0.0.1:9");
    smtp.run("mail test pat@example.com").fails(4, "Check the host and the port");
}

#[test]
fn a_bad_mail_setting_stops_the_start() {
    let shell = || Shell::new().with("AWS_ENDPOINT_URL", "http://127.0.0.1:9");
    for from in ["Acme", "a@example.com, b@example.com", "A\r\nB <a@example.com>", "ü@example.com"]
    {
        shell()
            .with("PAWL_MAIL_FROM", from)
            .run("serve --port 0")
            .fails(2, "PAWL_MAIL_FROM must be");
    }
    let outcome =
        shell().with("PAWL_SMTP_URL", "smtp://pat:hunter2/@127.0.0.1").run("serve --port 0");
    assert!(!outcome.fails(2, "PAWL_SMTP_URL must be").stderr.contains("hunter2"));
    shell().run("mail test pat@example.com").fails(2, "nothing to test");
}

/// Asks for a sign-up code in French, and returns its challenge and its mail.
async fn code_in_french(server: &Server) -> (String, Value) {
    let body = json!({ "email": "pat@example.com", "method": "code", "locale": "fr" });
    let challenge = server.post("/signup").json(body).await.is(202).text("challenge");
    (challenge, inbox(server).await.pop().unwrap())
}

#[tokio::test]
async fn a_folder_without_the_secret_gets_one_and_its_codes_outlive_a_restart() {
    let shell = Shell::new();
    shell.serve().kill();
    std::fs::remove_file(shell.path(".pawl/email-code-secret")).unwrap();
    let mut server = shell.serve();
    let (challenge, mail) = code_in_french(&server).await;
    let code = mail["code"].as_str().unwrap();
    assert!(mail["text"].as_str().unwrap().lines().any(|line| line == code));
    assert!(mail["html"].as_str().unwrap().contains(r#"<html lang="fr" dir="ltr">"#));
    assert!(!server.kill().contains(code));

    let body = json!({ "challenge": challenge, "emailCode": code, "password": PASSWORD });
    let server = shell.serve();
    server.post("/signup/confirm").json(body).await.is(201);
}

#[tokio::test]
async fn a_wording_in_one_language_is_for_every_mail_until_it_has_another() {
    let shell = Shell::new().with("PAWL_MAIL_WORDING_FILE", "wording.toml");
    let german = "[signup_code]\nsubject = 'Willkommen'\n";
    shell.write("wording.toml", german);
    let server = shell.serve();
    assert_eq!(code_in_french(&server).await.1["subject"], "Willkommen");

    let french = shell.run("mail wording --language fr").succeeds().stdout.clone();
    shell.write("wording.toml", german.to_owned() + &french.replace("{{ app_name }}", "Acmé"));
    assert!(code_in_french(&server).await.1["subject"].as_str().unwrap().contains("Acmé"));
    shell.run("mail wording --language French").fails(2, "language tag");
}
