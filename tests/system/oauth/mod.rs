//! Pawl as an OAuth server and an OpenID provider.

mod basic_plan;
mod binding;
mod code_flow;
mod codes;
mod consent;
mod cost;
mod device_flow;
mod ending_races;
mod endings;
mod leaks;
mod lifetimes;
mod limits;
mod logout_delivery;
mod logout_plan;
mod logout_tokens;
mod overlaps;
mod problem_page;
mod refreshing;
mod requests;
mod resources;
pub mod scenes;
mod token_kinds;
mod token_status;

use futures_util::future::join_all;
use pawl_tests::oauth::{App, Changes, DEVICE_GRANT, Grant, REDIRECT_URI, STATE, form, parameter};
use pawl_tests::{Answer, Browser, ISSUER, Pawl, Request, Tokens};
use serde_json::{Value, json};

const PAT: &str = "pat@example.com";
const MAIL: (&str, &str) = ("PAWL_MAIL_FROM", "login@example.com");
const NOTES: &str = "https://notes.test/api";
const FILES: &str = "https://files.test/api";
const OFFLINE: Changes<'_> = &[("scope", "openid offline_access")];
const LOGGED_OUT_URI: &str = "https://app.test/bye";

/// Starts a Pawl with one client, and a browser in which Pat is signed in.
async fn start(metadata: Value) -> (Pawl, App, Browser, Tokens) {
    start_with(&[], metadata).await
}

async fn start_with(settings: &[(&str, &str)], metadata: Value) -> (Pawl, App, Browser, Tokens) {
    let pawl = Pawl::with_oauth(settings).await;
    let app = pawl.new_app(metadata).await;
    let (browser, pat) = pawl.new_user_in_browser("pat").await;
    (pawl, app, browser, pat)
}

/// Starts another instance, which has its own cache of clients and resources.
async fn sibling(pawl: &Pawl) -> Pawl {
    pawl.sibling(&pawl_tests::oauth::SETTINGS).await
}

fn confidential() -> Value {
    json!({ "post_logout_redirect_uris": [LOGGED_OUT_URI] })
}

fn public() -> Value {
    json!({ "token_endpoint_auth_method": "none" })
}

fn third_party() -> Value {
    json!({ "first_party": false, "post_logout_redirect_uris": [LOGGED_OUT_URI] })
}

fn television() -> Value {
    json!({
        "client_name": "Television",
        "token_endpoint_auth_method": "none",
        "grant_types": [DEVICE_GRANT, "refresh_token"],
        "redirect_uris": [],
    })
}

fn machine(resources: &[&str]) -> Value {
    json!({ "grant_types": ["client_credentials"], "redirect_uris": [], "resources": resources })
}

async fn register_resources(pawl: &Pawl) {
    pawl.new_resource(NOTES, &["notes:read", "notes:write", "search"]).await;
    pawl.new_resource(FILES, &["files:read", "search"]).await;
}

/// Returns the `error` that an answer sends to the client, after checking its `state` and `iss`.
#[track_caller]
fn error_of(answer: &Answer) -> String {
    error_in(&answer.location())
}

#[track_caller]
fn error_in(url: &str) -> String {
    assert!(url.starts_with(&format!("{REDIRECT_URI}?")), "{url}");
    assert_eq!(parameter(url, "state").as_deref(), Some(STATE));
    assert_eq!(parameter(url, "iss").as_deref(), Some(ISSUER));
    assert!(parameter(url, "code").is_none() && parameter(url, "error_description").is_some());
    parameter(url, "error").unwrap()
}

#[track_caller]
fn code_of(answer: &Answer) -> String {
    let url = answer.location();
    parameter(&url, "code").unwrap_or_else(|| panic!("no code in {url}"))
}

/// Asserts that an answer leads to this one of the hosted pages, and returns its URL.
#[track_caller]
fn page_of(answer: &Answer, page: &str) -> String {
    let url = answer.location();
    assert_eq!(url.split('?').next().unwrap(), format!("{ISSUER}/ui/{page}"));
    url
}

/// Asserts that an answer leads to the login page, and returns where that page goes afterwards.
#[track_caller]
fn after_login(answer: &Answer) -> String {
    parameter(&page_of(answer, "login"), "returnTo").unwrap()
}

#[track_caller]
fn assert_error_page(answer: &Answer) {
    assert!(answer.is(400).body.is_string(), "{}", answer.body);
    assert_eq!(answer.header("location"), None);
}

/// Asserts that both tokens of a grant work, or that neither does.
async fn assert_grant(pawl: &Pawl, app: &App, grant: &Grant, is_live: bool) {
    let userinfo = pawl.userinfo(&grant.access).await;
    let refreshed = app.refresh(&grant.refresh).await;
    if is_live {
        userinfo.is(200);
        refreshed.is(200);
    } else {
        userinfo.fails(401, "invalid_token");
        refreshed.fails(400, "invalid_grant");
    }
}

/// Returns the URL by which a client logs a browser out, and gets it back.
fn logout_url(hint: &str, changes: Changes<'_>) -> String {
    let usual =
        [("id_token_hint", hint), ("post_logout_redirect_uri", LOGGED_OUT_URI), ("state", "s")];
    format!("/oauth/logout?{}", form(&[&usual, changes].concat()))
}

/// Returns a device code and its user code.
async fn device_codes(app: &App) -> (String, String) {
    let answer = app.post("/oauth/device", &[("scope", "openid")]).await;
    (answer.is(200).text("device_code"), answer.text("user_code"))
}

fn answer_device(pawl: &Pawl, access: &str, user_code: &str, allow: bool) -> Request {
    let body = json!({ "userCode": user_code, "allow": allow });
    pawl.post("/oauth/device/approve").bearer(access).json(body)
}

async fn connected_apps(pawl: &Pawl, access: &str) -> Vec<Value> {
    pawl.get("/grants").bearer(access).await.is(200).body["grants"].as_array().unwrap().clone()
}

fn disconnect(pawl: &Pawl, access: &str, id: &Value) -> Request {
    pawl.request("DELETE", &format!("/grants/{}", id.as_str().unwrap())).bearer(access)
}

async fn at_once(count: usize, request: impl Fn() -> Request) -> Vec<Answer> {
    join_all((0..count).map(|_| request().into_future())).await
}

/// Changes one character in the middle of a token's last part.
fn tampered(token: &str) -> String {
    let (head, tail) = token.split_at(token.len() - 20);
    format!("{head}{}{}", if tail.starts_with('A') { 'B' } else { 'A' }, &tail[1..])
}

/// Checks a token's RS256 signature against the JWKS.
async fn is_signed_by_pawl(pawl: &Pawl, token: &str) -> bool {
    use jsonwebtoken::{Algorithm, DecodingKey, jwk::JwkSet};

    let keys = pawl.get("/.well-known/jwks.json").await.body;
    let keys: JwkSet = serde_json::from_value(keys).unwrap();
    let header = jsonwebtoken::decode_header(token).unwrap();
    assert_eq!(header.alg, Algorithm::RS256);
    let key = DecodingKey::from_jwk(keys.find(&header.kid.unwrap()).unwrap()).unwrap();
    let (signed, signature) = token.rsplit_once('.').unwrap();
    jsonwebtoken::crypto::verify(signature, signed.as_bytes(), &key, header.alg).unwrap_or(false)
}
