//! The public keys, the documents that point to them, and the OpenAPI document.

mod keys;
mod metadata;

use http::header::CACHE_CONTROL;
use serde::Serialize;
use serde_json::{Value, json};

use crate::error::{Error, ErrorCode};
use crate::flows::Call;
use crate::http::origin;
use crate::http::spec::{
    Access, Answer, AnswerBody, Content, Function, Group, Incoming, RouteSpec, Schema, Success,
    handler,
};
use crate::outage::Outage;

pub(super) const GROUP: Group = Group {
    tag: "discovery",
    title: "Discovery",
    description: "These routes serve public documents, which may be cached for five minutes.",
    routes: &[keys::ROUTES, metadata::ROUTES, ROUTES],
};

const ROUTES: &[RouteSpec] = &[RouteSpec {
    id: "getOpenApiDocument",
    method: "GET",
    path: "/openapi.json",
    function: Function::Discovery,
    access: Access::Anyone,
    summary: "Get the OpenAPI document of every route",
    handler: handler!(openapi),
    success: Success::new(200, "OpenAPI 3.1"),
    errors: &[ErrorCode::UNAVAILABLE],
    ..RouteSpec::DEFAULTS
}];

#[derive(Serialize)]
struct OpenApiDocument(Value);

impl AnswerBody for OpenApiDocument {
    const CONTENT: Content = Content::Json(Schema::Named("OpenApiDocument"));
}

/// Serves the document that `./generate` wrote, with this Pawl as its server.
async fn openapi(call: &Call<'_>, _: Incoming<'_>) -> Result<Answer<OpenApiDocument>, Error> {
    let mut document: Value = serde_json::from_str(include_str!("openapi.json"))
        .map_err(|error| Outage::new("reading the OpenAPI document", error))?;
    document["servers"] = json!([{ "url": call.settings.issuer.trim_end_matches('/') }]);
    Ok(cacheable(OpenApiDocument(document)))
}

fn cacheable<A: Serialize>(body: A) -> Answer<A> {
    Answer::json(body).with(|reply| reply.with(CACHE_CONTROL, "public, max-age=300"))
}

/// With OAuth on, lets a script on any site read the answer. A client in a browser may be anywhere.
fn open_to_clients<A>(call: &Call<'_>, answer: Answer<A>) -> Answer<A> {
    if call.service.has_oauth { answer.with(origin::open_to_any_origin) } else { answer }
}
