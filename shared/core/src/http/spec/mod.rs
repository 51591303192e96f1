//! The vocabulary in which a route is declared.
//!
//! Each file under `handlers/` begins with a list of [`RouteSpec`]s. `./generate` turns them into the
//! routing table, the template's routes, the OpenAPI document and the manual's tables. A function's
//! binary keeps only the handlers of its own routes, and none of the descriptions.

mod answer;
mod request;
mod schema;

pub(crate) use answer::{
    Answer, AnswerBody, AnswerObject, Flatten, Message, OrNull, Redirect, ToField, answer,
};
use futures_util::future::BoxFuture;
#[cfg(feature = "set-password")]
pub(crate) use request::Unknown;
pub(crate) use request::{Deferred, FromField, Incoming, RequestBody, request};
pub use schema::{Content, Field, Object, Schema};
pub(crate) use schema::{Described, field};

use super::router::Parameters;
use super::{Reply, Request};
use crate::error::{Error, ErrorCode};
use crate::flows::Call;

/// Everything that Pawl knows about one route.
#[derive(Clone, Copy, Debug)]
pub struct RouteSpec {
    /// The OpenAPI `operationId`. Generated clients name their methods after it.
    pub id: &'static str,
    pub method: &'static str,
    /// The path under `/api/auth`. Any segment may be a `{parameter}`.
    pub path: &'static str,
    pub function: Function,
    pub access: Access,
    /// What the route does, in one line without a full stop.
    pub summary: &'static str,
    /// Further sentences for the OpenAPI document.
    pub description: &'static str,
    /// The parameters in the path, the query and the headers.
    pub parameters: &'static [Parameter],
    /// The handler. Its signature names the types of the request's body and of the answer.
    pub handler: HandlerFn,
    pub success: Success,
    /// The route's own error codes. Those that follow from `method` and `access` are added to them.
    pub errors: &'static [ErrorCode],
    /// Whether a page on any site may send the request. If that holds for every route at a
    /// path, Pawl also allows their preflights.
    pub allows_any_origin: bool,
    pub throttle: Throttle,
    pub gateway: Gateway,
}

impl RouteSpec {
    /// The values for the fields that a declaration leaves out. `./generate` refuses a declaration
    /// that has no `id`, `method`, `path`, `summary` or `handler` of its own.
    pub(crate) const DEFAULTS: Self = Self {
        id: "",
        method: "",
        path: "",
        function: Function::Account,
        access: Access::Anyone,
        summary: "",
        description: "",
        parameters: &[],
        handler: HandlerFn::MISSING,
        success: Success::DONE,
        errors: &[],
        allows_any_origin: false,
        throttle: Throttle::Default,
        gateway: Gateway::Automatic,
    };
}

/// The routes of one folder under `handlers/`. They share an OpenAPI tag and a table in the manual.
#[derive(Clone, Copy, Debug)]
pub struct Group {
    pub tag: &'static str,
    /// The heading in the manual.
    pub title: &'static str,
    pub description: &'static str,
    /// One list for each file.
    pub routes: &'static [&'static [RouteSpec]],
}

/// The Lambda function that serves a route.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Function {
    Login,
    Refresh,
    Logout,
    LogoutAll,
    Account,
    Providers,
    OAuth,
    Admin,
    Discovery,
    Pages,
}

impl Function {
    /// The name of the function's binary.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Login => "login",
            Self::Refresh => "refresh",
            Self::Logout => "logout",
            Self::LogoutAll => "logout-all",
            Self::Account => "account",
            Self::Providers => "providers",
            Self::OAuth => "oauth",
            Self::Admin => "admin",
            Self::Discovery => "discovery",
            Self::Pages => "pages",
        }
    }
}

/// Who may call a route.
///
/// Pawl checks `Admin` before it runs the handler. The handler checks every other kind itself, because
/// its flow takes the checked token as an argument.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Access {
    Anyone,
    RefreshToken,
    /// The request may have either token, both or neither.
    AnyToken,
    AccessToken,
    /// An access token whose session began within `PAWL_RECENT_LOGIN_SECONDS`.
    RecentLogin,
    /// A user who must enrol a factor before logging in sends a challenge in place of the token.
    AccessTokenOrChallenge,
    RecentLoginOrChallenge,
    /// A client's id, with its secret if it has one. Errors have the form of RFC 6749 §5.2.
    OAuthClient,
    /// The access token of an OAuth client. Errors have the form of RFC 6750 §3.
    OAuthToken,
    /// A browser's navigation. An error goes to the client's redirect URI, or is shown as a page.
    OAuthNavigation,
    /// An IAM signature on a stack, or `PAWL_ADMIN_TOKEN` on `pawl serve`.
    Admin,
}

