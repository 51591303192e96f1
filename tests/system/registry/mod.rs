//! The admin API's clients and resources.

mod clients;
mod metadata;
mod races;
mod resources;
pub mod scenes;
mod secrets;
mod users;

use pawl_tests::oauth::App;
use pawl_tests::{Pawl, Request};
use serde_json::{Value, json};

const API: &str = "https://api.example.com";
/// The path that names [`API`].
const THE_API: &str = "/resources?resource=https%3A%2F%2Fapi.example.com";

/// Registers [`API`], and a machine that may call it.
async fn new_machine(pawl: &Pawl) -> App {
    pawl.new_resource(API, &["notes:read", "notes:write"]).await;
    pawl.new_app(json!({ "grant_types": ["client_credentials"], "resources": [API] })).await
}

fn patch(pawl: &Pawl, app: &App, edit: Value) -> Request {
    pawl.admin("PATCH", &format!("/clients/{}", app.id)).json(edit)
}

fn add_secret(pawl: &Pawl, id: &str) -> Request {
    pawl.admin("POST", &format!("/clients/{id}/secrets"))
}

fn retire_secret(pawl: &Pawl, id: &str, secret: &str) -> Request {
    pawl.admin("DELETE", &format!("/clients/{id}/secrets/{}", &secret[..8]))
}

fn with_secret(app: &App, secret: &str) -> App {
    let mut app = app.clone();
    app.secret = Some(secret.to_owned());
    app
}

async fn shown(pawl: &Pawl, id: &str) -> Value {
    pawl.admin("GET", &format!("/clients/{id}")).await.is(200).body.clone()
}

/// Lists the `clients` or the `resources`.
async fn listed(pawl: &Pawl, kind: &str) -> Vec<Value> {
    pawl.admin("GET", &format!("/{kind}")).await.is(200).body[kind].as_array().unwrap().clone()
}
