//! The tables in `docs/reference/routes.md`.

use pawl_core::internal::routes::{self, Access, Content, GROUPS, Group, RouteSpec, Schema};

use super::openapi::fields;

pub fn tables() -> String {
    GROUPS.iter().map(table).collect::<String>() + "\n"
}

fn table(group: &Group) -> String {
    let Group { title, description, .. } = group;
    let head =
        "| Route | What it does | Who may call it | Request | Answer |\n|---|---|---|---|---|\n";
    let rows = String::from_iter(routes::routes_of(group).map(row));
    format!("\n## {title}\n\n{description}\n\n{head}{rows}")
}

fn row(route: &RouteSpec) -> String {
    let RouteSpec { method, path, summary, .. } = route;
    let cells = [
        format!("`{method} {path}`"),
        summary.to_string(),
        caller(route.access).into(),
        request(route),
        answer(route),
    ];
    format!("| {} |\n", cells.join(" | "))
}

fn caller(access: Access) -> &'static str {
    match access {
        Access::Anyone => "Anyone",
        Access::RefreshToken => "Refresh token",
        Access::AnyToken => "Refresh token or access token",
        Access::AccessToken => "Access token",
        Access::RecentLogin => "Recent login",
        Access::AccessTokenOrChallenge => "Access token or challenge",
        Access::RecentLoginOrChallenge => "Recent login or challenge",
        Access::OAuthClient => "OAuth client",
        Access::OAuthToken => "A client's access token",
        Access::OAuthNavigation => "Anyone, in a browser",
        Access::Admin => "Admin",
    }
}

fn request(route: &RouteSpec) -> String {
    let mut parts = Vec::new();
    match route.handler.request {
        Content::Json(schema) => parts.push(shape(schema)),
        Content::Form(_) => parts.push("A form".into()),
        Content::Empty | Content::Text(_) => {}
    }
    for (place, label) in [("query", "Query"), ("header", "Header")] {
        let names = route.parameters.iter().filter(|it| it.place == place);
        let names = Vec::from_iter(names.map(|it| format!("`{}`", it.name)));
        if !names.is_empty() {
            parts.push(format!("{label}: {}", names.join(", ")));
        }
    }
    parts.join("<br>")
}

fn answer(route: &RouteSpec) -> String {
    let body = match route.handler.answer {
        Some(Content::Json(Schema::Object(object))) if object.name == "SignedIn" => {
            "signed in".into()
        }
        Some(Content::Json(schema)) => shape(schema),
        Some(Content::Text(["text/html"])) => "HTML".into(),
        Some(Content::Text(_)) => "a file".into(),
        _ if route.success.status == 303 => "a redirect".into(),
        _ => "no body".into(),
    };
    format!("{}, {body}", route.success.status)
}

/// An object's fields, such as `{email, returnTo?}`.
fn shape(schema: Schema) -> String {
    let Schema::Object(object) = schema else { return "JSON".into() };
    let names = fields(object)
        .into_iter()
        .map(|field| format!("{}{}", field.name, if field.is_required { "" } else { "?" }));
    format!("`{{{}}}`", Vec::from_iter(names).join(", "))
}
