//! The Lambda authorizer for an app's own HTTP, REST and WebSocket APIs. It checks that the session or
//! the grant is live.

mod demands;
mod event;
mod principal;
mod response;

use std::process::ExitCode;

use futures_util::FutureExt;
use lambda_http::lambda_runtime::{self, Diagnostic};
use lambda_http::{LambdaEvent, service_fn};
use pawl_verify::CookiePolicy;
use serde_json::Value;
use serde_json::value::RawValue;

use self::demands::Demands;
use self::event::Event;
use self::principal::Principal;
use crate::error::Error;
use crate::flows::Call;
use crate::service::{Needs, Service};
use crate::settings::{Reader, RegistryCache, Section};

pub const NEEDS: Needs = Needs { access_secret: true, ..Needs::TABLE };
pub(crate) const NAME: &str = "authorizer";
pub(crate) const SETTINGS: &[Reader] = &[RegistryCache::READER];

/// Why an invocation fails. `Display` gives its `errorMessage`.
#[derive(Clone, Copy, Debug, Eq, PartialEq, thiserror::Error)]
pub enum Refusal {
    /// A REST API answers 401 to exactly this word.
    #[error("Unauthorized")]
    Unauthorized,
    /// The gateway answers 500, which no client takes for a sign-out.
    #[error("Unavailable")]
    Unavailable,
    #[error("the event is not an API Gateway authorizer request")]
    NotAuthorizerEvent,
}

/// The `main` of the function.
pub fn serve() -> ExitCode {
    super::run_with(NEEDS, SETTINGS, async |service: &Service| {
        lambda_runtime::run(service_fn(|invocation: LambdaEvent<Box<RawValue>>| async move {
            authorize(service, invocation.payload.get()).await.map_err(|refusal| Diagnostic {
                error_type: format!("{refusal:?}"),
                error_message: refusal.to_string(),
            })
        }))
        .await
    })
}

/// Answers one event. A bad token gets a 401, which makes a client refresh. A bad origin, a
/// missing scope or the wrong kind of client gets a 403.
pub async fn authorize(service: &Service, json: &str) -> Result<Value, Refusal> {
    let Some(event) = serde_json::from_str(json).ok().filter(Event::is_for_authorizer) else {
        // The answer to a ping allows nothing.
        return super::non_http::answer(json).map_err(|_| Refusal::NotAuthorizerEvent);
    };
    let token = match event.head().access_token(cookie_policy(service, &event).as_ref()) {
        Ok(token) => token,
        Err(pawl_verify::Refusal::Token(_)) => return response::unauthorized(&event),
        Err(refusal) => return Ok(response::forbid(&event, &refusal)),
    };
    let call = Call::read_only(service).in_function(NAME);
    match judge(&call, &event, token).boxed().await {
        Ok(answer) => Ok(answer),
        Err(error @ Error::Unavailable(_)) => {
            call.audit_error(&error);
            Err(Refusal::Unavailable)
        }
        Err(_) => response::unauthorized(&event),
    }
}

/// The rules for accepting the access cookie, if it may be accepted. It may not be where the gateway
/// caches answers, because the next request with that cookie would then skip the origin check.
fn cookie_policy(service: &Service, event: &Event) -> Option<CookiePolicy> {
    let cookie = service.access_cookie.as_ref().filter(|_| !event.may_be_cached())?;
    let settings = &service.settings;
    Some(CookiePolicy::new(cookie.name(), &settings.issuer, settings.listed_origins()))
}

/// Returns the answer for a valid token, which is a 403 if the API demands more.
async fn judge(call: &Call<'_>, event: &Event, token: &str) -> Result<Value, Error> {
    let demands = Demands::of(event)?;
    let principal = Principal::check(call, token, demands.resource).await?;
    Ok(match demands.check(&principal) {
        Ok(()) => response::allow(event, &principal),
        Err(refusal) => response::forbid(event, &refusal),
    })
}
