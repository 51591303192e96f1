//! The steps that a mailed link and a mailed code share.

use crate::flows::Call;
use crate::flows::account::cleanup;
use crate::model::{Account, AccountRef, Intent, Link, LinkId, Purpose, Stamp};
use crate::outage::Outage;
use crate::random;
use crate::rules::mail::link_stamp_for;

/// Makes the link that answers a request. This stores a series for it if there is none, but does
/// not store the link.
pub(super) async fn join_series(
    call: &Call<'_>,
    intent: &Intent,
    purpose: Purpose,
    account: Option<&Account>,
    id: LinkId,
) -> Result<Link, Outage> {
    let expires_at = call.now() + purpose.lifetime();
    let fresh = Stamp(random::bytes()?);
    Ok(Link {
        id,
        purpose,
        series: call.store.open_series(id.email, purpose, fresh, expires_at).await?,
        expires_at,
        owner: account.map(AccountRef::of),
        link_stamp: account.and_then(|account| link_stamp_for(purpose, account)),
        new_email: matches!(purpose, Purpose::SignUp | Purpose::Change).then(|| intent.to.clone()),
        return_to: intent.return_to.clone(),
    })
}

/// Returns whether the account has been deleted since it was read. If so, this deletes the link or
/// the code that has just been stored for it.
pub(super) async fn clean_up_if_deleted(
    call: &Call<'_>,
    account: Option<&Account>,
) -> Result<bool, Outage> {
    match account {
        Some(Account { user, .. }) if call.store.user(&user.id).await?.is_none() => {
            cleanup::delete_leftovers(call, None, &user.email, call.now()).await.map(|()| true)
        }
        _ => Ok(false),
    }
}
