//! An operator's changes to clients and resources, through the `pawl` command or the admin API.

pub mod clients;
pub mod resources;

use super::registry;
use crate::audit::Entry;
use crate::error::Error;
use crate::flows::Call;
use crate::flows::account::changes;

/// Runs a write, records it in the audit trail, and empties this instance's cache. It does the last
/// after a failure too, because the write may have been stored.
async fn write_and_audit(
    call: &Call<'_>,
    entry: Entry<'_>,
    write: impl Future<Output = Result<(), Error>>,
) -> Result<(), Error> {
    let outcome = changes::with_audit(call, entry, write).await;
    registry::clear_cache(call)?;
    outcome
}
