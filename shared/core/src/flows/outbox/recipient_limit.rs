//! The limit on mails to one email.
//!
//! Anyone can use up this limit, and that must not keep the owner from getting a link. So the first
//! sign-up, reset or login link with each [`validity_key`] is sent even past the limit. Either the
//! mailbox already has a link that works, or the next request sends one.
//!
//! Codes have counters of their own, and no such exception. A stranger's code is of no use to the
//! owner, so it must not take the place of a link.

use crate::error::Error;
use crate::flows::Call;
use crate::flows::attempts::CountedAttempt;
use crate::model::{Intent, Link, Purpose};
use crate::outage::Outage;
use crate::rules::attempts::{Attempt, Limit};
use crate::rules::mail::validity_key;
use crate::settings::DeliverySettings;
use crate::store::CounterKey;

/// Counts a mail to which the limit always applies. Returns whether it may be sent.
pub(super) async fn count_and_may_send(call: &Call<'_>, intent: &Intent) -> Result<bool, Outage> {
    let refusal = count_for_recipient(call, intent).await?;
    refusal.iter().for_each(|refusal| call.audit_error(refusal));
    Ok(refusal.is_none())
}

/// Counts a mail that carries this link. Returns whether it may be sent.
pub(super) async fn count_link_and_may_send(
    call: &Call<'_>,
    intent: &Intent,
    link: &Link,
) -> Result<bool, Outage> {
    match link.purpose {
        Purpose::SignUp | Purpose::Reset | Purpose::Login => {}
        // These get no exception. Whoever requests them can void them at will, and no owner needs
        // them to get back in.
        Purpose::Verify | Purpose::Change => return count_and_may_send(call, intent).await,
        // These are not limited. Only an operator can send an invitation, and an undo link goes to
        // a verified email.
        Purpose::Invite | Purpose::Undo => return Ok(true),
    }
    let one_per_lifetime = Limit { attempts: 1, window: link.purpose.lifetime() };
    let (refusal, first_mail_refusal) = tokio::try_join!(
        count_for_recipient(call, intent),
        count(call, intent, first_mail_counter(intent, link), one_per_lifetime),
    )?;
    let is_first = first_mail_refusal.is_none();
    if is_first {
        return Ok(true);
    }
    refusal.iter().for_each(|refusal| call.audit_error(refusal));
    Ok(refusal.is_none())
}

/// Removes the record of a link that may not have arrived, so that the next mail counts as the
/// first with its validity key again.
pub(super) async fn forget_link(
    call: &Call<'_>,
    intent: &Intent,
    link: &Link,
) -> Result<(), Outage> {
    let attempt = Attempt { at: intent.at, id: intent.id.stable_half() };
    call.store.remove_attempts(&first_mail_counter(intent, link), &[attempt]).await
}

/// Returns the counter that records whether a link with this validity key has been mailed.
fn first_mail_counter(intent: &Intent, link: &Link) -> CounterKey {
    CounterKey::links_to(&intent.to, intent.topic, validity_key(link))
}

async fn count_for_recipient(call: &Call<'_>, intent: &Intent) -> Result<Option<Error>, Outage> {
    let limit = call.section::<DeliverySettings>()?.per_recipient;
    count(call, intent, CounterKey::mails_to(&intent.to, intent.topic), limit).await
}

/// Counts the mail on one counter. Returns the rate limit's error if the counter is full.
async fn count(
    call: &Call<'_>,
    intent: &Intent,
    counter: CounterKey,
    limit: Limit,
) -> Result<Option<Error>, Outage> {
    match CountedAttempt::mail(call, intent, counter, limit).await {
        Err(Error::Unavailable(outage)) => Err(outage),
        outcome => Ok(outcome.err()),
    }
}
