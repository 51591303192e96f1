//! Getting the RSA keys of ID tokens and logout tokens, and generating one that is missing.

use std::sync::Arc;
use std::time::Duration;

use crate::flows::Call;
use crate::keys::{AccessKey, IdTokenKey, Key, Ring, Secret};
use crate::outage::Outage;
use crate::settings::IdTokenSettings;
use crate::settings::declared::PAWL_ID_TOKEN_SECRET;
use crate::token::oauth::{ID_TOKEN_TYPE, IdTokenHint};

const SECRET: &str = PAWL_ID_TOKEN_SECRET.name;

/// How long the key set waits for the secret, and then for the table. `pawl-verify` gives up on the
/// set after three seconds.
const PATIENCE: Duration = Duration::from_secs(1);

/// Returns the key that signs now.
pub(crate) async fn signer(call: &Call<'_>) -> Result<Arc<AccessKey>, Outage> {
    rsa_key(call, ring(call).await?.signer(call.now())).await
}

/// Returns the key that signs now, by a copy of the secret that is a few seconds old at most.
///
/// A leaked key leaves the key set at once, and a login or a logout would fail on a token that it
/// has signed.
pub(crate) async fn recent_signer(call: &Call<'_>) -> Result<Arc<AccessKey>, Outage> {
    let ring = call.outside_budget(secret(call).await?.recent(call.now())).await?;
    rsa_key(call, ring.signer(call.now())).await
}

/// Returns every key that verifies, including one that does not sign yet.
pub(crate) async fn all(call: &Call<'_>) -> Result<Vec<Arc<AccessKey>>, Outage> {
    let mut keys = Vec::new();
    for key in ring(call).await?.keys() {
        keys.push(rsa_key(call, key).await?);
    }
    Ok(keys)
}

/// Returns the keys of a recent copy of the secret, and fails soon if the secret or the table is
/// slow. Generating a key is not cut short, or a small instance might never finish one.
pub(crate) async fn to_publish(call: &Call<'_>) -> Result<Vec<Arc<AccessKey>>, Outage> {
    let reading = async { secret(call).await?.recent(call.now()).await };
    let read = tokio::time::timeout(PATIENCE, reading).await;
    read.map_err(|error| Outage::new(SECRET, error))??;
    all(&call.within(PATIENCE)).await
}

/// Reads an `id_token_hint`. It returns `None` unless Pawl has issued it. An expired one will do
/// (OpenID Connect RP-Initiated Logout §2).
pub(super) async fn read_hint(call: &Call<'_>, token: &str) -> Result<Option<IdTokenHint>, Outage> {
    let keys = all(call).await?;
    let hint = keys.iter().find_map(|key| key.signed_claims::<IdTokenHint>(ID_TOKEN_TYPE, token));
    Ok(hint.filter(|hint| hint.iss == call.settings.issuer))
}

async fn ring(call: &Call<'_>) -> Result<Arc<Ring<IdTokenKey>>, Outage> {
    call.outside_budget(secret(call).await?.current(call.now())).await
}

async fn secret<'a>(call: &Call<'a>) -> Result<&'a Secret<IdTokenKey>, Outage> {
    let settings = call.section::<IdTokenSettings>()?;
    let client = || call.service.aws.secrets_manager();
    let opening = || Secret::open(SECRET, settings.source.as_ref(), client, call.now());
    call.outside_budget(settings.secret.get_or_try_init(opening)).await
}

/// Returns the RSA key that `key` encrypts. If several instances each generate one, they all use
/// the first that was stored.
async fn rsa_key(call: &Call<'_>, key: &IdTokenKey) -> Result<Arc<AccessKey>, Outage> {
    if let Some(rsa) = stored_key(call, key).await? {
        return Ok(rsa);
    }
    let generated = call.outside_budget(async { key.generate_sealed() }).await?;
    call.store.offer_id_key(key.id(), &generated).await?;
    stored_key(call, key).await?.ok_or_else(|| Outage::new("the key of ID tokens", "is not stored"))
}

/// Returns the RSA key that `key` encrypts, unless it has not been generated yet.
async fn stored_key(call: &Call<'_>, key: &IdTokenKey) -> Result<Option<Arc<AccessKey>>, Outage> {
    let opened = &call.section::<IdTokenSettings>()?.opened;
    if let Some(rsa) = opened.lock().await.get(&key.id().0) {
        return Ok(Some(Arc::clone(rsa)));
    }
    let Some(sealed) = call.store.sealed_id_key(key.id()).await? else { return Ok(None) };
    let rsa = key.open(&sealed).map(Arc::new);
    let rsa =
        rsa.ok_or_else(|| Outage::new(SECRET, "does not open the stored key of ID tokens"))?;
    opened.lock().await.insert(key.id().0, Arc::clone(&rsa));
    Ok(Some(rsa))
}
