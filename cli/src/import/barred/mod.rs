//! Decides whether a row's user is barred: banned, locked, deleted or otherwise kept from logging
//! in.
//!
//! Other systems record this in many ways, and an import that misses one lets that user in. So each
//! value is either understood, or judged harmless, or stops the import until the operator explains
//! it.

mod cell;
mod dates;
mod leaves;
mod names;
mod rule;
mod vocabulary;

use std::collections::HashMap;

use cell::CellKind;
pub use cell::{is_flag, is_nil, is_no, is_yes};
pub use leaves::visit as visit_leaves;
use names::NameHint;
use pawl_core::time::Timestamp;
use rule::{Rule, Verdict};

use super::record::mapping::{Mapping, Polarity, Purpose};
use super::record::text::normalise;

/// The most column names whose hints are cached, since JSON can bring new names with every row.
const MAX_KNOWN_NAMES: usize = 4096;
const NOT_A_FLAG: &str = "Whether the user is disabled must be true or false, yes or no, or 1 or 0. \
                          For other values, give --column enabled-if=NAME=VALUE,VALUE.";

/// What one row says about its user. Each list holds the names of the columns with that verdict.
#[derive(Debug, Default)]
pub struct Findings {
    pub barred_by: Vec<String>,
    pub unclear: Vec<String>,
    /// The columns whose value allows the user.
    pub affirmed: Vec<String>,
    /// The columns that are empty. An empty cell may mean "no" if other rows have a "yes" there, so
    /// the survey compares this list with `affirmed` over the whole file.
    pub blank: Vec<String>,
    /// Whether a column that is known to be a flag holds some other value.
    is_unreadable: bool,
}

impl Findings {
    pub fn is_barred(&self) -> Result<bool, String> {
        if self.is_unreadable { Err(NOT_A_FLAG.to_owned()) } else { Ok(!self.barred_by.is_empty()) }
    }
}

/// Examines rows, using the operator's mappings and the names of the columns.
pub struct BarDetector {
    mappings: Vec<Mapping>,
    /// The mappings whose column has not appeared in any row yet.
    unseen: Vec<Mapping>,
    hints: HashMap<String, NameHint>,
    is_wordpress: bool,
    now: Timestamp,
}

impl BarDetector {
    pub fn new(mappings: &[Mapping], is_wordpress: bool, now: Timestamp) -> Self {
        let mut mappings = mappings.to_vec();
        mappings.retain(|mapping| !matches!(mapping.purpose, Purpose::Field(_)));
        let unseen = mappings.iter().filter(|mapping| !mapping.name.is_empty()).cloned().collect();
        // A column of the profile must exist, but its mapping says nothing about who is barred.
        mappings.retain(|mapping| !matches!(mapping.purpose, Purpose::Profile(_)));
        Self { mappings, unseen, hints: HashMap::new(), is_wordpress, now }
    }

    /// Examines one row. `cells` holds the name and the text of each column.
    pub fn examine(&mut self, cells: &[(String, String)]) -> Findings {
        let mut findings = Findings::default();
        let is_wordpress = self.is_wordpress
            || cells.iter().any(|(name, _)| vocabulary::WORDPRESS.contains(&&**name));
        for (name, text) in cells {
            leaves::visit(name, text, &mut |path, text| {
                self.unseen.retain(|mapping| !mapping.covers(path));
                // In WordPress, a status of 0 allows logins. In other systems it may as well bar
                // them.
                let hint = match path {
                    "user_status" if is_wordpress => NameHint { rule: Rule::Bars, is_sure: true },
                    _ => self.hint(path),
                };
                let list = match self.verdict(path, hint, text) {
                    Verdict::Allowed => return,
                    Verdict::Unreadable => return findings.is_unreadable = true,
                    Verdict::Barred => &mut findings.barred_by,
                    Verdict::Unclear => &mut findings.unclear,
                    Verdict::Affirmed => &mut findings.affirmed,
                    Verdict::Blank => &mut findings.blank,
                };
                list.push(path.to_owned());
            });
        }
        findings
    }

    /// Whether the column decides who is barred. The report counts such a column as imported.
    pub fn decides_bars(&mut self, name: &str) -> bool {
        let hint = self.hint(name);
        match self.purpose(name) {
            Some(purpose) => purpose != Purpose::Ignore,
            None => hint.is_sure && hint.rule != Rule::State,
        }
    }

    /// Whether the column could bar a user, so that a row that is cut short before it must be
    /// refused.
    pub fn may_bar(&mut self, name: &str) -> bool {
        let rule = self.hint(name).rule;
        match self.purpose(name) {
            Some(purpose) => purpose != Purpose::Ignore,
            None => !matches!(rule, Rule::Harmless | Rule::Unknown),
        }
    }

    /// Returns a column that the operator mapped, and that no row has had so far.
    pub fn unseen_mapping(&self) -> Option<&str> {
        self.unseen.first().map(|mapping| mapping.name.as_str())
    }

    fn verdict(&self, path: &str, hint: NameHint, text: &str) -> Verdict {
        let cell = || CellKind::read(text, self.now);
        match self.purpose(path) {
            Some(Purpose::Ignore | Purpose::Field(_) | Purpose::Profile(_)) => Verdict::Allowed,
            Some(Purpose::Flag(polarity)) => hint.rule_when_mapped(path).as_flag(polarity, cell()),
            Some(Purpose::Values(polarity, values)) => {
                let is_listed = values.contains(&text.to_lowercase());
                if is_listed == (polarity == Polarity::Enabled) {
                    Verdict::Allowed
                } else {
                    Verdict::Barred
                }
            }
            None if hint.rule == Rule::Harmless => Verdict::Allowed,
            None => match hint.rule.apply(cell()) {
                Verdict::Barred if !hint.is_sure => Verdict::Unclear,
                verdict => verdict,
            },
        }
    }

    /// Returns the operator's mapping for a column. Without one, `disabled` and `enabled` are
    /// flags.
    fn purpose(&self, path: &str) -> Option<Purpose> {
        if let Some(mapping) = self.mappings.iter().rfind(|mapping| mapping.covers(path)) {
            return Some(mapping.purpose.clone());
        }
        let flag = Purpose::Flag(Polarity::of(&normalise(path))?);
        let is_dropped =
            self.mappings.iter().any(|mapping| mapping.purpose == flag && mapping.name.is_empty());
        Some(if is_dropped { Purpose::Ignore } else { flag })
    }

    fn hint(&mut self, path: &str) -> NameHint {
        if let Some(hint) = self.hints.get(path) {
            return *hint;
        }
        let hint = NameHint::of(path);
        if self.hints.len() < MAX_KNOWN_NAMES {
            self.hints.insert(path.to_owned(), hint);
        }
        hint
    }
}
