//! Reads the output of Cognito's `list-users` and `admin-get-user`, or a CSV with a column for each
//! attribute.
//!
//! Cognito exports no hashes. Pawl checks each user's password at the pool on their first login.

use pawl_core::password::PasswordHash;
use serde_json::{Map, Value};

use super::row_builder::{ReadError, RowBuilder};
use super::system::{PLAIN, System};
use crate::import::credentials::mfa_signals::MfaSignals;
use crate::import::record::cells::{Cells, member, scalar};
use crate::import::record::mapping::Field;

pub const SYSTEM: System = System {
    name: "Cognito",
    recognises,
    provides: &[Field::Email, Field::Id, Field::Hash],
    read,
    profile_objects: &["UserAttributes", "Attributes"],
    caveat: Some(
        "Cognito's list has no groups. Custom attributes become claims: if users could write their own, give --column claims=.",
    ),
    ..PLAIN
};

const HIDES_MFA: &str = "warning: Cognito's list does not show who has MFA, so the import cannot make them enrol. \
    Import what `aws cognito-idp admin-get-user` prints for each user, or give --must-enrol everyone.";
const NO_SUB: &str = "The row lacks the user's Username or sub, which Pawl needs to check their password at the pool. \
    Export with `aws cognito-idp list-users`, and all attributes.";
/// The attributes that are imported, apart from the custom ones and those of the profile.
const READ: [&str; 4] = ["sub", "email", "email_verified", "identities"];

fn recognises(row: &Cells) -> bool {
    let has_sub = attributes_column(row).is_some_and(|column| row.text(column).contains("\"sub\""));
    let has_status = (row.has("UserStatus") && row.has("sub"))
        || (row.has_exactly("UserStatus") && attributes_column(row).is_some());
    // A table that has hashes was written as input for Cognito, and was not exported from it.
    let has_hash = row.has_any(&["password", "passwordHash", "hash"]);
    let is_flat = row.0.iter().any(|(name, _)| name.eq_ignore_ascii_case("cognito:username"))
        || (row.has("Username") && has_status);
    (row.has("Username") && has_sub) || (is_flat && !has_hash)
}

/// Returns the column that lists the attributes, or `None` if each attribute has a column of its
/// own.
fn attributes_column(row: &Cells) -> Option<&'static str> {
    ["UserAttributes", "Attributes"].into_iter().find(|name| row.has(name))
}

fn attributes(cells: &Cells) -> Result<Map<String, Value>, String> {
    let Some(column) = attributes_column(cells) else {
        let filled = cells.0.iter().filter(|(_, text)| !text.is_empty());
        return Ok(filled.map(|(name, text)| (name.clone(), text.as_str().into())).collect());
    };
    if let Value::Object(by_name) = cells.json(column)? {
        return Ok(by_name);
    }
    let pair = |item: &Value| (scalar(member(item, "Name")), member(item, "Value").clone());
    Ok(cells.list(column)?.iter().map(pair).collect())
}

fn read(row: &mut RowBuilder<'_>) -> Result<(), ReadError> {
    let cells = row.cells;
    let attributes = attributes(cells)?;
    let prefix = attributes_column(cells).map(|column| format!("{column}.")).unwrap_or_default();
    let get = |name: &str| match attributes.get(name) {
        _ if prefix.is_empty() => cells.text(name).to_owned(),
        Some(Value::Bool(flag)) => flag.to_string(),
        value => value.map(scalar).unwrap_or_default(),
    };
    for (field, name) in
        [(Field::Id, "sub"), (Field::Email, "email"), (Field::Verified, "email_verified")]
    {
        if !prefix.is_empty() || cells.has(name) {
            row.set(field, &format!("{prefix}{name}"), get(name));
        }
    }
    let is_custom = |name: &str| name.starts_with("custom:");
    row.values.unused.retain(|name| !is_custom(name));
    if !prefix.is_empty() {
        let unread =
            attributes.keys().filter(|name| !READ.contains(&name.as_str()) && !is_custom(name));
        row.values.unused.extend(unread.map(|name| format!("{prefix}{name}")));
    }
    note_mfa(row);

    let status = cells.text("UserStatus");
    let username = if cells.has("Username") { "Username" } else { "cognito:username" };
    match status {
        _ if row.is_mapped(Field::Hash) => {}
        // These users cannot log in at Cognito with a password of their own.
        "EXTERNAL_PROVIDER" | "FORCE_CHANGE_PASSWORD" | "RESET_REQUIRED" => {
            row.set(Field::Hash, username, "");
        }
        _ => {
            let hash = PasswordHash::at_cognito(cells.text(username), &get("sub"));
            row.set(Field::Hash, username, hash.map_err(|_| NO_SUB)?.expose());
        }
    }
    match status {
        "CONFIRMED"
        | "UNCONFIRMED"
        | "EXTERNAL_PROVIDER"
        | "FORCE_CHANGE_PASSWORD"
        | "RESET_REQUIRED" => {
            row.mark_used(Field::Hash, "UserStatus");
        }
        "COMPROMISED" => {
            row.values.other_cells.push(("UserStatus".to_owned(), "disabled".to_owned()))
        }
        _ => {}
    }
    let custom = Map::from_iter(attributes.clone().into_iter().filter(|(name, _)| is_custom(name)));
    if !custom.is_empty() {
        // Custom attributes never set the role, because an app client may let users write their
        // own.
        row.add_claims(&format!("{prefix}custom:*"), custom.into())?;
    }
    let identities = match attributes.get("identities") {
        None | Some(Value::Null) => Vec::new(),
        Some(Value::Array(identities)) => identities.clone(),
        Some(_) => serde_json::from_str(&get("identities"))
            .map_err(|_| "The attribute \"identities\" is not a JSON list.")?,
    };
    for identity in identities {
        // The type is used because the pool's owner chooses the names of some providers.
        let provider = scalar(&identity["providerType"]);
        row.add_identity(&format!("{prefix}identities"), &provider, &scalar(&identity["userId"]))?;
    }
    Ok(())
}

/// Notes whether the user had MFA. Only `admin-get-user` shows every kind, and it leaves the list
/// out for a user who has none.
fn note_mfa(row: &mut RowBuilder<'_>) {
    let signals = MfaSignals::of(&row.values);
    if let Some(column) = signals.affirming_column() {
        row.lose_factor(&format!("as {column:?} says"));
    }
    if !row.cells.has_any(&["UserAttributes", "UserMFASettingList"]) {
        row.values.caveats.push(HIDES_MFA);
    }
    row.values.shows_mfa_status = true;
}
