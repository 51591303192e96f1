//! Stores a mail that waits to be sent as an item of the outbox.

use aws_sdk_dynamodb::types::AttributeValue;

use crate::model::{CodeRequest, Digest, Intent, IntentId, Topic};
use crate::outage::Outage;
use crate::store::OutboxItem;
use crate::store::item::{Attributes, Item, binary, number, text};
use crate::time::Timestamp;

impl OutboxItem for Intent {
    const KIND: &'static str = "MAIL";

    fn entry(&self) -> IntentId {
        self.id
    }

    fn created_at(&self) -> Timestamp {
        self.at
    }

    fn attributes(&self) -> Attributes {
        let mut item = Attributes::from([
            ("topic".to_owned(), text(self.topic.as_str())),
            ("asked_at".to_owned(), number(self.at.0)),
            ("is_proved".to_owned(), AttributeValue::Bool(self.is_verified)),
        ]);
        item.extend(Item::email_attributes(&self.to));
        item.extend(self.owner.iter().flat_map(Item::owner_attributes));
        if let Some(request) = &self.code_request {
            item.insert("challenge_digest".to_owned(), binary(&request.challenge.0));
            item.insert("salt".to_owned(), binary(&request.salt));
        }
        for (name, value) in [
            ("return_to", &self.return_to),
            ("detail", &self.detail),
            ("languages", &self.languages),
        ] {
            item.extend(value.iter().map(|value| (name.to_owned(), text(value))));
        }
        item
    }

    fn read(item: &Item) -> Result<Self, Outage> {
        // A release without codes does not know their topics, so it refuses to read such a mail.
        let topic = item.parsed("topic", Topic::parse)?;
        let code_request = matches!(topic, Topic::Code(_)).then(|| read_code_request(item));
        Ok(Self {
            id: item.parsed("pk", IntentId::parse)?,
            topic,
            to: item.email()?,
            at: item.time("asked_at")?,
            failure: item.optional_text("failure_cause")?,
            owner: item.owner()?,
            is_verified: item.flag("is_proved")?,
            return_to: item.optional_text("return_to")?,
            detail: item.optional_text("detail")?,
            languages: item.optional_text("languages")?,
            code_request: code_request.transpose()?,
        })
    }
}

fn read_code_request(item: &Item) -> Result<CodeRequest, Outage> {
    Ok(CodeRequest {
        challenge: Digest(item.bytes("challenge_digest")?),
        salt: item.bytes("salt")?,
    })
}
