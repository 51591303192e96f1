//! Reads a user's name, picture and language, and the times of their account.
//!
//! A value that Pawl cannot use is dropped and reported. It never refuses the user.

mod columns;
mod time;

use std::time::Duration;

use columns::{Column, Finder};
use pawl_core::internal::accounts::Times;
use pawl_core::internal::{Locale, Name, Picture, Profile};
use pawl_core::time::{Clock, SystemClock, Timestamp};
use serde_json::Value;
use time::Time;

use super::barred::is_nil;
use super::record::cells::{Cells, member, scalar};
use super::record::mapping::{Field, Mapping};
use super::record::profile::{ProfileField, ProfileValues};
use super::record::text::contains_hash;
use super::record::values::Values;
use super::systems::System;

const NOT_A_NAME: &str = "is dropped, because it is no name";
const MISREAD_NAME: &str = "is dropped, because some bytes are not text. Check --encoding";
const LONG_NAME: &str = "is cut to 128 characters";
const BAD_PICTURE: &str = "is dropped, because it is no https URL of at most 512 bytes";
const BAD_LOCALE: &str = "is dropped, because it is no language tag such as de or pt-BR";
const BAD_TIME: &str =
    "is dropped, because it is no time such as 2024-12-31T23:59:00Z, 2024-12-31 or 1735689540";
const FUTURE_TIME: &str = "is dropped, because it is in the future";
const NO_ZONE: &str = "has no time zone, and is read as UTC";

/// How far a time may be ahead of the clock, since its zone may be unknown.
const LEEWAY: Duration = Duration::from_secs(24 * 3600);

/// Reads the profile from a row's cells. `values` has the row's other fields already.
pub fn read(
    cells: &Cells,
    values: &Values,
    system: &System,
    mappings: &[Mapping],
) -> ProfileValues {
    let finder = Finder::new(cells, values, system, mappings);
    let mut reader = Reader { finder, values, found: ProfileValues::default() };
    let profile = Profile {
        name: if system.is_pawl() { reader.own_name() } else { reader.foreign_name() },
        picture: reader.parsed(ProfileField::Picture, BAD_PICTURE, |url| Picture::parse(url).ok()),
        locale: reader.parsed(ProfileField::Locale, BAD_LOCALE, |tag| Locale::parse(tag).ok()),
    };
    let times = Times {
        created_at: reader.time(ProfileField::Created),
        last_login_at: reader.time(ProfileField::LastLogin),
        terms_accepted_at: reader.time(ProfileField::Terms),
    };
    ProfileValues { profile, times, ..reader.found }
}

struct Reader<'a> {
    finder: Finder<'a>,
    values: &'a Values,
    found: ProfileValues,
}

