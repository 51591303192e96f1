//! `/dev/mail`: the inbox as a page, and as JSON for tests.

use std::sync::Arc;

use axum::extract::{Path, State};
use axum::http::header::CONTENT_SECURITY_POLICY;
use axum::http::{HeaderMap, StatusCode};
use axum::response::{Html, IntoResponse, Response};
use axum::routing::get;
use axum::{Json, Router};
use minijinja::Value;
use serde_json::json;

use super::{Inbox, Message};
use crate::serve::dev_pages;
use crate::serve::guard::guard;
use crate::serve::outbox_poller::OutboxPoller;

pub const PATH: &str = "/dev/mail";

/// The content security policy for a mail, which has inline styles and may load a logo from another
/// site.
const MAIL_POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; img-src http: https:; \
    base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

type Shared = State<(Arc<Inbox>, Arc<OutboxPoller>)>;

pub fn router(inbox: Arc<Inbox>, poller: Arc<OutboxPoller>) -> Router {
    Router::new()
        .route(PATH, get(list))
        .route(&format!("{PATH}/inbox.css"), get(dev_pages::style))
        .route(&format!("{PATH}/{{number}}"), get(show))
        .route_layer(axum::middleware::from_fn(guard))
        .with_state((inbox, poller))
}

async fn list(State((inbox, poller)): Shared, headers: HeaderMap) -> Response {
    if let Err(refusal) = dev_pages::deliver_waiting(poller).await {
        return refusal.into_response();
    }
    let messages = inbox.messages.items.lock().await;
    if dev_pages::wants_json(&headers) {
        let messages =
            messages.values().map(|Message { to, subject, text, html, code, .. }| {
                let mut message =
                    json!({ "to": to, "subject": subject, "text": text, "html": html });
                if let Some(code) = code {
                    message["code"] = json!(code);
                }
                message
            });
        return Json(json!({ "messages": Vec::from_iter(messages) })).into_response();
    }
    let newest_first = messages.iter().rev().map(|(number, message)| describe(*number, message));
    let messages = Value::from_iter(newest_first);
    dev_pages::page(include_str!("inbox.html"), "messages", messages)
}

/// Shows a mail's HTML part.
async fn show(State((inbox, _)): Shared, Path(number): Path<u64>) -> Response {
    match inbox.messages.items.lock().await.get(&number) {
        Some(message) => {
            ([(CONTENT_SECURITY_POLICY, MAIL_POLICY)], Html(message.html.clone())).into_response()
        }
        None => (StatusCode::NOT_FOUND, "The inbox has no such mail.\n").into_response(),
    }
}

fn describe(number: u64, message: &Message) -> Value {
    Value::from_pairs([
        ("number", Value::from(number)),
        ("to", Value::from(message.to.clone())),
        ("subject", Value::from(message.subject.clone())),
        ("time", Value::from(message.time.clone())),
        ("url", Value::from(message.url.clone())),
        ("lines", Value::from_iter(message.text.lines().map(str::to_owned))),
    ])
}
