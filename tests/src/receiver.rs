//! An app's backend, which gets the calls of the sign-up hook and of the webhook, or logout tokens.

use std::sync::{Arc, Mutex};

use aws_lc_rs::hmac;
use axum::Router;
use axum::http::{HeaderMap, StatusCode};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::{Value, json};

use crate::listen;

pub struct Receiver {
    pub url: String,
    /// The status and the body of each answer. With `None`, it never answers.
    answer: Mutex<Option<(u16, String)>>,
    calls: Mutex<Vec<SignedCall>>,
}

pub struct SignedCall {
    headers: HeaderMap,
    pub body: String,
}

impl Receiver {
    pub const SECRET: &str = "whsec_dGhlIHdlYmhvb2sgc2VjcmV0IG9mIFBhd2wncyB0ZXN0cw==";

    /// Starts a receiver that allows every sign-up and takes every event.
    pub async fn start() -> Arc<Self> {
        let (listener, origin) = listen().await;
        let url = format!("{origin}/pawl");
        let receiver = Arc::new(Self { url, answer: Mutex::default(), calls: Mutex::default() });
        receiver.answer(json!({ "allow": true }));
        let served = Arc::clone(&receiver);
        let app = Router::new().fallback(async move |headers: HeaderMap, body: String| {
            served.calls.lock().unwrap().push(SignedCall { headers, body });
            let answer = served.answer.lock().unwrap().clone();
            let Some((status, body)) = answer else { return std::future::pending().await };
            // A client that followed a redirect would show as a further call.
            (StatusCode::from_u16(status).unwrap(), [("location", "/elsewhere")], body)
        });
        tokio::spawn(async { axum::serve(listener, app).await });
        receiver
    }

    pub fn as_hook(&self) -> [(&str, &str); 2] {
        [("PAWL_SIGNUP_HOOK_URL", &self.url), ("PAWL_WEBHOOK_SECRET", Self::SECRET)]
    }

    pub fn as_webhook(&self) -> [(&str, &str); 2] {
        [("PAWL_WEBHOOK_URL", &self.url), ("PAWL_WEBHOOK_SECRET", Self::SECRET)]
    }

    pub fn answer(&self, body: Value) {
        self.answer_raw(200, &body.to_string());
    }

    pub fn answer_raw(&self, status: u16, body: &str) {
        *self.answer.lock().unwrap() = Some((status, body.to_owned()));
    }

    pub fn hang(&self) {
        *self.answer.lock().unwrap() = None;
    }

    /// Returns the calls that have come since this was last asked.
    pub fn take_calls(&self) -> Vec<SignedCall> {
        std::mem::take(&mut self.calls.lock().unwrap())
    }
}

impl SignedCall {
    pub fn header(&self, name: &str) -> &str {
        self.headers[name].to_str().unwrap()
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.body).unwrap()
    }

    pub fn is_signed_with(&self, secret: &str) -> bool {
        let key = STANDARD.decode(secret.strip_prefix("whsec_").unwrap()).unwrap();
        let content = [self.header("webhook-id"), self.header("webhook-timestamp"), &self.body];
        let tag =
            hmac::sign(&hmac::Key::new(hmac::HMAC_SHA256, &key), content.join(".").as_bytes());
        let expected = format!("v1,{}", STANDARD.encode(tag));
        self.header("webhook-signature").split(' ').any(|signature| signature == expected)
    }
}
