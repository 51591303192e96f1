//! Stores an ending of grants, and a logout token that waits to be sent, as items of the outbox.

use crate::model::oauth::{ClientKey, GrantEnding, GrantTarget, LogoutNotice, Reach};
use crate::model::{IntentId, SessionId, UserId};
use crate::outage::Outage;
use crate::store::OutboxItem;
use crate::store::item::{Attributes, Item, number, text};
use crate::time::Timestamp;

impl OutboxItem for GrantEnding {
    const KIND: &'static str = "GRANTS";

    fn entry(&self) -> IntentId {
        self.entry
    }

    fn created_at(&self) -> Timestamp {
        self.at
    }

    fn attributes(&self) -> Attributes {
        let target = match self.target {
            GrantTarget::Browser(browser, Reach::Online) => format!("online {browser}"),
            GrantTarget::Browser(browser, Reach::All) => format!("all {browser}"),
            GrantTarget::Client(client) => format!("client {client}"),
            GrantTarget::Void => "void".to_owned(),
        };
        Attributes::from([
            ("happened_at".to_owned(), number(self.at.0)),
            ("user_id".to_owned(), text(self.user.as_str())),
            ("grants".to_owned(), text(target)),
        ])
    }

    fn read(item: &Item) -> Result<Self, Outage> {
        Ok(Self {
            entry: item.parsed("pk", IntentId::parse)?,
            at: item.time("happened_at")?,
            user: item.parsed("user_id", |id| UserId::parse(id).ok())?,
            target: item.parsed("grants", parse_target)?,
        })
    }
}

fn parse_target(text: &str) -> Option<GrantTarget> {
    Some(match text.split_once(' ').unwrap_or((text, "")) {
        ("online", browser) => GrantTarget::Browser(SessionId::parse(browser)?, Reach::Online),
        ("all", browser) => GrantTarget::Browser(SessionId::parse(browser)?, Reach::All),
        ("client", client) => GrantTarget::Client(ClientKey::parse(client)?),
        ("void", _) => GrantTarget::Void,
        _ => return None,
    })
}

impl OutboxItem for LogoutNotice {
    const KIND: &'static str = "LOGOUT";

    fn entry(&self) -> IntentId {
        self.entry
    }

    fn created_at(&self) -> Timestamp {
        self.at
    }

    fn attributes(&self) -> Attributes {
        Attributes::from([
            ("happened_at".to_owned(), number(self.at.0)),
            ("user_id".to_owned(), text(self.user.as_str())),
            ("browser_id".to_owned(), text(self.browser.to_string())),
            ("client_id".to_owned(), text(&self.client_id)),
        ])
    }

    fn read(item: &Item) -> Result<Self, Outage> {
        Ok(Self {
            entry: item.parsed("pk", IntentId::parse)?,
            at: item.time("happened_at")?,
            user: item.parsed("user_id", |id| UserId::parse(id).ok())?,
            browser: item.parsed("browser_id", SessionId::parse)?,
            client_id: item.text("client_id")?.to_owned(),
            failure: item.optional_text("failure_cause")?,
        })
    }
}
