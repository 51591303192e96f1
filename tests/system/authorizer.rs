//! The Lambda authorizer with the access cookie, a WebSocket's `$connect`, and custom claims.

use pawl_core::lambda::authorizer::{Refusal, authorize};
use pawl_tests::{Pawl, Tokens};
use serde_json::{Value, json};

use crate::gateway::event;

const APP: &str = "https://app.example.com";
const SETTINGS: [(&str, &str); 3] = [
    ("PAWL_ACCESS_COOKIE", "true"),
    ("PAWL_ACCESS_COOKIE_DOMAIN", "example.com"),
    ("PAWL_ALLOWED_ORIGINS", "https://app.example.com, https://shop-*.preview.example.com"),
];
/// Each is a POST or a handshake from `APP`.
const WITH_COOKIE: [&str; 4] = [
    "authorizer-cookie",
    "authorizer-cookie-v1",
    "authorizer-cookie-rest",
    "authorizer-connect-cookie",
];

pub async fn set_claims(pawl: &Pawl, user: &Tokens, claims: &Value) {
    let token = "the-admin-token-of-these-tests-and-of-nothing-else";
    let admin = pawl.sibling(&[("PAWL_ADMIN_TOKEN", token)]).await;
    let edit = admin.request("PATCH", &format!("/admin/users/{}", user.user_id));
    edit.bearer(token).json(json!({ "claims": claims })).await.is(200);
}

/// An event of `events/`, with each text replaced wherever it stands.
fn edited(name: &str, tokens: &Tokens, edits: &[(&str, &str)]) -> Value {
    let text = edits.iter().fold(event(name, tokens).to_string(), |text, (old, new)| {
        assert!(text.contains(old), "{name} has no {old}");
        text.replace(old, new)
    });
    serde_json::from_str(&text).unwrap()
}

/// The status that the event's gateway makes of the answer, and the context.
pub async fn ask(pawl: &Pawl, event: &Value) -> (u16, Value) {
    let is_http_api = event["version"].is_string();
    let answer = match authorize(&pawl.service, &event.to_string()).await {
        Err(Refusal::Unauthorized) if !is_http_api => return (401, Value::Null),
        Ok(answer) if is_http_api && answer["errorMessage"] == "Unauthorized" => {
            return (401, Value::Null);
        }
        answer => answer.unwrap(),
    };
    let statement = &answer["policyDocument"]["Statement"][0];
    assert_eq!(statement["Resource"], event["methodArn"]);
    assert_eq!(answer["principalId"].is_string(), event["methodArn"].is_string());
    let context = answer["context"].as_object().unwrap();
    assert!(context.values().all(|value| value.is_string() || value.is_number()), "{answer}");
    let status = match (statement["Effect"].as_str(), answer["isAuthorized"].as_bool()) {
        (Some("Allow"), None) | (None, Some(true)) => 200,
        (Some("Deny"), None) | (None, Some(false)) => 403,
        _ => panic!("{answer}"),
    };
    (status, answer["context"].clone())
}

#[tokio::test]
async fn every_gateway_takes_the_cookie_with_the_origin_check_while_the_session_lives() {
    let pawl = Pawl::with(&SETTINGS).await;
    let pat = pawl.new_user("pat").await;
    for name in WITH_COOKIE {
        let from = |origin| edited(name, &pat, &[(APP, origin), ("dark", "dünkel")]);
        for origin in [APP, "https://shop-1.preview.example.com", "https://auth.example.com"] {
            assert_eq!(
                ask(&pawl, &from(origin)).await.1["userId"],
                *pat.user_id,
                "{name} {origin}"
            );
        }
        pawl.proxy.take_calls();
        let unnamed = [("rigin\":", "ther\":"), ("dark", "light")];
        let strangers = ["https://evil.example", "https://blog.example.com", "null"].map(from);
        for event in strangers.into_iter().chain([edited(name, &pat, &unnamed)]) {
            assert_eq!(
                ask(&pawl, &event).await,
                (403, json!({ "code": "ORIGIN_NOT_ALLOWED" })),
                "{name}"
            );
        }
        assert!(pawl.proxy.take_calls().is_empty());
    }
    for name in &WITH_COOKIE[..3] {
        let read = edited(name, &pat, &[("POST", "GET"), (APP, "https://evil.example")]);
        assert_eq!(ask(&pawl, &read).await.0, 200, "{name}");
    }

    let without = pawl.sibling(&SETTINGS[2..]).await;
    for name in WITH_COOKIE {
        assert_eq!(ask(&without, &event(name, &pat)).await.0, 401, "{name}");
    }
    pawl.logout(&pat.refresh).await.is(200);
    for name in WITH_COOKIE {
        assert_eq!(ask(&pawl, &event(name, &pat)).await.0, 401, "{name}");
    }
}

#[tokio::test]
async fn a_bearer_token_beats_the_cookie_and_a_second_users_cookie_beats_nobody() {
    let pawl = Pawl::with(&SETTINGS).await;
    let (pat, sam) = (pawl.new_user("pat").await, pawl.new_user("sam").await);
    let planted = format!("__Secure-accessToken={}", sam.access);
    for name in WITH_COOKIE {
        let mut event =
            edited(name, &pat, &[("theme=dark", &planted), (APP, "https://evil.example")]);
        event["headers"]["authorization"] = format!("Bearer {}", sam.access).into();
        assert_eq!(ask(&pawl, &event).await.1["userId"], *sam.user_id, "{name}");
        let event = edited(name, &pat, &[("theme=dark", &planted)]);
        assert_eq!(ask(&pawl, &event).await.0, 401, "{name}");
    }
    // `headers` shows only the last of two `Cookie` headers.
    let mut event = event("authorizer-cookie-rest", &pat);
    event["multiValueHeaders"]["Cookie"].as_array_mut().unwrap().push(planted.clone().into());
    event["headers"]["Cookie"] = planted.into();
    assert_eq!(ask(&pawl, &event).await.0, 401);
}

