//! `pawl keys`, which lists, rotates and retires the keys of Pawl's secrets.

mod algorithm;
mod location;
mod retirement;
mod schedule;
mod secret;
mod seeds;
mod stored;

use std::time::Duration;

use algorithm::Algorithm;
use clap::{Subcommand, ValueEnum};
pub use location::{MAX_TRIES, Replaced, SecretLocation};
use pawl_core::keys::KeyFile;
use pawl_core::settings::longest_session;
use pawl_core::time::Timestamp;
use retirement::Retirement;
use schedule::{Schedule, State};
use secret::Secret;
use serde_json::{Value, json};
use stored::{read_schedule, too_many_conflicts};

use crate::audit::Audit;
use crate::output::{self, Format};
use crate::target::{Target, TargetArgs};
use crate::{Error, Exit};

const EXAMPLES: &str = "\
Examples:
  pawl keys list --stack pawl
  pawl keys rotate --stack pawl                            Every secret; nobody is signed out
  pawl keys rotate access --algorithm RS256 --stack pawl   For API Gateway's JWT authorizer
  pawl keys retire --stack pawl                            The keys whose tokens have all expired
  pawl keys retire 3f9c0d2a71b4e658 --leaked --stack pawl";

/// List, rotate and retire the keys of Pawl's secrets
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Keys {
    #[command(subcommand)]
    action: Action,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    target_args: TargetArgs,
}

#[derive(Debug, Subcommand)]
enum Action {
    /// Show each key's id and state, but never the key
    List,
    /// Add a key. It verifies at once, and starts to sign when every cache has it
    Rotate {
        /// Rotate only this secret
        secret: Option<Secret>,
        /// The algorithm for the access secret [default: that of its newest key]
        #[arg(long, ignore_case = true)]
        algorithm: Option<Algorithm>,
        /// Seconds until the key signs [default: 10800 for access and id-token, 900 for the others]
        #[arg(long, value_name = "SECONDS")]
        delay: Option<u32>,
    },
    /// Remove one key, or every expired key. TOTP seeds are resealed first
    Retire {
        /// The key's id
        id: Option<String>,
        /// Remove the key even though its tokens are in use, and replace it if it is the signing
        /// key
        #[arg(long, requires = "id")]
        leaked: bool,
    },
}

impl Keys {
    pub(crate) async fn run(self) -> Result<(), Error> {
        let only = if let Action::Rotate { secret, .. } = self.action { secret } else { None };
        if matches!(self.action, Action::Rotate { algorithm: Some(_), .. })
            && only.is_some_and(|only| only != Secret::Access)
        {
            return Err(Exit::Usage.because("--algorithm is for the access secret only"));
        }
        let mut target = self.target_args.target().await?;
        target.ensure_signing_secrets()?;
        let mut secrets = Vec::new();
        for &secret in Secret::value_variants() {
            if target.has_secret(secret.variable())? {
                secrets.push(secret);
            } else if only == Some(secret) {
                let name = secret.name();
                return Err(Exit::NotFound.because(format!("{target} has no {name} secret.")));
            }
        }
        // Fail on a bad session lifetime now, before any secret is changed.
        target.read(longest_session)?;
        let title = target.to_string();
        let (rows, changed) = if matches!(self.action, Action::List) {
            (list(&secrets, &target).await?, false)
        } else {
            let audit = Audit::begin(&target).await;
            let outcome = self.change(&secrets, &target, &audit).await;
            audit.finish_without_table(target).await;
            outcome?
        };
        match &self.action {
            Action::Retire { id: Some(id), .. } if !changed => {
                return Err(Exit::NotFound
                    .because(format!("there is no key {id}. `pawl keys list` shows the ids.")));
            }
            Action::Retire { .. } if !changed => output::note("No key is ready to be retired."),
            _ if changed => output::note(format!(
                "Changed {title}. New instances have this now, and running ones within five minutes."
            )),
            _ => {}
        }
        self.format.table(&["secret", "id", "algorithm", "state", "until"], &rows);
        Ok(())
    }

    /// Applies the action to each secret. Returns a row for each key afterwards, and whether any
    /// secret changed.
    async fn change(
        &self,
        secrets: &[Secret],
        target: &Target,
        audit: &Audit,
    ) -> Result<(Vec<Value>, bool), Error> {
        let mut rows = Vec::new();
        let mut changed = false;
        for &secret in secrets {
            let (schedule, is_new) = match &self.action {
                Action::Retire { id, leaked } if secret == Secret::Factor => {
                    let retirement = Retirement { target_args: &self.target_args, target, audit };
                    retirement.run(id.as_deref(), *leaked).await?
                }
                action => action.apply(secret, target, audit).await?,
            };
            changed |= is_new;
            rows.extend(describe(secret, &schedule));
        }
        Ok((rows, changed))
    }
}

impl Action {
    /// Applies the action to one secret, and stores the result. Returns its keys afterwards, and
    /// whether they changed.
    async fn apply(
        &self,
        secret: Secret,
        target: &Target,
        audit: &Audit,
    ) -> Result<(Schedule, bool), Error> {
        for _ in 0..MAX_TRIES {
            let (stored, schedule) = read_schedule(secret, target).await?;
            let Some(keys) = self.new_keys(secret, &schedule)? else {
                return Ok((schedule, false));
            };
            if stored.replace(&keys, audit).await? == Replaced::Yes {
                return Ok((Schedule { keys, ..schedule }, true));
            }
        }
        Err(too_many_conflicts(secret))
    }

    /// Returns the keys that the secret should have, or `None` if they stay the same.
    fn new_keys(&self, secret: Secret, schedule: &Schedule) -> Result<Option<KeyFile>, Error> {
        match self {
            Self::Rotate { secret: only, algorithm, delay }
                if only.is_none_or(|only| only == secret) =>
            {
                let algorithm = algorithm
                    .filter(|_| secret == Secret::Access)
                    .unwrap_or(schedule.newest_algorithm());
                let delay = delay
                    .map_or(secret.default_delay(), |seconds| Duration::from_secs(seconds.into()));
                schedule.rotated(algorithm, delay).map(Some)
            }
            Self::Retire { id: Some(id), leaked } => schedule.without(id, *leaked),
            Self::Retire { id: None, .. } => schedule.without_expired(),
            Self::List | Self::Rotate { .. } => Ok(None),
        }
    }
}

async fn list(secrets: &[Secret], target: &Target) -> Result<Vec<Value>, Error> {
    let mut rows = Vec::new();
    for &secret in secrets {
        rows.extend(describe(secret, &read_schedule(secret, target).await?.1));
    }
    Ok(rows)
}

fn describe(secret: Secret, schedule: &Schedule) -> impl Iterator<Item = Value> {
    schedule.states().map(move |(entry, state)| {
        let (state, until): (&str, Option<Timestamp>) = match state {
            State::Waiting(until) => ("waiting", Some(until)),
            State::Signing(until) => ("signing", until),
            State::Verifying(until) => ("verifying", Some(until)),
            State::Expired => ("expired", None),
        };
        json!({
            "secret": secret.name(),
            "id": entry.material.id().to_string(),
            "algorithm": secret.algorithm(&entry.material),
            "state": state,
            "until": until.map(|until| until.to_string()),
        })
    })
}
