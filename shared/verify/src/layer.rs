//! The tower layers.

use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Duration;

use http::{Extensions, Request, Response};
use tower::{Layer, Service};

use crate::{Access, Claims, Login, Principal, Refusal, Rejection, Verifier};

pub(crate) type Answer<B, E> = Pin<Box<dyn Future<Output = Result<Response<B>, E>> + Send>>;

/// The service that the [`Verifier`] layer makes. It passes on only requests with a valid token.
///
/// It puts the token's [`Claims`], [`Login`], [`CustomClaims`](crate::CustomClaims) and
/// [`Scopes`](crate::Scopes) in the request's extensions, both separately and together as an
/// [`Access`] and a [`Principal`].
#[derive(Clone, Debug)]
pub struct Verified<S> {
    verifier: Verifier,
    inner: S,
}

impl<S> Layer<S> for Verifier {
    type Service = Verified<S>;

    fn layer(&self, inner: S) -> Verified<S> {
        Verified { verifier: self.clone(), inner }
    }
}

impl<S, In, Out> Service<Request<In>> for Verified<S>
where
    S: Service<Request<In>, Response = Response<Out>, Future: Send> + Clone + Send + 'static,
    In: Send + 'static,
    Out: From<String>,
{
    type Response = Response<Out>;
    type Error = S::Error;
    type Future = Answer<Out, S::Error>;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), S::Error>> {
        self.inner.poll_ready(context)
    }

    fn call(&mut self, mut request: Request<In>) -> Self::Future {
        // Only the service that was polled is ready, so the future takes that one and leaves the
        // clone.
        let Self { verifier, mut inner } = std::mem::replace(self, self.clone());
        Box::pin(async move {
            match verifier.verify_request(request.method(), request.headers()).await {
                Ok(access) => {
                    insert(request.extensions_mut(), Principal::User(access));
                    inner.call(request).await
                }
                Err(refusal) => Ok(refusal.into_response()),
            }
        })
    }
}

/// A layer that lets only some roles through. It must be inside a [`Verifier`], or it refuses every
/// request.
#[derive(Clone, Debug)]
pub struct RequireRole(Arc<[String]>);

impl RequireRole {
    /// Allows a user who has any of these roles. Roles are compared exactly, and no role includes
    /// another.
    pub fn any_of(roles: impl IntoIterator<Item: Into<String>>) -> Self {
        Self(roles.into_iter().map(Into::into).collect())
    }
}

/// The service that the [`RequireRole`] layer makes.
#[derive(Clone, Debug)]
pub struct RoleRequired<S> {
    roles: Arc<[String]>,
    inner: S,
}

impl<S> Layer<S> for RequireRole {
    type Service = RoleRequired<S>;

    fn layer(&self, inner: S) -> RoleRequired<S> {
        RoleRequired { roles: Arc::clone(&self.0), inner }
    }
}

impl<S, In, Out> Service<Request<In>> for RoleRequired<S>
where
    S: Service<Request<In>, Response = Response<Out>, Future: Send + 'static>,
    Out: From<String>,
{
    type Response = Response<Out>;
    type Error = S::Error;
    type Future = Answer<Out, S::Error>;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), S::Error>> {
        self.inner.poll_ready(context)
    }

    fn call(&mut self, request: Request<In>) -> Self::Future {
        let refusal = match request.extensions().get::<Claims>() {
            Some(claims) if self.roles.contains(&claims.role) => {
                return Box::pin(self.inner.call(request));
            }
            Some(_) => Refusal::Role,
            None => without_user(request.extensions()),
        };
        Box::pin(async { Ok(refusal.into_response()) })
    }
}

/// A layer that demands either two factors or a recent login. Use two layers to demand both. It
/// must be inside a [`Verifier`], or it refuses every request.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct RequireLogin(Demand);

#[derive(Clone, Copy, Debug)]
enum Demand {
    TwoFactors,
    Within(Duration),
}

impl RequireLogin {
    /// Demands that the user logged in with two factors.
    pub fn two_factors() -> Self {
        Self(Demand::TwoFactors)
    }

    /// Demands that the user logged in less than `max_age` ago. This uses the verifier's clock,
    /// with no leeway.
    pub fn within(max_age: Duration) -> Self {
        Self(Demand::Within(max_age))
    }
}

/// The service that the [`RequireLogin`] layer makes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LoginRequired<S> {
    demand: Demand,
    inner: S,
}

impl<S> Layer<S> for RequireLogin {
    type Service = LoginRequired<S>;

    fn layer(&self, inner: S) -> LoginRequired<S> {
        LoginRequired { demand: self.0, inner }
    }
}

impl<S, In, Out> Service<Request<In>> for LoginRequired<S>
where
    S: Service<Request<In>, Response = Response<Out>, Future: Send + 'static>,
    Out: From<String>,
{
    type Response = Response<Out>;
    type Error = S::Error;
    type Future = Answer<Out, S::Error>;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), S::Error>> {
        self.inner.poll_ready(context)
    }

    fn call(&mut self, request: Request<In>) -> Self::Future {
        let refusal = match (request.extensions().get::<Login>(), self.demand) {
            (None, _) => without_user(request.extensions()),
            (Some(login), Demand::TwoFactors) if !login.has_two_factors() => Refusal::TwoFactors,
            (Some(login), Demand::Within(age)) if !login.is_within(age) => Refusal::RecentLogin,
            (Some(_), Demand::TwoFactors | Demand::Within(_)) => {
                return Box::pin(self.inner.call(request));
            }
        };
        Box::pin(async { Ok(refusal.into_response()) })
    }
}

/// Gives a request what its token says. Only a user's token yields the types that stand for a user.
pub(crate) fn insert(extensions: &mut Extensions, principal: Principal) {
    if let Principal::User(access) = &principal {
        let Access { claims, login, custom, .. } = access.clone();
        extensions.insert(claims);
        extensions.insert(login);
        extensions.insert(custom);
        extensions.insert(access.clone());
    }
    extensions.insert(principal.scopes().clone());
    extensions.insert(principal);
}

/// Returns why a layer that judges users refuses a request that has none.
fn without_user(extensions: &Extensions) -> Refusal {
    match extensions.get::<Principal>() {
        Some(_) => Refusal::Client,
        None => Rejection::Missing.into(),
    }
}
