//! The inbox of `pawl serve`. It sends no mail, and keeps the newest mails for the developer to
//! read.

mod routes;

use std::path::PathBuf;

use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use pawl_core::flows::mail::{Letter, Post, Undelivered};
use pawl_mail::Composer;
pub(super) use routes::{PATH, router};
use serde::{Deserialize, Serialize};

use super::history::History;
use crate::Error;

const MAX_MESSAGES: usize = 1000;

pub(super) struct Inbox {
    composer: Composer,
    messages: History<Message>,
}

#[derive(Deserialize, Serialize)]
struct Message {
    to: String,
    subject: String,
    text: String,
    html: String,
    time: String,
    /// The only line of the text that the page may show as a link.
    url: Option<String>,
    code: Option<String>,
}

impl Inbox {
    pub fn open(composer: Composer, folder: Option<PathBuf>) -> Result<Self, Error> {
        Ok(Self { composer, messages: History::open(folder, MAX_MESSAGES)? })
    }
}

impl Post for Inbox {
    fn send<'a>(&'a self, letter: &'a Letter) -> BoxFuture<'a, Result<(), Undelivered>> {
        async move {
            let mail = self.composer.compose(letter).await?;
            let message = Message {
                to: mail.to.as_str().to_owned(),
                subject: mail.subject,
                text: mail.text,
                html: mail.html,
                time: letter.at.to_string(),
                url: letter.link.clone().or_else(|| letter.help_url.clone()),
                code: letter.code.clone(),
            };
            self.messages.append(message).await.map_err(Undelivered::for_good)
        }
        .boxed()
    }
}
