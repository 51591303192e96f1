//! The template's gateway routes, and the throttles of those that hash a password.
//!
//! `tests/system/template/routes.rs` checks the result: that each request reaches its function.

use std::collections::BTreeSet;

use pawl_core::http::routes::BASE_PATH;
use pawl_core::internal::routes::{self, Function, Gateway, RouteSpec, Throttle};

/// What the template has for one function.
struct Deployment {
    function: Function,
    /// The start of its resources' logical ids.
    stem: &'static str,
    /// The condition under which a stack has the function.
    condition: Option<&'static str>,
    /// Gateway routes that bring it whatever no other one matches: a name, a method and a path.
    catch_alls: &'static [(&'static str, &'static str, &'static str)],
}

/// The functions, in the order of the template.
const DEPLOYMENTS: [Deployment; 10] = [
    always(Function::Login, "Login"),
    always(Function::Refresh, "Refresh"),
    always(Function::Logout, "Logout"),
    always(Function::LogoutAll, "LogoutAll"),
    always(Function::Account, "Account"),
    Deployment { condition: Some("HasProviders"), ..always(Function::Providers, "Providers") },
    Deployment {
        condition: Some("HasOAuth"),
        catch_alls: &[("OAuth", "ANY", "/oauth/{proxy+}")],
        ..always(Function::OAuth, "OAuth")
    },
    Deployment {
        condition: Some("HasAdmin"),
        catch_alls: &[("Admin", "ANY", "/admin/{proxy+}")],
        ..always(Function::Admin, "Admin")
    },
    Deployment {
        catch_alls: &[("Other", "ANY", "/{proxy+}")],
        ..always(Function::Discovery, "Discovery")
    },
    Deployment {
        condition: Some("HasPages"),
        catch_alls: &[("Pages", "GET", "/ui/{proxy+}"), ("PagesHead", "HEAD", "/ui/{proxy+}")],
        ..always(Function::Pages, "Pages")
    },
];

/// The gateway routes outside the base path: a name and a document. RFC 8414 puts the discovery
/// document at the host's root, with the issuer's path after it.
const ROOT_DOCUMENTS: [(&str, &str); 2] =
    [("OAuthRoot", "oauth-authorization-server"), ("OpenIdRoot", "openid-configuration")];

/// One `AWS::ApiGatewayV2::Route`.
struct GatewayRoute {
    logical_id: String,
    key: String,
    is_throttled: bool,
    /// The condition under which a stack has the route, if that is not its function's.
    condition: Option<&'static str>,
}

/// The name and the text of each generated block.
pub fn blocks() -> Vec<(String, String)> {
    let mut blocks = Vec::new();
    let mut all = Vec::new();
    for deployment in &DEPLOYMENTS {
        let gateway_routes = gateway_routes(deployment);
        let name = format!("{} routes", deployment.function.name());
        blocks.push((name, resources(deployment, &gateway_routes)));
        all.extend(gateway_routes);
    }
    // YAML needs an anchor before its aliases.
    blocks[0].1 = blocks[0].1.replacen("*route", "&route AWS::ApiGatewayV2::Route", 1);
    check(&all);

    let throttled = Vec::from_iter(all.iter().filter(|it| it.is_throttled));
    let ids = Vec::from_iter(throttled.iter().map(|it| it.logical_id.as_str())).join(", ");
    blocks.push(("throttled routes".into(), format!("    DependsOn: [{ids}]\n")));
    let limits = "&hashing { ThrottlingRateLimit: !Ref PasswordRequestsPerSecond, ThrottlingBurstLimit: !Ref PasswordRequestBurst }";
    let settings =
        String::from_iter(throttled.iter().map(|it| format!("        {}: *hashing\n", it.key)));
    blocks.push(("throttles".into(), settings.replacen("*hashing", limits, 1)));
    blocks
}

const fn always(function: Function, stem: &'static str) -> Deployment {
    Deployment { function, stem, condition: None, catch_alls: &[] }
}

fn gateway_routes(deployment: &Deployment) -> Vec<GatewayRoute> {
    let declared = routes::all().filter(|route| route.function == deployment.function);
    let mut all =
        Vec::from_iter(declared.clone().flat_map(|route| own_gateway_routes(route, deployment)));
    all.extend(
        deployment.catch_alls.iter().map(|(name, method, path)| gateway_route(name, method, path)),
    );
    if deployment.function == Function::Discovery {
        all.extend(ROOT_DOCUMENTS.map(|(name, document)| GatewayRoute {
            logical_id: format!("{name}Route"),
            key: format!("ANY /.well-known/{document}/{{proxy+}}"),
            is_throttled: false,
            condition: Some("HasOAuth"),
        }));
    }
    for route in declared {
        if let Gateway::Via(name) = route.gateway {
            let shared = all.iter_mut().find(|it| it.logical_id == format!("{name}Route"));
            let shared =
                shared.unwrap_or_else(|| panic!("{}: its function has no {name}Route", route.id));
            shared.is_throttled |= route.throttle == Throttle::Password;
        }
    }
    all
}

