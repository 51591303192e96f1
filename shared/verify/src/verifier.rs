//! Verifies tokens with a cache of the issuer's keys.

use std::fmt;
use std::sync::Arc;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use http::{HeaderMap, Method};

use crate::cache::{Cache, Clock};
use crate::fetch::Endpoint;
use crate::{
    Access, AllowedOrigin, Claims, CookiePolicy, Expected, KeySet, Login, Principal, Refusal,
    Rejection, RequestHead,
};

/// Verifies tokens against the public keys of one Pawl. Clones of a verifier share one cache of
/// keys.
#[derive(Clone)]
pub struct Verifier(Arc<Shared>);

struct Shared {
    settings: Builder,
    cache: Arc<Cache>,
}

type Check<T> = fn(&KeySet, &str, Expected<'_>, u64) -> Result<T, Rejection>;

/// The settings of a [`Verifier`].
pub struct Builder {
    issuer: String,
    audience: String,
    jwks_url: String,
    leeway_seconds: u64,
    clock: Clock,
    cookie: Option<CookiePolicy>,
}

/// The error for a URL from which the keys cannot be fetched safely.
#[derive(Debug, thiserror::Error)]
#[error("cannot fetch keys from {url}: {cause}")]
pub struct BadUrl {
    url: String,
    cause: String,
}

impl Verifier {
    /// Makes a verifier with the default settings. `issuer` is the value of Pawl's `PAWL_ISSUER`.
    /// The keys are not fetched until the first token is verified.
    pub fn new(issuer: &str) -> Result<Self, BadUrl> {
        Self::builder(issuer).build()
    }

    /// Starts a verifier like [`Self::new`], but lets you change its settings.
    pub fn builder(issuer: &str) -> Builder {
        Builder {
            issuer: issuer.to_owned(),
            audience: "pawl".to_owned(),
            jwks_url: format!("{}/.well-known/jwks.json", issuer.trim_end_matches('/')),
            leeway_seconds: 0,
            clock: Arc::new(system_clock),
            cookie: None,
        }
    }

    /// Verifies a token and returns its claims. Pass the token alone, without the word `Bearer`.
    pub async fn verify(&self, token: &str) -> Result<Claims, Refusal> {
        self.verify_with_login(token).await.map(|(claims, _)| claims)
    }

    /// Verifies a token like [`Self::verify`], and also returns how and when the user logged in.
    pub async fn verify_with_login(&self, token: &str) -> Result<(Claims, Login), Refusal> {
        self.verify_all(token).await.map(|access| (access.claims, access.login))
    }

    /// Finds the token in a request and verifies it, as the layer does.
    pub async fn verify_request(
        &self,
        method: &Method,
        headers: &HeaderMap,
    ) -> Result<Access, Refusal> {
        self.verify_all(&self.token_in(method, headers)?).await
    }

    /// Verifies a token like [`Self::verify`], and returns everything that it says, including the
    /// custom claims and the scopes.
    pub async fn verify_all(&self, token: &str) -> Result<Access, Refusal> {
        self.verify_by(KeySet::check_all, token).await
    }

    /// Verifies a token like [`Self::verify_all`], but also accepts a third party's or a machine's.
    /// Those exist only for a resource, so set that as [the audience](Builder::audience).
    pub async fn verify_principal(&self, token: &str) -> Result<Principal, Refusal> {
        self.verify_by(KeySet::check_principal, token).await
    }

    pub(crate) fn token_in(&self, method: &Method, headers: &HeaderMap) -> Result<String, Refusal> {
        // `HeaderValue::to_str` refuses the UTF-8 that other apps put in their cookies.
        let texts =
            headers.iter().map(|(name, value)| (name, String::from_utf8_lossy(value.as_bytes())));
        let texts = Vec::from_iter(texts);
        let head = RequestHead::new(
            method.as_str(),
            texts.iter().map(|(name, value)| (name.as_str(), &**value)),
        );
        head.access_token(self.0.settings.cookie.as_ref()).map(str::to_owned)
    }

    /// Runs `check` with the cached keys, and fetches them if they are old or lack the token's key.
    async fn verify_by<T>(&self, check: Check<T>, token: &str) -> Result<T, Refusal> {
        let Builder { issuer, audience, leeway_seconds, clock, .. } = &self.0.settings;
        let expected = Expected { issuer, audience, leeway_seconds: *leeway_seconds };
        let cache = &self.0.cache;
        let cached = cache.cached();
        let now = clock();
        match check(&cached.keys, token, expected, now) {
            Err(Rejection::UnknownKey) => {}
            Ok(_) if !cached.is_usable(now) => {}
            Ok(_) if !cached.is_fresh(now) => {
                cache.renew().await;
                return Ok(check(&cache.cached().keys, token, expected, clock())?);
            }
            outcome => return Ok(outcome?),
        }
        let cached = cache.latest().await;
        let now = clock();
        let unavailable = |cause: &str| Err(Refusal::Unavailable { cause: cause.to_owned() });
        match (check(&cached.keys, token, expected, now), cached.failure.as_deref()) {
            (_, cause) if !cached.is_usable(now) => {
                unavailable(cause.unwrap_or("the keys are too old"))
            }
            (Err(Rejection::UnknownKey), Some(cause)) => unavailable(cause),
            (outcome, _) => Ok(outcome?),
        }
    }
}

impl Builder {
    /// Sets the audience that tokens must have. It is Pawl's `PAWL_AUDIENCE`, whose default is
    /// `pawl`. An API that is registered as a resource sets that resource's URL instead.
    pub fn audience(self, audience: &str) -> Self {
        Self { audience: audience.to_owned(), ..self }
    }

    /// Sets the URL of the keys. Use this if your service cannot reach the issuer's own URL.
    pub fn jwks_url(self, url: &str) -> Self {
        Self { jwks_url: url.to_owned(), ..self }
    }

    /// Sets how long after its expiry a token still passes, to allow for a clock that runs ahead.
    /// The default is 0.
    pub fn leeway(self, leeway: Duration) -> Self {
        Self { leeway_seconds: leeway.as_secs(), ..self }
    }

    /// Also accepts the token from Pawl's access cookie. `name` is the cookie's name, such as
    /// `__Host-accessToken`.
    ///
    /// A request that relies on the cookie gets an origin check if it opens a WebSocket or uses any
    /// method but `GET` and `HEAD`. It must then come from your service's own origin, from the
    /// issuer's or from one of `origins`.
    pub fn cookie(self, name: &str, origins: impl IntoIterator<Item = AllowedOrigin>) -> Self {
        Self { cookie: Some(CookiePolicy::new(name, &self.issuer, origins)), ..self }
    }

    /// Replaces the system clock, for tests. `clock` must return the seconds since the epoch.
    pub fn clock(self, clock: impl Fn() -> u64 + Send + Sync + 'static) -> Self {
        Self { clock: Arc::new(clock), ..self }
    }

    /// Makes the verifier. It fails unless the keys' URL uses HTTPS or is on loopback, because
    /// anyone who could change the keys on their way could forge tokens.
    pub fn build(self) -> Result<Verifier, BadUrl> {
        let endpoint = Endpoint::new(&self.jwks_url)
            .map_err(|cause| BadUrl { url: self.jwks_url.clone(), cause: cause.to_string() })?;
        let cache = Cache::new(endpoint, Arc::clone(&self.clock));
        Ok(Verifier(Arc::new(Shared { settings: self, cache })))
    }
}

impl fmt::Debug for Verifier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Verifier").field(&self.0.settings).finish()
    }
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder")
            .field("issuer", &self.issuer)
            .field("audience", &self.audience)
            .finish_non_exhaustive()
    }
}

/// Returns the seconds since the epoch. A clock that is before the epoch is broken, so this then
/// returns a time at which no token passes.
#[allow(clippy::disallowed_methods, reason = "this is the only place that may call it")]
fn system_clock() -> u64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(u64::MAX / 2, |since| since.as_secs())
}
