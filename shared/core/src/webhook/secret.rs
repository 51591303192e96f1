//! `PAWL_WEBHOOK_SECRET`, and the signatures that are made with it.

use std::sync::Arc;
use std::time::Duration;

use aws_lc_rs::hmac;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use tokio::sync::Mutex;
use zeroize::Zeroizing;

use crate::aws::Aws;
use crate::settings::declared::PAWL_WEBHOOK_SECRET;
use crate::settings::error::StartError;
use crate::settings::source::Source;
use crate::time::Timestamp;
use crate::variables::{SettingError, Variables};

/// A warm instance reads the secret again after this long, so a rotation needs no deploy.
const LIFETIME: Duration = Duration::from_secs(300);
/// The time for Secrets Manager. A user may be waiting, and the sign-up hook has yet to be called.
const READ_DEADLINE: Duration = Duration::from_secs(2);
/// Standard Webhooks asks for a key of at least this size.
const MIN_KEY_BYTES: usize = 24;
const MALFORMED: &str = "must be whsec_ and then at least 24 random bytes in base64. \
    Make one with: echo \"whsec_$(openssl rand -base64 32)\"";

pub(super) struct SigningSecret {
    source: Source,
    /// The keys, with the time at which they were read.
    cached: Mutex<Option<(Arc<Keys>, Timestamp)>>,
}

/// The keys of the secret. There are several during a rotation.
pub(super) struct Keys(Vec<hmac::Key>);

impl SigningSecret {
    pub fn find(vars: Variables<'_>) -> Result<Option<Self>, SettingError> {
        Ok(PAWL_WEBHOOK_SECRET.find(vars)?.map(|source| Self { source, cached: Mutex::default() }))
    }

    pub fn is_in_secrets_manager(&self) -> bool {
        self.source.is_in_secrets_manager()
    }

    /// Returns the keys, after reading them again if they are old. If that read fails, it returns
    /// the old keys.
    pub async fn keys(&self, aws: &Aws, now: Timestamp) -> Result<Arc<Keys>, StartError> {
        let mut cached = self.cached.lock().await;
        if let Some((keys, read_at)) = &*cached
            && now < *read_at + LIFETIME
        {
            return Ok(Arc::clone(keys));
        }
        let read = self.source.read_within(READ_DEADLINE, aws, Keys::parse).await;
        let keys = match (read, cached.take()) {
            (Ok(keys), _) => Arc::new(keys),
            (Err(error), Some((old, _))) => {
                tracing::warn!(%error, "could not read the webhook secret again");
                old
            }
            (Err(error), None) => return Err(error),
        };
        *cached = Some((Arc::clone(&keys), now));
        Ok(keys)
    }
}

impl Keys {
    /// Parses one secret, or several with spaces between. An error never repeats the text.
    fn parse(text: &str) -> Result<Self, String> {
        let key = |secret: &str| {
            let bytes = Zeroizing::new(STANDARD.decode(secret.strip_prefix("whsec_")?).ok()?);
            (bytes.len() >= MIN_KEY_BYTES).then(|| hmac::Key::new(hmac::HMAC_SHA256, &bytes))
        };
        let keys: Option<Vec<_>> = text.split_whitespace().map(key).collect();
        keys.filter(|keys| !keys.is_empty()).map(Self).ok_or_else(|| MALFORMED.to_owned())
    }

    /// Returns the header `webhook-signature`, which has one signature for each key.
    pub fn sign(&self, content: &str) -> String {
        let sign = |key| format!("v1,{}", STANDARD.encode(hmac::sign(key, content.as_bytes())));
        Vec::from_iter(self.0.iter().map(sign)).join(" ")
    }
}
