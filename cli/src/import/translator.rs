//! Detects which system wrote a file, and translates each record by that system's rules.

use std::io::{self, Read, Seek};

use pawl_core::time::{Clock, SystemClock};
use pawl_hashes::{Keys, spell};

use super::barred::{is_flag, is_yes};
use super::credentials::secrets::Secrets;
use super::credentials::{factors, hash};
use super::formats::columns::Plan;
use super::formats::source::Source;
use super::profile;
use super::record::limits::{CUT_SHORT, unreadable};
use super::record::mapping::{Field, Mapping};
use super::record::text::normalise;
use super::record::values::{Record, Values};
use super::systems::joins::Joins;
use super::systems::row_builder::{ReadError, RowBuilder};
use super::systems::{self, PLAIN_RANK, SYSTEMS, System, better_auth, firebase, tables};

/// The number of rows that are examined to detect the system.
const SAMPLE: usize = 1000;

pub struct Translator {
    system: &'static System,
    plan: Plan,
    secrets: Secrets,
    joins: Joins,
}

impl Translator {
    pub fn new(
        source: Source,
        file: &mut (impl Read + Seek),
        plan: Plan,
        secrets: Secrets,
    ) -> io::Result<Self> {
        let system = plan.system.map_or_else(|| recognise(source, file, &plan), Ok)?;
        let plan = Plan { system: Some(system), ..plan };
        let mut joins = Joins::default();
        if let Some(collect_joins) = system.collect_joins {
            for row in source.cells(&mut *file, &plan)? {
                collect_joins(&row?, &mut joins);
            }
            for list in system.lists {
                for row in source.side_list(&mut *file, list)? {
                    collect_joins(&row?, &mut joins);
                }
            }
        }
        Ok(Self { system, plan, secrets, joins })
    }

    pub fn system(&self) -> &'static System {
        self.system
    }

    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    pub fn keys(&self) -> Keys {
        self.secrets.keys.clone()
    }

    /// Returns the key id of the pepper from `--pepper-file`.
    pub fn pepper(&self) -> Option<&str> {
        self.secrets.pepper.as_deref()
    }

    /// Whether the file is from WordPress, where a `user_status` of 0 is known to allow logins.
    pub fn is_wordpress(&self) -> bool {
        self.system.name == tables::WORDPRESS.name
    }

    pub fn csv_caveat(&self) -> Option<&'static str> {
        (self.system.name == firebase::SYSTEM.name).then_some(firebase::CSV_CAVEAT)
    }

    /// Whether this export normally has several rows for one user.
    pub fn joins_rows(&self) -> bool {
        self.system.collect_joins.is_some()
    }

    pub fn translate(&mut self, record: Record) -> io::Result<Record> {
        let line = record.line;
        match record.values.map_err(ReadError::Row).and_then(|values| self.translate_values(values))
        {
            Ok(values) => Ok(Record { line, values: Ok(values) }),
            Err(ReadError::Row(cause)) => Ok(Record { line, values: Err(cause) }),
            Err(ReadError::File(cause)) => Err(unreadable(cause)),
        }
    }

    fn translate_values(&mut self, mut values: Values) -> Result<Values, ReadError> {
        if !self.system.is_plain() && !values.truncated.is_empty() {
            return Err(CUT_SHORT.into());
        }
        let cells = std::mem::take(&mut values.cells);
        let mappings = &self.plan.mappings;
        let mut row = RowBuilder::new(&cells, values, mappings, &mut self.secrets, &self.joins);
        (self.system.read)(&mut row)?;
        let mut values = row.finish();
        if values.non_user_kind.is_some() {
            return Ok(values);
        }
        values.profile = profile::read(&cells, &values, self.system, mappings);
        if self.system.is_pawl() {
            trust_own_profile(&mut values)?;
        }
        if Mapping::is_left_out(mappings, Field::Factors) {
            values.set(Field::Totp, String::new());
        }
        factors::note_lost_factor(&mut values);
        if let text = values.get(Field::Verified)
            && text.parse::<f64>().is_ok()
            && !is_flag(text)
            && !is_yes(text, SystemClock.now())
        {
            values.warn("is not taken as verified: the number that says so is no 1, 0 or date.");
        }
        let mut hash = hash::in_pawl_format(&values, &mut self.secrets)?;
        // Pawl's own export already marks the hashes that are peppered.
        let takes_pepper = hash.starts_with("$2") && !self.system.is_pawl();
        if let Some(pepper) = self.secrets.pepper.as_ref().filter(|_| takes_pepper) {
            hash = spell::peppered(pepper, &hash);
        }
        // Django's `!` says that the password was removed on purpose, so no other column is
        // searched.
        let is_revoked = values.get(Field::Hash).starts_with('!');
        if hash.is_empty() && !is_revoked && !Mapping::is_left_out(mappings, Field::Hash) {
            hash::require_none_elsewhere(&values)?;
        }
        if !hash.is_empty() && cells.has("fs_uniquifier") {
            values.caveats.push(tables::FLASK_SECURITY);
        }
        values.set(Field::Hash, hash);
        Ok(values)
    }
}

/// Takes the profile of Pawl's own export out of the searches for bars, hashes and factors. Otherwise
/// a user who calls themselves "Banned" could stop the import.
fn trust_own_profile(values: &mut Values) -> Result<(), ReadError> {
    const COLUMNS: [&str; 6] =
        ["name", "picture", "locale", "createdat", "lastloginat", "termsacceptedat"];
    let is_of_profile = |name: &String| COLUMNS.contains(&normalise(name).as_str());
    if values.truncated.iter().any(is_of_profile) {
        return Err(CUT_SHORT.into());
    }
    for (_, text) in values.other_cells.iter_mut().filter(|(name, _)| is_of_profile(name)) {
        text.clear();
    }
    Ok(())
}

fn recognise(
    source: Source,
    file: &mut (impl Read + Seek),
    plan: &Plan,
) -> io::Result<&'static System> {
    let mut best = None;
    let mut has_hash = false;
    for row in source.cells(&mut *file, plan)?.take(SAMPLE) {
        let row = row?;
        has_hash |= row.has_any(&["password", "passwordHash", "hash"]);
        best = Some(systems::rank(&row).min(best.unwrap_or(PLAIN_RANK)));
    }
    let best = match best {
        Some(best) => best,
        None => systems::rank(&source.header(&mut *file, plan)?),
    };
    // Better Auth's users have no distinctive column, so look for its list of accounts.
    if best == PLAIN_RANK && !has_hash {
        for list in better_auth::SYSTEM.lists {
            let first = source.side_list(&mut *file, list)?.next();
            if matches!(first, Some(Ok(row)) if better_auth::is_account(&row)) {
                return Ok(&better_auth::SYSTEM);
            }
        }
    }
    Ok(SYSTEMS[best])
}
