//! Reads Supabase's `auth.users`. Each user may have their `auth.identities` and `auth.mfa_factors`
//! as JSON lists.
//!
//! Users can write their own `raw_user_meta_data`, so only their profile is taken from it.

use super::row_builder::{ReadError, RowBuilder};
use super::system::{PLAIN, System};
use crate::import::record::cells::{Cells, scalar};
use crate::import::record::mapping::Field;

pub const SYSTEM: System = System {
    name: "Supabase",
    recognises,
    provides: &[Field::Role],
    read,
    profile_objects: &["raw_user_meta_data", "user_metadata"],
    source_of_hashes: Some(
        "Supabase's admin API never has them. Export the table auth.users, with its encrypted_password.",
    ),
    ..PLAIN
};

fn recognises(row: &Cells) -> bool {
    let has_its_columns = row.has_any(&["aud", "is_sso_user"])
        || (row.has("banned_until") && row.has("email_confirmed_at"));
    let is_its_table = match row.find("role") {
        Some((_, role)) if !row.is_header() => role == "authenticated",
        _ => has_its_columns,
    };
    row.has_any(&["raw_app_meta_data", "raw_user_meta_data"])
        || row.text("aud") == "authenticated"
        || (row.has("encrypted_password") && is_its_table)
}

fn read(row: &mut RowBuilder<'_>) -> Result<(), ReadError> {
    let cells = row.cells;
    // Supabase's `role` is a Postgres role, and not the user's role in the app.
    row.unset(Field::Role);
    // `confirmed_at` is also set by a confirmed phone number.
    if !cells.has("email_confirmed_at") {
        row.unset(Field::Verified);
    }
    // The admin API calls this column `app_metadata`.
    let column = if cells.has("raw_app_meta_data") { "raw_app_meta_data" } else { "app_metadata" };
    let mut metadata = cells.json(column)?;
    let mut unlisted =
        Vec::from_iter(metadata["providers"].as_array().into_iter().flatten().map(scalar));
    if let Some(metadata) = metadata.as_object_mut() {
        metadata.retain(|name, _| !["provider", "providers"].contains(&name.as_str()));
    }
    row.add_claims(column, metadata)?;
    for identity in cells.list("identities")? {
        // Older versions have the subject in `id`, and no `provider_id`.
        let subject = identity.get("provider_id").unwrap_or(&identity["id"]);
        unlisted.retain(|provider| identity["provider"] != *provider);
        match scalar(&identity["provider"]).as_str() {
            "email" | "phone" => {}
            provider => row.add_identity("identities", provider, &scalar(subject))?,
        }
    }
    unlisted.retain(|provider| !["email", "phone"].contains(&provider.as_str()));
    for provider in unlisted {
        if !row.is_mapped(Field::Identities) {
            row.values.warn(format!(
                "had a login at {provider:?}, which the file lacks. Join auth.identities to keep it."
            ));
        }
    }
    read_factors(row);
    Ok(())
}

/// Reads the user's factors. The admin API's `factors` have no seeds. The table's have usable
/// seeds, unless the project encrypts them.
fn read_factors(row: &mut RowBuilder<'_>) {
    let column = if row.cells.has("mfa_factors") { "mfa_factors" } else { "factors" };
    let Some(factors) = row.cells.find(column).and(row.cells.list(column).ok()) else {
        return;
    };
    if column == "factors" {
        row.unset(Field::Factors);
    }
    row.mark_used(Field::Totp, column);
    row.values.shows_mfa_status = true;
    for factor in factors.iter().filter(|factor| factor["status"] != "unverified") {
        match (scalar(&factor["factor_type"]).as_str(), scalar(&factor["secret"]).as_str()) {
            ("totp", "") => row.lose_factor("TOTP whose seed the file lacks"),
            ("totp", seed) => row.add_totp(column, seed),
            _ => row.lose_factor("codes by phone or a security key"),
        }
    }
}