impl Reader<'_> {
    /// Reads a name from Pawl's own export, which is taken as it stands.
    fn own_name(&mut self) -> Option<Name> {
        let exact = self.finder.columns(ProfileField::Name).into_iter().next();
        match exact.and_then(|column| Some((Name::parse(&column.text).ok()?, column.path))) {
            Some((name, path)) => {
                self.found.sources.push((ProfileField::Name, path));
                Some(name)
            }
            None => self.foreign_name(),
        }
    }

    /// Reads the whole name, or else joins the first and the last name.
    fn foreign_name(&mut self) -> Option<Name> {
        let parts = [ProfileField::FirstName, ProfileField::LastName];
        if self.finder.is_left_out(ProfileField::Name) && !self.is_any_mapped(&parts) {
            return None;
        }
        let prefers_parts =
            self.is_any_mapped(&parts) && !self.finder.is_mapped(ProfileField::Name);
        let whole = if prefers_parts { None } else { self.name_part(ProfileField::Name) };
        let columns = match whole {
            Some(whole) => vec![whole],
            None => parts.into_iter().filter_map(|field| self.name_part(field)).collect(),
        };
        let text = Vec::from_iter(columns.iter().map(|column| column.text.as_str())).join(" ");
        let path = &columns.last()?.path;
        let name = Name::cleaned(&text);
        match name {
            None => self.report(path, NOT_A_NAME),
            Some(_) if text.chars().count() > Name::MAX_CHARS => self.report(path, LONG_NAME),
            Some(_) => {}
        }
        name
    }

    fn is_any_mapped(&self, fields: &[ProfileField]) -> bool {
        fields.iter().any(|field| self.finder.is_mapped(*field))
    }

    fn name_part(&mut self, field: ProfileField) -> Option<Column> {
        // Auth0 and others fill in the email for a user who has no name.
        let email = self.values.get(Field::Email).to_lowercase();
        let column = self.first(field, |text| text.to_lowercase() != email)?;
        let text = match serde_json::from_str(&column.text) {
            Ok(object @ Value::Object(_)) => joined_parts(&object),
            _ => column.text,
        };
        // A row whose cells have shifted could have a hash here, which must not be shown as a name.
        let fault = match () {
            () if text.contains('\u{fffd}') => MISREAD_NAME,
            () if text.is_empty() || contains_hash(&text) => NOT_A_NAME,
            () => return Some(Column { path: column.path, text }),
        };
        self.report(&column.path, fault);
        None
    }

    fn parsed<T>(
        &mut self,
        field: ProfileField,
        fault: &'static str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Option<T> {
        let column = self.first(field, |text| !is_nil(text))?;
        let value = parse(&column.text);
        if value.is_none() {
            self.report(&column.path, fault);
        }
        value
    }

    fn time(&mut self, field: ProfileField) -> Option<Timestamp> {
        let column = self.first(field, |text| !is_nil(text))?;
        let latest = SystemClock.now() + LEEWAY;
        let (time, remark) = match time::read(&column.text) {
            None => (None, BAD_TIME),
            Some(Time::Unset) => return None,
            Some(Time::Exact(time) | Time::WithoutZone(time)) if time > latest => {
                (None, FUTURE_TIME)
            }
            Some(Time::Exact(time)) => return Some(time),
            Some(Time::WithoutZone(time)) => (Some(time), NO_ZONE),
        };
        self.report(&column.path, remark);
        time
    }

    /// Returns the first of a field's columns that has a value, and records it as the source. If
    /// none has, the likeliest column is recorded, so that the report does not call it unused.
    fn first(&mut self, field: ProfileField, is_value: impl Fn(&str) -> bool) -> Option<Column> {
        let mut columns = self.finder.columns(field);
        for column in &mut columns {
            column.text = bare_text(&column.text, self.values.has_apostrophes);
        }
        let filled = columns.iter().position(|it| !it.text.is_empty() && is_value(&it.text));
        let column = columns.into_iter().nth(filled.unwrap_or(0))?;
        self.found.sources.push((field, column.path.clone()));
        filled.map(|_| column)
    }

    fn report(&mut self, column: &str, remark: &'static str) {
        self.found.losses.push((column.to_owned(), remark));
    }
}

/// Takes a value out of Keycloak's list of one, or from behind Auth0's apostrophe.
fn bare_text(text: &str, has_apostrophe: bool) -> String {
    match text.starts_with('[').then(|| serde_json::from_str::<Vec<Value>>(text)) {
        Some(Ok(items)) => items.first().map(scalar).unwrap_or_default(),
        // PowerShell writes a database's NULL as an empty object.
        _ if text == "{}" => String::new(),
        _ => text.strip_prefix('\'').filter(|_| has_apostrophe).unwrap_or(text).to_owned(),
    }
}

/// Joins a name that is an object, such as `{"first": "Anna", "last": "Müller"}`.
fn joined_parts(name: &Value) -> String {
    let parts = [["first", "firstName", "givenName"], ["last", "lastName", "familyName"]];
    let part = |keys: [&str; 3]| {
        keys.into_iter().map(|key| scalar(member(name, key))).find(|text| !text.is_empty())
    };
    Vec::from_iter(parts.into_iter().filter_map(part)).join(" ")
}
