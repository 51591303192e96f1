//! Judges the claims of a token whose signature has been checked.

use serde::Deserialize;
use serde_json::{Map, Value};

use crate::{
    Access, Claims, CustomClaims, Expected, Login, Machine, Principal, Rejection, Scopes,
    ThirdParty,
};

pub(crate) const UNREADABLE: Rejection = Rejection::Invalid("has a bad signature or lacks a claim");

/// The claims of a session's token, or of a first-party client's.
#[derive(Deserialize)]
pub(crate) struct UserPayload {
    #[serde(flatten)]
    claims: Claims,
    nbf: Option<u64>,
    amr: Option<Vec<String>>,
    auth_time: Option<u64>,
    /// The claims that the fields above have not taken. This field must come last.
    #[serde(flatten)]
    rest: Map<String, Value>,
}

/// The claims of a third party's token, or of a machine's.
#[derive(Deserialize)]
struct RolelessPayload {
    iss: String,
    aud: String,
    sub: String,
    client_id: String,
    exp: u64,
    nbf: Option<u64>,
    scope: Option<Value>,
    sid: Option<String>,
    amr: Option<Vec<String>>,
    auth_time: Option<u64>,
}

/// The claims that say where and when a token is valid.
struct Validity<'a> {
    iss: &'a str,
    aud: &'a str,
    nbf: Option<u64>,
    exp: u64,
}

/// Judges the claims of any kind of access token.
pub(crate) fn into_principal(
    claims: Value,
    expected: Expected<'_>,
    now: u64,
) -> Result<Principal, Rejection> {
    if claims.get("role").is_some() {
        let payload: UserPayload = serde_json::from_value(claims).map_err(|_| UNREADABLE)?;
        return payload.into_access(expected, now).map(Principal::User);
    }
    let RolelessPayload { iss, aud, sub, client_id, exp, nbf, scope, sid, amr, auth_time } =
        serde_json::from_value(claims).map_err(|_| UNREADABLE)?;
    let scopes = Scopes::of_claim(scope);
    let principal = match sid {
        Some(grant_id) => {
            let login = Login { amr: amr.unwrap_or_default(), auth_time, checked_at: now };
            let user_id = sub;
            Principal::ThirdParty(ThirdParty { client_id, user_id, grant_id, scopes, login, exp })
        }
        // RFC 9068 §2.2: a token without a user has the client as its subject.
        None if sub == client_id => Principal::Machine(Machine { client_id, scopes, exp }),
        None => return Err(UNREADABLE),
    };
    Validity { iss: &iss, aud: &aud, nbf, exp }.check(expected, now)?;
    Ok(principal)
}

impl UserPayload {
    pub fn into_access(self, expected: Expected<'_>, now: u64) -> Result<Access, Rejection> {
        let Self { claims, nbf, amr, auth_time, mut rest } = self;
        let validity = Validity { iss: &claims.iss, aud: &claims.aud, nbf, exp: claims.exp };
        validity.check(expected, now)?;
        let email_verified = rest.remove("email_verified").is_some_and(|flag| flag == true);
        // In a session's token, `scope` can only be a custom claim, and nobody has granted it.
        let scopes = Scopes::of_claim(claims.oauth_client().and_then(|_| rest.remove("scope")));
        let login = Login { amr: amr.unwrap_or_default(), auth_time, checked_at: now };
        Ok(Access { claims, email_verified, login, custom: CustomClaims(rest), scopes })
    }
}

impl Validity<'_> {
    fn check(&self, expected: Expected<'_>, now: u64) -> Result<(), Rejection> {
        // RFC 8725 §3.8 and §3.9.
        if self.iss != expected.issuer {
            return Err(Rejection::Invalid("is from another issuer"));
        }
        if self.aud != expected.audience {
            return Err(Rejection::Invalid("is for another audience"));
        }
        if self.nbf.is_some_and(|nbf| nbf > now.saturating_add(expected.leeway_seconds)) {
            return Err(Rejection::Invalid("is not valid yet"));
        }
        if now >= self.exp.saturating_add(expected.leeway_seconds) {
            return Err(Rejection::Expired);
        }
        Ok(())
    }
}
