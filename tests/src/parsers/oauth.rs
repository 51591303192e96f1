//! The check of OAuth's parsers. The input stands in turn for a query, a redirect URI, a PKCE
//! verifier, a client's credentials and a token.

use std::sync::LazyLock;

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use pawl_core::internal::oauth::{Client, Resource};
use pawl_core::internal::oauth_parsers::{
    is_registered_redirect, is_verifier_of, opens_as, read_basic_credentials, read_machine_request,
    read_request, seal_samples,
};
use pawl_core::time::Timestamp;
use reqwest::Url;
use serde_json::{Value, json};

use super::REFRESH;
use crate::oauth::{CHALLENGE, VERIFIER};

const REDIRECT_URIS: [&str; 5] = [
    "https://app.test/cb",
    "com.example.app:/cb",
    "http://localhost/cb",
    "http://127.0.0.1:8080/cb?app=1",
    "http://[::1]",
];
const NOTES: &str = "https://notes.test/api";
const FILES: &str = "https://files.test/api";

/// The client may have two of the three resources, and not the scope `notes:write`.
static CLIENT: LazyLock<Client> = LazyLock::new(|| {
    let metadata = json!({
        "client_name": "Notes",
        "application_type": "web",
        "token_endpoint_auth_method": "client_secret_basic",
        "grant_types": ["authorization_code", "client_credentials"],
        "redirect_uris": REDIRECT_URIS,
        "post_logout_redirect_uris": [],
        "resources": [NOTES, FILES],
        "scope": "notes:read files:read search admin",
        "first_party": true,
        "require_pkce": true,
        "grace_seconds": 60,
    });
    let metadata = serde_json::from_value(metadata).unwrap();
    Client { id: "notes".to_owned(), metadata, secrets: Vec::new(), created_at: Timestamp(0) }
});

static RESOURCES: LazyLock<Vec<Resource>> = LazyLock::new(|| {
    let resources = json!([
        { "resource": NOTES, "name": "", "scopes": { "notes:read": "", "notes:write": "", "search": "" } },
        { "resource": FILES, "name": "", "scopes": { "files:read": "", "search": "" } },
        { "resource": "https://admin.test/api", "name": "", "scopes": { "admin": "" } },
    ]);
    serde_json::from_value(resources).unwrap()
});

static GENUINE: LazyLock<[String; 3]> = LazyLock::new(|| {
    let query = format!("response_type=code&code_challenge_method=S256&code_challenge={CHALLENGE}");
    seal_samples(read_request(query.as_bytes(), &CLIENT, &RESOURCES).unwrap(), &REFRESH).unwrap()
});

pub fn check(input: &[u8]) {
    let text = String::from_utf8_lossy(input);
    requests(input);
    redirect(&text);
    assert_eq!(is_verifier_of(CHALLENGE, &text), text == VERIFIER);
    assert!(!is_verifier_of(&text, VERIFIER) || text == CHALLENGE);
    credentials(&text);
    tokens(input, &text);
}

/// A request that is accepted is for the code flow with S256, is read as the client wrote it, and
/// gets only what it asked for and its client may have.
fn requests(input: &[u8]) {
    let pairs = Vec::from_iter(url_pairs(input).filter(|(_, value)| !value.is_empty()));
    let only = |name: &str| {
        let mut values = pairs.iter().filter(|(key, _)| key == name).map(|(_, it)| it.as_str());
        let first = values.next();
        assert_eq!(values.next(), None, "{name} was accepted twice");
        first
    };
    match read_request(input, &CLIENT, &RESOURCES) {
        Ok(request) => {
            assert_eq!(only("response_type"), Some("code"));
            assert_eq!(only("code_challenge_method"), Some("S256"));
            assert_eq!(only("request").or(only("request_uri")), None);
            assert_eq!(request["code_challenge"].as_str(), only("code_challenge"));
            assert_eq!(URL_SAFE_NO_PAD.decode(only("code_challenge").unwrap()).unwrap().len(), 32);
            assert_eq!(request["response"]["state"].as_str(), only("state"));
            assert_eq!(request["nonce"].as_str(), only("nonce"));
            assert!(only("nonce").is_none_or(|nonce| nonce.len() <= 512));
            let asks_for_login = only("prompt").is_some_and(|it| it.contains("login"));
            let needs_time = asks_for_login || only("max_age").is_some();
            assert_eq!(request["login_since"].is_u64(), needs_time);
            assert_is_allowed(&request["permission"], only("resource"), only("scope"));
        }
        Err(description) => assert_is_description(&description),
    }
    match read_machine_request(input, &CLIENT, &RESOURCES) {
        Ok(permission) => {
            assert!(permission["resource"].is_string() && permission["scopes"] != "openid");
            assert_is_allowed(&permission, only("resource"), only("scope"));
        }
        Err(description) => assert_is_description(&description),
    }
}

