//! Derives the events of a change by comparing the account before and after it, so that no flow can
//! forget one.

use crate::model::{Account, EventKind};

/// A creation has no `before`, and a deletion has no `after`.
pub(crate) fn of_change(before: Option<&Account>, after: Option<&Account>) -> Vec<EventKind> {
    let (before, after) = match (before, after) {
        (None, None) => return Vec::new(),
        (None, Some(_)) => return vec![EventKind::Created],
        (Some(_), None) => return vec![EventKind::Deleted],
        (Some(before), Some(after)) => (before, after),
    };
    let old = &before.user;
    let new = &after.user;
    let is_updated = old.role != new.role
        || old.disabled != new.disabled
        || before.claims != after.claims
        || before.profile != after.profile
        || before.email_verified != after.email_verified
        || before.is_email_weakly_verified != after.is_email_weakly_verified
        || before.identities != after.identities
        || before.factors.passkeys != after.factors.passkeys
        || before.factors.totp.is_some() != after.factors.totp.is_some();
    // Only a first proof verifies an email and replaces its password in one write.
    let is_first_proof = !before.email_verified
        && after.email_verified
        && old.email.key() == new.email.key()
        && before.password_stamp != after.password_stamp;
    let had_a_way_in = before.has_password()
        || !before.factors.passkeys.is_empty()
        || !before.identities.is_empty();
    let rows = [
        (EventKind::EmailChanged, old.email.as_str() != new.email.as_str()),
        (EventKind::PasswordChanged, old.password_hash != new.password_hash),
        (EventKind::Updated, is_updated),
        (EventKind::Claimed, is_first_proof && had_a_way_in),
    ];
    rows.into_iter().filter_map(|(kind, holds)| holds.then_some(kind)).collect()
}
