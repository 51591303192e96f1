//! Who may use the admin API.

use pawl_core::http::handlers::Discovery;
use pawl_core::http::routes::Operation;
use pawl_core::lambda;
use pawl_tests::{Pawl, Tokens};
use serde_json::{Value, json};

use super::{TOKEN, patch, start};

const CALLER: &str = "arn:aws:sts::123456789012:assumed-role/backend/session";

fn routes(user: &Tokens) -> Vec<(&'static str, String)> {
    let all = Operation::all().filter(|each| each.path.starts_with("/admin"));
    let routes = Vec::from_iter(all.map(|it| (it.method, it.path.replace("{id}", &user.user_id))));
    assert_eq!(routes.len(), 20);
    routes
}

/// In payload 2.0 and 1.0, as a route that nothing guards would bring it.
fn events(method: &str, path: &str, bearer: &str) -> [Value; 2] {
    let path = format!("/api/auth{path}");
    let headers = json!({ "authorization": format!("Bearer {bearer}"), "userarn": CALLER });
    [
        json!({ "rawPath": path, "headers": headers, "requestContext": { "http": { "method": method } } }),
        json!({ "path": path, "httpMethod": method, "headers": headers, "requestContext": { "identity": { "userArn": null } } }),
    ]
}

async fn deployed(pawl: &Pawl, event: &Value) -> (Value, Value) {
    let answer = lambda::admin::invoke(&pawl.service, &event.to_string()).await.unwrap();
    let answer = serde_json::to_value(answer).unwrap();
    (answer["statusCode"].clone(), serde_json::from_str(answer["body"].as_str().unwrap()).unwrap())
}

#[tokio::test]
async fn without_the_admin_token_no_route_reaches_the_table() {
    let pawl = start(&[]).await;
    let off = pawl.sibling(&[]).await;
    let pat = pawl.new_user("pat").await;
    pawl.proxy.take_calls();
    for (method, path) in routes(&pat) {
        pawl.request(method, &path).await.refuses(401, "TOKEN_MISSING");
        for wrong in [&pat.access, &TOKEN[1..], &format!("{TOKEN}s")] {
            pawl.request(method, &path).bearer(wrong).await.refuses(401, "TOKEN_INVALID");
        }
        let refused = off.request(method, &path).bearer(TOKEN).await;
        refused.refuses(403, "FEATURE_OFF").naming("PAWL_ADMIN_TOKEN");
    }
    assert!(pawl.proxy.take_calls().is_empty());
    assert_eq!(pawl.trail.events("admin_refused").len(), 100);
    let foreign = patch(&pawl, &pat.user_id, json!({})).header("origin", "https://evil.example");
    foreign.await.refuses(403, "ORIGIN_NOT_ALLOWED");
}

#[tokio::test]
async fn the_deployed_function_refuses_whomever_iam_has_not_named() {
    let pawl = start(&[]).await;
    let pat = pawl.new_user("pat").await;
    pawl.proxy.take_calls();
    for (method, path) in routes(&pat) {
        let mut all = [events(method, &path, TOKEN), events(method, &path, &pat.access)].concat();
        // What another kind of authorizer can put into an event.
        all[2]["requestContext"]["authorizer"] =
            json!({ "lambda": { "iam": { "userArn": CALLER } } });
        all[3]["requestContext"]["authorizer"] = json!({ "iam": { "userArn": CALLER } });
        for event in all {
            let (status, body) = deployed(&pawl, &event).await;
            assert_eq!((status, &body["code"]), (json!(403), &json!("IAM_REQUIRED")), "{event}");
        }
    }
    assert!(pawl.proxy.take_calls().is_empty());
}

#[tokio::test]
async fn a_change_is_in_the_trail_with_who_made_it_and_none_of_its_private_values() {
    let pawl = start(&[]).await;
    let pat = pawl.new_user("pat").await;
    let body = json!({ "role": "staff", "email": "new@example.com", "claims": { "plan": "gold" } });
    let [mut v2, mut v1] = events("PATCH", &format!("/admin/users/{}", pat.user_id), "");
    v2["requestContext"]["authorizer"] = json!({ "iam": { "userArn": CALLER } });
    v1["requestContext"]["identity"]["userArn"] = CALLER.into();
    for mut event in [v2, v1] {
        event["body"] = body.to_string().into();
        assert_eq!(deployed(&pawl, &event).await.1["user"]["role"], "staff");
    }
    patch(&pawl, &pat.user_id, body).await.is(200);
    let lines = pawl.trail.events("user_changed");
    assert_eq!(
        Vec::from_iter(lines.iter().map(|it| &it["by"])),
        [CALLER, CALLER, "PAWL_ADMIN_TOKEN"]
    );
    assert_eq!(lines[0]["userId"], pat.user_id);
    assert_eq!(lines[0]["detail"], "role=staff email claims");
    let trail = pawl.trail.lines().concat();
    assert!(!trail.contains('@') && !trail.contains("gold") && !trail.contains(TOKEN));
}

#[tokio::test]
async fn a_stack_without_the_admin_api_names_its_parameter() {
    let pawl = start(&[]).await;
    let [event, _] = events("GET", "/admin/users", TOKEN);
    let answer = lambda::invoke::<Discovery>(&pawl.service, &event.to_string()).await.unwrap();
    let answer = serde_json::to_value(answer).unwrap();
    assert_eq!(answer["statusCode"], 403);
    assert!(answer["body"].as_str().unwrap().contains("AdminApi=true"));
}
