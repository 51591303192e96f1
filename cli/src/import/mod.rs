//! `pawl users import`, which adds users from a file.
//!
//! A row passes through these modules, which share the types in `record`:
//!
//! 1. `formats` decodes the file, and splits it into records.
//! 2. `translator` applies the rules of the system that wrote the file, which are in `systems`.
//!    `credentials` reads the password hash and the second factors, and `profile` the name, the
//!    picture, the language and the times.
//! 3. `checks` validates the row, and `barred` decides whether its user may log in.
//! 4. `write` stores the account.
//!
//! [`read`] runs the first three steps twice: once to survey the whole file before anything is
//! written, and once to produce the rows.

mod barred;
mod checks;
mod credentials;
mod formats;
mod profile;
pub mod read;
mod record;
mod systems;
mod translator;
mod write;

use std::io;
use std::path::PathBuf;

use credentials::enrolment::{self, MustEnrol};
use credentials::secrets::Secrets;
use encoding_rs::Encoding;
use formats::encoding;
use futures_util::{StreamExt, stream};
use indicatif::{ProgressBar, ProgressStyle};
use pawl_core::chore::Chore;
use pawl_core::failure::Outage;
use pawl_core::settings::COGNITO_CLIENT_ID;
use read::{Entry, Mapping, Opened, Options};
use serde_json::json;
use systems::System;
use write::writer::{Outcome, Writer};

use crate::audit::audited;
use crate::output::{self, Format, printable};
use crate::target::TargetArgs;
use crate::{Error, Exit, hash_keys};

const EXAMPLES: &str = "\
Examples:
  pawl users import users.csv --dry-run
  pawl users import firebase.json --firebase-config hash_config.txt
  pawl users import users.csv --column email=Login --column 'hash=Secret Word'
  pawl users import users.csv --column enabled-if=status=active,trial --column ignore=on_hold
  pawl users import mongo.json --column hash=local.password --stack pawl";

const NO_POOL: &str = "warning: Cognito has these users' passwords. None works until the server has \
                       PAWL_COGNITO_CLIENT_ID, which on a stack is the parameter CognitoClientId.";

/// The most users in one transaction. Even with ten identities each, they stay far below DynamoDB's
/// limit of 100 items.
const MAX_USERS_PER_TRANSACTION: usize = 4;

/// Add users from another system's export, or from any CSV, JSON or JSON Lines file. It overwrites
/// nothing, so it is safe to run again
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Import {
    /// The file, or `-` for standard input. It needs an email and a password hash, and may have id,
    /// role, verified, disabled, claims, factors, identities, name, picture, locale and times
    file: PathBuf,
    /// Read FIELD (email, hash, id, role, verified, totp, factors, identities, claims, disabled,
    /// enabled, name, first-name, last-name, picture, locale, created, last-login or terms) from the
    /// column NAME. An empty NAME leaves the field out. For a column that may bar users, you can also
    /// give disabled-if=NAME=A,B, enabled-if=NAME=A,B or ignore=NAME
    #[arg(long = "column", visible_alias = "map", value_name = "FIELD=NAME")]
    columns: Vec<Mapping>,
    /// The system that wrote the file, or `plain` for a plain list of users [default: detected]
    #[arg(long, value_name = "SYSTEM", value_parser = systems::named)]
    from: Option<&'static System>,
    /// A file with the hash_config block from Firebase's console
    #[arg(long, value_name = "FILE")]
    firebase_config: Option<PathBuf>,
    /// A file with the pepper that the old system appended to each password before bcrypt
    #[arg(long, value_name = "FILE")]
    pepper_file: Option<PathBuf>,
    /// The file's encoding, such as windows-1250 [default: detected]
    #[arg(long, value_parser = encoding::named)]
    encoding: Option<&'static Encoding>,
    /// Mark every email as verified, whatever the file says
    #[arg(long)]
    verified: bool,
    /// Who must enrol an authenticator app before they can log in
    #[arg(long, value_name = "WHO", value_enum, default_value_t)]
    must_enrol: MustEnrol,
    /// Check every row against the table, and write nothing
    #[arg(long)]
    dry_run: bool,
    /// How many users are written at a time
    #[arg(long, default_value_t = 16, value_parser = clap::value_parser!(u16).range(1..=256))]
    parallel: u16,
}

#[derive(Clone, Copy, Default)]
struct Counts {
    imported: u64,
    present: u64,
    refused: u64,
}

