//! Finding clients and resources. An instance keeps what it has read for a minute.
//!
//! A request is never refused by a cached copy alone. So a new client, secret, redirect URI or scope
//! works at once, and only a removal takes up to that minute.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::audit::Name;
use crate::error::{Error, OAuthCode};
use crate::flows::Call;
use crate::model::oauth::{Client, ClientKey, Grant, GrantType, Permission, Resource};
use crate::outage::Outage;
use crate::rules::oauth::permission::{self, Wish};
use crate::settings::{Cached, RegistryCache};

const CLIENT_REFUSED: Name = Name("client_refused", None);
const LIFETIME: Duration = Duration::from_secs(60);
/// The cache is emptied when it holds this many clients, which bounds an instance's memory.
const MAX_CLIENTS: usize = 1000;

/// A client that has shown its secret, or a public client that has named itself.
pub(crate) struct Authenticated(pub(super) Arc<Client>);

pub(crate) async fn client(call: &Call<'_>, id: &str) -> Result<Option<Arc<Client>>, Outage> {
    client_that(call, id, |_| true).await
}

/// Finds a client. If the cached copy does not `suit` the request, it reads the client again, and
/// returns it whether it suits or not.
pub(crate) async fn client_that(
    call: &Call<'_>,
    id: &str,
    suits: impl Fn(&Client) -> bool,
) -> Result<Option<Arc<Client>>, Outage> {
    // A session's token has the audience as its `client_id`, so no client may ever have that id.
    if id == call.settings.audience {
        return Ok(None);
    }
    let cache = &call.section::<RegistryCache>()?.clients;
    let key = ClientKey::of(id);
    let cached = lock(cache).get(&key).and_then(|cached| if_fresh(call, cached));
    if let Some(client) = cached.filter(|client| suits(client)) {
        return Ok(Some(client));
    }
    let read_at = call.now();
    let client = call.store.client(key).await?.map(Arc::new);
    let mut cache = lock(cache);
    if cache.len() >= MAX_CLIENTS {
        cache.clear();
    }
    match &client {
        Some(client) => cache.insert(key, Cached { value: Arc::clone(client), read_at }),
        None => cache.remove(&key),
    };
    Ok(client)
}

/// Checks the id and the secret that a request to a back-channel route has.
pub(crate) async fn authenticate(
    call: &Call<'_>,
    id: &str,
    secret: Option<&str>,
) -> Result<Authenticated, Error> {
    let fault = |client: &Client| match secret {
        None if client.is_public() => None,
        None => Some("The client needs its secret."),
        Some(_) if client.is_public() => Some("The client is public, and has no secret."),
        Some(secret) => (!client.has_secret(secret)).then_some("The client's secret is wrong."),
    };
    let Some(client) = client_that(call, id, |client| fault(client).is_none()).await? else {
        return Err(OAuthCode::InvalidClient.because("No client has this `client_id`."));
    };
    match fault(&client) {
        None => Ok(Authenticated(client)),
        Some(cause) => {
            call.audit(CLIENT_REFUSED.entry().detail(&client.id));
            Err(OAuthCode::InvalidClient.because(cause))
        }
    }
}

impl Authenticated {
    /// Returns the client, if it may use this grant type.
    pub(super) async fn demand(
        &self,
        call: &Call<'_>,
        grant_type: GrantType,
    ) -> Result<Arc<Client>, Error> {
        let may_use = |client: &Client| client.may_use(grant_type);
        if may_use(&self.0) {
            return Ok(Arc::clone(&self.0));
        }
        let cause = || format!("The client's `grant_types` lack {}.", grant_type.as_str());
        let client = client_that(call, &self.0.id, may_use).await?.filter(|it| may_use(it));
        client.ok_or_else(|| OAuthCode::UnauthorizedClient.because(cause()))
    }
}

/// Decides which resource and scopes a client gets for a user.
pub(super) async fn permission_for_user(
    call: &Call<'_>,
    client: &Client,
    wish: &Wish,
) -> Result<Permission, Error> {
    if !wish.needs_resources() {
        return Ok(permission::for_user(client, &[], wish)?);
    }
    let decide = |client: &Client, all: &[Resource]| permission::for_user(client, all, wish);
    Ok(decide_or_read_again(call, client, decide, Result::is_ok).await??)
}

