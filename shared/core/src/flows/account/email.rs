//! Verifying an account's email, and changing it.
//!
//! Both need the mailed link and also a login to the account. If the link were enough, an attacker
//! could register a victim's email, and have the victim verify an account whose password the
//! attacker knows.

use super::{changes, cleanup};
use crate::audit::Name;
use crate::error::Error;
use crate::flows::access::demand_factor;
use crate::flows::access::factor_owner::{FactorOwner, OwnerToken};
use crate::flows::gate::sign_up::demand_allowed_domain;
use crate::flows::mail::link::ValidLink;
use crate::flows::{Call, mail};
use crate::model::{AccountRef, Notice, Purpose, Stamp, Topic};
use crate::random;
use crate::rules::undo::{self, TooManyChanges};
use crate::store::{Change, Reservation};

const EMAIL_VERIFIED: Name = Name("email_verified", None);
const EMAIL_CHANGED: Name = Name("email_changed", None);

/// Spends a verification link or a change link, and returns which of the two it was.
pub(crate) async fn confirm(
    call: &Call<'_>,
    owner_token: OwnerToken<'_>,
    token: &str,
) -> Result<Purpose, Error> {
    changes::retry_if_overtaken(|| try_to_confirm(call, owner_token, token)).await
}

async fn try_to_confirm(
    call: &Call<'_>,
    owner_token: OwnerToken<'_>,
    token: &str,
) -> Result<Purpose, Error> {
    let owner = FactorOwner::check(call, owner_token).await?;
    let purposes: &[Purpose] = match owner.challenge() {
        None => &[Purpose::Verify, Purpose::Change],
        Some(challenge) if challenge.proved_email.is_none() => &[Purpose::Verify],
        // This login began with a login link. That does not show that the account's other ways in
        // belong to the same person, and a verification would keep them.
        Some(_) => &[],
    };
    let link = ValidLink::check(call, token, purposes).await?;
    let before = link.account()?;
    if AccountRef::of(before) != AccountRef::of(owner.account()) {
        return Err(Error::LinkInvalid);
    }
    let purpose = link.link().purpose;
    let name = if purpose == Purpose::Change {
        demand_factor(before, owner.auth_methods())?;
        change_email(call, &link).await?;
        EMAIL_CHANGED
    } else {
        link.spend(call, Change::between(before, &before.clone().verified())).await?;
        EMAIL_VERIFIED
    };
    let entry = name.of(&before.user.id);
    call.audit(owner.session().map_or(entry, |session| entry.session(session)));
    Ok(purpose)
}

/// Changes the email and queues a notice to the old one. The notice has an undo link if the rules
/// allow one.
async fn change_email(call: &Call<'_>, link: &ValidLink) -> Result<(), Error> {
    let before = link.account()?;
    let email = link.email()?;
    // The list may have changed since the link was requested.
    demand_allowed_domain(call, email)?;
    let after =
        undo::changed_by_user(before, email.clone(), Stamp(random::bytes()?), call.now()).map_err(
            |TooManyChanges { until }| Error::RateLimited { what: "changes of email", until },
        )?;
    let topic = match undo::open_for(&after, &before.user.email, call.now()) {
        Some(_) => Topic::Link(Purpose::Undo),
        None => Topic::Notice(Notice::EmailChanged),
    };
    let mails = mail::intent(call, before, topic, Some(email.as_str()))?;
    let change = Change {
        mails: mails.as_slice(),
        reservation: Some(Reservation::Release),
        // Fail the write if a factor was added or removed after we read the account.
        pins_ways_in: true,
        ..Change::between(before, &after)
    };
    link.spend(call, change).await?;
    cleanup::delete_void_undo_links(call, before, Some(&after)).await;
    Ok(())
}
