//! The route by which the hosted pages learn who is signed in.

use crate::error::{Error, ErrorCode};
use crate::flows::access::Caller;
use crate::flows::{Call, page_token};
use crate::http::handlers::common::fields::{DPOP, User};
use crate::http::spec::{Access, Answer, Function, Incoming, RouteSpec, Success, answer, handler};
use crate::http::{cookie, dpop, origin};

pub(super) const ROUTES: &[RouteSpec] = &[RouteSpec {
    id: "getPageToken",
    method: "POST",
    path: "/page-token",
    function: Function::Account,
    access: Access::RefreshToken,
    summary: "Give Pawl's own pages a token, without spending the refresh cookie",
    description: "The token lasts five minutes, and only Pawl's routes accept it. A 401 means that the page needs a login.",
    parameters: &[DPOP],
    handler: handler!(issue),
    success: Success::new(200, "The page token"),
    errors: &[
        ErrorCode::TOKEN_MISSING,
        ErrorCode::TOKEN_INVALID,
        ErrorCode::TOKEN_REUSED,
        ErrorCode::TOKEN_AMBIGUOUS,
        ErrorCode::SESSION_ENDED,
        ErrorCode::LOGIN_REQUIRED,
        ErrorCode::REFRESH_SUPERSEDED,
        ErrorCode::PROOF_INVALID,
    ],
    ..RouteSpec::DEFAULTS
}];

answer! {
    struct PageToken {
        access_token as "accessToken": String,
        /// Seconds.
        expires_in as "expiresIn": u64,
        user: User,
    }
}

async fn issue(call: &Call<'_>, request: Incoming<'_>) -> Result<Answer<PageToken>, Error> {
    origin::demand_own(call.settings, &request)?;
    let tokens = cookie::refresh_tokens(&call.settings.cookie, &request);
    let proven_key = dpop::proven_key(call, &request).await?;
    let caller = Caller::from_cookie_or_end_reused(call, &tokens, proven_key).await?;
    let token = page_token::issue(call, &caller).await?;
    Ok(Answer::json(PageToken {
        access_token: token.expose().to_owned(),
        expires_in: token.expires_in(),
        user: User::of(caller.account()),
    }))
}
