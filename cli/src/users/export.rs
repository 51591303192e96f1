//! `pawl users export`, which writes every user to a file that `pawl users import` can read.

use std::collections::BTreeSet;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use futures_util::TryStreamExt;
use pawl_core::chore::Chore;
use pawl_core::flows::Call;
use pawl_core::flows::factors::portable::Portable;
use pawl_core::internal::Error as CoreError;
use pawl_core::internal::accounts::must_enrol;
use pawl_core::internal::accounts::{export_factors, export_factors_with_void_seed, is_seed_lost};
use pawl_core::model::Account;
use pawl_core::service::Service;
use serde_json::{Value, json};

use super::describe::{describe, profile_fields, time_fields};
use crate::audit::audited;
use crate::backoff::retry_flow;
use crate::output::{self, Format, printable};
use crate::private_file::PrivateFile;
use crate::target::Target;
use crate::{Error, Exit, accounts, hash_keys, identities, spreadsheet};

/// The CSV header. It starts with a byte order mark, without which Excel reads UTF-8 as a code
/// page.
const CSV_HEADER: &str = "\u{feff}id,email,password_hash,role,disabled,email_verified,factors,\
    pawl_identities,pawl_claims,name,picture,locale,created_at,last_login_at,terms_accepted_at\r\n";

/// Write every user, with their password hash, profile, claims, factors and identities, to a file
/// that only you can read
#[derive(Debug, clap::Args)]
pub struct Export {
    file: PathBuf,
    /// The file's format [default: csv if FILE ends in .csv, and otherwise jsonl]
    #[arg(long = "format", value_name = "FORMAT")]
    kind: Option<FileFormat>,
    /// Replace FILE if it exists
    #[arg(long)]
    force: bool,
    /// Replace each TOTP seed that no key can open by a random one. Its user then needs a recovery
    /// code or a passkey
    #[arg(long)]
    void_lost_seeds: bool,
}

#[derive(Clone, Copy, Debug, Eq, PartialEq, clap::ValueEnum)]
enum FileFormat {
    Jsonl,
    Csv,
}

impl Export {
    pub async fn run(
        self,
        target: &Target,
        service: &Service,
        format: Format,
    ) -> Result<(), Error> {
        let path = self.file.as_path();
        if path.as_os_str() == "-" || path.metadata().is_ok_and(|found| !found.is_file()) {
            return Err(Exit::Usage
                .because("an export holds password hashes, so it goes only to a file. Name one."));
        }
        if path.exists() && !self.force {
            return Err(exists(path));
        }
        let (count, seeds) = audited(target, service, async |_, audit| {
            let mut count = 0;
            let seeds = self.write(target, service, &mut count).await;
            audit.record_outcome(Chore::UsersExported, &format!("users={count}"), &seeds);
            Ok((count, seeds?))
        })
        .await?;

        if format.json {
            output::result(json!({ "exported": count }));
        } else {
            output::result(format!("Exported {count} to {}.", path.display()));
        }
        if seeds > 0 {
            output::note(format!(
                "warning: {} holds TOTP seeds in clear ({seeds}). Whoever reads it can make those \
                 users' codes, so delete it once it is imported.",
                path.display()
            ));
        }
        Ok(())
    }

    /// Writes the file, and returns how many users have a TOTP seed. `count` shows the progress
    /// even after an error.
    async fn write(
        &self,
        target: &Target,
        service: &Service,
        count: &mut u64,
    ) -> Result<u64, Error> {
        let path = self.file.as_path();
        let is_csv =
            path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("csv"));
        let kind = self.kind.unwrap_or(if is_csv { FileFormat::Csv } else { FileFormat::Jsonl });
        let failed = |error: io::Error| Error::file(path, error);

