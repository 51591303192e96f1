//! Logins at providers, against stand-ins on loopback: guarantees 9, 12 and 13.

mod apple_names;
mod common;
mod forgeries;
mod habits;
mod linking;
mod native;
mod ownership;
mod profiles;
pub mod scenes;
mod settings;
mod sign_up_rules;
mod storage;
mod trips;
mod trouble;

use pawl_core::flows::Call;
use pawl_core::time::Clock;
use pawl_tests::stand_in::{Endpoint, merged};
use pawl_tests::{Browser, ISSUER, Landing, PASSWORD, Pawl, Request, StandIn, Tokens, totp_code};
use serde_json::{Value, json};

use crate::flows::NEW_PASSWORD;

const PAT: &str = "pat@example.com";
const SAM: &str = "sam@example.com";
const NAMES: [&str; 5] = ["google", "apple", "microsoft", "github", "acme"];
const MAIL: [(&str, &str); 2] =
    [("PAWL_MAIL_FROM", "login@example.com"), ("PAWL_EMAIL_LOGIN", "true")];

/// The value of `PAWL_PROVIDERS`.
pub fn list(providers: &[&StandIn]) -> String {
    Value::from_iter(providers.iter().map(|it| (it.name, it.settings()))).to_string()
}

/// The same for one provider, with other fields.
fn amended(provider: &StandIn, fields: Value) -> String {
    json!({ provider.name: merged(provider.settings(), &fields) }).to_string()
}

async fn start(name: &'static str) -> (Pawl, StandIn) {
    start_with(name, &[]).await
}

async fn start_with(name: &'static str, settings: &[(&str, &str)]) -> (Pawl, StandIn) {
    let provider = StandIn::start(name);
    (serving(&[&provider], settings).await, provider)
}

async fn serving(providers: &[&StandIn], settings: &[(&str, &str)]) -> Pawl {
    Pawl::with(&[&[("PAWL_PROVIDERS", list(providers).as_str())], settings].concat()).await
}

/// A whole trip, in a new browser.
async fn log_in(pawl: &Pawl, provider: &StandIn, person: &Value) -> Landing {
    pawl.browser().log_in(provider, person).await
}

pub async fn link(pawl: &Pawl, provider: &StandIn, user: &Tokens, person: &Value) -> Landing {
    let browser = pawl.browser();
    let url = browser.ask_to_link(provider, user).await.is(200).text("url");
    browser.finish(provider, &url, person).await
}

fn unlink(pawl: &Pawl, name: &str, user: &Tokens) -> Request {
    pawl.request("DELETE", &format!("/providers/{name}")).bearer(&user.access)
}

fn add_password(pawl: &Pawl, user: &Tokens, password: &str) -> Request {
    pawl.post("/password/add").bearer(&user.access).json(json!({ "newPassword": password }))
}

/// Pat, with a password and a verified address.
async fn verified_user(pawl: &Pawl) -> Tokens {
    let pat = pawl.new_user("pat").await;
    verify(pawl, PAT).await;
    pat
}

async fn verify(pawl: &Pawl, email: &str) {
    let (call, email) = (Call::unhurried(&pawl.service), email.parse().unwrap());
    pawl_core::flows::mail::operator::mark_verified(&call, &email).await.unwrap();
}

async fn linked(pawl: &Pawl, user: &Tokens) -> Value {
    pawl.account(&user.access).await["providers"].clone()
}

/// The user's name, picture and locale, each null if it is not set.
async fn profile_of(pawl: &Pawl, user: &Tokens) -> Value {
    let account = pawl.account(&user.access).await;
    Value::from_iter(["name", "picture", "locale"].map(|field| account["user"][field].clone()))
}

/// A whole trip in `browser`, which begins with this query.
async fn log_in_with(
    browser: &Browser,
    provider: &StandIn,
    person: &Value,
    query: &str,
) -> Landing {
    let url = browser.depart(provider, query).await.url;
    browser.finish(provider, &url, person).await
}

/// Gives the user TOTP, and returns its secret. The next code is then due.
async fn enrol_totp(pawl: &Pawl, user: &Tokens) -> String {
    let secret = pawl.post("/totp").bearer(&user.access).await.is(200).text("secret");
    pawl.confirm_totp(&user.access, &totp_code(&secret, now(pawl))).await.is(200);
    pawl.clock.advance(30);
    secret
}

fn now(pawl: &Pawl) -> u64 {
    pawl.clock.now().seconds()
}

/// Why the latest such event in the trail came about.
fn cause(pawl: &Pawl, event: &str) -> String {
    pawl.trail.events(event).last().unwrap()["detail"].as_str().unwrap().to_owned()
}
