//! Stores an event as an item of the outbox.

use super::OutboxItem;
use super::item::{Attributes, Item, number, text};
use crate::model::{Event, EventKind, IntentId, SessionId, UserId};
use crate::outage::Outage;
use crate::time::Timestamp;

impl OutboxItem for Event {
    const KIND: &'static str = "EVENT";

    fn entry(&self) -> IntentId {
        self.entry
    }

    fn created_at(&self) -> Timestamp {
        self.at
    }

    fn attributes(&self) -> Attributes {
        let mut item = Attributes::from([
            ("event_id".to_owned(), text(self.id.to_string())),
            ("event_type".to_owned(), text(self.kind.as_str())),
            ("happened_at".to_owned(), number(self.at.0)),
            ("user_id".to_owned(), text(self.user.as_str())),
        ]);
        item.extend(self.session.map(|id| ("session_id".to_owned(), text(id.to_string()))));
        item
    }

    fn read(item: &Item) -> Result<Self, Outage> {
        let session = item.has("session_id").then(|| item.parsed("session_id", SessionId::parse));
        Ok(Self {
            id: item.parsed("event_id", IntentId::parse)?,
            entry: item.parsed("pk", IntentId::parse)?,
            kind: item.parsed("event_type", EventKind::parse)?,
            at: item.time("happened_at")?,
            user: item.parsed("user_id", |id| UserId::parse(id).ok())?,
            session: session.transpose()?,
            failure: item.optional_text("failure_cause")?,
            is_for_webhook: false,
        })
    }
}

/// The copy of an event that waits for the webhook. It is a kind of its own, so that the stream can
/// bring it apart from the mails.
pub(crate) struct WebhookEvent(pub Event);

impl OutboxItem for WebhookEvent {
    const KIND: &'static str = "WEBHOOK";

    fn entry(&self) -> IntentId {
        self.0.entry
    }

    fn created_at(&self) -> Timestamp {
        self.0.at
    }

    fn attributes(&self) -> Attributes {
        self.0.attributes()
    }

    fn read(item: &Item) -> Result<Self, Outage> {
        Ok(Self(Event { is_for_webhook: true, ..Event::read(item)? }))
    }
}
