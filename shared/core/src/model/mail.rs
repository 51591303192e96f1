//! The mails that wait to be sent, and the links that have been mailed.

use std::fmt;
use std::time::Duration;

use super::{Account, CodePurpose, CodeRequest, Digest, Email, Locale, Stamp, UserId};
use crate::outage::Outage;
use crate::random;
use crate::time::Timestamp;

/// What a link is for. It works for nothing else.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub enum Purpose {
    SignUp,
    /// Sets the first password of an account that an operator has created.
    Invite,
    Reset,
    Login,
    Verify,
    Change,
    /// Reverses a change of email. The link goes to the old email.
    Undo,
}

impl Purpose {
    pub const ALL: &[Self] = &[
        Self::SignUp,
        Self::Invite,
        Self::Reset,
        Self::Login,
        Self::Verify,
        Self::Change,
        Self::Undo,
    ];

    pub fn as_str(self) -> &'static str {
        match self {
            Self::SignUp => "signup",
            Self::Invite => "invite",
            Self::Reset => "reset",
            Self::Login => "login",
            Self::Verify => "verify",
            Self::Change => "change",
            Self::Undo => "undo",
        }
    }

    pub fn lifetime(self) -> Duration {
        match self {
            Self::Reset | Self::Login => Duration::from_secs(3600),
            Self::SignUp | Self::Invite | Self::Verify | Self::Change => {
                Duration::from_secs(86_400)
            }
            Self::Undo => Duration::from_secs(7 * 86_400),
        }
    }
}

/// A mail that informs a user. It has no link that gives access.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub enum Notice {
    /// Sent in place of a link that would give the email a second account.
    AccountExists,
    PasswordChanged,
    /// The first login link of an unverified email has removed the password.
    PasswordRemoved,
    /// Sent to the old email.
    EmailChanged,
    AccountDeleted,
    /// A spent refresh token was sent again.
    Theft,
    TotpAdded,
    TotpRemoved,
    PasskeyAdded,
    PasskeyRemoved,
    RecoveryCodesReplaced,
    RecoveryCodeUsed,
    /// An operator has removed the user's factors.
    FactorsRemoved,
    ProviderLinked,
    ProviderUnlinked,
    /// Someone has passed the first step of a login, and is guessing codes.
    WrongCodes,
    /// The user has approved a device, or has given an app their consent for the first time.
    AppConnected,
}

impl Notice {
    pub const ALL: &[Self] = &[
        Self::AccountExists,
        Self::PasswordChanged,
        Self::PasswordRemoved,
        Self::EmailChanged,
        Self::AccountDeleted,
        Self::Theft,
        Self::TotpAdded,
        Self::TotpRemoved,
        Self::PasskeyAdded,
        Self::PasskeyRemoved,
        Self::RecoveryCodesReplaced,
        Self::RecoveryCodeUsed,
        Self::FactorsRemoved,
        Self::ProviderLinked,
        Self::ProviderUnlinked,
        Self::WrongCodes,
        Self::AppConnected,
    ];

    pub fn as_str(self) -> &'static str {
        match self {
            Self::AccountExists => "account_exists",
            Self::PasswordChanged => "password_changed",
            Self::PasswordRemoved => "password_removed",
            Self::EmailChanged => "email_changed",
            Self::AccountDeleted => "account_deleted",
            Self::Theft => "theft",
            Self::TotpAdded => "totp_added",
            Self::TotpRemoved => "totp_removed",
            Self::PasskeyAdded => "passkey_added",
            Self::PasskeyRemoved => "passkey_removed",
            Self::RecoveryCodesReplaced => "recovery_codes_replaced",
            Self::RecoveryCodeUsed => "recovery_code_used",
            Self::FactorsRemoved => "factors_removed",
            Self::ProviderLinked => "provider_linked",
            Self::ProviderUnlinked => "provider_unlinked",
            Self::WrongCodes => "wrong_codes",
            Self::AppConnected => "app_connected",
        }
    }
}

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub enum Topic {
    Link(Purpose),
    Notice(Notice),
    Code(CodePurpose),
}

impl Topic {
    pub fn all() -> impl Iterator<Item = Self> {
        let links = Purpose::ALL.iter().copied().map(Self::Link);
        let notices = Notice::ALL.iter().copied().map(Self::Notice);
        links.chain(notices).chain(CodePurpose::ALL.iter().copied().map(Self::Code))
    }

    pub fn as_str(self) -> &'static str {
        match self {
            Self::Link(purpose) => purpose.as_str(),
            Self::Notice(notice) => notice.as_str(),
            Self::Code(purpose) => purpose.as_str(),
        }
    }

    pub(crate) fn parse(text: &str) -> Option<Self> {
        Self::all().find(|topic| topic.as_str() == text)
    }
}

