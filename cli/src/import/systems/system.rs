//! What the import knows about one system's export.

use super::joins::Joins;
use super::row_builder::{ReadError, RowBuilder};
use crate::import::record::cells::Cells;
use crate::import::record::mapping::Field;

pub const PAWL_NAME: &str = "Pawl";

#[derive(Debug)]
pub struct System {
    pub name: &'static str,
    /// Whether a row comes from this system. For CSV it is first called with the header, as empty
    /// cells.
    pub recognises: fn(&Cells) -> bool,
    /// The fields that `read` sets itself. Their usual columns may be missing or ambiguous.
    pub provides: &'static [Field],
    pub read: fn(&mut RowBuilder<'_>) -> Result<(), ReadError>,
    /// Collects facts from one row, for an export that spreads a user over several rows. It is
    /// called for every row before any is read.
    pub collect_joins: Option<fn(&Cells, &mut Joins)>,
    /// The names of the lists beside the users whose rows also go to `collect_joins`.
    pub lists: &'static [&'static str],
    /// The objects in a row that hold a name, a picture or a language under its usual name.
    pub profile_objects: &'static [&'static str],
    /// The objects that may also hold the account's times, because users cannot write to them.
    pub trusted_objects: &'static [&'static str],
    /// A note for the operator about what the export lacks.
    pub caveat: Option<&'static str>,
    /// Advice on how to export the password hashes, for an operator whose file has none.
    pub source_of_hashes: Option<&'static str>,
}

/// A plain table or list of users. The other systems take their defaults from it.
pub const PLAIN: System = System {
    name: "plain",
    recognises: |_| false,
    provides: &[],
    read: |_| Ok(()),
    collect_joins: None,
    lists: &[],
    profile_objects: &[],
    trusted_objects: &[],
    caveat: None,
    source_of_hashes: None,
};

impl System {
    pub fn description(&self) -> String {
        match self.name {
            name if name == PLAIN.name => "The file is read as a plain list of users.".to_owned(),
            name => format!(
                "The file is read as an export of {name}. If it is none, give --from plain."
            ),
        }
    }

    pub fn is_pawl(&self) -> bool {
        self.name == PAWL_NAME
    }

    pub fn is_plain(&self) -> bool {
        [PLAIN.name, PAWL_NAME].contains(&self.name)
    }
}
