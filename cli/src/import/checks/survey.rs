//! Makes a first pass over the whole file, before anything is written.
//!
//! A field may appear in only one row, anywhere in the file. Mistakes must be found first, because
//! an import never overwrites, and so a second import could not correct them.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::io;

use pawl_core::model::Email;

use super::report::Report;
use super::row::Row;
use crate::import::barred::{BarDetector, Findings};
use crate::import::record::fingerprint::{Fingerprint, fingerprint};
use crate::import::record::limits::{MAX_NAMED, unreadable};
use crate::import::record::mapping::Field;
use crate::import::record::values::{Record, Values};

/// The most column names that are tracked, since JSON can bring new names with every row. Once the
/// limit is reached, every blank counts as unclear.
const MAX_TRACKED: usize = 4096;
/// The most different causes that a message gives for unreadable rows.
const MAX_CAUSES: usize = 3;

/// A set of accounts. A join with another table, such as a table of bans, can give an account
/// several rows. What one of those rows says applies to all of them.
#[derive(Debug, Default)]
pub struct AccountSet(HashSet<Fingerprint>);

impl AccountSet {
    pub fn has(&self, values: &Values) -> bool {
        !self.0.is_empty() && account(values).is_some_and(|account| self.0.contains(&account))
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }
}

pub struct Survey {
    pub barred: AccountSet,
    /// The users who had a second factor, and are imported without one.
    pub losing_factors: AccountSet,
    pub needs: Needs,
}

/// What the server will need for the first logins of the imported users.
#[derive(Debug, Default)]
pub struct Needs {
    pub key_ids: BTreeSet<String>,
    pub cognito: bool,
    /// Whether any user must enrol an authenticator app.
    pub enrolment: bool,
}

/// Reads every record, and adds the report to `notes`. Fails if it is unclear whether a user is
/// barred, or if hashes are wanted and no row has a column for one.
pub fn survey(
    records: impl Iterator<Item = io::Result<Record>>,
    detector: &mut BarDetector,
    wants_hashes: bool,
    mut report: Report,
    notes: &mut Vec<String>,
) -> io::Result<Survey> {
    let mut barred = AccountSet::default();
    let mut needs = Needs::default();
    let mut has_rows = false;
    let mut columns = ColumnFindings::default();
    let mut losing_factors = AccountSet::default();
    let mut unread = UnreadRows::default();
    let mut profile_losses = BTreeMap::new();
    for record in records {
        let Record { line, values } = record?;
        let values = match values {
            Ok(values) => values,
            Err(cause) => {
                unread.add(line, cause);
                continue;
            }
        };
        report.add(&values, detector);
        if values.non_user_kind.is_some() {
            continue;
        }
        has_rows = true;
        let findings = detector.examine(&values.other_cells);
        if findings.is_barred() == Ok(true) {
            barred.0.extend(account(&values));
        }
        // A row that will be refused creates no account, so its findings do not matter.
        if let Ok(row) = findings.is_barred().and_then(|is_barred| Row::parse(&values, is_barred)) {
            columns.add(line, findings);
            let losses = values.profile.losses.iter().map(|(name, how)| format!("{name:?} {how}"));
            RowCount::count(&mut profile_losses, losses.collect(), line);
            report.without_password += u64::from(values.get(Field::Hash).is_empty());
            if values.loses_factor && row.factors.is_none() {
                losing_factors.0.extend(account(&values));
            }
            needs.key_ids.extend(row.hash.key_id());
            needs.cognito |= row.hash.foreign_kind() == Some("Cognito");
        }
    }
    if let Some(name) = detector.unseen_mapping().filter(|_| has_rows) {
        return Err(unreadable(format!("no row has {name:?}, which --column names.")));
    }
    if !has_rows && let Some(skipped) = report.skipped() {
        return Err(unreadable(format!("it has no users. {skipped}")));
    }
    if has_rows && wants_hashes && !report.has_source(Field::Hash) {
        return Err(unreadable(unread.explanation().unwrap_or_else(|| report.no_hashes())));
    }
    if let Some(doubts) = columns.doubts() {
        return Err(unreadable(doubts));
    }
    let has_barred = |name: &str| {
        columns.barred_by.keys().any(|path| path == name || path.split('.').next() == Some(name))
    };
    notes.extend(report.notes(has_barred));
    notes.extend(columns.barred_by.iter().take(MAX_NAMED).map(|(name, rows)| {
        format!("{name:?} bars the user in {rows}. Barred users are imported as disabled.")
    }));
    let losses = profile_losses.iter().take(MAX_NAMED);
    notes.extend(losses.map(|(loss, rows)| format!("warning: In {rows}: {loss}.")));
    Ok(Survey { barred, losing_factors, needs })
}

