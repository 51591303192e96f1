//! Why a request is refused, and the response that says so in Pawl's own format.

#[cfg(feature = "layer")]
use http::{
    HeaderValue, Response, StatusCode,
    header::{CACHE_CONTROL, CONTENT_TYPE, RETRY_AFTER, VARY, WWW_AUTHENTICATE},
};

use crate::Rejection;

/// Why a request was refused. The messages are safe to show to the caller.
#[derive(Clone, Debug, Eq, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    /// 401: the token is missing, invalid or expired.
    #[error(transparent)]
    Token(#[from] Rejection),
    /// 403: the token is valid, but its role is not allowed.
    #[error("The user's role does not allow this.")]
    Role,
    /// 503: the keys could not be fetched. That says nothing about the token, so it is never a 401.
    #[error("The keys that verify access tokens cannot be fetched. Try again shortly.")]
    Unavailable {
        /// The reason, which is meant for your log. Do not show it to the caller.
        cause: String,
    },
    /// 403: the token is valid, but its login had one factor.
    #[error("This needs a login with two factors.")]
    TwoFactors,
    /// 403: the token is valid, but its login was too long ago.
    #[error("This needs a recent login. Log in again, and repeat the request.")]
    RecentLogin,
    /// 403: the token is in the cookie, and the request may come from another site. A refresh
    /// cannot help.
    #[error(
        "Requests from this origin may not use the access cookie. List it, or send a Bearer token."
    )]
    Origin,
    /// 403: the token is valid, but lacks a scope.
    #[error("This needs a client's token with the scope `{needed}`.")]
    Scope {
        /// All the scopes that the request needs, with spaces between them.
        needed: String,
    },
    /// 403: the token is valid, but it is a third party's or a machine's, and the request is not
    /// open to those.
    #[error("This is not open to this kind of client.")]
    Client,
}

impl Refusal {
    /// Returns the `code` field of the response.
    pub fn code(&self) -> &'static str {
        match self {
            Self::Token(rejection) => rejection.code(),
            Self::Role => "ROLE_REQUIRED",
            Self::Unavailable { .. } => "UNAVAILABLE",
            Self::TwoFactors => "TWO_FACTORS_REQUIRED",
            Self::RecentLogin => "RECENT_LOGIN_REQUIRED",
            Self::Origin => "ORIGIN_NOT_ALLOWED",
            Self::Scope { .. } => "SCOPE_REQUIRED",
            Self::Client => "CLIENT_NOT_ALLOWED",
        }
    }

    /// Returns the `WWW-Authenticate` value of the response (RFC 6750 §3), if it has one.
    pub fn challenge(&self) -> Option<String> {
        const INSUFFICIENT_SCOPE: &str = "Bearer error=\"insufficient_scope\"";
        let is_quotable = |byte| matches!(byte, b' ' | b'!' | b'#'..=b'[' | b']'..=b'~');
        Some(match self {
            Self::Token(rejection) => rejection.challenge().to_owned(),
            Self::Scope { needed } if needed.bytes().all(is_quotable) => {
                format!("{INSUFFICIENT_SCOPE}, scope=\"{needed}\"")
            }
            Self::Role | Self::Scope { .. } | Self::Client => INSUFFICIENT_SCOPE.to_owned(),
            // RFC 9470 §3 names this error, but uses 401. That would make a client refresh, which
            // cannot help.
            Self::TwoFactors | Self::RecentLogin => {
                "Bearer error=\"insufficient_user_authentication\"".to_owned()
            }
            Self::Unavailable { .. } | Self::Origin => return None,
        })
    }

    /// Makes a response with the JSON body `{error, code}`. The refusal itself is put in the
    /// response's extensions, so that an outer layer can log it.
    #[cfg(feature = "layer")]
    pub fn into_response<B: From<String>>(self) -> Response<B> {
        let (status, header) = match self {
            Self::Token(_) => (StatusCode::UNAUTHORIZED, None),
            Self::Unavailable { .. } => (StatusCode::SERVICE_UNAVAILABLE, Some((RETRY_AFTER, "5"))),
            Self::Origin => (StatusCode::FORBIDDEN, Some((VARY, "Origin"))),
            Self::Role
            | Self::TwoFactors
            | Self::RecentLogin
            | Self::Scope { .. }
            | Self::Client => (StatusCode::FORBIDDEN, None),
        };
        let body = serde_json::json!({ "error": self.to_string(), "code": self.code() });
        let mut response = Response::new(body.to_string().into());
        *response.status_mut() = status;
        let headers = response.headers_mut();
        if let Some(Ok(challenge)) = self.challenge().map(HeaderValue::try_from) {
            headers.insert(WWW_AUTHENTICATE, challenge);
        }
        let usual = [(CONTENT_TYPE, "application/json"), (CACHE_CONTROL, "no-store")];
        for (name, value) in header.into_iter().chain(usual) {
            headers.insert(name, HeaderValue::from_static(value));
        }
        response.extensions_mut().insert(self);
        response
    }
}
