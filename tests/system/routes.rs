//! Each route behaves as its declaration says.

use pawl_core::flows::Call;
use pawl_core::http::handlers::{Action, Discovery, Handler};
use pawl_core::http::routes::Target;
use pawl_core::http::{self, Request};
use pawl_core::internal::routes::{self, Access, Content, RouteSpec, Schema};
use pawl_core::service::Needs;
use pawl_tests::{Pawl, StandIn};
use serde_json::json;

use crate::providers;

/// Starts a Pawl with every feature on, so that no route answers `FEATURE_OFF`.
async fn start(provider: &StandIn) -> Pawl {
    Pawl::with_mail(&[
        ("PAWL_ADMIN_TOKEN", "the-admin-token-of-a-test-and-of-nothing-else"),
        ("PAWL_EMAIL_LOGIN", "true"),
        ("PAWL_FACTOR_SECRET", "the factor secret of a test, and of nothing else"),
        ("PAWL_ID_TOKEN_SECRET", "the ID token secret of a test, and of nothing else"),
        ("PAWL_OAUTH", "true"),
        ("PAWL_PASSKEY_RP_ID", "example.com"),
        ("PAWL_PROVIDERS", &providers::list(&[provider])),
    ])
    .await
}

fn path_of(route: &RouteSpec) -> String {
    route.path.replace("{name}", "acme").replace(['{', '}'], "")
}

#[tokio::test]
async fn a_route_demands_a_token_exactly_if_it_declares_one() {
    let provider = StandIn::start("acme");
    let pawl = start(&provider).await;
    for route in routes::all() {
        let mut request = pawl.request(route.method, &path_of(route));
        if route.access == Access::OAuthClient {
            request = request.form(&[
                ("grant_type", "client_credentials"),
                ("token", "t"),
                ("client_id", "unknown"),
            ]);
        }
        let answer = request.await;
        assert_ne!(answer.body["code"], "FEATURE_OFF", "{}", route.id);
        let is_refused = match route.access {
            Access::OAuthClient | Access::OAuthToken => answer.status == 401,
            _ => answer.body["code"] == "TOKEN_MISSING",
        };
        let is_open =
            matches!(route.access, Access::Anyone | Access::AnyToken | Access::OAuthNavigation);
        assert_eq!(is_refused, !is_open, "{}: {}", route.id, answer.body);
    }
}

#[tokio::test]
async fn a_fault_in_a_required_field_names_the_field_and_quotes_no_value() {
    let provider = StandIn::start("acme");
    let pawl = start(&provider).await;
    let mut checked = 0;
    for route in routes::all().filter(|route| route.access == Access::Anyone) {
        let Content::Json(Schema::Object(object)) = route.handler.request else { continue };
        let name = match object.fields[0].schema {
            Schema::Flattened(inner) => inner.fields[0].name,
            _ => object.fields[0].name,
        };
        for value in [json!(null), json!(["hunter2"])] {
            let request = pawl.request(route.method, &path_of(route)).json(json!({ name: value }));
            let answer = request.await;
            answer.refuses(400, "INVALID_REQUEST").naming(name);
            assert!(!answer.body.to_string().contains("hunter2"), "{}", route.id);
        }
        checked += 1;
    }
    assert!(checked > 10);
}

#[tokio::test]
async fn a_programs_own_handler_serves_the_routes_that_it_borrows_and_no_others() {
    struct Own;

    impl Handler for Own {
        const NEEDS: Needs = Needs::ALL;
        const ACTIONS: &'static [&'static [Action]] = Discovery::ACTIONS;
    }

    let pawl = Pawl::start().await;
    for (path, is_served) in [("/api/auth/.well-known/jwks.json", true), ("/api/auth/me", false)] {
        let request = Request {
            method: "GET".into(),
            path: path.into(),
            query: String::new(),
            headers: Vec::new(),
            body: Ok(Vec::new()),
            peer: Default::default(),
            arrived: None,
        };
        let response = http::handle::<Own>(&pawl.service, &request).await;
        assert_eq!(response.status(), if is_served { 200 } else { 404 });

        let call = Call::new(&pawl.service, request.peer, None);
        let answer = Own::answer(&call, Target::of(path).unwrap(), &request).await;
        assert_eq!(answer.is_ok(), is_served, "{answer:?}");
    }
}