/// The id of any outbox item, whether it is a mail, an event or an audit line. Its first half stays
/// the same if the item is queued again.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct IntentId(pub(crate) [u8; 16]);

impl IntentId {
    pub fn parse(text: &str) -> Option<Self> {
        let mut id = [0; 16];
        hex::decode_to_slice(text, &mut id).ok().map(|()| Self(id))
    }

    /// Returns the half of the id that stays the same when the mail is sent again.
    pub(crate) fn stable_half(self) -> [u8; 8] {
        let [a, b, c, d, e, f, g, h, ..] = self.0;
        [a, b, c, d, e, f, g, h]
    }

    /// Returns a new id for the same mail.
    pub(crate) fn again(mut self, random: [u8; 8]) -> Self {
        self.0[8..].copy_from_slice(&random);
        self
    }
}

impl fmt::Display for IntentId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&hex::encode(self.0))
    }
}

/// A queued mail: an item in the outbox that says which mail to send, and to whom. It never holds a
/// secret, because a link or a code is made only at the time of sending.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Intent {
    pub id: IntentId,
    pub topic: Topic,
    pub to: Email,
    pub at: Timestamp,
    /// Why the last try to send it failed, if one has.
    pub failure: Option<String>,
    /// The account that the mail is about. A mail that was requested without a login has none.
    pub(crate) owner: Option<AccountRef>,
    /// Whether the account had verified `to`.
    pub(crate) is_verified: bool,
    pub(crate) return_to: Option<String>,
    /// A value that the mail's text mentions. It is a device's label, a new email, a passkey's or a
    /// provider's name, the ways in that a first proof has removed, or the number of recovery codes
    /// left.
    pub(crate) detail: Option<String>,
    /// The languages that the mail should be in, written as an `Accept-Language` header.
    pub(crate) languages: Option<String>,
    /// A mail with a code has this, and no other mail does.
    pub(crate) code_request: Option<CodeRequest>,
}

/// An account's id, and the stamp that it had when the mail or the link was made.
///
/// A new stamp voids the links that a session asked for. Reset, login and undo links ignore it.
#[derive(Clone, Debug, Eq, PartialEq)]
pub(crate) struct AccountRef {
    pub user: UserId,
    pub stamp: Stamp,
}

impl AccountRef {
    pub fn of(Account { user, .. }: &Account) -> Self {
        Self { user: user.id.clone(), stamp: user.stamp }
    }
}

impl Intent {
    pub(crate) fn new(topic: Topic, to: Email, at: Timestamp) -> Result<Self, Outage> {
        let id = IntentId(random::bytes()?);
        Ok(Self {
            id,
            topic,
            to,
            at,
            failure: None,
            owner: None,
            is_verified: false,
            return_to: None,
            detail: None,
            languages: None,
            code_request: None,
        })
    }

    /// Makes a mail to an account's own email.
    pub(crate) fn about(account: &Account, topic: Topic, at: Timestamp) -> Result<Self, Outage> {
        let intent = Self::new(topic, account.user.email.clone(), at)?;
        Ok(Self {
            owner: Some(AccountRef::of(account)),
            is_verified: account.email_verified,
            ..intent.or_in(account.profile.locale.as_ref().map(Locale::as_str))
        })
    }

    /// Adds languages for the mail, after those that it has. They are parsed only at delivery, so
    /// that a function which just queues a notice needs no code for that.
    pub(crate) fn or_in(self, languages: Option<&str>) -> Self {
        const MAX_CHARS: usize = 128;
        let Some(languages) = languages else { return self };
        let mut list = self.languages.map(|list| list + ",").unwrap_or_default();
        list.extend(languages.chars().take(MAX_CHARS));
        Self { languages: Some(list), ..self }
    }
}

/// A link that has been mailed, as the table has it.
#[derive(Clone, Debug)]
pub(crate) struct Link {
    pub id: LinkId,
    pub purpose: Purpose,
    /// The links of one email and purpose share a series. Spending any of them voids them all.
    pub series: Stamp,
    pub expires_at: Timestamp,
    /// The account that the link is for. A sign-up link has none.
    pub owner: Option<AccountRef>,
    /// The account's link stamp, which a reset or login link depends on in place of the user's
    /// stamp. A link from an earlier release has none.
    pub link_stamp: Option<Stamp>,
    /// The email that a sign-up, a change or an undo is for.
    pub new_email: Option<Email>,
    pub return_to: Option<String>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct LinkId {
    /// The digest of the email in whose partition the link is stored. That is the account's own
    /// email, the email that signs up, or the email that an undo restores.
    pub email: Digest,
    /// The digest of the link's token.
    pub token: Digest,
}
