//! The items that mail needs: unsent mails in the outbox, and links, codes and counters in the main table.

mod codes;
mod intents;
mod links;
mod undos;

pub(super) use links::is_sign_up_after;
pub(crate) use undos::Reservation;
pub(super) use undos::{read_undos, undos_attribute};

use super::CounterKey;
use super::item::Key;
use crate::model::{Address, Digest, Email, LinkId, Stamp, Topic};

impl CounterKey {
    /// Counts the mails of one topic to an email. The counter outlives the account, because
    /// otherwise someone could reset it by deleting the account and flood the mailbox again.
    pub fn mails_to(email: &Email, topic: Topic) -> Self {
        Self::of_mailbox(email.digest(), topic.as_str())
    }

    /// Counts the mails whose links are voided together.
    pub fn links_to(email: &Email, topic: Topic, generation: Stamp) -> Self {
        let mut counter = Self::mails_to(email, topic);
        counter.0.sk += &format!("@{}", hex::encode(generation.0));
        counter
    }

    pub fn mails_from(ip: Address) -> Self {
        Self::of_ip_address(ip, "MAILS")
    }

    /// Counts the wrong codes for an email. It too outlives the account, so it says nothing about
    /// whether there is one.
    pub fn wrong_codes_for(email: Digest) -> Self {
        Self::of_mailbox(email, "GUESSES")
    }

    /// Counts the wrong sign-up codes for all emails together.
    pub fn wrong_sign_up_codes() -> Self {
        Self(Key { pk: "M#EVERYONE".to_owned(), sk: "GUESSES".to_owned() })
    }

    /// Counts the wrong codes for one challenge.
    pub fn wrong_codes_with(challenge: LinkId) -> Self {
        Self::of_mailbox(challenge.email, "TRIES").for_version(&challenge.token.0)
    }

    fn of_mailbox(email: Digest, name: &str) -> Self {
        Self(Key { pk: format!("M#{}", hex::encode(email.0)), sk: name.to_owned() })
    }
}