        let mut file = BufWriter::new(PrivateFile::create(path)?);
        if kind == FileFormat::Csv {
            file.write_all(CSV_HEADER.as_bytes()).map_err(failed)?;
        }
        let call = Call::unhurried(service);
        let rows = accounts::all(&service.store).map_ok(|account| self.row(&call, account));
        let mut rows = std::pin::pin!(rows.try_buffered(accounts::PARALLEL));
        let mut seeds = 0;
        let mut key_ids = BTreeSet::new();
        while let Some((account, factors)) = rows.try_next().await? {
            *count += 1;
            seeds += u64::from(factors.has_totp());
            key_ids.extend(account.user.password_hash.key_id());
            kind.write(&mut file, &account, &factors).map_err(failed)?;
        }
        match hash_keys::path_beside(path) {
            _ if key_ids.is_empty() => {}
            keys if keys.exists() && !self.force => return Err(exists(&keys)),
            keys => hash_keys::export(target, &key_ids, &keys).await?,
        }
        file.into_inner().map_err(|error| failed(error.into_error()))?.finish()?;
        Ok(seeds)
    }

    async fn row(&self, call: &Call<'_>, account: Account) -> Result<(Account, Portable), Error> {
        let email = printable(account.user.email.as_str());
        let unread = |failure: CoreError| {
            let error = Error::from(failure);
            error.exit.because(format!(
                "nothing was exported, since the factors of {email} cannot be read: {error}"
            ))
        };
        let is_lost = retry_flow(async || is_seed_lost(call, &account).await).await;
        let factors = match is_lost.map_err(unread)? {
            false => retry_flow(async || export_factors(call, &account).await).await,
            true if self.void_lost_seeds => {
                output::note(format!(
                    "warning: The TOTP seed of {email} is lost. They need a recovery code or a passkey."
                ));
                retry_flow(async || export_factors_with_void_seed(call, &account).await).await
            }
            true => {
                return Err(Exit::Refused.because(format!(
                    "nothing was exported, since the factor secret does not open the TOTP seed of \
                     {email}. If the key that sealed it is gone for good, add --void-lost-seeds."
                )));
            }
        };
        Ok((account, factors.map_err(unread)?))
    }
}

impl FileFormat {
    fn write(self, file: &mut impl Write, account: &Account, factors: &Portable) -> io::Result<()> {
        let user = &account.user;
        let hash = user.password_hash.expose();
        let identities = identities::to_export(account);
        // A release that does not know `mustEnrol` refuses the row, so it never lets this user in
        // with a password alone.
        let factors_json = if must_enrol(account) {
            json!({ "mustEnrol": true })
        } else {
            serde_json::to_value(factors)?
        };
        if self == Self::Jsonl {
            let mut object = describe(account);
            object["passwordHash"] = hash.into();
            if !factors.is_empty() || must_enrol(account) {
                object["factors"] = factors_json;
            }
            if account.has_unlinked || !account.identities().is_empty() {
                object["pawlIdentities"] = identities;
            }
            // Rename the claims. An import ignores `claims` by default, because other systems have
            // their own.
            if let Some(claims) = object.as_object_mut().and_then(|object| object.remove("claims"))
            {
                object["pawlClaims"] = claims;
            }
            return writeln!(file, "{}", escaped_json(&object));
        }
        let cells = [user.id.as_str(), user.email.as_str(), hash, user.role.as_str()]
            .map(spreadsheet::cell);
        // Empty values are written as `{}` or `[]`, so that an import can tell them from a row that
        // is cut off.
        let factors = spreadsheet::cell(&factors_json.to_string());
        let identities = spreadsheet::cell(&identities.to_string());
        let claims = spreadsheet::cell(&escaped_json(&account.claims.members().clone().into()));
        let profile = profile_fields(account).map(|(_, it)| spreadsheet::cell(it.unwrap_or("")));
        let profile = profile.join(",");
        let times = time_fields(account).map(|(_, time)| time.unwrap_or_default()).join(",");
        write!(
            file,
            "{},{},{},{factors},{identities},{claims},{profile},{times}\r\n",
            cells.join(","),
            user.disabled,
            account.email_verified
        )
    }
}

fn exists(path: &Path) -> Error {
    Exit::Refused
        .because(format!("{} exists. Choose another name, or add --force.", path.display()))
}

/// Serialises JSON with U+FFFD escaped. An import takes a literal U+FFFD as a sign of a wrong
/// encoding.
fn escaped_json(json: &Value) -> String {
    json.to_string().replace('\u{fffd}', "\\ufffd")
}
