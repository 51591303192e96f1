//! How a refresh token travels: in a cookie for browsers, or in the body for native apps.

use http::StatusCode;
use serde::Serialize;

use crate::failure::Failure;
use crate::flows::{Call, Credentials, SignedIn};
use crate::http::body::{Body, invalid};
use crate::http::{Reply, Request, cookie, device};
use crate::model::{Email, User};
use crate::password::Password;

#[derive(Clone, Copy, Eq, PartialEq)]
pub(super) enum Transport {
    Cookie,
    Body,
}

impl Transport {
    /// The body of a login or a registration, and the transport that it asks for.
    pub fn credentials(request: &Request) -> Result<(Self, Credentials), Failure> {
        let body = Body::parse(request)?;
        let credentials = Credentials {
            email: Email::parse(body.required("email")?)?,
            password: Password::parse(body.required("password")?)?,
            device: device::label(request.header("user-agent")),
        };
        match body.optional("transport")? {
            None | Some("cookie") => Ok((Self::Cookie, credentials)),
            Some("body") => Ok((Self::Body, credentials)),
            Some(_) => Err(invalid("`transport` must be \"cookie\" or \"body\".")),
        }
    }

    /// The tokens of a refresh or a logout. The answer goes the way that they came, so no script
    /// can turn an `HttpOnly` cookie into a token that it can read.
    pub fn presented<'a>(
        call: &Call<'_>,
        request: &'a Request,
        body: &'a Body,
    ) -> Result<(Self, Vec<&'a str>), Failure> {
        Ok(match body.optional("refreshToken")?.map(str::trim).filter(|token| !token.is_empty()) {
            Some(token) => (Self::Body, vec![token]),
            None => (Self::Cookie, cookie::tokens(&call.settings.cookie, request)),
        })
    }

    pub fn signed_in(self, call: &Call<'_>, status: StatusCode, signed_in: &SignedIn) -> Reply {
        let body = SignedInBody {
            access_token: signed_in.access.expose(),
            token_type: "Bearer",
            expires_in: call.settings.access_ttl.as_secs(),
            user: UserBody::of(&signed_in.user),
            refresh_token: (self == Self::Body).then(|| signed_in.refresh.token.expose()),
        };
        let reply = Reply::json(status, &body);
        match self {
            Self::Cookie => {
                cookie::set(reply, &call.settings.cookie, &signed_in.refresh, call.now())
            }
            Self::Body => reply,
        }
    }
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct SignedInBody<'a> {
    access_token: &'a str,
    token_type: &'static str,
    expires_in: u64,
    user: UserBody<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    refresh_token: Option<&'a str>,
}

/// All that an answer shows of a user.
#[derive(Serialize)]
pub(super) struct UserBody<'a> {
    id: &'a str,
    email: &'a str,
    role: &'a str,
}

impl<'a> UserBody<'a> {
    pub fn of(user: &'a User) -> Self {
        Self { id: user.id.as_str(), email: user.email.as_str(), role: user.role.as_str() }
    }
}
