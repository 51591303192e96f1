//! An account, which is everything that a user's item holds. [`User`] is the part of it that was
//! released with public fields, and cannot grow.

use std::time::Duration;

use super::{
    Credential, CredentialHistory, CredentialId, CustomClaims, Email, Factors, Identity, Invalid,
    PasskeyId, PasswordHash, Profile, Stamp, Totp, Undo, User,
};
use crate::time::Timestamp;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Account {
    pub user: User,
    /// Whether the user has shown that they read the mail sent to their email.
    pub email_verified: bool,
    /// Whether a provider has weakly verified the email. Access tokens then call the email
    /// verified, but every rule still treats it as unverified.
    pub(crate) is_email_weakly_verified: bool,
    /// Reset and login links work only while this is the value that they were made with. It is
    /// separate from the user's stamp, so that an intruder's logout-all cannot void the owner's
    /// link.
    pub(crate) link_stamp: Stamp,
    /// The user's own recent changes away from a verified email, oldest first.
    pub(crate) undos: Vec<Undo>,
    /// The stamp at the time when the password was set. It is part of the keys of the account's
    /// counters, so a new password resets them. A password from the first release has none.
    pub(crate) password_stamp: Option<Stamp>,
    pub(crate) factors: Factors,
    pub(crate) identities: Vec<Identity>,
    pub(crate) credential_history: CredentialHistory,
    /// Whether the user has ever unlinked an identity. After that, no identity is linked
    /// automatically.
    pub has_unlinked: bool,
    pub claims: CustomClaims,
    /// A number that each edit by an operator raises, so that a late repeat cannot undo a later
    /// edit.
    pub(crate) edit_version: u64,
    /// Whether the user had a second factor in the system that they were imported from, and has not
    /// yet enrolled one here.
    pub(crate) had_factor_elsewhere: bool,
    pub(crate) profile: Profile,
    /// An account from an earlier release has no time of creation.
    pub(crate) created_at: Option<Timestamp>,
    /// The time of the last login. It is stored at most once a day, so it may be a day behind.
    pub(crate) last_login_at: Option<Timestamp>,
    pub(crate) terms_accepted_at: Option<Timestamp>,
    /// Whether the user has ever logged in to an OAuth client that wants to be told of logouts.
    pub(crate) has_clients_to_notify: bool,
}

impl Account {
    pub(crate) const LAST_LOGIN_PRECISION: Duration = Duration::from_hours(24);

    /// Makes the account of a user who is about to be stored.
    pub fn new(user: User) -> Self {
        Self {
            password_stamp: Some(user.stamp),
            email_verified: false,
            is_email_weakly_verified: false,
            link_stamp: user.stamp,
            undos: Vec::new(),
            factors: Factors::default(),
            identities: Vec::new(),
            credential_history: CredentialHistory::default(),
            has_unlinked: false,
            claims: CustomClaims::default(),
            edit_version: 0,
            had_factor_elsewhere: false,
            profile: Profile::default(),
            created_at: None,
            last_login_at: None,
            terms_accepted_at: None,
            has_clients_to_notify: false,
            user,
        }
    }

    pub fn has_password(&self) -> bool {
        self.user.password_hash != PasswordHash::none()
    }

    /// Returns the `email_verified` claim, which a provider's weak verification is enough for.
    pub(crate) fn tokens_say_verified(&self) -> bool {
        self.email_verified || self.is_email_weakly_verified
    }

    /// Returns whether the account has an authenticator app or a passkey.
    pub fn has_factor(&self) -> bool {
        !self.factors.is_empty()
    }

    /// Returns whether the user must enrol a factor, whatever their role is.
    pub(crate) fn must_enrol(&self) -> bool {
        self.had_factor_elsewhere && !self.has_factor()
    }

    pub fn identities(&self) -> &[Identity] {
        &self.identities
    }

    /// Sets the identities of an account that is about to be stored.
    pub fn with_identities(self, identities: Vec<Identity>) -> Result<Self, Invalid> {
        let is_repeat = |(at, new): (usize, &Identity)| {
            identities[..at].iter().any(|old| old.has_same_provider(new))
        };
        if identities.len() > Identity::MAX_PER_ACCOUNT
            || identities.iter().enumerate().any(is_repeat)
        {
            return Err(Invalid("An account has one identity at each provider, and at most ten."));
        }
        Ok(Self { identities, ..self })
    }

    pub(crate) fn has_identity(&self, identity: &Identity) -> bool {
        self.identities.iter().any(|own| own.digest() == identity.digest())
    }

    /// Returns the credential of this passkey or identity, if the account has it.
    pub(crate) fn credential(&self, id: impl Into<CredentialId>) -> Option<Credential> {
        let id = id.into();
        let added = self.credential_history.added.iter().find(|added| added.id == id);
        let credential = added.copied().unwrap_or(Credential::original(id));
        self.credential_ids().any(|own| own == id).then_some(credential)
    }

    /// Returns the credential that a login with this identity records, even if the identity is not
    /// linked.
    pub(crate) fn credential_of(&self, identity: &Identity) -> Credential {
        self.credential(identity).unwrap_or(Credential::not_linked(identity.into()))
    }

