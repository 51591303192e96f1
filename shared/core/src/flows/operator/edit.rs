//! Editing a user's role, email, profile, claims and status. An edit is stored whole or not at all.

use crate::audit::Name;
use crate::error::Error;
use crate::flows::account::{UserRef, changes, cleanup};
use crate::flows::{Call, mail};
use crate::model::{Account, CustomClaims, Email, Notice, ProfileEdit, Role, Stamp};
use crate::random;
use crate::rules::undo;
use crate::store::Change;

const USER_CHANGED: Name = Name("user_changed", None);

/// The fields to change. A field that is `None` stays as it is.
#[derive(Debug, Default)]
pub(crate) struct Edit {
    pub role: Option<Role>,
    /// Disabling or enabling a user ends every session.
    pub disabled: Option<bool>,
    /// A different email is unverified, unless the same edit sets `email_verified`.
    pub email: Option<Email>,
    pub email_verified: Option<bool>,
    pub claims: Option<CustomClaims>,
    pub profile: ProfileEdit,
}

pub(crate) async fn edit(
    call: &Call<'_>,
    target: UserRef<'_>,
    edit: &Edit,
) -> Result<Account, Error> {
    let summary = edit.summary();
    let stored = changes::retry_if_overtaken(|| async {
        let before = target.find(call).await?;
        let after = edit.applied_to(&before, Stamp(random::bytes()?));
        if has_new_email(&before, &after) {
            after.user.email.check_well_formed()?;
        }
        let new = Some(after.user.email.as_str());
        let mails = mail::notice(call, &before, Notice::EmailChanged, new)?
            .filter(|_| has_new_email(&before, &after));
        // Write even if nothing differs, so that an earlier edit that is still in flight cannot
        // land after this one.
        let change = Change { mails: mails.as_slice(), ..Change::between(&before, &after) };
        let entry = USER_CHANGED.of(&after.user.id).detail(&summary);
        changes::with_audit(call, entry, changes::apply(call, change)).await?;
        Ok((before, after))
    });
    let (before, after) = stored.await?;
    if has_new_email(&before, &after)
        && let Err(outage) =
            cleanup::delete_leftovers(call, None, &before.user.email, call.now()).await
    {
        tracing::warn!(%outage, "the items of an old address were left to expire");
    }
    cleanup::delete_void_undo_links(call, &before, Some(&after)).await;
    Ok(after)
}

impl Edit {
    /// Returns the account after the edit. `stamp` must be random, and is used if the edit needs a
    /// new stamp.
    fn applied_to(&self, before: &Account, stamp: Stamp) -> Account {
        let mut after = Account { edit_version: before.edit_version + 1, ..before.clone() };
        after.user.role = self.role.clone().unwrap_or(after.user.role);
        after.claims = self.claims.clone().unwrap_or(after.claims);
        after.profile = self.profile.applied_to(&before.profile);
        match self.email.clone() {
            Some(email) if email.key() != before.user.email.key() => {
                after = undo::changed_by_operator(&after, email, stamp);
            }
            Some(spelling) => after.user.email = spelling,
            None => {}
        }
        if let Some(email_verified) = self.email_verified {
            after = Account { email_verified, is_email_weakly_verified: false, ..after };
        }
        if let Some(disabled) = self.disabled.filter(|disabled| *disabled != before.user.disabled) {
            after.user.disabled = disabled;
            after = Account { link_stamp: stamp, ..after.restamped(stamp) };
        }
        after
    }

    /// Describes the edit for the audit trail, which must hold no email, no name and no claims.
    fn summary(&self) -> String {
        let parts = [
            self.role.as_ref().map(|role| format!("role={}", role.as_str())),
            self.disabled.map(|flag| format!("disabled={flag}")),
            self.email.as_ref().map(|_| "email".to_owned()),
            self.email_verified.map(|flag| format!("emailVerified={flag}")),
            self.claims.as_ref().map(|_| "claims".to_owned()),
            (!self.profile.is_empty()).then(|| "profile".to_owned()),
        ];
        Vec::from_iter(parts.into_iter().flatten()).join(" ")
    }
}

fn has_new_email(before: &Account, after: &Account) -> bool {
    before.user.email.key() != after.user.email.key()
}
