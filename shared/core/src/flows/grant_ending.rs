//! Ending the OAuth grants of a session, of a client or of a whole account.
//!
//! A grant's refresh never reads its session. Endings are rare, so they are pushed down to the
//! grants instead. A request queues a [`GrantEnding`] with its own write and then ends the grants
//! itself. The outbox does the same again, in case the request failed, and tells the clients.

use std::collections::HashSet;

use futures_util::future::try_join_all;

use super::Call;
use super::call::MAX_CLOCK_GAP;
use crate::audit::GRANT_ENDED;
use crate::model::oauth::{ClientKey, Grant, GrantEnding, GrantTarget, LogoutNotice};
use crate::model::{Account, EndReason, Ending, IntentId, UserId};
use crate::outage::Outage;
use crate::random;
use crate::rules::oauth::grant::{Effect, effect};
use crate::store::OutboxWrites;

const AT_ONCE: usize = 16;

pub(super) fn new(
    call: &Call<'_>,
    user: &UserId,
    target: GrantTarget,
) -> Result<GrantEnding, Outage> {
    Ok(GrantEnding {
        entry: IntentId(random::bytes()?),
        at: call.now(),
        user: user.clone(),
        target,
    })
}

/// Makes the ending to store with a change that may void an account's grants, such as a new stamp.
/// It returns `None` if no client needs to be told.
pub(super) fn of_void(call: &Call<'_>, account: &Account) -> Result<Option<GrantEnding>, Outage> {
    let is_needed = call.service.has_oauth && account.has_clients_to_notify;
    is_needed.then(|| new(call, &account.user.id, GrantTarget::Void)).transpose()
}

/// Ends the grants, and returns all that the ending affects. It leaves it to the outbox to tell their
/// clients.
pub(super) async fn end_now(call: &Call<'_>, ending: &GrantEnding) -> Result<Vec<Grant>, Outage> {
    let user = &ending.user;
    let browser = match ending.target {
        GrantTarget::Browser(browser, _) => Some(browser),
        GrantTarget::Client(_) | GrantTarget::Void => None,
    };
    let grants = call.store.grants(user, browser).await?;
    // Read the account after the grants. A newer grant would look void to an older account.
    let needs_account = ending.target == GrantTarget::Void && !grants.is_empty();
    let account = if needs_account { call.store.account(user).await? } else { None };
    let effect_on =
        |grant: &Grant| effect(ending, grant, account.as_ref(), &call.service.guarded_roles);
    let affected = Vec::from_iter(grants.into_iter().filter(|it| effect_on(it) != Effect::None));
    let is_to_end =
        |grant: &&Grant| effect_on(grant) == Effect::EndAndNotify && may_be_live(call, grant);
    let none = &OutboxWrites::default();
    for chunk in Vec::from_iter(affected.iter().filter(is_to_end)).chunks(AT_ONCE) {
        try_join_all(chunk.iter().map(|it| end_one(call, user, it, EndReason::Revoked, none)))
            .await?;
        call.store.renew_budget();
    }
    Ok(affected)
}

/// Ends the grants, and queues a logout token for each client and browser among them.
pub(crate) async fn end_and_notify(call: &Call<'_>, ending: &GrantEnding) -> Result<(), Outage> {
    let affected = end_now(call, ending).await?;
    let mut notified = reconnected(call, ending, &affected).await?;
    for grant in affected {
        if !grant.awaits_logout_notice || !grant.is_redeemed() {
            continue;
        }
        let notice = LogoutNotice {
            entry: IntentId(random::bytes()?),
            at: ending.at,
            user: ending.user.clone(),
            browser: grant.browser,
            client_id: grant.client_id.clone(),
            failure: None,
        };
        let is_first = notified.insert((grant.client(), grant.browser.0));
        call.store
            .settle_logout_notice(&ending.user, grant.id(), is_first.then_some(&notice))
            .await?;
        call.store.renew_budget();
    }
    Ok(())
}

/// Returns the browsers in which the user has connected a client again since they disconnected it. A
/// logout token names only the browser, so it would sign them out of the app a second time.
async fn reconnected(
    call: &Call<'_>,
    ending: &GrantEnding,
    affected: &[Grant],
) -> Result<HashSet<(ClientKey, [u8; 16])>, Outage> {
    if !matches!(ending.target, GrantTarget::Client(_)) || affected.is_empty() {
        return Ok(HashSet::new());
    }
    let grants = call.store.grants(&ending.user, None).await?;
    let later = grants.iter().filter(|it| it.created_at > ending.at && it.line.ended.is_none());
    Ok(later.map(|grant| (grant.client(), grant.browser.0)).collect())
}

/// Tells the clients of a user who is being deleted. This must come before the deletion of the
/// grants, which say who those clients are.
pub(super) async fn notify_of_deletion(call: &Call<'_>, user: &UserId) -> Result<(), Outage> {
    if !call.service.has_oauth {
        return Ok(());
    }
    end_and_notify(call, &new(call, user, GrantTarget::Void)?).await
}

/// Ends one grant, and returns whether it was this call that ended it.
pub(super) async fn end_one(
    call: &Call<'_>,
    user: &UserId,
    grant: &Grant,
    reason: EndReason,
    outbox: &OutboxWrites,
) -> Result<bool, Outage> {
    let ending = Ending { at: call.now(), reason };
    let has_ended = call.store.end_grant(user, grant.id(), ending, outbox).await?;
    if has_ended {
        let detail = format!("{} {}", grant.client_id, reason.as_str());
        call.audit(GRANT_ENDED.of(user).session(grant.browser).detail(&detail));
    }
    Ok(has_ended)
}

/// A refresh in flight, on a slower clock, could still extend a grant that has just expired.
pub(super) fn may_be_live(call: &Call<'_>, grant: &Grant) -> bool {
    grant.line.ended.is_none() && call.now() < grant.line.expires_at + MAX_CLOCK_GAP
}