    pub(crate) fn with_identity(&self, identity: &Identity) -> Self {
        let mut after = self.clone();
        after.identities.push(identity.clone());
        after.with_added_credential(identity.into())
    }

    /// Fills the missing fields of the profile from a provider that is being linked.
    ///
    /// A user who has ever unlinked a provider gets nothing. This may be the same provider again,
    /// and it must not bring back what the user has removed since.
    pub(crate) fn filled_from(self, offered: &Profile) -> Self {
        if self.has_unlinked {
            return self;
        }
        Self { profile: self.profile.or(offered.clone()), ..self }
    }

    pub(crate) fn with_passkey(&self, passkey: PasskeyId) -> Self {
        let mut after = self.clone();
        after.factors.passkeys.push(passkey);
        after.with_added_credential(passkey.into())
    }

    /// Unlinks the identity at this provider. It returns `None` if the account has none there.
    pub(crate) fn without_provider(&self, name: &str) -> Option<Self> {
        let mut after = Self { has_unlinked: true, ..self.clone() };
        after.identities.retain(|identity| identity.provider != name);
        after.credential_history.has_lost_an_identity = true;
        (after.identities != self.identities).then(|| after.with_pruned_history())
    }

    /// Removes a passkey. It returns `None` if the account does not have it.
    pub(crate) fn without_passkey(&self, passkey: PasskeyId) -> Option<Self> {
        let mut after = self.clone();
        after.factors.passkeys.retain(|other| *other != passkey);
        after.credential_history.has_lost_a_passkey = true;
        (after.factors != self.factors).then(|| after.with_pruned_history())
    }

    /// The caller must also replace the stamp, to end the sessions that the removed credentials
    /// started.
    pub(crate) fn without_passkeys_and_identities(mut self) -> Self {
        self.factors.passkeys.clear();
        self.identities.clear();
        self.with_pruned_history()
    }

    /// The caller must also replace the stamp, to end the sessions that the removed credentials
    /// started.
    pub(crate) fn without_factors(&self) -> Self {
        let factors = Factors { revision: self.factors.revision, ..Factors::default() };
        Self { factors, had_factor_elsewhere: false, ..self.clone() }.with_pruned_history()
    }

    /// Returns whether both accounts have the same ways in. The store guards these with one
    /// revision.
    pub(crate) fn has_same_ways_in(&self, other: &Self) -> bool {
        self.factors == other.factors
            && self.identities == other.identities
            && self.has_password() == other.has_password()
    }

    pub(crate) fn with_totp(&self, totp: Option<Totp>) -> Self {
        Self { factors: Factors { totp, ..self.factors.clone() }, ..self.clone() }
    }

    /// Replaces the stamp, which ends the account's sessions and challenges, and voids the links
    /// that a session asked for.
    pub(crate) fn restamped(mut self, stamp: Stamp) -> Self {
        self.user.stamp = stamp;
        self
    }

    /// Sets the password and the stamp. A new stamp ends the account's sessions.
    ///
    /// If the email is verified, a new stamp also voids the reset and login links. Otherwise the
    /// links stay valid, because the mailbox's owner needs them to take the account from a
    /// squatter.
    pub(crate) fn with_password(&self, password_hash: PasswordHash, stamp: Stamp) -> Self {
        let voids_links = self.email_verified && stamp != self.user.stamp;
        Self {
            user: User { password_hash, stamp, ..self.user.clone() },
            password_stamp: Some(stamp),
            link_stamp: if voids_links { stamp } else { self.link_stamp },
            ..self.clone()
        }
    }

    /// Changes the email, and marks the new one as unverified. `link_stamp` must be random.
    pub(crate) fn moved_to(&self, email: Email, link_stamp: Stamp) -> Self {
        Self {
            user: User { email, ..self.user.clone() },
            email_verified: false,
            is_email_weakly_verified: false,
            link_stamp,
            ..self.clone()
        }
    }

    /// Returns whether a login at `now` should be stored as the last one. That happens at most once
    /// a day, so that logging in costs no extra write.
    pub(crate) fn is_last_login_stale(&self, now: Timestamp) -> bool {
        self.last_login_at.is_none_or(|last| last + Self::LAST_LOGIN_PRECISION <= now)
    }

    pub(crate) fn verified(self) -> Self {
        Self { email_verified: true, is_email_weakly_verified: false, ..self }
    }

    fn credential_ids(&self) -> impl Iterator<Item = CredentialId> {
        let passkeys = self.factors.passkeys.iter().copied().map(CredentialId::from);
        passkeys.chain(self.identities.iter().map(CredentialId::from))
    }

    /// Records the revision at which a credential is added. Each removal replaces the revision, so
    /// a credential that is added again gets a different one.
    fn with_added_credential(mut self, id: CredentialId) -> Self {
        let added = &mut self.credential_history.added;
        added.retain(|other| other.id != id);
        added.extend(self.factors.revision.map(|added_to| Credential { id, added_to }));
        self
    }

    fn with_pruned_history(mut self) -> Self {
        let present = Vec::from_iter(self.credential_ids());
        self.credential_history.added.retain(|added| present.contains(&added.id));
        self
    }
}
