//! Reads Auth0's files: the hashes that its support exports, and its bulk import and export
//! formats.

use serde_json::Value;

use super::row_builder::{ReadError, RowBuilder};
use super::system::{PLAIN, System};
use crate::import::record::cells::{Cells, scalar};
use crate::import::record::mapping::Field;

pub const SYSTEM: System = System {
    name: "Auth0",
    recognises,
    provides: &[Field::Email, Field::Id, Field::Hash],
    read,
    profile_objects: &["user_metadata"],
    caveat: Some(
        "warning: Auth0's export of hashes has no bans. Unless these rows have `blocked`, nobody is barred.",
    ),
    source_of_hashes: Some(
        "Auth0's API and export jobs never have them. Ask Auth0's support for the hashes, and join them to these users.",
    ),
    ..PLAIN
};

/// The output of Auth0's export job, whose ids include the provider. An app's own table that has
/// kept Auth0's ids looks the same, so no id is changed.
pub const WITH_WHOLE_IDS: System = System {
    recognises: |row| {
        let id = row.text(id_column(row)).trim_start_matches('\'');
        let is_its_id = ["auth0|", "google-oauth2|"].iter().any(|mark| id.starts_with(mark))
            || row.text("identities").contains("\"isSocial\"");
        (row.has_exactly("user_id") || row.has_exactly("Id")) && is_its_id
    },
    provides: &[Field::Email, Field::Hash],
    read: read_with_whole_ids,
    ..SYSTEM
};

/// Recognises Auth0's rows. Its export of hashes looks much like any output of `mongoexport`, whose
/// ids must stay unchanged, so `_id` alone is not enough.
fn recognises(row: &Cells) -> bool {
    let any = |names: &[&str]| names.iter().any(|name| row.has_exactly(name));
    if row.has_exactly("_id") {
        return any(&["alt_id", "password_set_date", "_tmp_is_unique"])
            || (any(&["connection"]) && any(&["tenant", "email_verified"]));
    }
    let has_metadata = any(&["user_id"]) && any(&["app_metadata", "user_metadata"]);
    any(&["custom_password_hash"])
        || (!row.has("id") && any(&["email_verified"]) && (has_metadata || any(&["mfa_factors"])))
}

fn id_column(row: &Cells) -> &'static str {
    if row.has_exactly("user_id") { "user_id" } else { "Id" }
}

fn read_with_whole_ids(row: &mut RowBuilder<'_>) -> Result<(), ReadError> {
    let column = id_column(row.cells);
    let id = strip_apostrophes(row, column);
    if let Some((provider, subject)) = id.split_once('|') {
        add_provider_login(row, column, provider, subject)?;
    }
    if row.values.get(Field::Id) == row.cells.text(column) {
        row.values.set(Field::Id, id.to_owned());
    }
    read_other_fields(row)
}

/// Removes the apostrophe that the export job's CSV puts before every text. It corrects the row's
/// email, and returns the id.
fn strip_apostrophes<'a>(row: &mut RowBuilder<'a>, id_column: &str) -> &'a str {
    let id = row.cells.text(id_column);
    let Some(id) = id.strip_prefix('\'') else { return id };
    row.values.has_apostrophes = true;
    let email = row.values.get(Field::Email);
    row.values.set(Field::Email, email.strip_prefix('\'').unwrap_or(email).to_owned());
    id
}

fn read(row: &mut RowBuilder<'_>) -> Result<(), ReadError> {
    read_id(row)?;
    read_other_fields(row)
}

fn read_other_fields(row: &mut RowBuilder<'_>) -> Result<(), ReadError> {
    let cells = row.cells;
    let identifiers = cells.list("identifiers")?;
    if row.values.get(Field::Email).is_empty()
        && let Some(email) = identifiers.iter().find(|it| it["type"] == "email")
    {
        row.set(Field::Email, "identifiers", scalar(&email["value"]));
        row.set(Field::Verified, "identifiers", email["verified"].to_string());
    }
    if let custom @ Value::Object(_) = cells.json("custom_password_hash")?
        && !row.is_mapped(Field::Hash)
    {
        row.set(Field::Hash, "custom_password_hash", custom_hash(&custom)?);
    }
    row.add_claims("app_metadata", cells.json("app_metadata")?)?;
    for factor in cells.list("mfa_factors")? {
        match factor["totp"]["secret"].as_str().filter(|seed| !seed.is_empty()) {
            Some(seed) => row.add_totp("mfa_factors", seed),
            None => row.lose_factor("codes by phone or by mail"),
        }
    }
    for identity in cells.list("identities")? {
        add_provider_login(
            row,
            "identities",
            &scalar(&identity["provider"]),
            &scalar(&identity["user_id"]),
        )?;
    }
    Ok(())
}

/// Sets the id in the form that apps know: the provider, a `|`, and the user's id at that provider.
fn read_id(row: &mut RowBuilder<'_>) -> Result<(), ReadError> {
    let cells = row.cells;
    let given = |name: &&str| !cells.text(name).is_empty();
    let Some(column) = ["user_id", "alt_id", "_id"].into_iter().find(given) else { return Ok(()) };
    let id = strip_apostrophes(row, column);
    if !row.is_mapped(Field::Id) {
        crate::parse::id(id).map_err(|invalid| invalid.0)?;
    }
    // The app chooses an `alt_id`, so a `|` in it need not follow a provider.
    match id.split_once('|').filter(|(kind, _)| column != "alt_id" || *kind == "auth0") {
        Some((provider, subject)) => {
            add_provider_login(row, column, provider, subject)?;
            row.set(Field::Id, column, id);
        }
        None => row.set(Field::Id, column, format!("auth0|{id}")),
    }
    Ok(())
}

fn add_provider_login(
    row: &mut RowBuilder<'_>,
    column: &str,
    provider: &str,
    subject: &str,
) -> Result<(), ReadError> {
    match provider {
        "auth0" | "email" | "sms" => Ok(()),
        _ => row.add_identity(column, provider, subject),
    }
}

/// Returns a `custom_password_hash` whose value is a complete hash. Any other kind is refused.
fn custom_hash(custom: &Value) -> Result<String, &'static str> {
    let is_whole = ["argon2", "bcrypt", "pbkdf2"].iter().any(|name| custom["algorithm"] == *name)
        && custom["salt"].is_null()
        && (custom["password"].is_null() || custom["password"]["encoding"] == "utf8");
    let hash = custom["hash"]["value"].as_str().filter(|hash| is_whole && !hash.is_empty());
    hash.map(str::to_owned).ok_or(
        "The custom_password_hash is not plain Argon2, bcrypt or PBKDF2. Auth0 replaces it at the \
         user's first login there, so its support may have a newer hash.",
    )
}
