//! The HTTP layer. Only this layer knows about headers and cookies.
//!
//! The Lambda functions and the local server both call [`handle`]. It finds the route, checks the
//! request's origin and size, and runs the route's handler.

mod body;
mod client_ip;
mod cookie;
mod device_label;
mod dpop;
mod error;
pub mod handlers;
mod html;
mod origin;
mod reply;
mod request;
pub(crate) mod router;
pub mod routes;
pub(crate) mod spec;
mod state_cookies;
pub(crate) mod well_known;

pub use body::MAX_BODY_BYTES;
pub use cookie::tokens_in as tokens_in_cookie;
use handlers::Handler;
pub(crate) use reply::Reply;
pub use request::{BadBody, Request};
use router::Resource;
use routes::Operation;

use crate::error::Error;
use crate::flows::Call;
pub use crate::released::failure::status_and_code;
use crate::service::Service;

pub type Response = http::Response<String>;

/// Answers a request. An error becomes a response too, with the same CORS headers as a success.
pub async fn handle<H: Handler>(service: &Service, request: &Request) -> Response {
    handle_for::<H>(service, request, None).await
}

/// As [`handle`]. `iam_caller` is the ARN of the caller, if the gateway has authenticated one.
pub(crate) async fn handle_for<H: Handler>(
    service: &Service,
    request: &Request,
    iam_caller: Option<&str>,
) -> Response {
    let call = Call::new(service, client_ip::of(&service.settings, request), request.arrived);
    let call = iam_caller.map(|caller| call.by(caller)).unwrap_or(call);
    let reply = dispatch::<H>(&call, request).await.unwrap_or_else(|error| error.reply(&call));
    let reply = origin::with_cors(call.settings, request, reply);
    if request.method == "HEAD" { reply.without_body() } else { reply }.into_response()
}

async fn dispatch<H: Handler>(call: &Call<'_>, request: &Request) -> Result<Reply, Error> {
    let well_known = well_known::route_of(call.service, &request.path);
    let resource = Resource::at(Operation::all(), well_known.as_ref().unwrap_or(&request.path));
    let resource = resource.ok_or(Error::NotFound("route"))?;
    if request.method == "OPTIONS" && call.service.has_oauth && resource.is_open_to_any_origin() {
        return Ok(origin::open_preflight(request, &resource.methods()));
    }
    if request.method == "OPTIONS" {
        return origin::preflight(call.settings, request, &resource.methods());
    }
    let operation = resource.operation(&request.method);
    let operation = operation.ok_or_else(|| Error::MethodNotAllowed(resource.methods()))?;
    if !operation.allows_any_origin {
        origin::guard(call.settings, request)?;
    }
    body::check_size(request)?;
    let call = &call.in_function(operation.function).accepting(request.header("accept-language"));
    handlers::run(H::ACTIONS, operation, call, request, &resource.parameters).await
}
