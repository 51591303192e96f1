//! The OpenAPI 3.1 document. `openapi-base.json` has the parts that are written by hand: the
//! introduction, the security schemes, and the schemas that `Schema::Named` refers to.

use std::collections::{BTreeMap, BTreeSet};

use pawl_core::internal::ErrorCode;
use pawl_core::internal::routes::{
    self, Access, Content, Field, GROUPS, Object, Parameter, RouteSpec, Schema,
};
use serde_json::{Map, Value, json};

/// The endings of the fields whose names come from a standard. All others are in camel case.
const IN_SNAKE_CASE: &[&str] = &[
    "_endpoint",
    "_supported",
    "access_token",
    "client_id",
    "client_secret",
    "code_verifier",
    "device_code",
    "dpop_jkt",
    "expires_in",
    "grant_type",
    "id_token",
    "jwks_uri",
    "redirect_uri",
    "refresh_token",
    "token_type",
    "user_code",
    "verification_uri",
    "verification_uri_complete",
];

/// The structs that describe an OAuth client. All of their fields are in snake case.
const AFTER_RFC_7591: [&str; 3] = ["ClientRequest", "ListedSecret", "ManagedClient"];

pub fn document() -> String {
    let mut document: Value = serde_json::from_str(include_str!("openapi-base.json")).unwrap();
    let mut schemas = Schemas::default();
    for group in GROUPS {
        for route in routes::routes_of(group) {
            document["paths"][route.path][route.method.to_lowercase()] =
                operation(route, group.tag, &mut schemas);
        }
    }
    document["info"]["version"] = env!("CARGO_PKG_VERSION").into();
    document["tags"] =
        GROUPS.iter().map(|it| json!({ "name": it.tag, "description": it.description })).collect();

    let components = &mut document["components"]["schemas"];
    components["Error"]["description"] = error_legend().into();
    for (name, schema) in schemas.0 {
        assert!(components[name].is_null(), "openapi-base.json has a schema named {name} too");
        components[name] = schema;
    }
    format!("{}\n", print(&document, 0))
}

fn operation(route: &RouteSpec, tag: &str, schemas: &mut Schemas) -> Value {
    let mut operation = json!({ "operationId": route.id, "tags": [tag], "summary": route.summary });
    let needs_recent_login =
        matches!(route.access, Access::RecentLogin | Access::RecentLoginOrChallenge);
    let recent = if needs_recent_login { "Needs a recent login. " } else { "" };
    describe(&mut operation, &format!("{recent}{}", route.description));
    if let Some(security) = security(route.access) {
        operation["security"] = security;
    }
    if !route.parameters.is_empty() {
        operation["parameters"] =
            route.parameters.iter().map(|it| parameter(it, schemas)).collect();
    }
    if let Some(content) = schemas.content(route.handler.request) {
        operation["requestBody"]["content"] = content;
        if needs_body(route) {
            operation["requestBody"]["required"] = true.into();
        }
    }
    operation["responses"][route.success.status.to_string()] = success(route, schemas);
    for (status, codes) in error_codes(route) {
        operation["responses"][status.to_string()] = error(status, &codes);
    }
    add_oauth_responses(route, &mut operation["responses"]);
    operation
}

/// Adds the answers that have the form of an RFC, and not Pawl's own.
fn add_oauth_responses(route: &RouteSpec, responses: &mut Value) {
    let (statuses, response): (&[u16], _) = match route.access {
        Access::OAuthClient | Access::OAuthToken => (&[400, 401, 429, 503], "OAuthError"),
        Access::OAuthNavigation => (&[200, 400, 429, 503], "OAuthPage"),
        _ => return,
    };
    for status in statuses {
        responses[status.to_string()] =
            json!({ "$ref": format!("#/components/responses/{response}") });
    }
    if route.access == Access::OAuthToken {
        let own = responses["403"]["content"]["application/json"]["schema"].take();
        responses["403"]["content"]["application/json"]["schema"] =
            json!({ "anyOf": [own, { "$ref": "#/components/schemas/OAuthError" }] });
    }
}

/// Any one of the list's members suffices. `{}` stands for a credential in the body.
fn security(access: Access) -> Option<Value> {
    Some(match access {
        Access::Anyone | Access::OAuthNavigation => return None,
        Access::OAuthClient => json!([{ "clientSecret": [] }, {}]),
        Access::OAuthToken => json!([{ "accessToken": [] }, {}]),
        Access::RefreshToken => json!([{ "refreshCookie": [] }, {}]),
        Access::AnyToken => json!([{ "refreshCookie": [] }, { "accessToken": [] }, {}]),
        Access::AccessToken | Access::RecentLogin => json!([{ "accessToken": [] }]),
        Access::AccessTokenOrChallenge | Access::RecentLoginOrChallenge => {
            json!([{ "accessToken": [] }, {}])
        }
        Access::Admin => json!([{ "adminToken": [] }, { "iam": [] }]),
    })
}

