//! Refreshing a session.

use crate::error::{Error, ErrorCode};
use crate::flows::Call;
use crate::flows::presented;
use crate::flows::refresh::{RefreshOutcome, refresh_session};
use crate::http::body::invalid;
use crate::http::handlers::common::fields::DPOP;
use crate::http::handlers::common::transport::{RefreshTokenRequest, SignedInBody, Transport};
use crate::http::spec::{
    Access, Answer, Function, Incoming, Parameter, RouteSpec, Schema, Success, handler,
};
use crate::http::{Request, cookie, dpop};
use crate::model::Digest;

pub(super) const ROUTES: &[RouteSpec] = &[RouteSpec {
    id: "refresh",
    method: "POST",
    path: "/refresh",
    function: Function::Refresh,
    access: Access::RefreshToken,
    summary: "Exchange a refresh token for new tokens",
    description: "The new refresh token comes the way that the old one came. Only a 401 means that the user is signed out.",
    parameters: &[DPOP, IDEMPOTENCY_KEY],
    handler: handler!(refresh),
    success: Success::SIGNED_IN,
    errors: &[
        ErrorCode::TOKEN_MISSING,
        ErrorCode::TOKEN_INVALID,
        ErrorCode::TOKEN_REUSED,
        ErrorCode::TOKEN_AMBIGUOUS,
        ErrorCode::SESSION_ENDED,
        ErrorCode::REFRESH_SUPERSEDED,
        ErrorCode::RATE_LIMITED,
        ErrorCode::PROOF_INVALID,
    ],
    ..RouteSpec::DEFAULTS
}];

const IDEMPOTENCY_KEY: Parameter = Parameter::header(
    "Idempotency-Key",
    Schema::Json(r#"{ "type": "string", "minLength": 16, "maxLength": 128 }"#),
)
.described("A random value, which is the same for each retry with one token.");

async fn refresh(
    call: &Call<'_>,
    request: Incoming<'_, RefreshTokenRequest>,
) -> Result<Answer<SignedInBody>, Error> {
    let body = request.body()?;
    let (transport, tokens) = body.tokens(call, &request);
    let idempotency_key = idempotency_key(&request)?;
    let proven_key = dpop::proven_key(call, &request).await?;
    let token = presented::choose_or_end_conflicting(call, &tokens, proven_key).await?;
    match refresh_session(call, token, idempotency_key).await? {
        RefreshOutcome::Yes(session) => Ok(transport.answer(call, &session, None)),
        // The old token is spent, so the browser gets its successor along with the error.
        RefreshOutcome::Halfway(successor, outage) if transport == Transport::Cookie => {
            let reply = Error::from(outage).reply(call);
            Ok(Answer::from_reply(cookie::set_refresh(reply, call, &successor)))
        }
        // An error's body carries no token. The app gets the successor when it retries with its key.
        RefreshOutcome::Halfway(_, outage) => Err(outage.into()),
    }
}

fn idempotency_key(request: &Request) -> Result<Option<Digest>, Error> {
    match request.header("idempotency-key") {
        Some(key) if !(16..=128).contains(&key.chars().count()) => {
            Err(invalid("The Idempotency-Key header must have 16 to 128 characters."))
        }
        key => Ok(key.map(Digest::of)),
    }
}
