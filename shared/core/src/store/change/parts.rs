//! Builds the labelled parts of a change's transaction.

use super::outcome::Label;
use super::{Change, SingleUse};
use crate::model::{Account, PasskeyId, Stamp, User};
use crate::store::Store;
use crate::store::item::{Key, text};
use crate::store::transaction::Part;

impl Store {
    pub(super) fn parts_of(&self, change: Change<'_>, marker: Stamp) -> Vec<(Label, Part)> {
        let mut parts = Vec::new();
        if let Some(part) = self.user_part(change.before, change.after, change.pins_ways_in) {
            parts.push((Label::User, part));
        }
        if let Some(single_use) = change.single_use {
            parts.push((Label::SingleUse, self.spending_of(single_use, marker)));
        }
        parts.extend(self.email_parts(change));
        if let Some(Account { user, .. }) = change.after {
            if let Some(session) = change.session {
                let item = self.session_item(&user.id, session);
                parts.push((Label::RandomId, Part::create(&self.table, item)));
            }
            if let Some((id, remaining)) = change.demotion {
                parts.push((Label::Related, self.demotion(Key::session(&user.id, id), remaining)));
            }
            for (id, remaining) in change.grant_demotions {
                parts.push((Label::Related, self.grant_demotion(&user.id, *id, *remaining)));
            }
        }
        if let Some(challenge) = change.challenge {
            parts.push((Label::RandomId, self.challenge_creation(challenge)));
        }
        for mail in change.mails {
            parts.push((Label::Related, self.outbox_creation(mail)));
        }
        for event in change.events {
            parts.push((Label::RandomId, self.outbox_creation(event)));
        }
        if let Some(ending) = change.grant_ending {
            parts.push((Label::RandomId, self.outbox_creation(ending)));
        }
        parts.extend(self.credential_parts(change));
        parts
    }

    /// Builds the parts for the email that the account takes, and for the email that it leaves.
    fn email_parts(&self, change: Change<'_>) -> Vec<(Label, Part)> {
        let old = change.before.map(|account| &account.user);
        let new = change.after.map(|account| &account.user);
        let mut parts = Vec::new();
        if old.map(|user| user.email.key()) == new.map(|user| user.email.key()) {
            return parts;
        }
        if let Some(user) = new {
            parts.push((Label::NewEmail, self.email_creation(user)));
        }
        if let Some(user) = old {
            parts.push((Label::Related, self.email_removal(user)));
        }
        if let Some((user, reservation)) = new.zip(change.reservation) {
            parts.push((Label::Reservation, self.reservation_removal(&user.email, reservation)));
        }
        if let Some((before, after)) = change.before.zip(change.after) {
            for undo in after.undos.iter().filter(|undo| !before.undos.contains(undo)) {
                parts.extend(self.reservation_creation(undo).map(|part| (Label::Related, part)));
            }
        }
        parts
    }

    /// Builds the parts for the passkeys and the identities that are added, used or removed.
    fn credential_parts(&self, change: Change<'_>) -> Vec<(Label, Part)> {
        let Change { before, after, .. } = change;
        let mut parts = Vec::new();
        for passkey in change.passkeys {
            if passkeys_of(before).contains(&passkey.id()) {
                parts.push((Label::Related, self.passkey_use(passkey)));
            } else {
                parts.push((Label::NewPasskey, self.passkey_creation(passkey)));
            }
        }
        if let Some(Account { user, identities, .. }) = after {
            for identity in identities {
                if before.is_none_or(|before| !before.has_identity(identity)) {
                    parts.push((Label::NewIdentity, self.identity_creation(identity, &user.id)));
                }
            }
        }
        if let Some(before) = before {
            for part in self.credential_removals(before, after) {
                parts.push((Label::Related, part));
            }
        }
        parts
    }

    fn spending_of(&self, single_use: &SingleUse, next_series: Stamp) -> Part {
        match single_use {
            SingleUse::Link(link) => Part::update(&self.link_spending(link, next_series)),
            SingleUse::Challenge(id) => self.challenge_spending(id),
            SingleUse::Ceremony(ceremony) => self.ceremony_spending(*ceremony),
        }
    }

    pub(super) fn email_creation(&self, user: &User) -> Part {
        Part::create(
            &self.table,
            Key::email(&user.email).into_item([("user_id", text(user.id.as_str()))]),
        )
    }
}

fn passkeys_of(account: Option<&Account>) -> &[PasskeyId] {
    account.map_or(&[], |account| &account.factors.passkeys)
}