fn account(values: &Values) -> Option<Fingerprint> {
    let email = Email::parse(values.get(Field::Email)).ok()?;
    Some(fingerprint(&format!("{:?}", (email.key(), values.get(Field::Id)))))
}

/// The rows that could not be read, grouped by cause.
#[derive(Default)]
struct UnreadRows(Vec<(String, RowCount)>);

impl UnreadRows {
    fn add(&mut self, line: u64, cause: String) {
        if let Some((_, rows)) = self.0.iter_mut().find(|(known, _)| *known == cause) {
            rows.count += 1;
        } else if self.0.len() < MAX_CAUSES {
            self.0.push((cause, RowCount { first_line: line, count: 1 }));
        }
    }

    /// Explains why a file has no hashes, if some rows were unreadable. The hashes may be in those
    /// rows, so the message never suggests an import without hashes.
    fn explanation(&self) -> Option<String> {
        let causes = self.0.iter().map(|(cause, rows)| format!("In {rows}: {cause} "));
        (!self.0.is_empty()).then(|| {
            format!(
                "{}No other row has a password hash, so nothing was written.",
                String::from_iter(causes)
            )
        })
    }
}

/// For each kind of finding, the columns that gave it and in how many rows.
#[derive(Default)]
struct ColumnFindings {
    barred_by: BTreeMap<String, RowCount>,
    unclear: BTreeMap<String, RowCount>,
    affirmed: BTreeMap<String, RowCount>,
    blank: BTreeMap<String, RowCount>,
}

impl ColumnFindings {
    fn add(&mut self, line: u64, findings: Findings) {
        RowCount::count(&mut self.affirmed, findings.affirmed, line);
        // A barred user stays barred whatever the other columns say, so doubts do not matter.
        if findings.barred_by.is_empty() {
            RowCount::count(&mut self.unclear, findings.unclear, line);
            RowCount::count(&mut self.blank, findings.blank, line);
        }
        RowCount::count(&mut self.barred_by, findings.barred_by, line);
    }

    /// Returns the error for columns whose meaning is unclear. It quotes no value, because a row
    /// with shifted cells could have a password there.
    fn doubts(&self) -> Option<String> {
        let is_full = self.affirmed.len().max(self.blank.len()) == MAX_TRACKED;
        let blank = self.blank.iter().filter(|(name, _)| {
            (is_full || self.affirmed.contains_key(*name)) && !self.unclear.contains_key(*name)
        });
        let unclear = self.unclear.iter().map(|(name, rows)| (name, format!("in {rows}")));
        let blank = blank.map(|(name, rows)| (name, format!("by being empty in {rows}")));
        let doubts: Vec<_> = unclear.chain(blank).take(MAX_NAMED).collect();
        let (first, _) = doubts.first()?;
        let list: String = doubts
            .iter()
            .map(|(name, how)| format!("{name:?} may say that a user is barred, {how}. "))
            .collect();
        let name = match first.chars().all(|c| c.is_alphanumeric() || "_.:-".contains(c)) {
            true => first.as_str(),
            false => "NAME",
        };
        Some(format!(
            "{list}Nothing was written. Say how to read each. \
             For a flag or a date: --column disabled={name} or --column enabled={name}. \
             For other values: --column disabled-if={name}=A,B or --column enabled-if={name}=A,B. \
             If it bars nobody: --column ignore={name}."
        ))
    }
}

struct RowCount {
    first_line: u64,
    count: u64,
}

impl RowCount {
    fn count(columns: &mut BTreeMap<String, Self>, mut names: Vec<String>, line: u64) {
        // The items of a list share one name, and a row must count only once.
        names.sort_unstable();
        names.dedup();
        for name in names {
            if columns.len() < MAX_TRACKED || columns.contains_key(&name) {
                columns.entry(name).or_insert(Self { first_line: line, count: 0 }).count += 1;
            }
        }
    }
}

impl std::fmt::Display for RowCount {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.count {
            1 => write!(f, "line {}", self.first_line),
            count => write!(f, "{count} rows, from line {}", self.first_line),
        }
    }
}
