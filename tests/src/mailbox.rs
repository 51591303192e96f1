//! Everyone's mailbox, the app's event bus, and a test's way to run the outbox function.

use std::sync::Mutex;

use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use pawl_core::flows::events::Bus;
use pawl_core::flows::mail::{Letter, Post, Undelivered};
use pawl_core::lambda::outbox;
use pawl_core::model::Event;
use serde_json::{Value, json};

use crate::{Pawl, Request};

#[derive(Default)]
pub struct Mailbox {
    letters: Mutex<Vec<Letter>>,
    events: Mutex<Vec<Value>>,
    refusal: Mutex<Option<Undelivered>>,
}

impl Mailbox {
    /// From now on every mail and event fails in this way, or none does.
    pub fn refuse(&self, refusal: Option<Undelivered>) {
        *self.refusal.lock().unwrap() = refusal;
    }

    /// The letters since this was last asked.
    pub fn take(&self) -> Vec<Letter> {
        std::mem::take(&mut self.letters.lock().unwrap())
    }
}

impl Post for Mailbox {
    fn send<'a>(&'a self, letter: &'a Letter) -> BoxFuture<'a, Result<(), Undelivered>> {
        let refusal = self.refusal.lock().unwrap().clone();
        if refusal.is_none() {
            self.letters.lock().unwrap().push(letter.clone());
        }
        let sent = refusal.map_or(Ok(()), Err);
        async { sent }.boxed()
    }
}

impl Bus for Mailbox {
    fn send<'a>(&'a self, event: &'a Event) -> BoxFuture<'a, Result<(), Undelivered>> {
        let refusal = self.refusal.lock().unwrap().clone();
        if refusal.is_none() {
            self.events.lock().unwrap().push(event.to_json());
        }
        let sent = refusal.map_or(Ok(()), Err);
        async { sent }.boxed()
    }
}

impl Pawl {
    /// Invokes the outbox function as the stream would for every item, and then for the logout
    /// tokens that this has queued. It returns how many records the function wants again.
    pub async fn run_outbox(&self) -> usize {
        let items = self.dynamo.outbox().dump().await;
        let mut failures = self.invoke_outbox(&items).await;
        if items.iter().any(|item| item["sk"]["S"] == "GRANTS") {
            let mut tokens = self.dynamo.outbox().dump().await;
            tokens.retain(|new| {
                new["sk"]["S"] == "LOGOUT" && items.iter().all(|old| old["pk"] != new["pk"])
            });
            failures += self.invoke_outbox(&tokens).await;
        }
        failures
    }

    async fn invoke_outbox(&self, items: &[Value]) -> usize {
        let records = items.iter().enumerate().map(|(n, item)| {
            let change = json!({ "Keys": { "pk": item["pk"], "sk": item["sk"] }, "SequenceNumber": n.to_string() });
            json!({ "eventName": "INSERT", "dynamodb": change })
        });
        let event = json!({ "Records": Value::from_iter(records) });
        let answer =
            outbox::invoke_with(&self.service, Some(&self.mailbox), Some(&self.mailbox), &event)
                .await
                .unwrap();
        answer["batchItemFailures"].as_array().unwrap().len()
    }

    /// The letters that have come since the mailbox was last emptied.
    pub async fn deliver(&self) -> Vec<Letter> {
        assert_eq!(self.run_outbox().await, 0);
        self.mailbox.take()
    }

    /// The events that have come since this was last asked.
    pub async fn events(&self) -> Vec<Value> {
        assert_eq!(self.run_outbox().await, 0);
        std::mem::take(&mut self.mailbox.events.lock().unwrap())
    }

    /// Each as its topic and its recipient, in alphabetical order.
    pub async fn delivered(&self) -> Vec<String> {
        let letters = self.deliver().await.into_iter();
        let mut lines: Vec<_> =
            letters.map(|it| format!("{} {}", it.topic.as_str(), it.to.as_str())).collect();
        lines.sort();
        lines
    }

    /// Sends a request for a link, and returns the token that the mail brings.
    pub async fn link(&self, request: Request) -> String {
        self.deliver().await;
        request.await.is(202);
        let [letter] = &self.deliver().await[..] else { panic!("not one mail came") };
        token_of(letter)
    }
}

pub fn token_of(letter: &Letter) -> String {
    letter.link.as_ref().expect("the mail has no link").split_once("#token=").unwrap().1.to_owned()
}
