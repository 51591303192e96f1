//! What an app's backend uses: the admin API, claims, events, the access cookie, lifetimes by client.

mod access_cookie;
mod claims;
mod door;
mod events;
mod lists;
mod races;
pub mod scenes;
mod sessions;
mod tenure;
mod users;
mod webhook;

use pawl_tests::{Pawl, Request, Tokens, totp_code};
use serde_json::Value;

const PAT: &str = "pat@example.com";
const SAM: &str = "sam@example.com";
const TOKEN: &str = "the admin token of Pawl's tests";
pub const SETTINGS: [(&str, &str); 3] =
    [("PAWL_ADMIN_TOKEN", TOKEN), ("PAWL_EVENT_BUS", "bus"), ("PAWL_ACCESS_COOKIE", "true")];

/// With all of these, mail and factors on.
async fn start(settings: &[(&str, &str)]) -> Pawl {
    Pawl::with_mail(&[&SETTINGS, &crate::factors::SETTINGS, settings].concat()).await
}

/// `path` is under `/admin/users`.
pub fn admin(pawl: &Pawl, method: &str, path: &str) -> Request {
    pawl.request(method, &format!("/admin/users{path}")).bearer(TOKEN)
}

fn patch(pawl: &Pawl, id: &str, body: Value) -> Request {
    admin(pawl, "PATCH", &format!("/{id}")).json(body)
}

async fn shown(pawl: &Pawl, id: &str) -> Value {
    admin(pawl, "GET", &format!("/{id}")).await.is(200).body["user"].clone()
}

/// Returns the seed, and the session that the enrolment starts.
async fn enrol(pawl: &Pawl, user: &Tokens) -> (String, Tokens) {
    patch(pawl, &user.user_id, serde_json::json!({ "emailVerified": true })).await.is(200);
    let secret = pawl.post("/totp").bearer(&user.access).await.is(200).text("secret");
    (secret.clone(), pawl.confirm_totp(&user.access, &code(pawl, &secret)).await.tokens())
}

fn code(pawl: &Pawl, secret: &str) -> String {
    totp_code(secret, pawl_core::time::Clock::now(&*pawl.clock).seconds())
}

/// The types of the events since this was last asked, in alphabetical order.
pub async fn types(pawl: &Pawl) -> Vec<String> {
    let events = pawl.events().await;
    let mut types = Vec::from_iter(events.iter().map(|it| it["type"].as_str().unwrap().to_owned()));
    types.sort();
    types
}
