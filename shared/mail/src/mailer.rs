//! Sends real mails, through SES or SMTP.

use std::fmt;

use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use pawl_core::aws::Aws;
use pawl_core::flows::mail::{Letter, Post, Undelivered};
use pawl_core::internal::Locale;
use pawl_core::internal::settings::PAWL_SMTP_URL;
use pawl_core::model::Email;
use pawl_core::service::StartError;
use pawl_core::settings::Variables;
use pawl_core::time::Timestamp;

use crate::sender::Sender;
use crate::ses::Ses;
use crate::smtp::Smtp;
use crate::wording::Facts;
use crate::{Composer, Mail};

#[derive(Debug)]
#[non_exhaustive]
pub struct Mailer {
    composer: Composer,
    from: Sender,
    transport: Transport,
}

#[derive(Debug)]
enum Transport {
    Ses(Ses),
    Smtp(Box<Smtp>),
}

impl Mailer {
    /// Reads and checks every setting. It sends nothing.
    pub async fn open(vars: Variables<'_>, aws: &Aws) -> Result<Self, StartError> {
        let from = Sender::read(vars)?;
        let transport = match PAWL_SMTP_URL.find(vars)? {
            Some(url) => Transport::Smtp(Box::new(Smtp::open(url, aws).await?)),
            None => Transport::Ses(Ses::new(aws)),
        };
        Ok(Self { composer: Composer::open(vars, aws).await?, from, transport })
    }

    /// Sends a test mail, which belongs to no account. It does not retry.
    pub async fn send_test(&self, to: Email, now: Timestamp) -> Result<(), Undelivered> {
        send_test_in(self, None, to, now).await
    }

    /// SES replaces any Message-ID with its own, so only an SMTP server is given `message_id`.
    async fn send_mail(&self, mail: &Mail, message_id: Option<String>) -> Result<(), Undelivered> {
        match &self.transport {
            Transport::Ses(ses) => ses.send(&self.from, mail).await,
            Transport::Smtp(smtp) => smtp.send(&self.from, mail, message_id).await,
        }
    }
}

/// Does the same as [`Mailer::send_test`], in a language that need not be one of `PAWL_LANGUAGES`.
pub async fn send_test_in(
    mailer: &Mailer,
    language: Option<Locale>,
    to: Email,
    now: Timestamp,
) -> Result<(), Undelivered> {
    let mail = mailer.composer.render(language.as_ref(), &Facts::test(to, now)).await?;
    mailer.send_mail(&mail, None).await
}

impl Post for Mailer {
    fn send<'a>(&'a self, letter: &'a Letter) -> BoxFuture<'a, Result<(), Undelivered>> {
        async move {
            let mail = self.composer.compose(letter).await?;
            let outcome = self.send_mail(&mail, letter.message_id()).await;
            outcome.map_err(|undelivered| without_secret(undelivered, letter))
        }
        .boxed()
    }
}

/// Writes a phrase such as "from Acme <no-reply@acme.example>, through SES".
impl fmt::Display for Mailer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let transport = match self.transport {
            Transport::Ses(_) => "SES",
            Transport::Smtp(_) => "SMTP",
        };
        write!(f, "from {}, through {transport}", self.from.0)
    }
}

/// Removes the link's token or the code from a failure. A spam filter may quote the text that it objects to,
/// and the outbox stores the cause.
fn without_secret(mut undelivered: Undelivered, letter: &Letter) -> Undelivered {
    let token = letter.link.as_deref().and_then(|link| Some(link.split_once("#token=")?.1));
    if let Some(secret) = token.or(letter.code.as_deref()) {
        undelivered.cause = undelivered.cause.replace(secret, "[redacted]");
    }
    undelivered
}
