//! The interface between the outbox and the code that words and sends a mail.

use std::fmt;

use futures_util::future::BoxFuture;

use crate::model::{Digest, Email, Intent, IntentId, Topic};
use crate::time::Timestamp;

/// The suffix of the cause when a mail was handed to the server and not confirmed. It is stored
/// with the cause, so a later delivery of the same item can recognise it.
const UNCONFIRMED: &str = ", and may have sent the mail";

/// A mail sender, such as SES or SMTP. The name refers to the postal service, not to HTTP.
pub trait Post: Send + Sync {
    /// Tries once to send the letter. The outbox does the retries.
    fn send<'a>(&'a self, letter: &'a Letter) -> BoxFuture<'a, Result<(), Undelivered>>;
}

/// The facts of one mail, before it is put into words.
#[derive(Clone)]
#[non_exhaustive]
pub struct Letter {
    pub topic: Topic,
    pub to: Email,
    /// When the request or the change that the mail reports took place.
    pub at: Timestamp,
    /// The link's URL, which ends in `#token=…`. A notice has none.
    pub link: Option<String>,
    /// The eight digits that a mail with a code has in place of a link.
    pub code: Option<String>,
    /// The tag of the language to write in, which is one of `PAWL_LANGUAGES`. `None` means the first.
    pub language: Option<String>,
    /// The URL of a page where a user can recover their account.
    pub help_url: Option<String>,
    /// A detail for the text, such as a device's name or a new email. A user may have chosen it, so
    /// it must not be trusted.
    pub detail: Option<String>,
    /// The id of the letter's item, if it comes from the outbox.
    pub(crate) intent: Option<IntentId>,
}

impl Letter {
    pub fn new(topic: Topic, to: Email, at: Timestamp) -> Self {
        Self {
            topic,
            to,
            at,
            link: None,
            code: None,
            language: None,
            help_url: None,
            detail: None,
            intent: None,
        }
    }

    /// Returns the part of the Message-ID before the `@`, for a letter from the outbox. It stays
    /// the same through every retry and through `pawl mail resend`, so that a mailbox can drop a
    /// second copy.
    #[doc(hidden)]
    pub fn message_id(&self) -> Option<String> {
        let mail = hex::encode(self.intent?.stable_half());
        // Include the topic, because a sign-up link that is sent again may have become a notice
        // that the account exists.
        let digest = Digest::of(&format!("{mail} {} {}", self.at.0, self.topic.as_str()));
        Some(hex::encode(&digest.0[..16]))
    }
}

/// Shows only the topic, because a link or a code is a secret.
impl fmt::Debug for Letter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Letter({})", self.topic.as_str())
    }
}

/// Why a mail or an event was not sent.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{cause}")]
#[non_exhaustive]
pub struct Undelivered {
    /// The cause, for the operator. It may name the recipient, so it is stored with the mail and
    /// never logged.
    pub cause: String,
    /// Whether the failure is temporary ("it may pass"), so that a retry may succeed.
    pub may_pass: bool,
}

impl Undelivered {
    /// Makes a temporary failure.
    pub fn for_now(cause: impl ToString) -> Self {
        Self { cause: cause.to_string(), may_pass: true }
    }

    /// Makes a permanent failure.
    pub fn for_good(cause: impl ToString) -> Self {
        Self { cause: cause.to_string(), may_pass: false }
    }

    /// Marks a failure that came after the mail was handed to the server, so the mail may still
    /// arrive. The outbox retries such a mail once if the failure is temporary, and otherwise not
    /// at all.
    #[doc(hidden)]
    #[must_use]
    pub fn unconfirmed(self) -> Self {
        Self { cause: self.cause + UNCONFIRMED, ..self }
    }

    pub(crate) fn is_unconfirmed(&self) -> bool {
        self.cause.ends_with(UNCONFIRMED)
    }

    /// Returns the stored failure of a mail that may have arrived. Only an operator sends such a
    /// mail again.
    pub(crate) fn earlier_unconfirmed_send(intent: &Intent) -> Option<Self> {
        intent.failure.as_ref().map(Self::for_good).filter(Self::is_unconfirmed)
    }
}
