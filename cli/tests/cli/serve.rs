//! `pawl serve`.

use pawl_tests::{Dynamo, PASSWORD};

use crate::support::Shell;

#[tokio::test]
async fn a_session_survives_kill_9_and_so_does_its_end() {
    let shell = Shell::new();
    let mut server = shell.serve();
    let (first, ended) = (server.new_user("pat").await, server.new_session("pat").await);
    let second = server.refresh(&first.refresh).await.tokens();
    server.logout(&ended.refresh).await.is(200);
    server.kill();

    let server = shell.serve_on(&server.port());
    server.me(&second.access).await.is(200);
    server.refresh(&second.refresh).await.is(200);
    server.assert_ended(&ended).await;
}

#[test]
fn a_busy_port_a_busy_folder_and_a_bad_setting_are_named() {
    let shell = Shell::new();
    let server = shell.serve();
    let port = server.port();
    shell
        .run(&format!("serve --data other --port {port}"))
        .fails(4, &format!("port {port} is already in use"));
    shell.run("serve --port 0").fails(4, "the data folder .pawl is in use");
    shell.write("file", "");
    shell.run("serve --port 0 --data file").fails(2, "must name a folder");
    Shell::new()
        .with("PAWL_GRACE_SECONDS", "soon")
        .run("serve --port 0")
        .fails(2, "PAWL_GRACE_SECONDS");
    Shell::new()
        .with("PAWL_TABLE", "users")
        .run("serve --port 0")
        .fails(2, "AWS_ENDPOINT_URL_DYNAMODB");
}

#[tokio::test]
async fn no_variable_brings_a_secret_into_the_log() {
    let shell = Shell::new().with("RUST_LOG", "trace").with("AWS_LAMBDA_LOG_LEVEL", "TRACE");
    let mut server = shell.serve();
    let first = server.new_user("pat").await;
    let second = server.refresh(&first.refresh).await.tokens();
    server.post("/login").body(format!(r#"{{"password":"{PASSWORD}""#)).await.is(400);

    let log = server.kill();
    assert!(log.contains("curl ") && log.contains(r#""event":"refreshed""#), "{log}");
    let log = &log[log.find("\n{").unwrap()..];
    for secret in [PASSWORD, &first.refresh, &second.refresh, &second.access] {
        assert!(!log.contains(secret), "{log}");
    }
}

#[cfg(unix)]
#[test]
fn the_data_folder_is_private_and_stays_out_of_git() {
    use std::os::unix::fs::PermissionsExt;

    let shell = Shell::new();
    let _server = shell.serve();
    for name in ["", "access-secret", "refresh-secret", "pawl.sqlite", "pawl.sqlite-wal"] {
        assert_eq!(
            shell.path(".pawl").join(name).metadata().unwrap().permissions().mode() & 0o077,
            0,
            "{name}"
        );
    }
    assert_eq!(std::fs::read_to_string(shell.path(".pawl/.gitignore")).unwrap(), "*\n");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_named_table_is_created_and_used_in_place_of_the_embedded_one() {
    let dynamo = Dynamo::start().await;
    let shell = Shell::on(&dynamo);
    let tokens = shell.serve().new_user("pat").await;
    shell.serve().refresh(&tokens.refresh).await.is(200);
    assert_eq!(dynamo.items("USER").await.len(), 1);
    assert!(!shell.path(".pawl/pawl.sqlite").exists());
}

#[tokio::test]
async fn the_embedded_database_answers_only_those_who_can_read_the_folder() {
    let shell = Shell::new();
    let _server = shell.serve();
    let endpoint = std::fs::read_to_string(shell.path(".pawl/endpoint")).unwrap();
    let mut dynamo = Dynamo::start().await;
    (dynamo.endpoint, dynamo.table) = (endpoint.clone(), "pawl".to_owned());
    assert!(dynamo.dump().await.is_empty());
    dynamo.endpoint = endpoint.trim_end_matches('/').rsplit_once('/').unwrap().0.to_owned();
    assert!(dynamo.try_call("Scan", serde_json::json!({})).await.is_err());
}

#[tokio::test]
async fn the_data_folder_of_the_first_release_opens() {
    let shell = Shell::new();
    let fixture =
        std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/fixtures/v1-folder");
    std::fs::create_dir(shell.path(".pawl")).unwrap();
    for name in ["pawl.sqlite", "access-secret", "refresh-secret"] {
        std::fs::copy(fixture.join(name), shell.path(".pawl").join(name)).unwrap();
    }
    let server = shell.serve();
    assert_eq!(server.new_session("pat").await.user_id, "7c8c3683bff6ad5ba8cc1906abd532d3");
    assert_eq!(
        server.get("/.well-known/jwks.json").await.body["keys"][0]["kid"],
        "cdf41f9c782ecafe"
    );
    // The server's clock is the real one, so the session may have expired. Its token is still authentic.
    let token = std::fs::read_to_string(fixture.join("token")).unwrap();
    server.logout(&token).await.is(200);
    server.refresh(&token).await.refuses(401, "SESSION_ENDED");
}

#[tokio::test]
async fn a_data_folder_with_an_authenticator_app_opens() {
    let shell = Shell::new();
    let fixture =
        std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/fixtures/v3-folder");
    std::fs::create_dir(shell.path(".pawl")).unwrap();
    for name in ["pawl.sqlite", "access-secret", "refresh-secret", "factor-secret"] {
        std::fs::copy(fixture.join(name), shell.path(".pawl").join(name)).unwrap();
    }
    let server = shell.serve();
    let challenge = server.login("pat@example.com", PASSWORD).await.challenge();
    let secret = std::fs::read_to_string(fixture.join("totp-secret")).unwrap();
    let now = std::time::UNIX_EPOCH.elapsed().unwrap().as_secs();
    let pat = server.second_factor(&challenge, &pawl_tests::totp_code(&secret, now)).await.tokens();
    assert_eq!(pat.user_id, "582e02a80c896943e02cccd6c2960120");
}
