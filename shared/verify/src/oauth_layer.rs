//! The tower layers for the tokens of OAuth clients.

use std::sync::Arc;
use std::task::{Context, Poll};

use http::{Request, Response};
use tower::{Layer, Service};

use crate::layer::{Answer, insert};
use crate::{Rejection, Scopes, Verifier};

impl Verifier {
    /// Makes a layer that also lets third parties and machines through. Use it in place of the
    /// verifier's own layer, and give each route a [`RequireScope`].
    pub fn any_client(&self) -> AnyClient {
        AnyClient(self.clone())
    }
}

/// The layer that [`Verifier::any_client`] makes.
///
/// It puts a [`Principal`](crate::Principal) and the [`Scopes`] in the request's extensions. Only
/// for a user does it add what [`Verified`](crate::Verified) does.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AnyClient(Verifier);

/// The service that the [`AnyClient`] layer makes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AnyClientVerified<S> {
    verifier: Verifier,
    inner: S,
}

impl<S> Layer<S> for AnyClient {
    type Service = AnyClientVerified<S>;

    fn layer(&self, inner: S) -> AnyClientVerified<S> {
        AnyClientVerified { verifier: self.0.clone(), inner }
    }
}

impl<S, In, Out> Service<Request<In>> for AnyClientVerified<S>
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
        // Only the service that was polled is ready, so the future takes that one.
        let Self { verifier, mut inner } = std::mem::replace(self, self.clone());
        let token = verifier.token_in(request.method(), request.headers());
        Box::pin(async move {
            match async { verifier.verify_principal(&token?).await }.await {
                Ok(principal) => {
                    insert(request.extensions_mut(), principal);
                    inner.call(request).await
                }
                Err(refusal) => Ok(refusal.into_response()),
            }
        })
    }
}

/// A layer that demands scopes, which a session's token never has. It must be inside a [`Verifier`]
/// or an [`AnyClient`], or it refuses every request.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RequireScope(Arc<[String]>);

impl RequireScope {
    /// Allows a token that has all of these scopes.
    pub fn all_of(scopes: impl IntoIterator<Item: Into<String>>) -> Self {
        Self(scopes.into_iter().map(Into::into).collect())
    }
}

/// The service that the [`RequireScope`] layer makes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ScopeRequired<S> {
    scopes: Arc<[String]>,
    inner: S,
}

impl<S> Layer<S> for RequireScope {
    type Service = ScopeRequired<S>;

    fn layer(&self, inner: S) -> ScopeRequired<S> {
        ScopeRequired { scopes: Arc::clone(&self.0), inner }
    }
}

impl<S, In, Out> Service<Request<In>> for ScopeRequired<S>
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
        let granted = request.extensions().get::<Scopes>().ok_or(Rejection::Missing.into());
        match granted.and_then(|granted| granted.demand(self.scopes.iter())) {
            Ok(()) => Box::pin(self.inner.call(request)),
            Err(refusal) => Box::pin(async { Ok(refusal.into_response()) }),
        }
    }
}