/// Decodes a form by the rules of the URL Standard, without the code under test.
fn url_pairs(input: &[u8]) -> impl Iterator<Item = (String, String)> {
    let escape = |byte: &u8| match byte {
        b'!' | b'$'..=b'~' => char::from(*byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    let query = String::from_iter(input.trim_ascii().iter().map(escape));
    let url = Url::parse(&format!("form:?{query}")).unwrap();
    Vec::from_iter(url.query_pairs().into_owned()).into_iter()
}

fn assert_is_allowed(permission: &Value, resource: Option<&str>, scope: Option<&str>) {
    let granted = permission["resource"].as_str();
    assert!(resource.is_none_or(|uri| granted == Some(uri.strip_suffix('/').unwrap_or(uri))));
    let of_resource: &[&str] = match granted {
        None => &[],
        Some(NOTES) => &["notes:read", "search"],
        Some(FILES) => &["files:read", "search"],
        Some(other) => panic!("{other} is not the client's"),
    };
    for given in permission["scopes"].as_str().unwrap().split_whitespace() {
        let is_standard = ["openid", "email", "profile", "offline_access"].contains(&given);
        assert!(is_standard || of_resource.contains(&given), "{given} is not the client's");
        assert!(scope.map_or(!is_standard, |asked| asked.split(' ').any(|it| it == given)));
    }
}

/// A description goes into a URL and a quoted header, so it has only the characters of RFC 6749 §5.2.
fn assert_is_description(text: &str) {
    assert!((1..=300).contains(&text.len()));
    assert!(text.bytes().all(|byte| matches!(byte, b' '..=b'~') && !b"\"\\".contains(&byte)));
}

/// As a browser parses it, an accepted redirect differs from a registered one only in a loopback port.
fn redirect(given: &str) {
    let parse = |uri: &str| {
        let mut url = Url::parse(uri).unwrap();
        if matches!(url.host_str(), Some("localhost" | "127.0.0.1" | "[::1]")) {
            url.set_port(None).unwrap();
        }
        url
    };
    if is_registered_redirect(&CLIENT.metadata.redirect_uris, given) {
        assert!(REDIRECT_URIS.map(parse).contains(&parse(given)), "{given}");
        assert!(given.bytes().all(|byte| byte.is_ascii_graphic()));
    } else {
        assert!(!REDIRECT_URIS.contains(&given));
    }
}

/// Only a Basic header gives credentials, and any id and secret come back as they were encoded.
fn credentials(text: &str) {
    let is_basic = text.to_ascii_lowercase().starts_with("basic ");
    assert_eq!(read_basic_credentials(text) != Ok(None), is_basic);

    let (id, secret) = text.split_once('\n').unwrap_or((text, ""));
    let encode = |part: &str| crate::oauth::form(&[("", part)]).replacen('=', "", 1);
    let header = format!("Basic {}", STANDARD.encode(format!("{}:{}", encode(id), encode(secret))));
    let expected = (id.to_owned(), (!secret.is_empty()).then(|| secret.to_owned()));
    assert_eq!(read_basic_credentials(&header), Ok(Some(expected)));
}

/// Nothing opens as a code, a refresh token or a waiting request but the very text that was issued as
/// one. The input is tried as it is, and as a change to each genuine text under each prefix.
fn tokens(input: &[u8], text: &str) {
    let assert_opens_only_if_genuine = |text: &str| {
        assert_eq!(opens_as(text, &REFRESH), GENUINE.each_ref().map(|genuine| genuine == text));
    };
    assert_opens_only_if_genuine(text);
    let parts = GENUINE.each_ref().map(|genuine| genuine.split_at("pawl_gt1_".len()));
    for (_, encoded) in parts {
        let mut bytes = URL_SAFE_NO_PAD.decode(encoded).unwrap();
        bytes.resize(bytes.len().max(input.len()), 0);
        bytes.iter_mut().zip(input).for_each(|(byte, change)| *byte ^= change);
        let changed = URL_SAFE_NO_PAD.encode(bytes);
        for (prefix, _) in parts {
            assert_opens_only_if_genuine(&format!("{prefix}{changed}"));
        }
    }
}
