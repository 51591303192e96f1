//! The routes of the first release, and the body of `Handler::answer`.

use crate::failure::Failure;
use crate::flows::Call;
use crate::http::handlers::{self, Handler};
use crate::http::router::Parameters;
use crate::http::routes::{BASE_PATH, JWKS_PATH, Operation};
use crate::http::{Reply, Request};

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Endpoint {
    Login,
    Refresh,
    Logout,
    LogoutAll,
    Register,
    Password,
    Me,
    Sessions,
    EndSession,
    Jwks,
    OpenIdConfiguration,
}

#[derive(Clone, Copy, Debug)]
pub struct Route {
    pub endpoint: Endpoint,
    pub method: &'static str,
    /// The path under [`BASE_PATH`].
    pub path: &'static str,
    /// The name of the binary that serves the route.
    pub function: &'static str,
}

/// The routes of the first release. [`Operation::all`] has these and all later ones.
#[rustfmt::skip]
pub const ROUTES: [Route; 11] = [
    route(Endpoint::Login,               "POST",   "/login",         "login"),
    route(Endpoint::Refresh,             "POST",   "/refresh",       "refresh"),
    route(Endpoint::Logout,              "POST",   "/logout",        "logout"),
    route(Endpoint::LogoutAll,           "POST",   "/logout-all",    "logout-all"),
    route(Endpoint::Register,            "POST",   "/register",      "account"),
    route(Endpoint::Password,            "POST",   "/password",      "account"),
    route(Endpoint::Me,                  "GET",    "/me",            "account"),
    route(Endpoint::Sessions,            "GET",    "/sessions",      "account"),
    route(Endpoint::EndSession,          "DELETE", "/sessions/{id}", "account"),
    route(Endpoint::Jwks,                "GET",    JWKS_PATH,        "discovery"),
    route(Endpoint::OpenIdConfiguration, "GET",    "/.well-known/openid-configuration", "discovery"),
];

impl From<Route> for Operation {
    fn from(route: Route) -> Self {
        let Route { method, path, function, .. } = route;
        let served =
            Self::all().find(|it| (it.method, it.path, it.function) == (method, path, function));
        served.unwrap_or(Self::new(method, path, function))
    }
}

/// The member of [`ROUTES`] that a path names. The path must be spelt exactly, without a final slash.
#[derive(Clone, Copy, Debug)]
pub struct Target<'a> {
    pub route: Route,
    /// The value of `{id}`. It is empty if the route has no such parameter.
    pub id: &'a str,
}

impl<'a> Target<'a> {
    pub fn of(path: &'a str) -> Option<Self> {
        let path = path.strip_prefix(BASE_PATH)?;
        ROUTES.into_iter().find_map(|route| {
            let id = match route.path.strip_suffix("{id}") {
                Some(before) => {
                    path.strip_prefix(before).filter(|id| !id.is_empty() && !id.contains('/'))
                }
                None => (path == route.path).then_some(""),
            };
            id.map(|id| Self { route, id })
        })
    }
}

/// The body of [`Handler::answer`]. An error that [`Failure`] has no variant for becomes a reply.
pub(crate) async fn answer<H: Handler + ?Sized>(
    call: &Call<'_>,
    target: Target<'_>,
    request: &Request,
) -> Result<Reply, Failure> {
    let parameters = Parameters::of("id", target.id);
    let outcome = handlers::run(H::ACTIONS, target.route.into(), call, request, &parameters).await;
    outcome.or_else(|error| match Failure::try_of(error) {
        Ok(failure) => Err(failure),
        Err(newer) => Ok(newer.reply(call)),
    })
}

const fn route(
    endpoint: Endpoint,
    method: &'static str,
    path: &'static str,
    function: &'static str,
) -> Route {
    Route { endpoint, method, path, function }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_released_route_is_still_served_and_is_at_its_endpoints_place() {
        for (place, route) in ROUTES.into_iter().enumerate() {
            assert_eq!(route.endpoint as usize, place);
            assert!(Operation::all().any(|operation| operation == route.into()), "{route:?}");
        }
    }
}
