//! Decides which resource and which scopes a client gets (guarantee 16).

use crate::error::{OAuthCode, OAuthError};
use crate::model::oauth::{Client, Permission, Resource, Scopes};

/// The `resource` and the `scope` of a request.
#[derive(Clone, Debug, Default)]
pub(crate) struct Wish {
    pub resource: Option<String>,
    pub scopes: Option<Scopes>,
}

impl Wish {
    pub fn parse(resource: Option<&str>, scope: Option<&str>) -> Result<Self, OAuthError> {
        let scopes = scope.map(Scopes::parse).transpose();
        let scopes = scopes.map_err(|invalid| OAuthCode::InvalidScope.with(invalid.0))?;
        let scopes = scopes.as_ref().map(Scopes::without_ignored);
        if scopes.as_ref().is_some_and(|scopes| !scopes.fit_in_a_token()) {
            return Err(too_many_scopes());
        }
        Ok(Self { resource: resource.map(str::to_owned), scopes })
    }

    /// Whether the wish can be judged only with the list of resources.
    pub fn needs_resources(&self) -> bool {
        self.resource.is_some() || self.scopes.iter().any(|it| it.of_resource().next().is_some())
    }
}

/// Decides on a wish that is made for a user.
///
/// Many libraries cannot send `resource`, so it may follow from the scopes. A wish for a resource
/// without `scope` gets all of its scopes that the client may have.
pub(crate) fn for_user(
    client: &Client,
    resources: &[Resource],
    wish: &Wish,
) -> Result<Permission, OAuthError> {
    let asked = wish.scopes.clone().unwrap_or_default();
    let resource = match &wish.resource {
        Some(uri) => Some(named(client, resources, uri)?),
        None => implied(client, resources, &asked)?,
    };
    let Some(resource) = resource else {
        return Ok(Permission { resource: None, scopes: asked });
    };
    if let Some(scope) = asked.of_resource().find(|scope| !may_have(client, resource, scope)) {
        return Err(unknown_scope(scope));
    }
    let mut scopes = asked;
    if wish.scopes.is_none() {
        let all = resource.scopes.keys().map(String::as_str);
        scopes = all.filter(|scope| may_have(client, resource, scope)).collect();
    }
    if !scopes.fit_in_a_token() {
        return Err(too_many_scopes());
    }
    Ok(Permission { resource: Some(resource.uri.clone()), scopes })
}

/// Decides on a machine's wish. A machine always needs a resource that its client lists, so that no
/// API takes its token for a user's.
pub(crate) fn for_machine(
    client: &Client,
    resources: &[Resource],
    wish: &Wish,
) -> Result<Permission, OAuthError> {
    let scopes = wish.scopes.iter().flat_map(Scopes::iter);
    if let Some(scope) = scopes.into_iter().find(|scope| Scopes::STANDARD.contains(scope)) {
        let cause = format!("The scope `{scope}` is about a user, and a machine has none.");
        return Err(OAuthCode::InvalidScope.with(cause));
    }
    let only = match client.metadata.resources.as_slice() {
        [] => return Err(OAuthCode::InvalidTarget.with("The client lists no `resources`.")),
        [only] => Some(only.clone()),
        _ => None,
    };
    let wish = Wish { resource: wish.resource.clone().or(only), scopes: wish.scopes.clone() };
    let permission = for_user(client, resources, &wish)?;
    match permission.resource {
        Some(_) => Ok(permission),
        None => Err(OAuthCode::InvalidTarget.with("`resource` is missing.")),
    }
}

/// Fails if a token request wishes for more than was granted.
pub(crate) fn check_within(granted: &Permission, wish: &Wish) -> Result<(), OAuthError> {
    let granted_key = granted.resource.as_deref().map(Resource::key_of);
    if wish.resource.as_deref().is_some_and(|uri| Some(Resource::key_of(uri)) != granted_key) {
        let cause = "`resource` is not the one that the authorization request named.";
        return Err(OAuthCode::InvalidTarget.with(cause));
    }
    match wish.scopes.iter().flat_map(Scopes::iter).find(|scope| !granted.scopes.has(scope)) {
        Some(scope) => Err(OAuthCode::InvalidScope.with(format!("`{scope}` was not granted."))),
        None => Ok(()),
    }
}

/// Returns what is left of a permission under the client's and the resource's settings of today. It
/// returns `None` if the client may no longer use the resource.
pub(crate) fn remaining(
    client: &Client,
    resources: &[Resource],
    granted: &Permission,
) -> Option<Permission> {
    let Some(uri) = &granted.resource else { return Some(granted.clone()) };
    let resource = named(client, resources, uri).ok()?;
    let is_kept =
        |scope: &&str| Scopes::STANDARD.contains(scope) || may_have(client, resource, scope);
    let scopes = granted.scopes.iter().filter(is_kept).collect();
    Some(Permission { resource: Some(resource.uri.clone()), scopes })
}

fn named<'a>(
    client: &Client,
    resources: &'a [Resource],
    uri: &str,
) -> Result<&'a Resource, OAuthError> {
    let cause = match resources.iter().find(|resource| resource.is_named_by(uri)) {
        Some(resource) if may_use(client, resource) => return Ok(resource),
        Some(_) => "`resource` is not among the client's `resources`.",
        None => "`resource` is not registered.",
    };
    Err(OAuthCode::InvalidTarget.with(cause))
}

/// Returns the one resource that has all of these scopes, or `None` if they need no resource.
fn implied<'a>(
    client: &Client,
    resources: &'a [Resource],
    scopes: &Scopes,
) -> Result<Option<&'a Resource>, OAuthError> {
    let usable = resources.iter().filter(|resource| may_use(client, resource));
    let is_unknown = |scope: &&str| !usable.clone().any(|it| it.scopes.contains_key(*scope));
    if let Some(scope) = scopes.of_resource().find(is_unknown) {
        return Err(unknown_scope(scope));
    }
    if scopes.of_resource().next().is_none() {
        return Ok(None);
    }
    let mut fitting =
        usable.filter(|it| scopes.of_resource().all(|scope| it.scopes.contains_key(scope)));
    match (fitting.next(), fitting.next()) {
        (Some(only), None) => Ok(Some(only)),
        (None, _) => Err(OAuthCode::InvalidScope.with("The scopes belong to different resources.")),
        (Some(_), Some(_)) => Err(OAuthCode::InvalidTarget
            .with("Several resources have these scopes, so `resource` must name one.")),
    }
}

fn may_use(client: &Client, resource: &Resource) -> bool {
    let listed = &client.metadata.resources;
    listed.is_empty() || listed.iter().any(|uri| resource.is_named_by(uri))
}

fn may_have(client: &Client, resource: &Resource, scope: &str) -> bool {
    resource.scopes.contains_key(scope)
        && client.metadata.scope.as_ref().is_none_or(|allowed| allowed.has(scope))
}

fn unknown_scope(scope: &str) -> OAuthError {
    OAuthCode::InvalidScope.with(format!("The scope `{scope}` is unknown, or not for this client."))
}

fn too_many_scopes() -> OAuthError {
    OAuthCode::InvalidScope
        .with("A token may have 64 scopes, with 400 bytes in all. Ask for fewer in `scope`.")
}
