//! The discovery document and the key set.

use std::time::{Duration, Instant};

use pawl_core::http::routes::Operation;
use pawl_tests::oauth::SETTINGS;
use pawl_tests::proxy::Fault;
use pawl_tests::{ISSUER, Pawl, Secrets};
use serde_json::{Value, json};

use super::{JWKS, verifier};

const OPENID: &str = "/api/auth/.well-known/openid-configuration";
const NEW_URLS: [&str; 3] = [
    "/api/auth/.well-known/oauth-authorization-server",
    "/.well-known/oauth-authorization-server/api/auth",
    "/.well-known/openid-configuration/api/auth",
];

/// Sends a request from another site to a path under the host's root.
async fn from_afar(pawl: &Pawl, method: &str, path: &str) -> reqwest::Response {
    let http = reqwest::Client::builder().no_proxy().tls_certs_only([]).build().unwrap();
    let request = http.request(method.parse().unwrap(), format!("{}{path}", pawl.origin));
    request.header("origin", "https://app.test").send().await.unwrap()
}

/// Returns the status and the body with which the Lambda function answers a `GET`.
async fn through_gateway(pawl: &Pawl, path: &str) -> (u64, Value) {
    let mut event: Value = serde_json::from_str(&crate::read("events/jwks.json")).unwrap();
    event["rawPath"] = path.into();
    let answer = pawl.invoke(&event).await;
    let body = serde_json::from_str(answer["body"].as_str().unwrap()).unwrap();
    (answer["statusCode"].as_u64().unwrap(), body)
}

async fn algorithms(pawl: &Pawl) -> (Vec<String>, String) {
    let answer = pawl.get(JWKS).await;
    let keys = answer.is(200).body["keys"].as_array().unwrap();
    assert!(keys.iter().all(|key| key["d"].is_null()));
    let algorithms = keys.iter().map(|key| key["alg"].as_str().unwrap().to_owned()).collect();
    (algorithms, answer.header("cache-control").unwrap().to_owned())
}

#[tokio::test]
async fn with_oauth_off_the_document_is_the_released_one_and_the_new_urls_are_not_found() {
    let pawl = Pawl::start().await;
    let released = format!(
        r#"{{"id_token_signing_alg_values_supported":["ES256"],"issuer":"{ISSUER}","jwks_uri":"{ISSUER}{JWKS}","response_types_supported":["token"],"subject_types_supported":["public"]}}"#
    );
    assert_eq!(from_afar(&pawl, "GET", OPENID).await.text().await.unwrap(), released);
    for path in [OPENID, &format!("/api/auth{JWKS}")] {
        let answer = from_afar(&pawl, "GET", path).await;
        assert!(!answer.headers().contains_key("access-control-allow-origin"));
        assert_eq!(from_afar(&pawl, "OPTIONS", path).await.status(), 403);
    }
    for path in NEW_URLS {
        let answer = from_afar(&pawl, "GET", path).await;
        assert_eq!(answer.status(), 404, "{path}");
        assert_eq!(answer.json::<Value>().await.unwrap()["code"], "NOT_FOUND");
        assert_eq!(through_gateway(&pawl, path).await.0, 404, "{path}");
    }
    assert_eq!(algorithms(&pawl).await.0, ["ES256"]);
    assert!(pawl.proxy.take_calls().is_empty());
}

#[tokio::test]
async fn the_document_names_only_routes_and_features_that_exist() {
    let pawl = Pawl::with_oauth(&[("PAWL_LANGUAGES", "de,en")]).await;
    let document = through_gateway(&pawl, OPENID).await.1;
    let fields = document.as_object().unwrap();
    let endpoints = Vec::from_iter(fields.iter().filter(|(name, _)| name.ends_with("_endpoint")));
    assert_eq!(endpoints.len(), 7);
    for (name, url) in endpoints {
        let path = url.as_str().unwrap().strip_prefix(ISSUER).unwrap();
        assert!(Operation::all().any(|it| it.method == "POST" && it.path == path), "{name}");
    }
    let expected = json!({
        "issuer": ISSUER,
        "jwks_uri": format!("{ISSUER}{JWKS}"),
        "response_types_supported": ["code"],
        "code_challenge_methods_supported": ["S256"],
        "id_token_signing_alg_values_supported": ["RS256"],
        "token_endpoint_auth_methods_supported": ["client_secret_basic", "client_secret_post", "none"],
        "ui_locales_supported": ["de", "en"],
        "authorization_response_iss_parameter_supported": true,
        // The default of this one is true, so it must be there.
        "request_uri_parameter_supported": false,
    });
    for (name, value) in expected.as_object().unwrap() {
        assert_eq!(&document[name], value, "{name}");
    }

    // A token for every listed scope has every listed claim, and no other.
    let list = |name: &str| {
        Vec::from_iter(document[name].as_array().unwrap().iter().map(|it| it.as_str().unwrap()))
    };
    let (browser, pat) = pawl.new_user_in_browser("pat").await;
    let profile = json!({ "name": "Pat", "picture": "https://example.com/pat", "locale": "de" });
    pawl.request("PATCH", "/account").bearer(&pat.access).json(profile).await.is(200);
    let app = pawl.new_app(json!({})).await;
    let wish = [("scope", &*list("scopes_supported").join(" ")), ("nonce", "once")];
    let claims = pawl_tests::oauth::claims(&app.log_in(&browser, &wish).await.id_token);
    let mut listed = list("claims_supported");
    listed.sort_unstable();
    assert_eq!(Vec::from_iter(claims.as_object().unwrap().keys()), listed);
}

