//! The parsers of OAuth's requests and tokens, for the fuzzer and the tests of forgeries. A refusal
//! is its `error_description`.

use serde_json::{Value, json};

use crate::error::OAuthError;
use crate::keys::{RefreshKey, Ring};
use crate::model::oauth::{AuthorizationRequest, Client, ClientKey, GrantId, Resource};
use crate::model::{Digest, LifetimeClass, SessionId, UserId};
use crate::rules::oauth::parameters::Parameters;
use crate::rules::oauth::{basic, permission, pkce, redirect, request};
use crate::time::Timestamp;
use crate::token::oauth::{AuthorizationCode, GrantFields, GrantToken, Signed};

const NOW: Timestamp = Timestamp(0);

pub fn is_registered_redirect(registered: &[String], given: &str) -> bool {
    redirect::is_registered(registered, given)
}

/// Reads the query of `/oauth/authorize`, and returns the request as a cookie would hold it.
pub fn read_request(
    query: &[u8],
    client: &Client,
    resources: &[Resource],
) -> Result<Value, String> {
    let parameters = Parameters::parse(query);
    let target = request::response_target(&parameters, "");
    let mut parsed = request::parse(&parameters, client, target, NOW).map_err(describe)?;
    parsed.request.permission =
        permission::for_user(client, resources, &parsed.wish).map_err(describe)?;
    Ok(json!(parsed.request))
}

/// Reads the form of a machine's token request, and returns the permission that it gets.
pub fn read_machine_request(
    form: &[u8],
    client: &Client,
    resources: &[Resource],
) -> Result<Value, String> {
    let parameters = Parameters::parse(form);
    let decide = || {
        let wish = permission::Wish::parse(parameters.get("resource")?, parameters.get("scope")?)?;
        permission::for_machine(client, resources, &wish)
    };
    decide().map(|permission| json!(permission)).map_err(describe)
}

pub fn is_verifier_of(challenge: &str, verifier: &str) -> bool {
    pkce::check(pkce::parse_challenge(challenge), Some(verifier)).is_ok()
}

pub fn read_basic_credentials(header: &str) -> Result<Option<(String, Option<String>)>, String> {
    basic::credentials(header).map_err(describe)
}

/// Makes a code, a grant's refresh token, and the cookie of this request.
pub fn seal_samples(request: Value, ring: &Ring<RefreshKey>) -> Option<[String; 3]> {
    let key = ring.signer(NOW);
    let fields = GrantFields {
        user: UserId::parse("pat").ok()?,
        grant: GrantId { browser: SessionId([1; 16]), line: SessionId([2; 16]) },
        client: ClientKey([3; 16]),
        generation: 0,
        issued_at: NOW,
        lifetime_class: LifetimeClass::default(),
        bound_to: None,
    };
    let token = GrantToken::seal(key, &[4; 32], fields.clone());
    let code = AuthorizationCode { fields, redirect_uri: Digest([5; 32]), challenge: None };
    let request: AuthorizationRequest = serde_json::from_value(request).ok()?;
    Some([code.seal(key).ok()?, token.expose().to_owned(), request.sign(key, NOW)])
}

/// Returns whether a text opens as a code, as a grant's refresh token, and as a request's cookie.
pub fn opens_as(text: &str, ring: &Ring<RefreshKey>) -> [bool; 3] {
    [
        AuthorizationCode::open(text, ring).is_some(),
        GrantToken::open(text, ring).is_ok(),
        AuthorizationRequest::open(text, ring).is_some(),
    ]
}

/// Makes a code with the fields of this one, and other random bytes.
pub fn seal_code_again(code: &str, ring: &Ring<RefreshKey>) -> Option<String> {
    AuthorizationCode::open(code, ring)?.seal(ring.signer(NOW)).ok()
}

/// Makes a refresh token with the fields of this one, and the given secret.
pub fn rebuild_refresh_token(
    token: &str,
    secret: [u8; 32],
    ring: &Ring<RefreshKey>,
) -> Option<String> {
    let fields = GrantToken::open(token, ring).ok()?.fields;
    Some(GrantToken::seal(ring.signer(NOW), &secret, fields).expose().to_owned())
}

fn describe(error: OAuthError) -> String {
    error.ascii_description()
}
