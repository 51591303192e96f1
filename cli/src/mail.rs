//! `pawl mail`, which tests the mail settings and manages the mail that was not sent.

use clap::Subcommand;
use pawl_core::chore::Chore;
use pawl_core::failure::Outage;
use pawl_core::flows::{Call, mail};
use pawl_core::internal::Locale;
use pawl_core::model::{Email, Intent, IntentId};
use pawl_core::time::{Clock, SystemClock, Timestamp};
use pawl_mail::{BUILT_IN_WORDING, advice, internal};
use serde_json::{Value, json};

use crate::outbox::{self, Item, Selection};
use crate::output::{self, Format, printable};
use crate::target::{Target, TargetArgs};
use crate::{Error, Exit};

const EXAMPLES: &str = "\
Examples:
  pawl mail test pat@example.com --stack pawl
  pawl mail list --stack pawl
  pawl mail resend --all --stack pawl
  pawl mail wording > wording.toml
  pawl mail wording --language de >> wording.toml";

/// Test the mail settings, and list, resend or discard the mail that was not sent
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Mail {
    #[command(subcommand)]
    action: Action,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    target_args: TargetArgs,
}

#[derive(Debug, Subcommand)]
enum Action {
    /// List the mails that failed or are stuck, oldest first, with the cause and what to do
    List,
    /// Send mails again. Each gets a new link
    Resend(Selection<Intent>),
    /// Delete mails without sending them
    Discard(Selection<Intent>),
    /// Send a test mail from this machine with the same settings, and explain any failure
    Test {
        address: Email,
        /// The mail's language, such as de. The default is the first of PAWL_LANGUAGES
        #[arg(long, value_name = "TAG", value_parser = Locale::parse)]
        language: Option<Locale>,
    },
    /// Print the built-in wording, as a starting point for PAWL_MAIL_WORDING_FILE
    Wording {
        /// Print the tables of this language, such as de. For a new one they hold the English
        #[arg(long, value_name = "TAG", value_parser = Locale::parse)]
        language: Option<Locale>,
    },
}

impl Mail {
    pub(crate) async fn run(self) -> Result<(), Error> {
        let Self { action, format, target_args } = self;
        match action {
            Action::List => outbox::list::<Intent>(&target_args, format).await,
            Action::Resend(selection) => selection.resend(&target_args, format).await,
            Action::Discard(selection) => selection.discard(&target_args, format).await,
            Action::Test { address, language } => {
                test(&target_args, address, language, format).await
            }
            Action::Wording { language } => {
                let wording = language.as_ref().map(internal::built_in_wording_in);
                output::result(wording.as_deref().unwrap_or(BUILT_IN_WORDING).trim_end());
                Ok(())
            }
        }
    }
}

impl Item for Intent {
    const NOUN: &str = "mail";
    const COMMAND: &str = "mail";
    const FIELDS: &[&str] = &["topic", "to", "askedAt"];
    const RESENT: Chore = Chore::MailResent;
    const DISCARDED: Chore = Chore::MailDiscarded;

    fn require_enabled(target: &Target) -> Result<(), Error> {
        target.require_mail()
    }

    async fn waiting(call: &Call<'_>) -> Result<Vec<Self>, Outage> {
        mail::outbox::waiting(call).await
    }

    async fn send_again(&self, call: &Call<'_>) -> Result<bool, Outage> {
        Ok(mail::outbox::send_again(call, self.id).await?.is_some())
    }

    async fn discard(&self, call: &Call<'_>) -> Result<(), Outage> {
        mail::outbox::discard(call, self.id).await
    }

    fn id(&self) -> IntentId {
        self.id
    }

    fn since(&self) -> Timestamp {
        self.at
    }

    fn failure(&self) -> Option<&str> {
        self.failure.as_deref()
    }

    fn advice(cause: &str) -> &'static str {
        advice(cause)
    }

    fn describe(&self) -> Value {
        json!({ "topic": self.topic.as_str(), "to": self.to.as_str(), "askedAt": self.at.to_string() })
    }
}

async fn test(
    target_args: &TargetArgs,
    to: Email,
    language: Option<Locale>,
    format: Format,
) -> Result<(), Error> {
    let target = target_args.target().await?;
    target.require_mail()?;
    if !target.sends_mail() {
        return Err(Exit::Usage.because(
            "there is nothing to test: mail goes to the inbox of `pawl serve`, at /dev/mail. \
             Set PAWL_MAIL_FROM for SES, and PAWL_SMTP_URL too for SMTP, or give --stack.",
        ));
    }
    let mailer = target.mailer().await?;
    let sent = internal::send_test_in(&mailer, language, to.clone(), SystemClock.now()).await;
    sent.map_err(|undelivered| {
        let exit = if undelivered.may_pass { Exit::Unavailable } else { Exit::Refused };
        exit.because(format!("{}\n{}", printable(&undelivered.cause), advice(&undelivered.cause)))
    })?;
    output::result(match format.json {
        true => json!({ "sent": to.as_str() }).to_string(),
        false => format!("Sent to {}, {mailer}.", to.as_str()),
    });
    Ok(())
}
