//! What the routes that a client calls directly share: its credentials, its form, and the errors of
//! RFC 6749 §5.2.

use http::StatusCode;
use http::header::{PRAGMA, RETRY_AFTER, WWW_AUTHENTICATE};
use serde_json::json;

use crate::error::{DpopError, Error, OAuthCode, OAuthError};
use crate::flows::oauth::registry::{self, Authenticated};
use crate::flows::{Call, oauth};
use crate::http::body::Body;
use crate::http::spec::{Answer, Described, FromField, Schema, request};
use crate::http::{Reply, Request, error, origin};
use crate::rules::oauth::basic;

/// Declares the form that an OAuth route takes, as `request!` declares a JSON body.
macro_rules! oauth_form {
    ($(#[doc = $doc:literal])* struct $form:ident($fields:ident) { $($field:tt)* }) => {
        $crate::http::spec::request! { $(#[doc = $doc])* struct $fields { $($field)* } }

        struct $form($fields);

        impl $crate::http::spec::RequestBody for $form {
            const CONTENT: $crate::http::spec::Content =
                $crate::http::spec::Content::Form($crate::http::spec::Schema::Object($fields::OBJECT));

            fn read(request: &$crate::http::Request) -> Result<Self, $crate::error::Error> {
                $fields::from_body(&$crate::http::body::Body::parse_oauth_form(request)?).map(Self)
            }
        }
    };
}
pub(super) use oauth_form;

request! {
    /// A client may send these in a Basic `Authorization` header instead.
    pub struct ClientCredentials {
        client_id: Option<String>,
        client_secret: Option<String>,
    }
}

impl Described for ClientCredentials {
    const SCHEMA: Schema = Schema::Flattened(Self::OBJECT);
}

impl FromField for ClientCredentials {
    fn read(body: &Body, _: &str) -> Result<Self, Error> {
        Self::from_body(body)
    }
}

impl ClientCredentials {
    /// Authenticates the client, by the header or by these fields.
    pub async fn authenticate(
        self,
        call: &Call<'_>,
        request: &Request,
    ) -> Result<Authenticated, Error> {
        let in_header = basic::credentials(request.header("authorization").unwrap_or_default())?;
        let (id, secret) = match (in_header, self.client_id) {
            // Some libraries send both. That is harmless as long as they agree.
            (Some((id, secret)), named)
                if named.as_ref().is_none_or(|named| *named == id)
                    && self.client_secret.as_ref().is_none_or(|it| Some(it) == secret.as_ref()) =>
            {
                (id, secret)
            }
            (Some(_), _) => {
                let cause = "The Authorization header and the body have different credentials.";
                return Err(OAuthCode::InvalidRequest.because(cause));
            }
            (None, Some(id)) => (id, self.client_secret),
            (None, None) => return Err(OAuthCode::InvalidClient.because("`client_id` is missing.")),
        };
        registry::authenticate(call, &id, secret.as_deref()).await
    }
}

/// Runs a route's work. Its answer can be read from any site, and its errors have OAuth's form.
pub(super) async fn answer<A>(
    call: &Call<'_>,
    request: &Request,
    work: impl Future<Output = Result<Answer<A>, Error>>,
) -> Result<Answer<A>, Error> {
    oauth::demand_enabled(call)?;
    let refuse = |error| Answer::from_reply(error_reply(call, request, error));
    let answer = work.await.unwrap_or_else(refuse);
    Ok(answer.with(|reply| origin::open_to_any_origin(reply.with(PRAGMA, "no-cache"))))
}

/// Returns the OAuth error that stands for one of Pawl's, and its status. Whatever may pass by itself
/// is `temporarily_unavailable`, so that no client deletes its tokens for it.
pub(super) fn in_oauth_terms(error: &Error) -> (StatusCode, OAuthError) {
    let code = match error {
        Error::OAuth(error) => return (status_of(error.code), error.clone()),
        Error::RateLimited { .. } => {
            let error = OAuthCode::TemporarilyUnavailable.with(error.to_string());
            return (StatusCode::TOO_MANY_REQUESTS, error);
        }
        Error::Unavailable(_) | Error::RefreshSuperseded => OAuthCode::TemporarilyUnavailable,
        Error::Dpop(DpopError::Stale { .. }) => OAuthCode::UseDpopNonce,
        Error::Dpop(DpopError::Flawed { flaw: pawl_dpop::Flaw::OtherUrl, url }) => {
            let error =
                OAuthCode::InvalidDpopProof.with(format!("The proof's `htu` must be {url}."));
            return (StatusCode::BAD_REQUEST, error);
        }
        Error::Dpop(_) => OAuthCode::InvalidDpopProof,
        _ => OAuthCode::InvalidRequest,
    };
    (status_of(code), code.with(error.to_string()))
}

fn status_of(code: OAuthCode) -> StatusCode {
    match code {
        OAuthCode::InvalidClient | OAuthCode::InvalidToken => StatusCode::UNAUTHORIZED,
        OAuthCode::InsufficientScope => StatusCode::FORBIDDEN,
        OAuthCode::TemporarilyUnavailable => StatusCode::SERVICE_UNAVAILABLE,
        _ => StatusCode::BAD_REQUEST,
    }
}

fn error_reply(call: &Call<'_>, request: &Request, cause: Error) -> Reply {
    let cause = error::audit(cause, call);
    let (status, error) = in_oauth_terms(&cause);
    let code = error.code.as_str();
    let description = error.ascii_description();
    let reply = Reply::json(status, &json!({ "error": code, "error_description": description }));
    let details = format!("error=\"{code}\", error_description=\"{description}\"");
    match (error.code, error::header(&cause, call)) {
        // Some libraries report a challenge in place of the body. So only a client that used the
        // header gets one, as RFC 6749 §5.2 requires, and it repeats the cause.
        (OAuthCode::InvalidClient, _) if request.header("authorization").is_none() => reply,
        (OAuthCode::InvalidClient, _) => {
            reply.with(WWW_AUTHENTICATE, &format!("Basic realm=\"Pawl\", {details}"))
        }
        (OAuthCode::InvalidToken | OAuthCode::InsufficientScope, _) => {
            reply.with(WWW_AUTHENTICATE, &format!("Bearer {details}"))
        }
        (_, Some((name, value))) => reply.with(name, &value),
        (OAuthCode::TemporarilyUnavailable, None) => reply.with(RETRY_AFTER, "1"),
        (_, None) => reply,
    }
}
