//! Reads `firebase auth:export` as JSON or CSV, the REST API's accounts, and the Admin SDK's
//! `listUsers`.

use super::row_builder::{ReadError, RowBuilder};
use super::system::{PLAIN, System};
use crate::import::credentials::secrets::REDACTED;
use crate::import::record::cells::{Cells, scalar};
use crate::import::record::mapping::Field;

pub const SYSTEM: System = System {
    name: "Firebase",
    recognises,
    provides: &[Field::Email, Field::Id, Field::Hash],
    read,
    trusted_objects: &["metadata"],
    caveat: Some(
        "Firebase exports no hash for a user who was imported there with another kind, until they log in there.",
    ),
    source_of_hashes: Some(
        "Firebase gives them only to an account with the permission firebaseauth.configs.getHashConfig.",
    ),
    ..PLAIN
};

pub const CSV_CAVEAT: &str = "warning: Firebase does not escape every cell of its CSV, so a user's own name or picture \
    can forge the cells and the rows after it. Unless you trust every user, export as JSON.";

/// The columns of Firebase's CSV, which has no header. Older versions stop after
/// `customAttributes`.
#[rustfmt::skip]
pub const COLUMNS: [&str; 52] = [
    "localId", "email", "emailVerified", "passwordHash", "salt", "displayName", "photoUrl",
    "googleId", "googleEmail", "googleDisplayName", "googlePhotoUrl",
    "facebookId", "facebookEmail", "facebookDisplayName", "facebookPhotoUrl",
    "twitterId", "twitterEmail", "twitterDisplayName", "twitterPhotoUrl",
    "githubId", "githubEmail", "githubDisplayName", "githubPhotoUrl",
    "createdAt", "lastSignedInAt", "phoneNumber", "disabled", "customAttributes",
    "appleId", "appleEmail", "appleDisplayName", "applePhotoUrl",
    "microsoftId", "microsoftEmail", "microsoftDisplayName", "microsoftPhotoUrl",
    "gameCenterId", "gameCenterEmail", "gameCenterDisplayName", "gameCenterPhotoUrl",
    "playGamesId", "playGamesEmail", "playGamesDisplayName", "playGamesPhotoUrl",
    "linkedinId", "linkedinEmail", "linkedinDisplayName", "linkedinPhotoUrl",
    "yahooId", "yahooEmail", "yahooDisplayName", "yahooPhotoUrl",
];
const OLDER_COLUMNS: usize = 28;

const NO_CONFIG: &str = "it is an export of Firebase, whose hashes need the project's parameters. Copy them from the \
    console (Authentication, Users, Password hash parameters) into a file, and give --firebase-config FILE. \
    If it is none, give --from plain.";
const IS_REDACTED: &str = "Firebase has redacted the hash. Export again, as an account with the \
                           permission firebaseauth.configs.getHashConfig.";
const IS_EMULATED: &str = "The hash is a fake one of Firebase's emulator. Export the real project.";
const IS_FOREIGN: &str = "The hash is of another kind, which was imported into Firebase. It becomes \
                          Firebase's own at the user's next login there.";
const SHIFTED: &str =
    "The row's columns have shifted, since Firebase does not quote every cell. Export as JSON.";

fn recognises(row: &Cells) -> bool {
    let is_of_the_sdk = row.has_exactly("uid")
        && row.has_any(&["providerData", "tokensValidAfterTime", "customClaims"]);
    (row.has_exactly("localId") || is_of_the_sdk) && !row.has("id")
}

/// Returns the implied header if `line` is a row of Firebase's CSV, even a damaged row.
pub fn header_for(line: &str, delimiter: char) -> Option<Vec<String>> {
    let cells = Vec::from_iter(line.split(delimiter).map(|cell| cell.trim().trim_matches('"')));
    let is_row = matches!(cells[..], [id, email, verified, ..] if cells.len() >= 24
        && !id.is_empty()
        && (email.is_empty() || email.contains('@'))
        && crate::import::barred::is_flag(verified));
    let names = if cells.len() < COLUMNS.len() { &COLUMNS[..OLDER_COLUMNS] } else { &COLUMNS };
    is_row.then(|| names.iter().map(|name| (*name).to_owned()).collect())
}

/// Whether the row's cells have shifted. An unquoted comma in a URL or a name moves `disabled` to
/// the right, and another cell takes its place.
fn has_shifted(cells: &Cells) -> bool {
    let is_number =
        |name| cells.text(name).chars().all(|c| c.is_ascii_digit() || "+.,E".contains(c));
    let has_later_cells = || cells.0.iter().skip(OLDER_COLUMNS).any(|(_, text)| !text.is_empty());
    !["googleId", "githubId", "createdAt"].into_iter().all(is_number)
        || (cells.text("createdAt").is_empty() && has_later_cells())
}

fn read(row: &mut RowBuilder<'_>) -> Result<(), ReadError> {
    let cells = row.cells;
    if cells.has("googleId") && has_shifted(cells) {
        return Err(SHIFTED.into());
    }
    // The second name of each pair is the Admin SDK's.
    let either = |usual, of_the_sdk| if cells.has(of_the_sdk) { of_the_sdk } else { usual };
    row.copy_cell(Field::Id, if cells.has("localId") { "localId" } else { "uid" });
    read_hash(row, either("salt", "passwordSalt"))?;
    let claims = either("customAttributes", "customClaims");
    row.add_claims(claims, cells.json(claims)?)?;
    for column in &COLUMNS[1..] {
        if let Some(provider) = column.strip_suffix("Id") {
            row.add_identity(column, provider, cells.text(column))?;
        }
    }
    let providers = either("providerUserInfo", "providerData");
    for info in cells.list(providers)? {
        let subject = scalar(info.get("rawId").unwrap_or(&info["uid"]));
        match scalar(&info["providerId"]).as_str() {
            // Firebase also lists this provider for a user who only logs in by a link.
            "password" => {
                row.warn_if_no_hash("logged in by email, but the file has no hash for them.")
            }
            "phone" => row.values.warn("had a login by phone, which cannot come along."),
            provider => row.add_identity(providers, provider, &subject)?,
        }
    }
    Ok(())
}

fn read_hash(row: &mut RowBuilder<'_>, salt_column: &str) -> Result<(), ReadError> {
    let cells = row.cells;
    let hash = match cells.text("passwordHash") {
        hash if hash.is_empty() || row.is_mapped(Field::Hash) => return Ok(()),
        REDACTED => return Err(IS_REDACTED.into()),
        hash if hash.starts_with("fakeHash:") => return Err(IS_EMULATED.into()),
        hash => hash,
    };
    let project = row.secrets.firebase.as_ref().ok_or(ReadError::File(NO_CONFIG))?;
    let is_foreign = !["", "0"].contains(&cells.text("version"));
    let hash = project.hash(hash, cells.text(salt_column));
    let hash = hash.map_err(|cause| if is_foreign { IS_FOREIGN.to_owned() } else { cause })?;
    row.set(Field::Hash, "passwordHash", hash);
    row.mark_used(Field::Hash, salt_column);
    Ok(())
}
