//! The OpenAPI document says what the code declares. `tests/e2e/openapi.test.js` holds answers to it.

use std::collections::BTreeSet;
use std::fmt::Debug;

use pawl_core::http::routes::Operation;
use pawl_core::internal::ErrorCode;
use pawl_tests::Pawl;
use regex_lite::Regex;
use serde_json::{Value, json};

/// No operation has these as a body: the first three come in a redirect, and the last names no operation.
const OF_NO_OPERATION: [&str; 4] =
    ["PROVIDER_DECLINED", "IDENTITY_TAKEN", "ALREADY_LINKED", "METHOD_NOT_ALLOWED"];

/// The standards of these routes let their answers have further fields.
const OF_STANDARDS: [&str; 6] = [
    "/openid-configuration",
    "/oauth/token",
    "/oauth/device",
    "/oauth/userinfo",
    "/oauth/revoke",
    "/oauth/introspect",
];

async fn document() -> Value {
    Pawl::start().await.get("/openapi.json").await.is(200).body.clone()
}

fn members(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}

/// Each with its route, such as "POST /login".
fn operations(document: &Value) -> impl Iterator<Item = (String, &Value)> {
    members(&document["paths"]).flat_map(|(path, item)| {
        members(item).map(move |(method, it)| (format!("{} {path}", method.to_uppercase()), it))
    })
}

/// A value and all that is in it. With a document, also all that its `$ref`s lead to.
fn within<'a>(value: &'a Value, document: Option<&'a Value>) -> Vec<&'a Value> {
    let target = value["$ref"].as_str().zip(document).map(|(to, document)| {
        let found = to.strip_prefix('#').and_then(|pointer| document.pointer(pointer));
        found.unwrap_or_else(|| panic!("{to} leads nowhere"))
    });
    let inner =
        members(value).map(|(_, inner)| inner).chain(value.as_array().into_iter().flatten());
    inner.chain(target).flat_map(|inner| within(inner, document)).chain([value]).collect()
}

#[track_caller]
fn assert_same<T: Clone + Debug + Ord>(described: &BTreeSet<T>, real: &BTreeSet<T>) {
    let (extra, missing) = (described - real, real - described);
    assert!(described == real, "The document has {extra:?} too many, and lacks {missing:?}.");
}

fn declared_errors() -> BTreeSet<(u16, String)> {
    ErrorCode::ALL.iter().map(|code| (code.status().as_u16(), code.as_str().to_owned())).collect()
}

#[tokio::test]
async fn the_document_is_public_may_be_cached_and_names_the_issuer_as_its_server() {
    let pawl = Pawl::with(&[("PAWL_ISSUER", "https://example.com/prod/api/auth/")]).await;
    let answer = pawl.get("/openapi.json").header("host", "other.example").await;
    assert_eq!(answer.is(200).header("cache-control"), Some("public, max-age=300"));
    assert_eq!(answer.body["openapi"], "3.1.0");
    assert_eq!(answer.body["servers"], json!([{ "url": "https://example.com/prod/api/auth" }]));
    assert!(pawl.proxy.take_calls().is_empty());
}

#[tokio::test]
async fn the_document_has_every_operation_and_no_other() {
    let document = document().await;
    let described: BTreeSet<_> = operations(&document).map(|(route, _)| route).collect();
    let declared: BTreeSet<_> =
        Operation::all().map(|each| format!("{} {}", each.method, each.path)).collect();
    assert_same(&described, &declared);
}

#[tokio::test]
async fn the_document_has_every_error_code_under_its_status_and_no_other() {
    let (document, mut declared) = (document().await, declared_errors());
    let legend = document["components"]["schemas"]["Error"]["description"].as_str().unwrap();
    let line = Regex::new(r"(?m)^- `(\w+)` \((\d+)\)").unwrap();
    let explained = line.captures_iter(legend).map(|it| (it[2].parse().unwrap(), it[1].to_owned()));
    assert_same(&explained.collect(), &declared);

    let mut answered = BTreeSet::new();
    for (_, operation) in operations(&document) {
        for (status, response) in
            members(&operation["responses"]).filter(|(it, _)| it.starts_with(['4', '5']))
        {
            // OAuth's own errors and pages have no code.
            let schemas = within(response, None).into_iter();
            for code in
                schemas.filter_map(|it| it["properties"]["code"]["enum"].as_array()).flatten()
            {
                answered.insert((status.parse().unwrap(), code.as_str().unwrap().to_owned()));
            }
        }
    }
    declared.retain(|(_, code)| !OF_NO_OPERATION.contains(&code.as_str()));
    assert_same(&answered, &declared);
}

#[tokio::test]
async fn every_reference_resolves_and_every_component_is_used() {
    let document = document().await;
    let reached = within(&document["paths"], Some(&document));
    let references = reached.iter().filter_map(|value| value["$ref"].as_str().map(str::to_owned));
    let schemes = operations(&document)
        .flat_map(|(_, operation)| within(&operation["security"], None))
        .flat_map(members)
        .map(|(name, _)| format!("#/components/securitySchemes/{name}"));
    let components = members(&document["components"]).flat_map(|(kind, all)| {
        members(all).map(move |(name, _)| format!("#/components/{kind}/{name}"))
    });
    assert_same(&components.collect(), &references.chain(schemes).collect());
}

#[tokio::test]
async fn every_answer_that_names_its_fields_allows_no_other() {
    let document = document().await;
    let is_pawls_own = |route: &str| !OF_STANDARDS.iter().any(|path| route.ends_with(path));
    for (route, operation) in operations(&document).filter(|(route, _)| is_pawls_own(route)) {
        let schemas = within(&operation["responses"], Some(&document)).into_iter();
        for schema in schemas.filter(|it| it["type"] == "object" && it["properties"].is_object()) {
            assert_eq!(schema["additionalProperties"], false, "{route}: {schema}");
        }
    }
}
