//! Building a response.

use http::header::{
    CACHE_CONTROL, CONTENT_LENGTH, CONTENT_TYPE, LOCATION, REFERRER_POLICY, SET_COOKIE, VARY,
    X_CONTENT_TYPE_OPTIONS,
};
use http::{HeaderName, HeaderValue, StatusCode};
use serde::Serialize;

use super::Response;

/// A response under construction. It has `Cache-Control: no-store` unless a handler replaces that
/// (RFC 6749 §5.1).
#[must_use]
pub struct Reply(Response);

impl Reply {
    pub(super) fn empty(status: StatusCode) -> Self {
        let mut response = Response::default();
        *response.status_mut() = status;
        Self(response).with(CACHE_CONTROL, "no-store").with(X_CONTENT_TYPE_OPTIONS, "nosniff")
    }

    pub(super) fn json(status: StatusCode, body: &impl Serialize) -> Self {
        let mut reply = Self::empty(status).with(CONTENT_TYPE, "application/json; charset=utf-8");
        // Bodies hold only text, numbers and objects, which always serialise.
        *reply.0.body_mut() = serde_json::to_string(body).unwrap_or_default();
        reply
    }

    pub(super) fn text(content_type: &str, text: String) -> Self {
        let mut reply = Self::empty(StatusCode::OK).with(CONTENT_TYPE, content_type);
        *reply.0.body_mut() = text;
        reply
    }

    /// A redirect that sends no referrer, because the request's URL may hold a provider's code.
    pub(super) fn redirect(url: &str) -> Self {
        Self::empty(StatusCode::SEE_OTHER).with(LOCATION, url).with(REFERRER_POLICY, "no-referrer")
    }

    /// Replaces a 200 by the status that the route declares. An error or a redirect keeps its own,
    /// and so does a page from a route that usually redirects.
    pub(super) fn with_success_status(mut self, status: u16) -> Self {
        if self.0.status() == StatusCode::OK && status < 300 {
            *self.0.status_mut() = StatusCode::from_u16(status).unwrap_or(StatusCode::OK);
        }
        self
    }

    pub(super) fn with_status(mut self, status: StatusCode) -> Self {
        *self.0.status_mut() = status;
        self
    }

    /// Sets a header. It drops an invalid value, but constants, checked settings and tokens are all valid.
    pub(super) fn with(mut self, name: HeaderName, value: &str) -> Self {
        if let Ok(value) = HeaderValue::from_str(value) {
            self.0.headers_mut().insert(name, value);
        }
        self
    }

    pub(super) fn has(&self, name: HeaderName) -> bool {
        self.0.headers().contains_key(name)
    }

    /// Adds a request header to `Vary`, and keeps any others.
    pub(super) fn varying_by(self, header: &str) -> Self {
        let others = self.0.headers().get(VARY).and_then(|value| value.to_str().ok());
        let all = others.map_or_else(|| header.to_owned(), |others| format!("{others}, {header}"));
        self.with(VARY, &all)
    }

    /// Adds a cookie, and keeps any others.
    pub(super) fn with_cookie(mut self, cookie: &str) -> Self {
        if let Ok(value) = HeaderValue::from_str(cookie) {
            self.0.headers_mut().append(SET_COOKIE, value);
        }
        self
    }

    /// Turns the reply into the answer to a `HEAD` (RFC 9110 §9.3.2).
    pub(super) fn without_body(mut self) -> Self {
        let length = std::mem::take(self.0.body_mut()).len();
        self.with(CONTENT_LENGTH, &length.to_string())
    }

    pub(super) fn into_response(self) -> Response {
        self.0
    }
}

/// This shows only the status, because the headers and the body may hold tokens.
impl std::fmt::Debug for Reply {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Reply({})", self.0.status())
    }
}
