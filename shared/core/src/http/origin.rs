//! CORS for the origins in `PAWL_ALLOWED_ORIGINS`, and the CSRF guard that refuses all other sites.

use http::StatusCode;
use http::header::{
    ACCESS_CONTROL_ALLOW_CREDENTIALS, ACCESS_CONTROL_ALLOW_HEADERS, ACCESS_CONTROL_ALLOW_METHODS,
    ACCESS_CONTROL_ALLOW_ORIGIN, ACCESS_CONTROL_EXPOSE_HEADERS, ACCESS_CONTROL_MAX_AGE, ALLOW,
};
use pawl_verify::Initiator;

use super::{Reply, Request, dpop};
use crate::error::Error;
use crate::settings::Settings;

const OWN_HEADERS: &str = "Authorization, Content-Type, Idempotency-Key";
/// The headers of an answer that an OAuth client must be able to read.
const OAUTH_HEADERS: &str = "Retry-After, DPoP-Nonce, WWW-Authenticate";

/// Refuses a request that would change state on behalf of another site. `SameSite` alone would let
/// sibling subdomains through, and would not stop a forged login.
pub(super) fn guard(settings: &Settings, request: &Request) -> Result<(), Error> {
    if matches!(request.method.as_str(), "GET" | "HEAD") || is_trusted(settings, request) {
        Ok(())
    } else {
        Err(Error::OriginNotAllowed)
    }
}

/// Refuses a request from any page but Pawl's own, even from a listed origin.
pub(super) fn demand_own(settings: &Settings, request: &Request) -> Result<(), Error> {
    is_own(settings, request).then_some(()).ok_or(Error::OriginNotPawls)
}

pub(super) fn preflight(
    settings: &Settings,
    request: &Request,
    methods: &str,
) -> Result<Reply, Error> {
    if !is_trusted(settings, request) {
        return Err(Error::OriginNotAllowed);
    }
    let reply = Reply::empty(StatusCode::NO_CONTENT).with(ALLOW, &format!("{methods}, OPTIONS"));
    if listed(settings, request).is_none() {
        return Ok(reply);
    }
    Ok(allow_request(reply, request, methods))
}

/// Answers the preflight of a route that any site may call.
pub(super) fn open_preflight(request: &Request, methods: &str) -> Reply {
    let reply = Reply::empty(StatusCode::NO_CONTENT).with(ALLOW, &format!("{methods}, OPTIONS"));
    open_to_any_origin(allow_request(reply, request, methods))
}

/// Lets a script on any site read the reply, as long as its request had no cookie. An OAuth client
/// in a browser may be on any site.
pub(super) fn open_to_any_origin(reply: Reply) -> Reply {
    reply.with(ACCESS_CONTROL_ALLOW_ORIGIN, "*").with(ACCESS_CONTROL_EXPOSE_HEADERS, OAUTH_HEADERS)
}

pub(super) fn with_cors(settings: &Settings, request: &Request, reply: Reply) -> Reply {
    let reply = reply.varying_by("Origin");
    let has_proof = request.header(dpop::HEADER).is_some();
    let exposed = match (reply.has(ACCESS_CONTROL_EXPOSE_HEADERS), has_proof) {
        (true, _) => OAUTH_HEADERS,
        (false, true) => "Retry-After, DPoP-Nonce",
        (false, false) => "Retry-After",
    };
    match listed(settings, request) {
        Some(origin) => reply
            .with(ACCESS_CONTROL_ALLOW_ORIGIN, origin)
            .with(ACCESS_CONTROL_ALLOW_CREDENTIALS, "true")
            .with(ACCESS_CONTROL_EXPOSE_HEADERS, exposed),
        None => reply,
    }
}

/// Adds the headers with which a preflight allows its request. An app may add headers of its own,
/// such as those of a tracing library.
fn allow_request(reply: Reply, request: &Request, methods: &str) -> Reply {
    let asked = request.header("access-control-request-headers").filter(|asked| !asked.is_empty());
    let headers = asked.map_or(OWN_HEADERS.to_owned(), |asked| format!("{OWN_HEADERS}, {asked}"));
    reply
        .with(ACCESS_CONTROL_ALLOW_METHODS, methods)
        .with(ACCESS_CONTROL_ALLOW_HEADERS, &headers)
        .with(ACCESS_CONTROL_MAX_AGE, "7200")
}

/// The request's `Origin`, if it is in `PAWL_ALLOWED_ORIGINS`.
fn listed<'a>(settings: &Settings, request: &'a Request) -> Option<&'a str> {
    request.header("origin").filter(|origin| settings.lists(origin))
}

/// Whether the request comes from no web page, from a page on Pawl's own origin, or from a listed one.
fn is_trusted(settings: &Settings, request: &Request) -> bool {
    is_own(settings, request) || listed(settings, request).is_some()
}

/// Whether the request comes from no web page, or from a page on Pawl's own origin.
fn is_own(settings: &Settings, request: &Request) -> bool {
    let page = Initiator::read(|name| request.header(name));
    page.is_unnamed() || page.is_own(&settings.issuer, settings.cookie.secure)
}