impl Import {
    pub(crate) async fn run(self, target_args: &TargetArgs, format: Format) -> Result<(), Error> {
        let unreadable = |error: io::Error| self.unreadable(&error);
        let file = encoding::seekable(&self.file).map_err(unreadable)?;
        let progress = ProgressBar::new(file.metadata().map_or(0, |found| found.len()));
        progress.set_style(
            ProgressStyle::with_template("{wide_bar} {percent}%, {eta} left")
                .unwrap_or_else(|_| progress.style()),
        );
        let Opened { entries, needs, keys } =
            read::open(progress.wrap_read(file), self.options()?).map_err(unreadable)?;

        let writer = Writer::open(target_args, self.dry_run, !needs.key_ids.is_empty()).await?;
        if needs.cognito && writer.target().read(|vars| vars.text(COGNITO_CLIENT_ID)).is_none() {
            progress.suspend(|| output::note(NO_POOL));
        }
        if needs.enrolment && !writer.takes_totp() {
            progress.suspend(|| output::note(enrolment::TOTP_IS_OFF));
        }
        let Counts { imported, present, refused } = match writer.writable() {
            None => {
                hash_keys::ensure_stored(writer.target(), &needs.key_ids, &keys, None).await?;
                self.write_entries(entries, &writer, &progress, &mut Counts::default()).await?
            }
            Some((target, service)) => {
                audited(target, service, async |_, audit| {
                    // Store the keys first, so that no user ever exists without the key that their
                    // hash needs.
                    hash_keys::ensure_stored(target, &needs.key_ids, &keys, Some(audit)).await?;
                    let mut counts = Counts::default();
                    let outcome =
                        self.write_entries(entries, &writer, &progress, &mut counts).await;
                    let Counts { imported, present, refused } = counts;
                    let detail = format!("imported={imported} present={present} refused={refused}");
                    audit.record_outcome(Chore::UsersImported, &detail, &outcome);
                    outcome
                })
                .await?
            }
        };

        output::result(match (format.json, self.dry_run) {
            (true, _) => json!({ "imported": imported, "present": present, "refused": refused, "dryRun": self.dry_run }).to_string(),
            (false, false) => format!("{imported} imported, {present} already there, {refused} refused."),
            (false, true) => format!("{imported} to import, {present} already there, {refused} refused. Nothing was written."),
        });
        match refused {
            0 => Ok(()),
            _ => Err(Exit::Refused
                .because("some rows were refused. Mend those, and import the whole file again.")),
        }
    }

    fn options(&self) -> Result<Options, Error> {
        let firebase = self.firebase_config.as_deref();
        let pepper = self.pepper_file.as_deref();
        Ok(Options {
            encoding: self.encoding,
            mappings: self.columns.clone(),
            system: self.from,
            must_enrol: self.must_enrol,
            secrets: Secrets::read(&self.file, firebase, pepper)?,
        })
    }

    /// Writes the entries and reports each outcome. `counts` shows the progress even after an
    /// error.
    async fn write_entries(
        &self,
        entries: impl Iterator<Item = io::Result<Entry>>,
        writer: &Writer,
        progress: &ProgressBar,
        counts: &mut Counts,
    ) -> Result<Counts, Error> {
        // Outcomes are reported in the file's order, and only the rows in flight are in memory.
        let parallel = usize::from(self.parallel);
        let group = (1..=MAX_USERS_PER_TRANSACTION).rfind(|size| parallel % size == 0).unwrap_or(1);
        let outcomes = stream::iter(entries).chunks(group).map(async |read| {
            let mut unreadable = None;
            let readable =
                read.into_iter().map_while(|it| it.map_err(|e| unreadable = Some(e)).ok());
            let entries = readable.collect();
            let outcomes = Box::pin(writer.write(entries, self.verified)).await.into_iter();
            let ending = unreadable.map(|error| Err(self.unreadable(&error)));
            stream::iter(outcomes.map(|outcome| outcome.map_err(interrupted)).chain(ending))
        });
        let mut outcomes = std::pin::pin!(outcomes.buffered(parallel / group).flatten());
        let say = |text: String| progress.suspend(|| output::note(printable(&text)));
        while let Some(outcome) = outcomes.next().await {
            let outcome: Result<Outcome, Error> = outcome;
            match outcome? {
                Outcome::Imported(warnings) => {
                    counts.imported += 1;
                    warnings.into_iter().for_each(say);
                }
                Outcome::Present => counts.present += 1,
                Outcome::Note(text) => say(text),
                Outcome::PresentButDifferent(line, how) => {
                    counts.present += 1;
                    say(format!(
                        "warning: line {line}: This email is already there {how}, and was left alone."
                    ));
                }
                Outcome::Refused(line, cause) => {
                    counts.refused += 1;
                    say(format!("line {line}: {cause}"));
                }
            }
        }
        progress.finish_and_clear();
        Ok(*counts)
    }

    fn unreadable(&self, cause: &io::Error) -> Error {
        let file = self.file.display();
        let cause = printable(&cause.to_string());
        Exit::Usage.because(format!("cannot import {file}: {cause}"))
    }
}

fn interrupted(outage: Outage) -> Error {
    Exit::Unavailable
        .because(format!("{outage}\nWhat went in stays. Run the same command again to finish."))
}
