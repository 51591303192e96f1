//! Checks the JSON that registers or changes a client or a resource (RFC 7591 §2).
//!
//! An unknown field is ignored here, as the RFC demands. The admin API refuses one before that.

pub(crate) mod client;
pub(crate) mod resource;
mod uris;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::error::Error;
use crate::model::Name;

const MAX_NAME_CHARS: usize = 64;

/// The fields of a JSON object.
pub type Fields = Map<String, Value>;

/// Why a registration is refused (RFC 7591 §3.2.2). The message names the field.
#[derive(Debug, Eq, PartialEq, thiserror::Error)]
pub(crate) enum Fault {
    #[error("{0}")]
    RedirectUri(String),
    #[error("{0}")]
    Metadata(String),
}

impl Fault {
    fn new(field: &str, cause: &str) -> Self {
        let message = format!("`{field}` {cause}.");
        if field.starts_with("redirect_uris") {
            Self::RedirectUri(message)
        } else {
            Self::Metadata(message)
        }
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        Self::InvalidRequest(fault.to_string())
    }
}

fn demand(holds: bool, field: &str, cause: &str) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(Fault::new(field, cause)) }
}

/// Reads an optional field. `null` counts as absent. `shape` describes a right value.
fn read<T: DeserializeOwned>(
    fields: &Fields,
    field: &str,
    shape: &str,
) -> Result<Option<T>, Fault> {
    let value = fields.get(field).unwrap_or(&Value::Null);
    Option::deserialize(value).map_err(|_| Fault::new(field, &format!("must be {shape}")))
}

/// Reads a name that pages and mails show to users.
fn read_name(fields: &Fields, field: &str) -> Result<Option<String>, Fault> {
    let Some(text) = read::<String>(fields, field, "a string")? else { return Ok(None) };
    match Name::parse(&text) {
        Ok(name) if name.as_str().chars().count() <= MAX_NAME_CHARS => {
            Ok(Some(name.as_str().to_owned()))
        }
        _ => Err(Fault::new(field, "must be one line of 1 to 64 characters")),
    }
}

/// Returns the fields of `stored`, with those of `edit` in their place. Only a `removable` field may
/// be `null`, so that no field falls back to its default by accident.
fn merge(stored: &impl Serialize, edit: &Fields, removable: &[&str]) -> Result<Fields, Fault> {
    let mut fields = match serde_json::to_value(stored) {
        Ok(Value::Object(fields)) => fields,
        _ => Fields::new(),
    };
    for (field, value) in edit {
        let is_allowed = !value.is_null() || removable.contains(&field.as_str());
        demand(is_allowed, field, "cannot be null. Leave it out to keep it")?;
        fields.insert(field.clone(), value.clone());
    }
    Ok(fields)
}
