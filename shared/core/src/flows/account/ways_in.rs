//! The checks for adding or removing a way in, such as a passkey, an authenticator app or a
//! provider.

use super::changes;
use crate::error::Error;
use crate::flows::access::{Recent, liveness};
use crate::flows::{Call, mail};
use crate::model::oauth::{Grant, GrantId};
use crate::model::{Account, AuthMethods, Notice};
use crate::outage::Outage;
use crate::rules::factors::{Offered, has_a_way_in};
use crate::rules::lifetime::is_live_as_stored;
use crate::rules::standing;
use crate::settings::{FactorSettings, MailSettings, MailSwitch, ProviderSwitch};
use crate::store::Change;

/// Fails if mail is on and the account's email is not verified. Otherwise an attacker could
/// register someone else's email and leave a way in on it (guarantee 13).
pub(in crate::flows) fn demand_verified_email(
    call: &Call<'_>,
    account: &Account,
) -> Result<(), Error> {
    let may_add = account.email_verified || !call.section::<MailSwitch>()?.is_on;
    may_add.then_some(()).ok_or(Error::EmailNotVerified)
}

/// Stores `after`, which is the caller's account without one factor or identity. It fails if the
/// user could then no longer log in.
///
/// Other sessions that were started with the removed credential end. The caller's session
/// continues, but no longer counts as authenticated by it. So do its browser's OAuth grants.
pub(in crate::flows) async fn remove(
    call: &Call<'_>,
    caller: &Recent,
    after: &Account,
    notice: Notice,
    detail: Option<&str>,
) -> Result<(), Error> {
    demand_way_in(call, after)?;
    let mails = mail::notice(call, after, notice, detail)?;
    let left = standing::remaining(caller.auth_methods(), after);
    let grant_demotions = &grant_demotions(call, caller, after).await?;
    let change = Change {
        mails: mails.as_slice(),
        grant_demotions,
        demotion: (left != caller.auth_methods()).then_some((caller.session(), left)),
        ..Change::between(caller.account(), after)
    };
    let removed_at = call.now();
    changes::apply(call, change).await?;
    if let Err(outage) = liveness::revoke_after_removal(call, after, removed_at).await {
        tracing::warn!(%outage, "the sessions of a removed credential were left to end at their next use");
    }
    Ok(())
}

/// Returns the live grants of the caller's browser that lose a credential, and the methods that each
/// keeps.
async fn grant_demotions(
    call: &Call<'_>,
    caller: &Recent,
    after: &Account,
) -> Result<Vec<(GrantId, AuthMethods)>, Outage> {
    /// The change is one transaction, which has at most 100 parts. Any older grants end.
    const MOST: usize = 50;

    let browser = caller.session_record().browser.filter(|_| call.service.has_oauth);
    let Some(browser) = browser else { return Ok(Vec::new()) };
    let grants = call.store.grants(&after.user.id, Some(browser)).await?;
    let loses_credential = |grant: &&Grant| {
        is_live_as_stored(&grant.line, caller.user(), call.now())
            && standing::has_credentials(grant.line.auth_methods, caller.account())
            && !standing::has_credentials(grant.line.auth_methods, after)
    };
    let demoted = grants.iter().rev().filter(loses_credential).take(MOST);
    Ok(demoted.map(|it| (it.id(), standing::remaining(it.line.auth_methods, after))).collect())
}

/// Fails unless the user can log in to `account` with the features that are switched on.
pub(in crate::flows) fn demand_way_in(call: &Call<'_>, account: &Account) -> Result<(), Error> {
    let offered = Offered {
        login_links: call.section::<MailSettings>()?.demand_login_links().is_ok(),
        passkeys: call.section::<FactorSettings>()?.demand_passkeys().is_ok(),
        providers: call.section::<ProviderSwitch>()?.is_on,
    };
    has_a_way_in(account, &call.service.guarded_roles, offered)
        .then_some(())
        .ok_or(Error::LastWayIn)
}
