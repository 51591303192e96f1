//! Which function each request reaches, and under which throttle.

use std::collections::{BTreeMap, BTreeSet};

use pawl_core::http::routes::{BASE_PATH, Operation};
use serde_json::{Value, json};

use super::reader::{Template, binary_of, list, text};
use super::{MAIL, OAUTH, PROVIDERS};

/// The function that gets whatever no route key names.
const FALLBACK: &str = "discovery";
const HASHING: [&str; 8] = [
    "/login",
    "/register",
    "/password",
    "/signup/confirm",
    "/password/reset",
    "/password/add",
    "/email/undo",
    "/admin/users",
];

/// Its requests: with a trailing slash too, and as HEAD if it is a GET.
pub(super) fn spellings(operation: Operation) -> Vec<String> {
    let path = operation.path.replace(['{', '}'], "");
    let methods =
        [operation.method].into_iter().chain((operation.method == "GET").then_some("HEAD"));
    methods
        .flat_map(|method| ["", "/"].map(|end| format!("{method} {BASE_PATH}{path}{end}")))
        .collect()
}

#[test]
fn each_spelling_of_each_operation_reaches_its_function() {
    for (template, off) in [
        (Template::with(&[]), &["admin", "oauth", "pages", "providers"][..]),
        (Template::with(&[MAIL]), &["admin", "oauth", "providers"]),
        (Template::read(), &[]),
    ] {
        let routes = template.routes();
        let mut unused: BTreeSet<_> = routes.keys().copied().collect();
        for operation in Operation::all() {
            let function =
                if off.contains(&operation.function) { FALLBACK } else { operation.function };
            for request in spellings(operation) {
                let key = template.key_for(&request);
                assert_eq!(routes[key], function, "{request} takes {key}");
                unused.remove(key);
            }
            let preflight = format!("OPTIONS {BASE_PATH}{}", operation.path);
            // No browser calls the admin API, so IAM guards its preflights too.
            let takes_any_method = function == "admin" || operation.path.starts_with("/oauth/");
            let answering = if takes_any_method { function } else { FALLBACK };
            assert_eq!(routes[template.key_for(&preflight)], answering);
        }
        let documents = ["oauth-authorization-server", "openid-configuration"];
        for document in documents.iter().filter(|_| !off.contains(&"oauth")) {
            let key = template.key_for(&format!("GET /.well-known/{document}{BASE_PATH}"));
            assert_eq!(routes[key], "discovery");
            unused.remove(key);
        }
        assert_eq!(unused, BTreeSet::new());
    }
}

#[test]
fn the_pages_are_there_when_asked_for_or_when_another_feature_leads_to_them() {
    let own_login = ("LoginUrl", "/login");
    let (asked, own_page) = (("HostedPages", "true"), ("LinkUrl", "/account/link"));
    for (parameters, is_on) in [
        (&[][..], false),
        (&[asked], true),
        (&[OAUTH, own_login], true),
        (&[MAIL], true),
        (&[MAIL, own_page], false),
        (&[MAIL, own_page, asked], true),
        (&[PROVIDERS], true),
        (&[PROVIDERS, own_page], true),
        (&[PROVIDERS, own_login], false),
        (&[PROVIDERS, own_login, MAIL], true),
    ] {
        let template = Template::with(parameters);
        let names = template.0["Resources"].as_object().unwrap().keys();
        let count = names.filter(|name| name.starts_with("Pages")).count();
        assert_eq!(count, if is_on { 6 } else { 0 }, "{parameters:?}");
    }
}

/// The gateway refuses any other route keys.
#[test]
fn no_key_ends_in_a_slash_and_each_place_has_one_variable() {
    let (template, mut variables) = (Template::read(), BTreeMap::new());
    for key in template.routes().into_keys() {
        assert!(!key.ends_with('/'), "{key}");
        let path = key.split_once(' ').unwrap().1;
        for (at, _) in path.match_indices('{') {
            let name = path[at..].split('/').next();
            assert_eq!(*variables.entry(&path[..at]).or_insert(name), name, "{key}");
        }
    }
}

#[test]
fn only_this_api_may_invoke_the_functions_that_have_routes() {
    let template = Template::read();
    let permitted = template.of_type("AWS::Lambda::Permission").into_iter().map(|permission| {
        let function = &permission["Properties"]["FunctionName"];
        let api = "arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:${Api}/*";
        let expected = json!({
            "Action": "lambda:InvokeFunction",
            "FunctionName": function,
            "Principal": "apigateway.amazonaws.com",
            "SourceArn": { "!Sub": api },
        });
        assert_eq!(permission["Properties"], expected);
        binary_of(&template.0["Resources"][text(&function["!Ref"])])
    });
    let routed = Operation::all().map(|operation| operation.function);
    assert_eq!(permitted.collect::<BTreeSet<_>>(), routed.collect());
}

#[test]
fn each_spelling_of_a_route_that_hashes_has_the_lower_throttle() {
    let template = Template::read();
    let resources = &template.0["Resources"];
    let throttle = |rate: &str, burst: &str| {
        json!({
            "ThrottlingRateLimit": { "!Ref": rate },
            "ThrottlingBurstLimit": { "!Ref": burst },
        })
    };
    let hashing = Operation::all().filter(|it| it.method == "POST" && HASHING.contains(&it.path));
    assert_eq!(hashing.clone().count(), HASHING.len());
    let hashing: BTreeSet<_> =
        hashing.flat_map(spellings).map(|request| template.key_for(&request)).collect();
    let lower = throttle("PasswordRequestsPerSecond", "PasswordRequestBurst");

    let stage = &resources["Stage"]["Properties"];
    assert_eq!(stage["DefaultRouteSettings"], throttle("RequestsPerSecond", "RequestBurst"));
    assert_eq!(
        stage["RouteSettings"],
        Value::from_iter(hashing.iter().map(|key| (*key, lower.clone())))
    );
    // The gateway refuses settings for a route that is not there yet.
    let awaited = list(&resources["Stage"]["DependsOn"])
        .iter()
        .map(|route| text(&resources[text(route)]["Properties"]["RouteKey"]));
    assert_eq!(awaited.collect::<BTreeSet<_>>(), hashing);
    // And it keeps those of a route that has gone, so none of them may depend on a parameter.
    let plain = Template::with(&[]);
    assert!(hashing.iter().all(|key| plain.routes().contains_key(key)));
}