/// A parameter outside the body.
#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub name: &'static str,
    /// "path", "query" or "header".
    pub place: &'static str,
    pub description: &'static str,
    pub schema: Schema,
}

impl Parameter {
    pub(crate) const fn path(name: &'static str, schema: Schema) -> Self {
        Self { name, place: "path", description: "", schema }
    }

    pub(crate) const fn query(name: &'static str, schema: Schema) -> Self {
        Self { name, place: "query", description: "", schema }
    }

    pub(crate) const fn header(name: &'static str, schema: Schema) -> Self {
        Self { name, place: "header", description: "", schema }
    }

    pub(crate) const fn described(self, description: &'static str) -> Self {
        Self { description, ..self }
    }
}

/// The status of a route's success, and what that success means.
#[derive(Clone, Copy, Debug)]
pub struct Success {
    pub status: u16,
    pub description: &'static str,
    /// Whether the answer may set the cookies of a session.
    pub signs_in: bool,
}

impl Success {
    pub(crate) const DONE: Self = Self::new(200, "Done");
    pub(crate) const SIGNED_IN: Self =
        Self { status: 200, description: "Signed in", signs_in: true };
    pub(crate) const SIGNED_UP: Self = Self { status: 201, ..Self::SIGNED_IN };

    pub(crate) const fn new(status: u16, description: &'static str) -> Self {
        Self { status, description, signs_in: false }
    }
}

/// The API Gateway throttle of a route.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Throttle {
    Default,
    /// The lower limit, for a route that hashes a password.
    Password,
}

/// How API Gateway brings a route's requests to its function.
///
/// A new route leaves this at `Automatic`. The other forms keep the logical ids and the route keys
/// that deployed stacks have. A name here is a logical id without its ending, `Route`.
#[derive(Clone, Copy, Debug)]
pub enum Gateway {
    /// The route gets gateway routes that are named after its `id`, unless its function has a catch-all.
    Automatic,
    /// The route gets gateway routes with this name: one for its path, one for a final slash, and
    /// two more for `HEAD` if it is a `GET`.
    Named(&'static str),
    /// The route gets exactly these gateway routes. Each is a name, a method and a path.
    Exact(&'static [(&'static str, &'static str, &'static str)]),
    /// The gateway route with this name belongs to another route, and matches this one too.
    Via(&'static str),
}

/// A handler, with the schemas of the types in its signature. [`handler!`] makes one.
#[derive(Clone, Copy, Debug)]
pub struct HandlerFn {
    pub request: Content,
    /// This is `None` only in [`RouteSpec::DEFAULTS`].
    pub answer: Option<Content>,
    pub(super) run: Run,
}

/// A handler without its types, so that the handlers of a function fit in one list.
pub(super) type Run = for<'a> fn(&'a Call<'a>, &'a Request, &'a Parameters) -> Running<'a>;
pub(super) type Running<'a> = BoxFuture<'a, Result<Reply, Error>>;

impl HandlerFn {
    const MISSING: Self = Self {
        request: Content::Empty,
        answer: None,
        run: |_, _, _| Box::pin(async { Err(Error::NotFound("route")) }),
    };

    /// The first argument only lets the compiler infer the two types.
    pub(super) const fn new<B: RequestBody, A: AnswerBody>(
        _: &impl AsyncFn(&Call<'_>, Incoming<'_, B>) -> Result<Answer<A>, Error>,
        run: Run,
    ) -> Self {
        Self { request: B::CONTENT, answer: Some(A::CONTENT), run }
    }
}

/// Makes a [`HandlerFn`] from an `async fn(&Call, Incoming<Body>) -> Result<Answer<Answer>, Error>`.
macro_rules! handler {
    ($function:path) => {
        $crate::http::spec::HandlerFn::new(&$function, |call, request, path| {
            Box::pin(async move {
                let incoming = $crate::http::spec::Incoming::new(request, path);
                Ok($function(call, incoming).await?.into_reply())
            })
        })
    };
}
pub(crate) use handler;
