//! Which metadata a client may have.

use std::ops::RangeInclusive;

use super::{Fault, Fields, demand, merge, read, read_name, uris};
use crate::model::oauth::{ApplicationType, AuthMethod, Client, ClientMetadata, GrantType, Scopes};

/// RFC 7591 makes the name optional, and the pages need one.
const DEFAULT_NAME: &str = "Unnamed app";
const MAX_URIS: usize = 20;
const MAX_SCOPE_BYTES: usize = 2000;
const GRACE_SECONDS: RangeInclusive<u32> = Client::MIN_GRACE_SECONDS..=86_400;

const A_FLAG: &str = "true or false";
const A_LIST: &str = "a list of strings";
const A_GRACE: &str = "a whole number from 60 to 86400";
const A_METHOD: &str = "client_secret_basic, client_secret_post or none";
const GRANT_TYPES: &str = "a list of authorization_code, refresh_token, client_credentials or \
                           urn:ietf:params:oauth:grant-type:device_code";

/// Checks a new client's metadata, and fills in the defaults.
pub(crate) fn new(fields: &Fields) -> Result<ClientMetadata, Fault> {
    let method = read(fields, "token_endpoint_auth_method", A_METHOD)?;
    let redirect_uris = read_uris(fields, "redirect_uris", uris::check_redirect)?;
    let looks_native = method == Some(AuthMethod::None)
        && redirect_uris.iter().any(|uri| uris::has_private_scheme(uri));
    let likely_type = if looks_native { ApplicationType::Native } else { ApplicationType::Web };
    let metadata = ClientMetadata {
        client_name: read_name(fields, "client_name")?.unwrap_or_else(|| DEFAULT_NAME.to_owned()),
        application_type: read(fields, "application_type", "web or native")?.unwrap_or(likely_type),
        token_endpoint_auth_method: method.unwrap_or(AuthMethod::ClientSecretBasic),
        grant_types: read_grant_types(fields)?,
        redirect_uris,
        post_logout_redirect_uris: read_uris(
            fields,
            "post_logout_redirect_uris",
            uris::check_redirect,
        )?,
        backchannel_logout_uri: read_backchannel_uri(fields)?,
        resources: read_uris(fields, "resources", uris::check_resource)?,
        scope: read_scope(fields)?,
        first_party: read(fields, "first_party", A_FLAG)?.unwrap_or(true),
        require_pkce: read(fields, "require_pkce", A_FLAG)?.unwrap_or(true),
        grace_seconds: read(fields, "grace_seconds", A_GRACE)?.unwrap_or(Client::MIN_GRACE_SECONDS),
    };
    if !GRACE_SECONDS.contains(&metadata.grace_seconds) {
        return Err(Fault::new("grace_seconds", &format!("must be {A_GRACE}")));
    }
    let response_types: Vec<String> = read(fields, "response_types", A_LIST)?.unwrap_or_default();
    demand(response_types.iter().all(|it| it == "code"), "response_types", "may only have code")?;
    check_combination(&metadata)?;
    Ok(metadata)
}

/// Checks an edit, and returns the metadata after it.
///
/// Two things never change, because the client's stored grants rely on them. Only a public client's
/// refresh tokens rotate. Only a third party's grants rest on a consent, and only a first party's
/// tokens have the user's role and open the app's own API.
pub(crate) fn edited(stored: &ClientMetadata, edit: &Fields) -> Result<ClientMetadata, Fault> {
    let edited = new(&merge(stored, edit, &["backchannel_logout_uri", "scope"])?)?;
    demand(
        is_public(&edited) == is_public(stored),
        "token_endpoint_auth_method",
        "cannot change between public and confidential. Create another client",
    )?;
    demand(
        edited.first_party == stored.first_party,
        "first_party",
        "cannot change, because users have signed in on those terms. Create another client",
    )?;
    Ok(edited)
}

fn check_combination(metadata: &ClientMetadata) -> Result<(), Fault> {
    let has = |grant_type| metadata.grant_types.contains(&grant_type);
    let is_machine = has(GrantType::ClientCredentials);
    demand(
        is_machine || has(GrantType::AuthorizationCode) || has(GrantType::DeviceCode),
        "grant_types",
        "must have authorization_code, client_credentials or the device code",
    )?;
    if is_public(metadata) {
        demand(metadata.require_pkce, "require_pkce", "must be true for a public client")?;
        demand(!is_machine, "grant_types", "cannot have client_credentials for a public client")?;
    }
    if is_machine {
        let cause = "must list the APIs that a client with client_credentials may call";
        demand(!metadata.resources.is_empty(), "resources", cause)?;
    }
    if has(GrantType::AuthorizationCode) {
        let cause = "must have a URI, because the client uses authorization_code";
        demand(!metadata.redirect_uris.is_empty(), "redirect_uris", cause)?;
    }
    Ok(())
}

fn is_public(metadata: &ClientMetadata) -> bool {
    metadata.token_endpoint_auth_method == AuthMethod::None
}

fn read_grant_types(fields: &Fields) -> Result<Vec<GrantType>, Fault> {
    let given = read(fields, "grant_types", GRANT_TYPES)?;
    let given =
        given.unwrap_or_else(|| vec![GrantType::AuthorizationCode, GrantType::RefreshToken]);
    Ok(without_repeats(given))
}

fn read_uris(fields: &Fields, field: &str, check: uris::Check) -> Result<Vec<String>, Fault> {
    let uris: Vec<String> = read(fields, field, A_LIST)?.unwrap_or_default();
    demand(uris.len() <= MAX_URIS, field, "may have at most 20 entries")?;
    for (index, uri) in uris.iter().enumerate() {
        check(uri).map_err(|cause| Fault::new(&format!("{field}[{index}]"), cause))?;
    }
    Ok(without_repeats(uris))
}

fn read_backchannel_uri(fields: &Fields) -> Result<Option<String>, Fault> {
    let field = "backchannel_logout_uri";
    let uri: Option<String> = read(fields, field, "a string")?;
    uri.as_deref().map(uris::check_web).transpose().map_err(|cause| Fault::new(field, cause))?;
    Ok(uri)
}

fn read_scope(fields: &Fields) -> Result<Option<Scopes>, Fault> {
    let text: Option<String> = read(fields, "scope", "a string, with spaces between the scopes")?;
    let Some(text) = text else { return Ok(None) };
    demand(text.len() <= MAX_SCOPE_BYTES, "scope", "may have at most 2000 characters")?;
    let cause = "must be printable ASCII, with no quotation mark or backslash";
    Scopes::parse(&text).map(Some).map_err(|_| Fault::new("scope", cause))
}

fn without_repeats<T: PartialEq>(all: Vec<T>) -> Vec<T> {
    let mut distinct = Vec::new();
    for next in all {
        if !distinct.contains(&next) {
            distinct.push(next);
        }
    }
    distinct
}
