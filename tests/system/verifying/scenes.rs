//! The authorizer with a grant, and the key set with OAuth on, for the fault matrix.

use VerifyFlow::*;
use pawl_core::lambda::authorizer::{Refusal, authorize};
use pawl_tests::{Answer, Pawl};
use serde_json::{Value, json};

use super::{JWKS, event};
use crate::flows::Scene;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum VerifyFlow {
    Grant,
    /// The first request for the keys, which generates that of ID tokens.
    FirstKeys,
}

/// Returns a client's access token, if the flow needs one. It asks for no ID token.
pub async fn prepare(flow: VerifyFlow, pawl: &Pawl) -> String {
    if flow == FirstKeys {
        return String::new();
    }
    let browser = pawl.browser();
    browser.sign_in("pat").await;
    pawl.new_app(json!({})).await.log_in(&browser, &[("scope", "email")]).await.access
}

pub async fn play(flow: VerifyFlow, scene: &Scene, pawl: &Pawl) -> Answer {
    if flow == FirstKeys {
        return pawl.get(JWKS).await;
    }
    let event = event("authorizer-rest", &scene.link, &Value::Null).to_string();
    let (status, body) = match authorize(&pawl.service, &event).await {
        Ok(policy) => (200, policy),
        Err(refusal) => (if refusal == Refusal::Unavailable { 503 } else { 401 }, Value::Null),
    };
    Answer { status, body, headers: Default::default() }
}

/// The authorizer may report an outage. The key set may only lack a key, and must then not be cached.
pub async fn finish(flow: VerifyFlow, scene: &Scene, pawl: &Pawl, answer: &Answer) {
    let again = play(flow, scene, pawl).await;
    if flow == Grant {
        assert_eq!(again.is(200).body["context"]["scope"], "email");
        assert!(answer.status == 503 || answer.body == again.body, "{answer:?}");
        return;
    }
    let all = again.is(200).body["keys"].as_array().unwrap();
    assert_eq!(all.len(), 2);
    let expected = if answer.header("cache-control") == Some("no-store") { &all[..1] } else { all };
    assert_eq!(answer.is(200).body["keys"], json!(expected));
}
