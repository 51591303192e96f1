//! How libraries find the OpenID provider, and how APIs check its clients' tokens.

mod authorizer;
mod discovery;
mod kinds;
mod layers;
pub mod scenes;

use std::sync::Arc;

use pawl_core::time::Clock;
use pawl_tests::oauth::{App, Grant};
use pawl_tests::{Browser, ISSUER, Pawl, Tokens};
use pawl_verify::Verifier;
use serde_json::{Value, json};

const NOTES: &str = "https://notes.example.com";
const ORDERS: &str = "https://orders.example.com";
const JWKS: &str = "/.well-known/jwks.json";

/// Two resources, a client of each kind, and Pat, who is signed in and has a custom claim `scope`.
struct Cast {
    pawl: Pawl,
    browser: Browser,
    pat: Tokens,
    own: App,
    third_party: App,
    machine: App,
}

impl Cast {
    async fn new(settings: &[(&str, &str)]) -> Self {
        let pawl = Pawl::with_oauth(settings).await;
        pawl.new_resource(NOTES, &["notes:read", "notes:write"]).await;
        pawl.new_resource(ORDERS, &["orders:read"]).await;
        let (browser, pat) = pawl.new_user_in_browser("pat").await;
        let claims = json!({ "claims": { "scope": "openid notes:write", "tenant": "acme" } });
        pawl.admin("PATCH", &format!("/users/{}", pat.user_id)).json(claims).await.is(200);
        let machine = json!({ "grant_types": ["client_credentials"], "redirect_uris": [], "resources": [NOTES] });
        Self {
            pat: browser.sign_in("pat").await,
            own: pawl.new_app(json!({})).await,
            third_party: pawl.new_app(json!({ "first_party": false })).await,
            machine: pawl.new_app(machine).await,
            browser,
            pawl,
        }
    }

    async fn grant(&self, app: &App, scope: &str) -> Grant {
        app.log_in(&self.browser, &[("scope", scope)]).await
    }

    /// Returns tokens for `notes:read`: the first party's, the third party's and the machine's.
    async fn notes_tokens(&self) -> [String; 3] {
        [
            self.grant(&self.own, "notes:read").await.access,
            self.grant(&self.third_party, "notes:read").await.access,
            self.machine.machine_token(&[("scope", "notes:read")]).await.grant().access,
        ]
    }
}

fn verifier(pawl: &Pawl, audience: &str) -> Verifier {
    let clock = Arc::clone(&pawl.clock);
    let builder = Verifier::builder(ISSUER).jwks_url(&format!("{}/api/auth{JWKS}", pawl.origin));
    builder.audience(audience).clock(move || clock.now().seconds()).build().unwrap()
}

/// Returns an authorizer's event of `events/`, with this token and these stage variables.
fn event(name: &str, token: &str, variables: &Value) -> Value {
    let tokens =
        Tokens { access: token.to_owned(), refresh: String::new(), user_id: String::new() };
    let mut event = crate::gateway::event(name, &tokens);
    event["stageVariables"] = variables.clone();
    event
}

/// Returns the status and the context that a REST API gets from the authorizer.
async fn authorize(pawl: &Pawl, token: &str, variables: &Value) -> (u16, Value) {
    crate::authorizer::ask(pawl, &event("authorizer-rest", token, variables)).await
}

fn open_to_all(resource: &str) -> Value {
    json!({ "pawlResource": resource, "pawlAlsoAllow": "third-party,machine" })
}
