//! Finds the columns that hold a row's profile.

use serde_json::Value;

use crate::import::record::cells::{Cells, member, scalar};
use crate::import::record::mapping::{Mapping, Purpose};
use crate::import::record::profile::ProfileField;
use crate::import::record::text::normalise;
use crate::import::record::values::Values;
use crate::import::systems::System;

/// A column's dotted path, as the file spells it, and its text.
pub struct Column {
    pub path: String,
    pub text: String,
}

pub struct Finder<'a> {
    cells: &'a Cells,
    values: &'a Values,
    mappings: &'a [Mapping],
    /// The objects in which the row's system keeps a profile, each with its members.
    objects: Vec<(&'a str, Cells)>,
    system: &'a System,
}

impl<'a> Finder<'a> {
    pub fn new(
        cells: &'a Cells,
        values: &'a Values,
        system: &'a System,
        mappings: &'a [Mapping],
    ) -> Self {
        let names = system.profile_objects.iter().chain(system.trusted_objects);
        let found = names.filter_map(|name| cells.find(name));
        let objects = found.filter_map(|(name, json)| Some((name, members(json)?))).collect();
        Self { cells, values, mappings, objects, system }
    }

    pub fn is_mapped(&self, field: ProfileField) -> bool {
        Mapping::profile_column_for(self.mappings, field).is_some_and(|name| !name.is_empty())
    }

    pub fn is_left_out(&self, field: ProfileField) -> bool {
        Mapping::profile_column_for(self.mappings, field) == Some("")
    }

    /// Returns the columns that may hold a field, with the likeliest first.
    pub fn columns(&self, field: ProfileField) -> Vec<Column> {
        match Mapping::profile_column_for(self.mappings, field) {
            Some("") => return Vec::new(),
            Some(path) => return Vec::from_iter(at_path(self.cells, path)),
            None => {}
        }
        let is_trusted = |object: &str| {
            self.system.trusted_objects.iter().any(|name| name.eq_ignore_ascii_case(object))
        };
        let objects = self.objects.iter().filter(|(name, _)| !field.is_time() || is_trusted(name));
        let nested = objects.map(|(name, members)| (Some(*name), members));
        let mut columns = Vec::new();
        for (object, cells) in std::iter::once((None, self.cells)).chain(nested) {
            for (name, text) in field.usual_headers().iter().filter_map(|name| cells.find(name)) {
                let path = object.map_or(name.to_owned(), |object| format!("{object}.{name}"));
                columns.push(Column { path, text: text.to_owned() });
            }
        }
        columns.retain(|column| !self.is_taken(&column.path));
        columns
    }

    /// Whether the column already gives another field, whatever its name suggests.
    fn is_taken(&self, path: &str) -> bool {
        let is_mapped = |mapping: &Mapping| {
            matches!(mapping.purpose, Purpose::Profile(_) | Purpose::Values(..))
                && normalise(&mapping.name) == normalise(path)
        };
        self.values.sources.iter().any(|(_, source)| source == path)
            || self.mappings.iter().any(is_mapped)
    }
}

/// Finds a column by its name, or by a dotted path into the objects that the cells hold.
fn at_path(cells: &Cells, path: &str) -> Option<Column> {
    if let Some((name, text)) = cells.find(path) {
        return Some(Column { path: name.to_owned(), text: text.to_owned() });
    }
    let (object, rest) = path.split_once('.')?;
    let (object, json) = cells.find(object)?;
    let inner = at_path(&members(json)?, rest)?;
    Some(Column { path: format!("{object}.{}", inner.path), ..inner })
}

/// Reads an object, or Cognito's list of names and values.
fn members(json: &str) -> Option<Cells> {
    Cells::of_object(json).or_else(|| {
        let items: Vec<Value> = serde_json::from_str(json).ok()?;
        let pair = |item| (scalar(member(item, "Name")), scalar(member(item, "Value")));
        Some(Cells(items.iter().map(pair).collect()))
    })
}
