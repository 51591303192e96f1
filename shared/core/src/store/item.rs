//! The keys of the table's items, and helpers that read and write attributes.
//!
//! | Item | `pk` | `sk` |
//! |---|---|---|
//! | user | `U#<user id>` | `USER` |
//! | session | `U#<user id>` | `S#<session id>` |
//! | a login's challenge | `U#<user id>` | `C#<SHA-256 of the token>` |
//! | an enrolment of TOTP, and the wrong codes | `U#<user id>` | `ENROLMENT`, `CODES` |
//! | a user's profile edits and exports | `U#<user id>` | `ACTIONS#<kind>` |
//! | passkey | `P#<half the SHA-256 of its id>` | `PASSKEY` |
//! | an identity at a provider | `I#<SHA-256 of its issuer and subject>` | `IDENTITY` |
//! | a spent passkey challenge, provider login or ID token | `W#<nonce>` | `SPENT` |
//! | email | `E#<email>` | `EMAIL` |
//! | an email's failures | `L#<SHA-256 of the email>` | `FAILURES`, `FAILURES#<IP address>`, `CHANGES`, `DEVICE#<device id>` |
//! | a known IP address | `L#<SHA-256 of the email>` | `KNOWN#<IP address>` |
//! | a link, and the series of its purpose | `L#<SHA-256 of the email>` | `LINK#<SHA-256 of the token>`, `SERIES#<purpose>` |
//! | the mails to an email | `M#<SHA-256 of the email>` | the mail's topic, `<topic>@<validity key of its links>` |
//! | a mailed code | `L#<SHA-256 of the email>` | `CODE#<SHA-256 of the challenge>` |
//! | the wrong mailed codes of an email, and of one challenge | `M#<SHA-256 of the email>` | `GUESSES`, `TRIES@<challenge>` |
//! | an IP address's attempts | `A#<IP address>` | `FAILURES`, `REGISTRATIONS`, `MAILS`, `PROVIDERS` |
//!
//! [`super::oauth`] lists the items of OAuth.
//!
//! The `sk` of `CODES` continues with `#<first factor>`, and that of `MAILS` with `#<purpose>`. A
//! counter's `sk` then has `@<version>` for each thing that resets it, such as a new password. The
//! further items of a large counter end in `/<part>`.

use std::collections::HashMap;

use aws_sdk_dynamodb::primitives::Blob;
use aws_sdk_dynamodb::types::AttributeValue;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::model::{
    AccountRef, Address, Digest, Email, Method, SessionId, Stamp, Thumbprint, UserId,
};
use crate::outage::Outage;
use crate::time::Timestamp;

/// The schema version of an ordinary item. Every item has its version in `v`.
pub(super) const SCHEMA: u64 = 1;

/// The version of a bound session or challenge. A release without binding refuses to read it.
pub(super) const BOUND_SCHEMA: u64 = 2;

/// The version of a session or a challenge that an earlier release would trust too much: it is
/// never recent, has removed its own credential, or carries a first proof.
pub(super) const RECOVERY_SCHEMA: u64 = 3;

pub(super) type Attributes = HashMap<String, AttributeValue>;

#[derive(Clone, Debug)]
pub(super) struct Key {
    pub pk: String,
    pub sk: String,
}

impl Key {
    pub fn user(id: &UserId) -> Self {
        Self { pk: format!("U#{}", id.as_str()), sk: "USER".to_owned() }
    }

    pub fn session(user: &UserId, id: SessionId) -> Self {
        Self { sk: format!("S#{id}"), ..Self::user(user) }
    }

    pub fn email(email: &Email) -> Self {
        Self { pk: format!("E#{}", email.key()), sk: "EMAIL".to_owned() }
    }

    /// Returns a key in an email's partition. The email is hashed, because strangers choose it and
    /// people type passwords into the wrong field.
    pub fn under_email(email: &Email, sk: String) -> Self {
        Self::under_email_digest(email.digest(), sk)
    }

    pub fn under_email_digest(email: Digest, sk: String) -> Self {
        Self { pk: format!("L#{}", hex::encode(email.0)), sk }
    }

    pub fn known_address(email: &Email, ip: Address) -> Self {
        Self::under_email(email, format!("KNOWN#{ip}"))
    }

    /// Makes a new item with this key.
    pub fn into_item<const N: usize>(self, attributes: [(&str, AttributeValue); N]) -> Attributes {
        let mut item = Attributes::from(self);
        item.insert("v".to_owned(), number(SCHEMA));
        item.extend(attributes.map(|(name, value)| (name.to_owned(), value)));
        item
    }
}

impl From<Key> for Attributes {
    fn from(key: Key) -> Self {
        Self::from([("pk".to_owned(), text(key.pk)), ("sk".to_owned(), text(key.sk))])
    }
}

pub(super) fn text(value: impl Into<String>) -> AttributeValue {
    AttributeValue::S(value.into())
}

pub(super) fn json(value: &impl Serialize) -> AttributeValue {
    // Stored values hold only text, numbers, lists and objects, which always serialise.
    text(serde_json::to_string(value).unwrap_or_default())
}

pub(super) fn number(value: u64) -> AttributeValue {
    AttributeValue::N(value.to_string())
}

pub(super) fn binary(value: &[u8]) -> AttributeValue {
    AttributeValue::B(Blob::new(value))
}

/// Returns the `ttl` of an item that is useless after `time`. DynamoDB may delete the item much
/// later, so no check may rely on the deletion.
pub(super) fn ttl(time: Timestamp) -> AttributeValue {
    number(time.seconds() + 1)
}

#[derive(Clone)]
pub(crate) struct Item(Attributes);