#[tokio::test]
async fn every_url_has_the_same_document_and_any_site_may_read_it() {
    let pawl = Pawl::with_oauth(&[]).await;
    let document = through_gateway(&pawl, OPENID).await.1;
    for path in NEW_URLS {
        assert_eq!(from_afar(&pawl, "GET", path).await.json::<Value>().await.unwrap(), document);
        for stage in ["", "/prod"] {
            let answer = through_gateway(&pawl, &format!("{stage}{path}")).await;
            assert_eq!(answer, (200, document.clone()), "{stage}{path}");
        }
    }
    for path in NEW_URLS.into_iter().chain([OPENID, &format!("/api/auth{JWKS}")]) {
        for (method, status) in [("GET", 200), ("HEAD", 200), ("OPTIONS", 204)] {
            let answer = from_afar(&pawl, method, path).await;
            assert_eq!(answer.status(), status, "{method} {path}");
            assert_eq!(answer.headers()["access-control-allow-origin"], "*");
            assert!(!answer.headers().contains_key("access-control-allow-credentials"));
        }
    }
}

#[tokio::test]
async fn a_root_url_ends_in_the_issuers_own_path_and_in_no_other() {
    for base in ["/prod/api/auth", "/login", ""] {
        let issuer = format!("https://auth.example.com{base}");
        let pawl = Pawl::with(&[&SETTINGS[..], &[("PAWL_ISSUER", &issuer)]].concat()).await;
        for name in ["oauth-authorization-server", "openid-configuration"] {
            for path in [format!("/.well-known/{name}{base}"), format!("{base}/.well-known/{name}")]
            {
                assert_eq!(through_gateway(&pawl, &path).await.1["issuer"], *issuer, "{path}");
            }
            let other = format!("/.well-known/{name}/other/api/auth");
            assert_eq!(through_gateway(&pawl, &other).await.0, 404);
        }
    }
}

#[tokio::test]
async fn the_key_set_has_the_key_of_id_tokens_before_the_first_is_signed() {
    let pawl = Pawl::with(&SETTINGS).await;
    let cached = "public, max-age=300".to_owned();
    assert_eq!(algorithms(&pawl).await, (vec!["ES256".into(), "RS256".into()], cached));
    pawl.proxy.take_calls();
    let published = pawl.get(JWKS).await.body["keys"][1].clone();
    assert!(pawl.proxy.take_calls().is_empty());

    let other = pawl.sibling(&SETTINGS).await;
    let (browser, _) = other.new_user_in_browser("pat").await;
    let grant = other.new_app(json!({})).await.log_in(&browser, &[]).await;
    assert_eq!(
        published["kid"],
        jsonwebtoken::decode_header(&grant.id_token).unwrap().kid.unwrap()
    );
}

/// Asserts that an API which has no keys yet still accepts a token.
async fn assert_serves_only_the_access_keys(pawl: &Pawl, token: &str) {
    let started = Instant::now();
    assert_eq!(algorithms(pawl).await, (vec!["ES256".into()], "no-store".into()));
    assert!(started.elapsed() < Duration::from_millis(2200), "{:?}", started.elapsed());
    verifier(pawl, "pawl").verify(token).await.unwrap();
    assert!(!pawl.trail.events("unavailable").is_empty());
}

#[tokio::test]
async fn the_access_keys_are_served_while_the_table_is_down() {
    for fault in [Fault::Error, Fault::Hang] {
        let pawl = Pawl::with_oauth(&[]).await;
        let token = pawl.new_user("pat").await.access;
        pawl.proxy.inject(move |_| Some(fault.clone()));
        assert_serves_only_the_access_keys(&pawl, &token).await;
        pawl.proxy.heal();
        assert_eq!(algorithms(&pawl).await.0.len(), 2);
    }
}

#[tokio::test]
async fn the_access_keys_are_served_while_the_id_token_secret_hangs() {
    let secrets = Secrets::start().await;
    *secrets.setting.lock().unwrap() = SETTINGS[1].1.to_owned();
    let pawl = Pawl::with_oauth(&[
        ("AWS_ENDPOINT_URL_SECRETS_MANAGER", &secrets.endpoint),
        ("PAWL_ID_TOKEN_SECRET", ""),
        ("PAWL_ID_TOKEN_SECRET_ARN", "setting"),
    ])
    .await;
    let token = pawl.new_user("pat").await.access;
    let stall = secrets.stall.write().await;
    assert_serves_only_the_access_keys(&pawl, &token).await;
    drop(stall);
    assert_eq!(algorithms(&pawl).await.0.len(), 2);
}
