//! The values of one row, sorted into Pawl's fields and not yet checked.

use super::cells::Cells;
use super::mapping::{FIELDS, Field};
use super::profile::ProfileValues;

/// One row as a format's reader returns it: its first line, and its values or why they cannot be
/// read.
pub struct Record {
    pub line: u64,
    pub values: Result<Values, String>,
}

#[derive(Debug, Default)]
pub struct Values {
    fields: [String; FIELDS.len()],
    pub cells: Cells,
    /// The columns that each field came from.
    pub sources: Vec<(Field, String)>,
    /// Warnings about what this user loses. Each completes a sentence that begins with their email.
    pub warnings: Vec<String>,
    /// Warnings about the whole file. Each is shown once, however many rows have it.
    pub caveats: Vec<&'static str>,
    /// Whether the user had a second factor that cannot be imported.
    pub loses_factor: bool,
    /// Whether the row shows if the user had a second factor or not.
    pub shows_mfa_status: bool,
    /// The kind of the row if it is not a user, such as a service account.
    pub non_user_kind: Option<String>,
    /// The name and text of every column that could say that the account is barred.
    pub other_cells: Vec<(String, String)>,
    /// The names of the columns that give no field.
    pub unused: Vec<String>,
    /// The columns that are missing because the file stops in the middle of the row.
    pub truncated: Vec<String>,
    /// Whether every text begins with an apostrophe that is no part of it, as in Auth0's CSV.
    pub has_apostrophes: bool,
    pub profile: ProfileValues,
}

impl Values {
    /// Returns a field's text, which is empty if the row lacks the field.
    pub fn get(&self, field: Field) -> &str {
        &self.fields[field as usize]
    }

    pub fn set(&mut self, field: Field, text: String) {
        self.fields[field as usize] = text;
    }

    pub fn warn(&mut self, warning: impl Into<String>) {
        let warning = warning.into();
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// Replaces the column `object` by one column for each of its members, named `object.member`.
    pub fn flatten_object(&mut self, object: &str, members: &Cells) {
        self.unused.retain(|name| name != object);
        self.other_cells.retain(|(name, _)| name != object);
        for (name, text) in &members.0 {
            let path = format!("{object}.{name}");
            if self.sources.iter().all(|(_, source)| *source != path) {
                self.unused.push(path.clone());
            }
            self.other_cells.push((path, text.clone()));
        }
    }
}