#[tokio::test]
async fn the_cookie_does_not_count_where_its_origin_check_could_be_skipped() {
    let pawl = Pawl::with(&SETTINGS).await;
    let pat = pawl.new_user("pat").await;
    let cookie = format!("__Secure-accessToken={}", pat.access);
    for (name, source) in
        [("authorizer-cookie", json!([cookie])), ("authorizer-cookie-v1", json!(cookie))]
    {
        let mut cached = event(name, &pat);
        cached["identitySource"] = source;
        assert_eq!(ask(&pawl, &cached).await.0, 401, "{name}");
        cached["headers"]["authorization"] = format!("Bearer {}", pat.access).into();
        assert_eq!(ask(&pawl, &cached).await.0, 200, "{name}");
    }
    let arn = &event("authorizer-rest", &pat)["methodArn"];
    let token = json!({ "type": "TOKEN", "methodArn": arn, "authorizationToken": cookie });
    assert_eq!(ask(&pawl, &token).await.0, 401);
}

#[tokio::test]
async fn connect_takes_a_subprotocol_until_the_expiry_that_it_hands_on() {
    let pawl = Pawl::start().await;
    let pat = pawl.new_user("pat").await;
    let connect = event("authorizer-connect", &pat);
    let (_, context) = ask(&pawl, &connect).await;
    assert_eq!(context["userId"], *pat.user_id);

    let mut in_query = edited("authorizer-connect", &pat, &[("pawl.bearer.", "other.")]);
    in_query["queryStringParameters"] = json!({ "access_token": pat.access, "token": pat.access });
    assert_eq!(ask(&pawl, &in_query).await.0, 401);

    pawl.clock.advance(899);
    assert_eq!(context["exp"], context["auth_time"].as_u64().unwrap() + 900);
    assert_eq!(ask(&pawl, &connect).await, (200, context));
    pawl.clock.advance(1);
    assert_eq!(ask(&pawl, &connect).await.0, 401);
}

#[tokio::test]
async fn the_context_has_todays_custom_claims_as_json_text() {
    let pawl = Pawl::start().await;
    let pat = pawl.new_user("pat").await;
    let claims = json!({ "tenant": "acme", "userId": "another's", "plan": { "tags": ["ü"] } });
    set_claims(&pawl, &pat, &claims).await;
    for name in ["authorizer", "authorizer-rest", "authorizer-connect"] {
        let (_, context) = ask(&pawl, &event(name, &pat)).await;
        let text = context["customClaims"].as_str().unwrap();
        assert_eq!(serde_json::from_str::<Value>(text).unwrap(), claims);
        assert_eq!(context["userId"], *pat.user_id);
    }
}

#[tokio::test]
async fn an_allow_that_may_be_cached_by_authorization_rests_on_that_header_alone() {
    let pawl = Pawl::with(&[("PAWL_ACCESS_COOKIE", "true")]).await;
    let access = pawl.new_user("pat").await.access;
    let others = [
        ("sec-websocket-protocol", format!("pawl.bearer.{access}")),
        ("cookie", format!("__Host-accessToken={access}")),
    ];
    for (name, value) in others {
        let mut event =
            json!({ "methodArn": "arn", "httpMethod": "GET", "headers": { name: value } });
        assert!(authorize(&pawl.service, &event.to_string()).await.is_ok());
        event["headers"]["Authorization"] = "null".into();
        assert_eq!(authorize(&pawl.service, &event.to_string()).await, Err(Refusal::Unauthorized));
    }
}

#[tokio::test]
async fn the_policy_covers_a_long_or_odd_path_within_the_512_characters_of_a_resource() {
    const STAGE: &str = "arn:aws:execute-api:us-east-1:123456789012:abcdef1234/prod/POST/";
    let pawl = Pawl::with(&SETTINGS).await;
    let pat = pawl.new_user("pat").await;
    let fitting = "a".repeat(512 - STAGE.len());
    for (path, resource) in [
        (fitting.clone(), fitting.clone()),
        (format!("{fitting}a"), format!("{}*", &fitting[1..])),
        ("a".repeat(1500), format!("{}*", &fitting[1..])),
        (format!("{}üü", &fitting[2..]), format!("{}*", &fitting[2..])),
        // IAM would read this as one of its variables.
        ("files/${name}/1".to_owned(), "files/*".to_owned()),
    ] {
        for (origin, effect) in [(APP, "Allow"), ("https://evil.example", "Deny")] {
            let mut event = edited("authorizer-cookie-rest", &pat, &[(APP, origin)]);
            event["methodArn"] = format!("{STAGE}{path}").into();
            let answer = authorize(&pawl.service, &event.to_string()).await.unwrap();
            let statement = &answer["policyDocument"]["Statement"][0];
            assert_eq!(statement["Effect"], effect);
            assert_eq!(statement["Resource"], format!("{STAGE}{resource}"));
        }
    }
}
