//! Reading the secret of mailed codes.

use std::sync::Arc;

use crate::flows::Call;
use crate::keys::{EmailCodeKey, Ring, Secret};
use crate::outage::Outage;
use crate::settings::EmailCodeSettings;
use crate::settings::declared::PAWL_EMAIL_CODE_SECRET;

/// Returns the secret's keys, and reads it at its first use. It fails if codes are off.
pub(in crate::flows) async fn current(call: &Call<'_>) -> Result<Arc<Ring<EmailCodeKey>>, Outage> {
    let EmailCodeSettings { source, secret, .. } = call.section()?;
    let client = || call.service.aws.secrets_manager();
    let opening = || Secret::open(PAWL_EMAIL_CODE_SECRET.name, source.as_ref(), client, call.now());
    let keys = async { secret.get_or_try_init(opening).await?.current(call.now()).await };
    call.outside_budget(keys).await
}
