//! Changes an account, in one transaction with everything that depends on the change.

mod outcome;
mod parts;
mod user_part;

use super::{Reservation, Store};
use crate::model::oauth::{GrantEnding, GrantId};
use crate::model::{
    Account, AuthMethods, Ceremony, Challenge, ChallengeId, Event, Intent, Link, Passkey,
    SessionId, SessionRecord, Stamp,
};
use crate::outage::Outage;
use crate::random;
pub(crate) use outcome::Changed;
pub use outcome::Created;

const DOING: &str = "changing an account";

/// A change from the account as it was read to the account as it should be. A creation has no
/// `before`, and a deletion has no `after`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Change<'a> {
    pub before: Option<&'a Account>,
    pub after: Option<&'a Account>,
    /// The passkeys that are added or have just been used. A passkey that `after` no longer lists
    /// is deleted.
    pub passkeys: &'a [Passkey],
    /// The link, the challenge or the ceremony that this change spends.
    pub single_use: Option<&'a SingleUse>,
    /// A new session to store.
    pub session: Option<&'a SessionRecord>,
    /// A new challenge to store.
    pub challenge: Option<&'a Challenge>,
    /// A session that loses some of its auth methods, and the methods that it keeps.
    pub demotion: Option<(SessionId, AuthMethods)>,
    /// The same for OAuth grants.
    pub grant_demotions: &'a [(GrantId, AuthMethods)],
    /// What to do if the account takes an email that an undo link reserves. By default the
    /// reservation is ignored.
    pub reservation: Option<Reservation>,
    /// The mails to queue.
    pub mails: &'a [Intent],
    /// The events to queue. `flows::account::changes` derives them from `before` and `after`.
    pub events: &'a [Event],
    /// The ending of the OAuth grants that the change voids. It is derived as the events are.
    pub grant_ending: Option<&'a GrantEnding>,
    /// Makes the change fail if the ways in have changed since `before` was read, even though this
    /// change leaves them alone.
    pub pins_ways_in: bool,
}

impl<'a> Change<'a> {
    pub fn between(before: &'a Account, after: &'a Account) -> Self {
        Self { before: Some(before), after: Some(after), ..Self::default() }
    }
}

/// Something that works once. Of all changes that spend it, only one is stored (guarantee 9).
#[derive(Clone, Debug)]
pub(crate) enum SingleUse {
    Link(Link),
    Challenge(ChallengeId),
    /// The nonce of a passkey ceremony, of a redirect to a provider, or of a provider's ID token.
    Ceremony(Ceremony),
}

impl Store {
    /// Stores a change if the account still has the stamp and the email that were read.
    ///
    /// A change to the ways in also fails if another such change came first. So does an operator's
    /// edit after another operator's.
    pub(crate) async fn change(&self, change: Change<'_>) -> Result<Changed, Outage> {
        // Only this change can write this value, so finding it in the table reveals a repeat.
        let marker = Stamp(random::bytes()?);
        let after = change.after.map(|after| with_revision(change.before, after, marker));
        let change = Change { after: after.as_ref(), ..change };
        match self.transact(DOING, self.parts_of(change, marker)).await? {
            Some(cancelled) if !cancelled.is_repeat_of(change, marker)? => cancelled.meaning(),
            _ => Ok(Changed::Yes),
        }
    }

    /// Creates several accounts without passkeys in one transaction.
    ///
    /// If any id, email or identity is taken, it stores nothing and returns false. Creating the
    /// accounts one by one then shows which, and recognises any that an earlier try has stored.
    pub async fn create_all_or_none(&self, accounts: &[&Account]) -> Result<bool, Outage> {
        let mut parts = Vec::new();
        for account in accounts {
            let user = &account.user;
            parts.extend(self.user_part(None, Some(account), false));
            parts.push(self.email_creation(user));
            for identity in &account.identities {
                parts.push(self.identity_creation(identity, &user.id));
            }
        }
        self.transact_unlabelled("creating accounts", parts).await
    }
}

/// Returns `after`, with a new revision if the change alters its ways in.
fn with_revision(before: Option<&Account>, after: &Account, revision: Stamp) -> Account {
    let mut after = after.clone();
    if before.is_some_and(|before| !before.has_same_ways_in(&after)) {
        after.factors.revision = Some(revision);
    }
    after
}
