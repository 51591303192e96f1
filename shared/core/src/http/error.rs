//! How an [`Error`] looks in HTTP: its JSON body and its headers.

use http::header::{ALLOW, RETRY_AFTER, WWW_AUTHENTICATE};
use http::{HeaderName, StatusCode};
use pawl_dpop::Flaw;
use pawl_verify::Rejection;
use serde_json::{Value, json};

use super::Reply;
use super::dpop::NONCE;
use crate::error::{DpopError, Error};
use crate::flows::Call;
use crate::outage::Outage;

impl Error {
    /// Writes the error to the audit trail if it belongs there, and returns the response.
    ///
    /// The response sets no cookie, because a late deletion would wipe the cookie of a newer login.
    pub(crate) fn reply(self, call: &Call<'_>) -> Reply {
        let error = audit(self, call);
        let reply = Reply::json(error.code().status(), &body(&error));
        match header(&error, call) {
            Some((name, value)) => reply.with(name, &value),
            None => reply,
        }
    }

    /// Audits the error as [`Self::reply`] does, and returns only its code, for a redirect.
    pub(super) fn into_code(self, call: &Call<'_>) -> &'static str {
        audit(self, call).code().as_str()
    }
}

/// Audits the error, and returns it as the client should see it.
pub(super) fn audit(error: Error, call: &Call<'_>) -> Error {
    let error = match error {
        Error::Overtaken => Outage::contended().into(),
        error => error,
    };
    call.audit_error(&error);
    error
}

/// Builds the JSON body. It may hold a challenge, so it must never be logged.
fn body(error: &Error) -> Value {
    let mut body = json!({ "error": error.to_string(), "code": error.code().as_str() });
    match error {
        Error::SecondFactorRequired { challenge, methods } => {
            if let Some(challenge) = challenge {
                body["challenge"] = challenge.expose().into();
            }
            body["methods"] = json!(methods);
        }
        Error::TwoFactorLoginRequired { methods } => body["methods"] = json!(methods),
        Error::DomainRefused(_) => body["field"] = "email".into(),
        Error::TermsNotAccepted => body["field"] = "acceptTerms".into(),
        Error::Dpop(error) => add_dpop_fields(&mut body, error),
        _ => {}
    }
    body
}

/// Adds the fields that tell a client how to correct its DPoP proof, or that it cannot.
fn add_dpop_fields(body: &mut Value, error: &DpopError) {
    match error {
        DpopError::Flawed { flaw: Flaw::OtherUrl, url } => {
            body["reason"] = "htu".into();
            body["htu"] = url.as_str().into();
        }
        DpopError::Flawed { .. } => body["reason"] = "malformed".into(),
        DpopError::Stale { now, .. } => {
            body["reason"] = "time".into();
            body["now"] = now.seconds().into();
        }
        DpopError::OtherKey => body["reason"] = "key".into(),
        DpopError::Required => body["reason"] = "required".into(),
    }
}

pub(super) fn header(error: &Error, call: &Call<'_>) -> Option<(HeaderName, String)> {
    let status = error.code().status();
    Some(match error {
        Error::Dpop(DpopError::Stale { nonce, .. }) => (NONCE, nonce.clone()),
        Error::MethodNotAllowed(methods) => (ALLOW, format!("{methods}, OPTIONS")),
        Error::RateLimited { until, .. } => {
            (RETRY_AFTER, call.now().seconds_until(*until).max(1).to_string())
        }
        Error::AccessTokenInvalid(rejection) => (WWW_AUTHENTICATE, rejection.challenge().into()),
        Error::AccessTokenExpired => (WWW_AUTHENTICATE, Rejection::Expired.challenge().into()),
        _ if status == StatusCode::UNAUTHORIZED => (WWW_AUTHENTICATE, "Bearer".into()),
        _ if status == StatusCode::SERVICE_UNAVAILABLE => (RETRY_AFTER, "1".into()),
        _ => return None,
    })
}
