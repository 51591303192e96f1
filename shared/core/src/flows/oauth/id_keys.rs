//! Getting the RSA keys of ID tokens and logout tokens, and generating one that is missing.

use std::sync::Arc;

use crate::flows::Call;
use crate::keys::{AccessKey, IdTokenKey, Key, Ring, Secret};
use crate::outage::Outage;
use crate::settings::IdTokenSettings;
use crate::settings::declared::PAWL_ID_TOKEN_SECRET;
use crate::token::oauth::{ID_TOKEN_TYPE, IdTokenHint};

const SECRET: &str = PAWL_ID_TOKEN_SECRET.name;

/// Returns the key that signs now.
pub(crate) async fn signer(call: &Call<'_>) -> Result<Arc<AccessKey>, Outage> {
    rsa_key(call, ring(call).await?.signer(call.now())).await
}

/// Returns every key that verifies, including one that does not sign yet.
pub(crate) async fn all(call: &Call<'_>) -> Result<Vec<Arc<AccessKey>>, Outage> {
    let mut keys = Vec::new();
    for key in ring(call).await?.keys() {
        keys.push(rsa_key(call, key).await?);
    }
    Ok(keys)
}

/// Reads an `id_token_hint`. It returns `None` unless Pawl has issued it. An expired one will do
/// (OpenID Connect RP-Initiated Logout §2).
pub(super) async fn read_hint(call: &Call<'_>, token: &str) -> Result<Option<IdTokenHint>, Outage> {
    let keys = all(call).await?;
    let hint = keys.iter().find_map(|key| key.signed_claims::<IdTokenHint>(ID_TOKEN_TYPE, token));
    Ok(hint.filter(|hint| hint.iss == call.settings.issuer))
}

async fn ring(call: &Call<'_>) -> Result<Arc<Ring<IdTokenKey>>, Outage> {
    let settings = call.section::<IdTokenSettings>()?;
    let client = || call.service.aws.secrets_manager();
    let opening = || Secret::open(SECRET, settings.source.as_ref(), client, call.now());
    call.outside_budget(async {
        settings.secret.get_or_try_init(opening).await?.current(call.now()).await
    })
    .await
}

/// Returns the RSA key that `key` encrypts. If several instances each generate one, they all use
/// the first that was stored.
async fn rsa_key(call: &Call<'_>, key: &IdTokenKey) -> Result<Arc<AccessKey>, Outage> {
    let mut opened = call.outside_budget(call.section::<IdTokenSettings>()?.opened.lock()).await;
    if let Some(rsa) = opened.get(&key.id().0) {
        return Ok(Arc::clone(rsa));
    }
    let mut sealed = call.store.sealed_id_key(key.id()).await?;
    if sealed.is_none() {
        let generated = call.outside_budget(async { key.generate_sealed() }).await?;
        call.store.offer_id_key(key.id(), &generated).await?;
        sealed = call.store.sealed_id_key(key.id()).await?;
    }
    let rsa = sealed.and_then(|sealed| key.open(&sealed)).map(Arc::new);
    let rsa =
        rsa.ok_or_else(|| Outage::new(SECRET, "does not open the stored key of ID tokens"))?;
    opened.insert(key.id().0, Arc::clone(&rsa));
    Ok(rsa)
}
