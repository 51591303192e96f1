//! The public keys.

use jsonwebtoken::jwk::Jwk;

use super::{cacheable, open_to_clients};
use crate::error::{Error, ErrorCode};
use crate::flows::Call;
use crate::flows::oauth::id_keys;
use crate::http::routes::JWKS_PATH;
use crate::http::spec::{
    Access, Answer, Described, Function, Gateway, Incoming, RouteSpec, Schema, Success, answer,
    handler,
};

pub(super) const ROUTES: &[RouteSpec] = &[RouteSpec {
    id: "getKeys",
    method: "GET",
    path: JWKS_PATH,
    function: Function::Discovery,
    access: Access::Anyone,
    summary: "Get the public keys that verify access tokens",
    description: "With OAuth on, the keys of ID tokens and logout tokens follow them.",
    handler: handler!(keys),
    success: Success::new(200, "A JWK Set after RFC 7517"),
    errors: &[ErrorCode::UNAVAILABLE],
    allows_any_origin: true,
    gateway: Gateway::Exact(&[("Jwks", "GET", "/.well-known/jwks.json")]),
    ..RouteSpec::DEFAULTS
}];

answer! {
    struct KeySet {
        keys: Vec<Jwk>,
    }
}

impl Described for Jwk {
    const SCHEMA: Schema = Schema::Named("Key");
}

/// Lists every key from before it signs until its last token has expired. The replacement of a leaked
/// key signs at once, so this reads a recent copy of each secret.
///
/// Every API depends on the access keys. So if the keys of ID tokens cannot be read, the answer
/// lacks only those, and may not be cached.
async fn keys(call: &Call<'_>, _: Incoming<'_>) -> Result<Answer<KeySet>, Error> {
    let (ring, id_keys) = tokio::join!(call.service.access_secret.recent(call.now()), async {
        if call.service.has_oauth { id_keys::to_publish(call).await } else { Ok(Vec::new()) }
    });
    let mut keys = Vec::from_iter(ring?.verifiers().map(|key| key.public().clone()));
    let answer = match id_keys {
        Ok(id_keys) => {
            keys.extend(id_keys.iter().map(|key| key.public().clone()));
            cacheable(KeySet { keys })
        }
        Err(outage) => {
            call.audit_error(&outage.into());
            Answer::json(KeySet { keys })
        }
    };
    Ok(open_to_clients(call, answer))
}