impl From<Attributes> for Item {
    fn from(attributes: Attributes) -> Self {
        Self(attributes)
    }
}

impl Item {
    /// Checks the schema version. An item that this release cannot read is an outage, and is never
    /// treated as missing.
    pub fn check_schema(&self) -> Result<(), Outage> {
        match self.number("v")? {
            SCHEMA => Ok(()),
            _ => Err(Outage::new("reading an item", "a newer version of Pawl wrote it")),
        }
    }

    /// Returns whether the attribute exists and is not null.
    pub fn has(&self, name: &str) -> bool {
        self.0.get(name).is_some_and(|value| !value.is_null())
    }

    pub fn text(&self, name: &str) -> Result<&str, Outage> {
        self.read(name, |value| value.as_s().ok().map(String::as_str))
    }

    pub fn optional_text(&self, name: &str) -> Result<Option<String>, Outage> {
        self.has(name).then(|| self.text(name).map(str::to_owned)).transpose()
    }

    pub fn email(&self) -> Result<Email, Outage> {
        Ok(Email::stored(self.text("email")?.to_owned(), self.text("email_key")?.to_owned()))
    }

    pub fn email_attributes(email: &Email) -> [(String, AttributeValue); 2] {
        [("email".to_owned(), text(email.as_str())), ("email_key".to_owned(), text(email.key()))]
    }

    /// Reads the user that an email's or an identity's item points to.
    pub fn pointed_user(&self) -> Result<UserId, Outage> {
        self.check_schema()?;
        self.parsed("user_id", |id| UserId::parse(id).ok())
    }

    pub fn owner(&self) -> Result<Option<AccountRef>, Outage> {
        let user = || self.parsed("user_id", |id| UserId::parse(id).ok());
        let owner = || Ok(AccountRef { user: user()?, stamp: Stamp(self.bytes("stamp")?) });
        self.has("user_id").then(owner).transpose()
    }

    pub fn owner_attributes(
        AccountRef { user, stamp }: &AccountRef,
    ) -> [(String, AttributeValue); 2] {
        [("user_id".to_owned(), text(user.as_str())), ("stamp".to_owned(), binary(&stamp.0))]
    }

    /// Checks the schema version of a session or a challenge, and reads its DPoP key.
    pub fn bound_to(&self) -> Result<Option<Thumbprint>, Outage> {
        match self.number("v")? {
            BOUND_SCHEMA if self.has("bound_to") => {}
            RECOVERY_SCHEMA if self.has("way_in") => {}
            _ => return self.check_schema().map(|()| None),
        }
        self.has("bound_to").then(|| self.bytes("bound_to").map(Thumbprint::from_bytes)).transpose()
    }

    pub fn binding_attributes(
        bound_to: Option<Thumbprint>,
    ) -> impl Iterator<Item = (String, AttributeValue)> {
        bound_to.into_iter().flat_map(|key| {
            [
                ("v".to_owned(), number(BOUND_SCHEMA)),
                ("bound_to".to_owned(), binary(key.as_bytes())),
            ]
        })
    }

    /// Returns the higher `v` that a session or a challenge needs with this first factor, if any.
    pub fn schema_attribute_for(first: Method) -> Option<(String, AttributeValue)> {
        matches!(first, Method::AdminNotRecent | Method::Removed)
            .then(|| ("v".to_owned(), number(RECOVERY_SCHEMA)))
    }

    pub fn parsed<T>(
        &self,
        name: &str,
        parse: impl FnOnce(&str) -> Option<T>,
    ) -> Result<T, Outage> {
        self.read(name, |value| parse(value.as_s().ok()?))
    }

    pub fn json<T: DeserializeOwned>(&self, name: &str) -> Result<T, Outage> {
        self.parsed(name, |json| serde_json::from_str(json).ok())
    }

    pub fn number(&self, name: &str) -> Result<u64, Outage> {
        self.read(name, |value| value.as_n().ok()?.parse().ok())
    }

    pub fn time(&self, name: &str) -> Result<Timestamp, Outage> {
        self.number(name).map(Timestamp)
    }

    pub fn optional_time(&self, name: &str) -> Result<Option<Timestamp>, Outage> {
        self.has(name).then(|| self.time(name)).transpose()
    }

    pub fn flag(&self, name: &str) -> Result<bool, Outage> {
        self.read(name, |value| value.as_bool().ok().copied())
    }

    pub fn bytes<const N: usize>(&self, name: &str) -> Result<[u8; N], Outage> {
        self.read(name, |value| value.as_b().ok()?.as_ref().try_into().ok())
    }

    /// Reads a list, which is stored as its members' bytes one after another. An empty list has no
    /// attribute.
    pub fn list<const N: usize, T>(
        &self,
        name: &str,
        member: fn([u8; N]) -> T,
    ) -> Result<Vec<T>, Outage> {
        if !self.has(name) {
            return Ok(Vec::new());
        }
        self.read(name, |value| match value.as_b().ok()?.as_ref().as_chunks() {
            (members, []) => Some(members.iter().copied().map(member).collect()),
            _ => None,
        })
    }

    pub fn optional_stamp(&self, name: &str) -> Result<Option<Stamp>, Outage> {
        self.has(name).then(|| self.bytes(name).map(Stamp)).transpose()
    }

    pub fn read<'a, T>(
        &'a self,
        name: &str,
        convert: impl FnOnce(&'a AttributeValue) -> Option<T>,
    ) -> Result<T, Outage> {
        let damaged =
            || Outage::new("reading an item", format!("its {name} is missing or damaged"));
        self.0.get(name).and_then(convert).ok_or_else(damaged)
    }
}
