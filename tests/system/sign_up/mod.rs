//! The sign-up rules, by every way in that a stranger has.

mod domains;
mod hook;
mod settings;

use pawl_tests::{Answer, PASSWORD, Pawl, StandIn};
use serde_json::json;

use crate::providers::list;

const PAT: &str = "pat@example.com";
const TERMS: (&str, &str) = ("PAWL_TERMS_URL", "https://example.com/terms");

/// Starts a Pawl with mail and with the provider `name`.
async fn start(name: &'static str, settings: &[(&str, &str)]) -> (Pawl, StandIn) {
    let provider = StandIn::start(name);
    let providers = list(&[&provider]);
    (
        Pawl::with_mail(&[&[("PAWL_PROVIDERS", providers.as_str())], settings].concat()).await,
        provider,
    )
}

async fn register_as_anna(pawl: &Pawl) -> Answer {
    let body = json!({ "email": PAT, "password": PASSWORD, "name": "Anna", "acceptTerms": true });
    pawl.post("/register").json(body).await
}

async fn has_no_users(pawl: &Pawl) -> bool {
    pawl.dynamo.items("USER").await.is_empty()
}

#[tokio::test]
async fn with_terms_no_way_in_creates_an_account_without_them() {
    let (pawl, google) = start("google", &[TERMS]).await;
    let token = pawl.sibling(&[("PAWL_MAIL_FROM", "login@example.com")]).await;
    let token = token.link(token.ask("/signup", PAT)).await;
    for refused in [
        pawl.register(PAT, PASSWORD).await,
        pawl.confirm_sign_up(&token, PASSWORD).await,
        pawl.native(&google, &google.person(1, PAT)).await,
    ] {
        refused.refuses(400, "INVALID_REQUEST").naming("acceptTerms");
        assert_eq!(refused.body["field"], "acceptTerms");
    }
    assert!(has_no_users(&pawl).await);

    register_as_anna(&pawl).await.is(201);
    let user = &pawl.dynamo.items("USER").await[0];
    assert!(user["created_at"]["N"].is_string());
    assert_eq!(user["terms_accepted_at"], user["created_at"]);
    pawl.login(PAT, PASSWORD).await.is(200);
}

#[tokio::test]
async fn without_terms_no_acceptance_is_recorded() {
    let pawl = Pawl::start().await;
    register_as_anna(&pawl).await.is(201);
    let user = &pawl.dynamo.items("USER").await[0];
    assert!(user["created_at"]["N"].is_string() && user["terms_accepted_at"].is_null());
}
