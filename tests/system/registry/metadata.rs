//! Which metadata a new client may have.

use pawl_tests::oauth::{DEVICE_GRANT, REDIRECT_URI};
use pawl_tests::stand_in::merged;
use pawl_tests::{Answer, Pawl};
use serde_json::{Value, json};

use super::{API, listed};

async fn create(pawl: &Pawl, metadata: Value) -> Answer {
    let usual = json!({ "client_name": "Notes", "redirect_uris": [REDIRECT_URI] });
    pawl.admin("POST", "/clients").json(merged(usual, &metadata)).await
}

#[tokio::test]
async fn a_redirect_uri_is_https_or_on_loopback_or_has_a_private_scheme() {
    let pawl = Pawl::with_oauth(&[]).await;
    for (uri, application_type) in [
        ("https://app.example.com/cb?tenant=a@b", "web"),
        ("http://127.0.0.1/cb", "web"),
        ("http://[::1]:8080/cb", "web"),
        ("http://localhost:5173", "web"),
        ("com.example.app:/cb", "native"),
        ("cursor://anysphere.cursor-retrieval/oauth/callback", "native"),
    ] {
        let metadata = json!({ "redirect_uris": [uri, uri], "token_endpoint_auth_method": "none" });
        let created = create(&pawl, metadata).await;
        assert_eq!(created.is(201).body["redirect_uris"], json!([uri]));
        assert_eq!(created.body["application_type"], application_type, "{uri}");
        assert!(created.body.get("client_secret").is_none());
    }
}

#[tokio::test]
async fn a_bad_redirect_uri_is_refused_with_its_place_and_the_cause() {
    let pawl = Pawl::with_oauth(&[]).await;
    let too_long = format!("https://app.test/{}", "a".repeat(496));
    for (uri, cause) in [
        ("", "absolute"),
        ("/cb", "absolute"),
        ("https://", "absolute"),
        ("localhost:3000/cb", "https://"),
        ("http://app.test/cb", "https://"),
        ("http://localhost.app.test/cb", "https://"),
        ("http://127.0.0.1.app.test/cb", "https://"),
        ("HTTP://app.test/cb", "https://"),
        ("https:app.test/cb", "https://"),
        ("https:///app.test/cb", "https://"),
        ("javascript:alert(1)", "scheme"),
        ("JavaScript://app.test/%0Aalert(1)", "scheme"),
        ("vbscript://app.test/", "scheme"),
        ("data:/text/html,hello", "scheme"),
        ("file:///cb", "scheme"),
        ("blob:https://app.test/1", "scheme"),
        ("urn:ietf:wg:oauth:2.0:oob", "scheme"),
        ("https://app.test/cb#", "fragment"),
        ("https://*.app.test/cb", "wildcard"),
        ("https://app.test@other.test/cb", "user name"),
        ("http://localhost:80@other.test/cb", "user name"),
        ("https://app.test\\.other.test/cb", "backslash"),
        (" https://app.test/cb", "white space"),
        ("https://app.test/c\nb", "white space"),
        ("https://äpp.test/cb", "ASCII"),
        (&too_long, "512"),
    ] {
        for field in ["redirect_uris", "post_logout_redirect_uris"] {
            let refused = create(&pawl, json!({ field: [REDIRECT_URI, uri] })).await;
            assert_eq!(refused.status, 400, "{uri}");
            refused.refuses(400, "INVALID_REQUEST").naming(&format!("`{field}[1]`"));
            refused.naming(cause);
        }
    }
    assert!(listed(&pawl, "clients").await.is_empty());
}

#[tokio::test]
async fn any_other_bad_value_is_refused_with_the_name_of_its_field() {
    let pawl = Pawl::with_oauth(&[]).await;
    let many = Vec::from_iter((0..21).map(|n| format!("https://app.test/{n}")));
    for (field, value) in [
        ("client_name", json!(" ")),
        ("client_name", json!("two\nlines")),
        ("client_name", json!("é".repeat(65))),
        ("client_name", json!(7)),
        ("application_type", json!("desktop")),
        ("token_endpoint_auth_method", json!("private_key_jwt")),
        ("grant_types", json!(["implicit"])),
        ("grant_types", json!(["refresh_token"])),
        ("grant_types", json!([])),
        ("response_types", json!(["token"])),
        ("redirect_uris", json!(null)),
        ("redirect_uris", json!(REDIRECT_URI)),
        ("redirect_uris", json!(many)),
        ("backchannel_logout_uri", json!("http://app.test/out")),
        ("backchannel_logout_uri", json!("com.example.app:/out")),
        ("resources", json!(["notes"])),
        ("scope", json!(["a"])),
        ("scope", json!("a\"b")),
        ("first_party", json!("false")),
        ("grace_seconds", json!(59)),
        ("grace_seconds", json!(86_401)),
        ("grace_seconds", json!(-1)),
    ] {
        let refused = create(&pawl, json!({ field: value })).await;
        refused.refuses(400, "INVALID_REQUEST").naming(&format!("`{field}"));
    }
    for field in ["redirect_uri", "client_id", "client_secret", "jwks_uri"] {
        create(&pawl, json!({ field: "x" }))
            .await
            .refuses(400, "INVALID_REQUEST")
            .naming("unknown");
    }
}

#[tokio::test]
async fn a_public_client_has_pkce_and_is_no_machine_and_a_machine_lists_its_resources() {
    let pawl = Pawl::with_oauth(&[]).await;
    let public = json!({ "token_endpoint_auth_method": "none" });
    let machine = json!({ "grant_types": ["client_credentials"], "resources": [API] });
    for (metadata, field) in [
        (merged(public.clone(), &json!({ "require_pkce": false })), "`require_pkce`"),
        (merged(public, &machine), "`grant_types`"),
        (json!({ "grant_types": ["client_credentials"] }), "`resources`"),
    ] {
        create(&pawl, metadata).await.refuses(400, "INVALID_REQUEST").naming(field);
    }
}

#[tokio::test]
async fn the_usual_fields_of_other_servers_and_the_limits_themselves_are_accepted() {
    let pawl = Pawl::with_oauth(&[]).await;
    for metadata in [
        json!({ "grant_types": [DEVICE_GRANT], "redirect_uris": null, "client_name": null }),
        json!({ "client_name": "é".repeat(64), "grace_seconds": 86_400, "require_pkce": false }),
        json!({
            "response_types": ["code"],
            "client_uri": "https://app.test",
            "logo_uri": "https://app.test/logo.png",
            "contacts": ["pat@example.com"],
            "backchannel_logout_uri": "http://127.0.0.1:8080/out",
            "backchannel_logout_session_required": true,
        }),
    ] {
        create(&pawl, metadata).await.is(201);
    }
}