fn own_gateway_routes(route: &RouteSpec, deployment: &Deployment) -> Vec<GatewayRoute> {
    let is_throttled = route.throttle == Throttle::Password;
    let own = match route.gateway {
        // A throttle belongs to a gateway route, so a throttled route cannot rely on a catch-all.
        Gateway::Automatic if !deployment.catch_alls.is_empty() && !is_throttled => Vec::new(),
        Gateway::Automatic => spellings(&(route.id[..1].to_uppercase() + &route.id[1..]), route),
        Gateway::Named(name) => spellings(name, route),
        Gateway::Exact(all) => {
            all.iter().map(|(name, method, path)| gateway_route(name, method, path)).collect()
        }
        Gateway::Via(_) => Vec::new(),
    };
    own.into_iter().map(|it| GatewayRoute { is_throttled, ..it }).collect()
}

/// The gateway routes for a path with and without a final slash, and for `HEAD` if it takes `GET`.
fn spellings(name: &str, route: &RouteSpec) -> Vec<GatewayRoute> {
    let RouteSpec { method, path, .. } = route;
    // A key cannot end in a slash, but its last variable may be empty. The gateway allows only one
    // name for the variables at one place, so this takes that of any route below.
    let next_segments = routes::all()
        .filter_map(|it| it.path.strip_prefix(path)?.strip_prefix('/')?.split('/').next());
    let variable = next_segments.into_iter().find(|it| it.starts_with('{')).unwrap_or("{proxy+}");
    let with_slash = format!("{path}/{variable}");

    let mut all = vec![
        gateway_route(name, method, path),
        gateway_route(&format!("{name}Slash"), method, &with_slash),
    ];
    if *method == "GET" {
        all.push(gateway_route(&format!("{name}Head"), "HEAD", path));
        all.push(gateway_route(&format!("{name}HeadSlash"), "HEAD", &with_slash));
    }
    all
}

fn gateway_route(name: &str, method: &str, path: &str) -> GatewayRoute {
    GatewayRoute {
        logical_id: format!("{name}Route"),
        key: format!("{method} {BASE_PATH}{path}"),
        is_throttled: false,
        condition: None,
    }
}

/// The YAML of one function's gateway routes.
fn resources(deployment: &Deployment, all: &[GatewayRoute]) -> String {
    let stem = deployment.stem;
    let is_admin = deployment.function == Function::Admin;
    let integration = format!(r#"!Sub "integrations/${{{stem}Integration}}""#);
    let iam = if is_admin { "AuthorizationType: AWS_IAM, " } else { "" };
    let target = format!("{iam}Target: {integration}");
    let Some(condition) = deployment.condition else {
        return chain(all.iter(), &format!("to{stem}"), "", &target);
    };
    let plain = all.iter().filter(|it| !it.is_throttled);
    let plain = chain(plain, &format!("to{stem}"), &format!("Condition: {condition}, "), &target);

    // The stage keeps the throttle of a gateway route that is gone, and then refuses every update.
    // A throttled one therefore always exists, and leads to `discovery` while its function is off.
    let iam = if is_admin {
        format!("AuthorizationType: !If [{condition}, AWS_IAM, NONE], ")
    } else {
        String::new()
    };
    let fallback = r#"!Sub "integrations/${DiscoveryIntegration}""#;
    let target = format!("{iam}Target: !If [{condition}, {integration}, {fallback}]");
    plain + &chain(all.iter().filter(|it| it.is_throttled), &format!("to{stem}IfOn"), "", &target)
}

/// The YAML of gateway routes that share a target. Each waits for the one before it, because
/// CloudFormation would otherwise create them all at once and exceed API Gateway's rate limit.
fn chain<'a>(
    all: impl Iterator<Item = &'a GatewayRoute>,
    anchor: &str,
    condition: &str,
    target: &str,
) -> String {
    let mut text = String::new();
    let mut previous = None;
    for GatewayRoute { logical_id, key, condition: own, .. } in all {
        let condition = own.map_or(condition.to_owned(), |own| format!("Condition: {own}, "));
        let rest = match previous.replace(logical_id) {
            None => format!(
                r#"Properties: &{anchor} {{ RouteKey: "{key}", ApiId: !Ref Api, {target} }}"#
            ),
            Some(previous) => format!(
                r#"DependsOn: {previous}, Properties: {{ <<: *{anchor}, RouteKey: "{key}" }}"#
            ),
        };
        text += &format!("  {logical_id}: {{ Type: *route, {condition}{rest} }}\n");
    }
    text
}

fn check(all: &[GatewayRoute]) {
    for route in routes::all() {
        let is_deployed = DEPLOYMENTS.iter().any(|it| it.function == route.function);
        assert!(is_deployed, "DEPLOYMENTS lacks {:?}", route.function);
    }
    let mut seen = BTreeSet::new();
    for text in all.iter().flat_map(|it| [&it.logical_id, &it.key]) {
        assert!(
            seen.insert(text),
            "Two gateway routes have {text}. Give one route another `gateway`."
        );
    }
}
