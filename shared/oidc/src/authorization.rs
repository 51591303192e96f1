//! Builds the URL at which a login begins (Core §3.1.2.1).

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use serde_json::Value;
use sha2::{Digest, Sha256};
use url::Url;

use crate::config::{Config, Kind};
use crate::discovery::Metadata;
use crate::fields::Fields;
use crate::{Attempt, Error};

/// The parameters that Pawl sets, and those that would replace them.
const RESERVED: [&str; 12] = [
    "client_id",
    "client_secret",
    "code_challenge",
    "code_challenge_method",
    "nonce",
    "redirect_uri",
    "request",
    "request_uri",
    "response_mode",
    "response_type",
    "scope",
    "state",
];

pub(crate) fn url(
    config: &Config,
    metadata: &Metadata,
    attempt: &Attempt,
    demand: &[(&str, &str)],
) -> Result<String, Error> {
    let mut url = Url::parse(&metadata.authorization_endpoint)
        .map_err(|error| Error::Unavailable(format!("the authorization endpoint: {error}")))?;
    let challenge = URL_SAFE_NO_PAD.encode(Sha256::digest(&attempt.verifier));
    let pkce = [("code_challenge", challenge.as_str()), ("code_challenge_method", "S256")];
    let is_replaced = |name: &str| demand.iter().any(|(demanded, _)| *demanded == name);
    url.query_pairs_mut()
        .append_pair("response_type", "code")
        .append_pair("client_id", &config.client_id)
        .append_pair("redirect_uri", &attempt.callback)
        .append_pair("state", &attempt.state)
        .append_pair("scope", &config.scope)
        .extend_pairs((config.kind == Kind::Apple).then_some(("response_mode", "form_post")))
        .extend_pairs((config.kind != Kind::GitHub).then_some(("nonce", &attempt.nonce)))
        .extend_pairs(pkce.iter().filter(|_| config.quirks.has_pkce))
        .extend_pairs(config.parameters.iter().filter(|(name, _)| !is_replaced(name)))
        .extend_pairs(demand);
    // Apple does not read a plus as a space.
    url.set_query(url.query().map(|query| query.replace('+', "%20")).as_deref());
    Ok(url.into())
}

/// Returns the parameters that come closest to making a provider ask for a new login. A named
/// provider gets only what it documents, because an unknown `prompt` may fail the login.
pub(crate) fn new_login_demand(config: &Config) -> &'static [(&'static str, &'static str)] {
    // Some providers loop on `max_age=0`, so an operator may set another.
    let has_own_max_age = config.parameters.iter().any(|(name, _)| name == "max_age");
    match config.kind {
        Kind::Apple => &[],
        Kind::Google | Kind::GitHub => &[("prompt", "select_account")],
        Kind::Other if !has_own_max_age => &[("prompt", "login"), ("max_age", "0")],
        Kind::Microsoft | Kind::Other => &[("prompt", "login")],
    }
}

/// Reads the field `scopes`, and returns the value of the `scope` parameter.
pub(crate) fn read_scope(kind: Kind, fields: &mut Fields) -> Result<String, String> {
    let Some(scopes) = fields.list("scopes")? else {
        let usual = match kind {
            Kind::GitHub => "user:email",
            Kind::Google | Kind::Microsoft => "openid email profile",
            Kind::Apple => "openid email name",
            // A discovery document lists the scopes of the server, and not those that this client
            // may ask for. Cognito, for one, fails a login that asks for more.
            Kind::Other => "openid email",
        };
        return Ok(usual.to_owned());
    };
    if scopes.iter().any(|scope| scope.contains(char::is_whitespace)) {
        return Err("has `scopes` with a space in one of them".to_owned());
    }
    let needed: &[&str] = match kind {
        Kind::GitHub => &["user:email"],
        // Microsoft sends `oid` only with the `profile` scope.
        Kind::Microsoft => &["openid", "profile"],
        Kind::Google | Kind::Apple | Kind::Other => &["openid"],
    };
    match needed.iter().find(|needed| !scopes.iter().any(|scope| scope == *needed)) {
        Some(missing) => Err(format!("has `scopes` that lack {missing}")),
        None => Ok(scopes.join(" ")),
    }
}

/// Reads the field `parameters`. A value that is not a string is sent as JSON, as `claims` needs.
pub(crate) fn read_parameters(fields: &mut Fields) -> Result<Vec<(String, String)>, String> {
    let parameters = match fields.take("parameters") {
        Some(Value::Object(parameters)) => parameters,
        Some(_) => return Err("has `parameters` that are not a JSON object".to_owned()),
        None => return Ok(Vec::new()),
    };
    let pairs = parameters.into_iter().map(|(name, value)| match value {
        _ if RESERVED.contains(&name.as_str()) => {
            Err(format!("has {name} among its `parameters`, which only Pawl may set"))
        }
        Value::Null => Err(format!("has no value for {name:.40} in its `parameters`")),
        Value::String(text) => Ok((name, text)),
        json => Ok((name, json.to_string())),
    });
    pairs.collect()
}