/// Decides which resource and scopes a client gets for itself.
pub(super) async fn permission_for_machine(
    call: &Call<'_>,
    client: &Client,
    wish: &Wish,
) -> Result<Permission, Error> {
    let decide = |client: &Client, all: &[Resource]| permission::for_machine(client, all, wish);
    Ok(decide_or_read_again(call, client, decide, Result::is_ok).await??)
}

/// Returns what today's settings leave of a grant's permission, or `None` if its client may no
/// longer use its resource.
///
/// A new grant may rest on settings that this instance has not seen yet. An older one cannot, so a
/// scope that it has lost costs its refreshes no further read.
pub(super) async fn remaining_permission(
    call: &Call<'_>,
    client: &Client,
    grant: &Grant,
) -> Result<Option<Permission>, Outage> {
    let granted = &grant.permission;
    let is_older_than_cache = grant.created_at + LIFETIME <= call.now();
    let decide = |client: &Client, all: &[Resource]| permission::remaining(client, all, granted);
    let is_final = |left: &Option<Permission>| {
        left.as_ref().is_some_and(|left| left == granted || is_older_than_cache)
    };
    decide_or_read_again(call, client, decide, is_final).await
}

/// Returns the resource that a permission is for, if it has one. It fails if that is gone.
pub(crate) async fn resource_of(
    call: &Call<'_>,
    permission: &Permission,
) -> Result<Option<Resource>, Error> {
    let Some(uri) = &permission.resource else { return Ok(None) };
    let find = |all: &[Resource]| all.iter().find(|it| it.is_named_by(uri)).cloned();
    let found = match cached_resources(call)?.and_then(|all| find(&all)) {
        None => find(&read_resources(call).await?),
        cached => cached,
    };
    let gone = || OAuthCode::InvalidTarget.because("The resource is no longer registered.");
    found.map(Some).ok_or_else(gone)
}

/// Decides by the cached client and resources. Unless that decision `is_final`, it reads both again
/// and decides once more.
async fn decide_or_read_again<T>(
    call: &Call<'_>,
    client: &Client,
    decide: impl Fn(&Client, &[Resource]) -> T,
    is_final: impl Fn(&T) -> bool,
) -> Result<T, Outage> {
    let decision = decide(client, &resources(call).await?);
    if is_final(&decision) {
        return Ok(decision);
    }
    let (current, resources) =
        tokio::try_join!(client_that(call, &client.id, |_| false), read_resources(call))?;
    Ok(decide(current.as_deref().unwrap_or(client), &resources))
}

pub(crate) async fn resources(call: &Call<'_>) -> Result<Arc<Vec<Resource>>, Outage> {
    match cached_resources(call)? {
        Some(resources) => Ok(resources),
        None => read_resources(call).await,
    }
}

/// Empties this instance's cache, so that it sees its own change at once.
#[cfg(feature = "set-password")]
pub(in crate::flows) fn clear_cache(call: &Call<'_>) -> Result<(), Outage> {
    let cache = call.section::<RegistryCache>()?;
    lock(&cache.clients).clear();
    *lock(&cache.resources) = None;
    Ok(())
}

fn cached_resources(call: &Call<'_>) -> Result<Option<Arc<Vec<Resource>>>, Outage> {
    let cache = lock(&call.section::<RegistryCache>()?.resources);
    Ok(cache.as_ref().and_then(|cached| if_fresh(call, cached)))
}

async fn read_resources(call: &Call<'_>) -> Result<Arc<Vec<Resource>>, Outage> {
    let read_at = call.now();
    let mut resources = call.store.resources().await?;
    // The audience may have been changed to a resource's URI. Third parties must get no token for it.
    resources.retain(|resource| !resource.is_named_by(&call.settings.audience));
    let resources = Arc::new(resources);
    let cached = Cached { value: Arc::clone(&resources), read_at };
    *lock(&call.section::<RegistryCache>()?.resources) = Some(cached);
    Ok(resources)
}

fn if_fresh<T>(call: &Call<'_>, cached: &Cached<T>) -> Option<Arc<T>> {
    (call.now() < cached.read_at + LIFETIME).then(|| Arc::clone(&cached.value))
}

fn lock<T>(cache: &Mutex<T>) -> MutexGuard<'_, T> {
    cache.lock().unwrap_or_else(PoisonError::into_inner)
}