fn parameter(parameter: &Parameter, schemas: &mut Schemas) -> Value {
    let Parameter { name, place, description, schema } = *parameter;
    let mut parameter = json!({ "name": name, "in": place, "schema": schemas.of(schema) });
    describe(&mut parameter, description);
    if place == "path" {
        parameter["required"] = true.into();
    }
    parameter
}

/// A body is optional if all of its fields are, unless it is an update, which would then do nothing.
fn needs_body(route: &RouteSpec) -> bool {
    match route.handler.request {
        Content::Json(Schema::Object(object)) | Content::Form(Schema::Object(object)) => {
            route.method == "PATCH" || fields(object).iter().any(|field| field.is_required)
        }
        _ => true,
    }
}

fn success(route: &RouteSpec, schemas: &mut Schemas) -> Value {
    let mut response = json!({ "description": route.success.description });
    if let Some(content) = route.handler.answer.and_then(|content| schemas.content(content)) {
        response["content"] = content;
    }
    if route.success.signs_in {
        response["headers"]["Set-Cookie"] = json!({ "$ref": "#/components/headers/SignInCookies" });
    }
    if route.success.status == 303 {
        response["headers"]["Location"] =
            json!({ "required": true, "schema": { "type": "string" } });
    }
    response
}

/// A route's own error codes and those that follow from its method and its access, by status.
fn error_codes(route: &RouteSpec) -> BTreeMap<u16, BTreeSet<&'static str>> {
    use ErrorCode::*;

    let mut codes = route.errors.to_vec();
    if route.method != "GET" && !route.allows_any_origin {
        codes.extend([INVALID_REQUEST, ORIGIN_NOT_ALLOWED, BODY_TOO_LARGE, UNAVAILABLE]);
    }
    let of_token =
        [TOKEN_MISSING, TOKEN_INVALID, TOKEN_EXPIRED, SESSION_ENDED, RATE_LIMITED, UNAVAILABLE];
    codes.extend(match route.access {
        Access::Anyone | Access::RefreshToken | Access::AnyToken => Vec::new(),
        Access::OAuthClient | Access::OAuthToken | Access::OAuthNavigation => vec![FEATURE_OFF],
        Access::AccessToken => of_token.to_vec(),
        Access::RecentLogin => [&of_token[..], &[RECENT_LOGIN_REQUIRED]].concat(),
        Access::AccessTokenOrChallenge => [&of_token[..], &[CHALLENGE_INVALID]].concat(),
        Access::RecentLoginOrChallenge => {
            [&of_token[..], &[RECENT_LOGIN_REQUIRED, CHALLENGE_INVALID]].concat()
        }
        Access::Admin => vec![
            INVALID_REQUEST,
            TOKEN_MISSING,
            TOKEN_INVALID,
            FEATURE_OFF,
            IAM_REQUIRED,
            UNAVAILABLE,
        ],
    });
    let mut by_status = BTreeMap::<_, BTreeSet<_>>::new();
    for code in codes {
        by_status.entry(code.status().as_u16()).or_default().insert(code.as_str());
    }
    by_status
}

/// The codes stand beside the `$ref`, so a validator applies both, and a generator makes one type.
fn error(status: u16, codes: &BTreeSet<&str>) -> Value {
    let schema = json!({ "$ref": "#/components/schemas/Error", "properties": { "code": { "enum": codes } } });
    let mut response = json!({
        "description": Vec::from_iter(codes.iter().copied()).join(", "),
        "content": { "application/json": { "schema": schema } },
    });
    let header = match status {
        400 => "DPoP-Nonce",
        401 => "WWW-Authenticate",
        429 | 503 => "Retry-After",
        _ => return response,
    };
    response["headers"][header] = json!({ "$ref": format!("#/components/headers/{header}") });
    response
}

/// A Markdown list of every code, in alphabetical order.
fn error_legend() -> String {
    let line = |code: &ErrorCode| {
        format!("- `{}` ({}): {}\n", code.as_str(), code.status().as_u16(), code.meaning())
    };
    BTreeSet::from_iter(ErrorCode::ALL.iter().map(line)).into_iter().collect()
}

/// The schemas of the structs that the operations have referred to so far, by name.
#[derive(Default)]
struct Schemas(BTreeMap<&'static str, Value>);

impl Schemas {
    fn content(&mut self, content: Content) -> Option<Value> {
        Some(match content {
            Content::Empty => return None,
            Content::Json(schema) => json!({ "application/json": { "schema": self.of(schema) } }),
            Content::Form(schema) => {
                json!({ "application/x-www-form-urlencoded": { "schema": self.of(schema) } })
            }
            Content::Text(kinds) => kinds
                .iter()
                .map(|kind| (*kind, json!({ "schema": { "type": "string" } })))
                .collect(),
        })
    }

    fn of(&mut self, schema: Schema) -> Value {
        match schema {
            Schema::Json(text) => serde_json::from_str(text).unwrap(),
            Schema::Named(name) => json!({ "$ref": format!("#/components/schemas/{name}") }),
            Schema::Object(object) | Schema::Flattened(object) => {
                let schema = self.of_struct(object);
                let other = self.0.insert(object.name, schema.clone());
                assert!(
                    other.is_none_or(|it| it == schema),
                    "two structs are named {}",
                    object.name
                );
                self.of(Schema::Named(object.name))
            }
            Schema::List(item) => json!({ "type": "array", "items": self.of(*item) }),
            Schema::OrNull(inner) => {
                let mut schema = self.of(*inner);
                match schema["type"].clone() {
                    Value::Null => schema = json!({ "anyOf": [schema, { "type": "null" }] }),
                    kind => schema["type"] = json!([kind, "null"]),
                }
                schema
            }
            Schema::Hidden => unreachable!("only a field can be hidden"),
        }
    }

    fn of_struct(&mut self, object: &Object) -> Value {
        check_names(object);
        // `additionalProperties` does not see into `allOf`, so a closed object lists every field itself.
        if !object.allows_other_fields {
            let mut schema = self.of_fields(&fields(object));
            schema["additionalProperties"] = false.into();
            return schema;
        }
        let shown = object.fields.iter().filter(|field| !matches!(field.schema, Schema::Hidden));
        let (flattened, own): (Vec<_>, Vec<_>) =
            shown.partition(|field| matches!(field.schema, Schema::Flattened(_)));
        let mut parts = vec![self.of_fields(&own)];
        parts.extend(flattened.iter().map(|field| self.of(field.schema)));
        if parts.len() == 1 { parts.remove(0) } else { json!({ "allOf": parts }) }
    }

    fn of_fields(&mut self, fields: &[&Field]) -> Value {
        let mut schema = json!({ "type": "object" });
        for Field { name, description, schema: of_field, .. } in fields {
            schema["properties"][name] = self.of(*of_field);
            describe(&mut schema["properties"][name], description);
        }
        let required = Vec::from_iter(fields.iter().filter(|it| it.is_required).map(|it| it.name));
        if !required.is_empty() {
            schema["required"] = required.into();
        }
        schema
    }
}

fn check_names(object: &Object) {
    for Field { name, .. } in fields(object) {
        let is_standard = AFTER_RFC_7591.contains(&object.name)
            || IN_SNAKE_CASE.iter().any(|ending| name.ends_with(ending));
        assert!(is_standard || !name.contains('_'), "`{name}` needs `as` and a name in camel case");
    }
}

/// The fields that a client sees: those of flattened structs too, and no hidden ones.
pub fn fields(object: &Object) -> Vec<&'static Field> {
    let visible = |field: &'static Field| match field.schema {
        Schema::Hidden => Vec::new(),
        Schema::Flattened(inner) => fields(inner),
        _ => vec![field],
    };
    object.fields.iter().flat_map(visible).collect()
}

fn describe(object: &mut Value, description: &str) {
    if !description.trim().is_empty() {
        object["description"] = description.trim().into();
    }
}

/// Prints JSON with one line for each response and each property. The `discovery` function links this
/// text, and full indentation would double its size.
fn print(value: &Value, depth: usize) -> String {
    let print_members = |members: &Map<String, Value>| {
        let indent = "  ".repeat(depth);
        let lines = members
            .iter()
            .map(|(name, value)| format!("{indent}  {}: {}", json!(name), print(value, depth + 1)));
        format!("{{\n{}\n{indent}}}", Vec::from_iter(lines).join(",\n"))
    };
    match value {
        Value::Object(members) if depth < 5 && value.to_string().len() > 80 => {
            print_members(members)
        }
        _ => value.to_string(),
    }
}
