//! Reads the output of `kc.sh export`: a realm with its users, or a file of users.

use data_encoding::BASE32_NOPAD;
use pawl_hashes::{base64, spell};
use serde_json::{Value, json};

use super::row_builder::{ReadError, RowBuilder};
use super::system::{PLAIN, System};
use crate::import::record::cells::scalar;
use crate::import::record::mapping::Field;

pub const SYSTEM: System = System {
    name: "Keycloak",
    recognises: |row| {
        ["secretData", "hashedSaltedValue"].iter().any(|it| row.text("credentials").contains(it))
            || (row.has("username") && row.has_any(&["realmRoles", "disableableCredentialTypes"]))
    },
    provides: &[Field::Email, Field::Hash],
    read,
    profile_objects: &["attributes"],
    caveat: Some(
        "Only a user's own realm roles are read: no role of a client, of a group or of a composite. \
         Nor are federatedUsers, whose directory has their passwords.",
    ),
    source_of_hashes: Some("Keycloak's admin API and console never have them. Use `kc.sh export`."),
    ..PLAIN
};

const DAMAGED: &str = "The password in \"credentials\" is damaged.";
const NO_SECRET: &str =
    "The password in \"credentials\" has no secretData, as from the admin API. Use `kc.sh export`.";
const IN_CLEAR: &str = "The password in \"credentials\" is in clear, as in a file that was written for \
                        Keycloak to import. Import it there, and then use `kc.sh export`.";

fn read(row: &mut RowBuilder<'_>) -> Result<(), ReadError> {
    let cells = row.cells;
    if cells.has("serviceAccountClientId") {
        row.values.non_user_kind = Some("service account".to_owned());
        return Ok(());
    }
    for credential in cells.list("credentials")? {
        let (secret, data) = secret_and_data(&credential);
        match credential["type"].as_str().unwrap_or_default() {
            "password" if !row.is_mapped(Field::Hash) => {
                if secret.is_null() {
                    let is_in_clear = credential["value"].is_string();
                    return Err(if is_in_clear { IN_CLEAR } else { NO_SECRET }.into());
                }
                row.set(Field::Hash, "credentials", hash(&secret, &data)?)
            }
            "password" | "password-history" => {}
            "otp" | "totp" if secret.is_null() => row.lose_factor("TOTP whose seed the file lacks"),
            "otp" | "totp" => match seed(&secret, &data) {
                Some(seed) => row.add_totp("credentials", &seed),
                None => {
                    row.lose_factor("codes that are not TOTP with SHA-1, 6 digits and 30 seconds")
                }
            },
            "webauthn" => row.lose_factor("a security key"),
            "webauthn-passwordless" => row.lose_passkey(),
            "recovery-authn-codes" => row.lose_factor("recovery codes"),
            _ => row.lose_factor("of a kind that Pawl does not know"),
        }
    }
    if cells.text("requiredActions").contains("\"UPDATE_PASSWORD\"") {
        row.values.warn("was to choose a new password, and will not be asked to.");
    }
    if cells.text("requiredActions").contains("\"CONFIGURE_TOTP\"") {
        row.values.warn("was to set up an authenticator app.");
        row.values.loses_factor = true;
    }
    if !cells.text("federationLink").is_empty() {
        row.warn_if_no_hash(
            "comes from LDAP or another directory, and their directory has their password.",
        );
    }
    let is_default = |role: &String| {
        role.starts_with("default-roles-")
            || ["offline_access", "uma_authorization"].contains(&&**role)
    };
    let roles = Vec::from_iter(
        cells.list("realmRoles")?.iter().map(scalar).filter(|role| !is_default(role)),
    );
    if cells.has("realmRoles") {
        row.set_roles("realmRoles", roles);
    }
    for identity in cells.list("federatedIdentities")? {
        row.add_identity(
            "federatedIdentities",
            &scalar(&identity["identityProvider"]),
            &scalar(&identity["userId"]),
        )?;
    }
    Ok(())
}

/// Returns a credential's secret and its parameters. Each is JSON inside a string, but older
/// versions of Keycloak put both into the credential itself.
fn secret_and_data(credential: &Value) -> (Value, Value) {
    if let value @ Value::String(_) = &credential["hashedSaltedValue"] {
        let mut data = credential.clone();
        data["subType"] = credential["type"].clone();
        return (json!({ "value": value, "salt": credential["salt"] }), data);
    }
    let parsed = |name: &str| match &credential[name] {
        Value::String(json) => serde_json::from_str(json).unwrap_or_else(|_| json!({})),
        other => other.clone(),
    };
    (parsed("secretData"), parsed("credentialData"))
}

fn hash(secret: &Value, data: &Value) -> Result<String, &'static str> {
    let hash = scalar(&secret["value"]);
    let salt = scalar(&secret["salt"]);
    let rounds = || data["hashIterations"].as_u64().ok_or(DAMAGED);
    let parameter = |name: &str, default: &str| {
        data["additionalParameters"][name][0].as_str().unwrap_or(default).to_owned()
    };
    match data["algorithm"].as_str().ok_or(DAMAGED)? {
        "argon2" => {
            let version = if parameter("version", "1.3") == "1.0" { 16 } else { 19 };
            let [kind, memory, lanes] = [("type", "id"), ("memory", "7168"), ("parallelism", "1")]
                .map(|(name, default)| parameter(name, default));
            let [salt, hash] = [&salt, &hash].map(|text| text.trim_end_matches('='));
            Ok(format!(
                "$argon2{kind}$v={version}$m={memory},t={},p={lanes}${salt}${hash}",
                rounds()?
            ))
        }
        algorithm @ ("pbkdf2" | "pbkdf2-sha256" | "pbkdf2-sha512") => {
            let digest = algorithm.strip_prefix("pbkdf2-").unwrap_or("sha1");
            let (salt, hash) = base64(&salt).zip(base64(&hash)).ok_or(DAMAGED)?;
            Ok(spell::pbkdf2(digest, rounds()?, &salt, &hash))
        }
        // Keycloak gets bcrypt from a common extension.
        "bcrypt" if !hash.is_empty() => Ok(hash),
        _ => Err("The password's algorithm is none of Keycloak's own, nor bcrypt."),
    }
}

fn seed(secret: &Value, data: &Value) -> Option<String> {
    let is_usual = data["subType"] == "totp"
        && data["digits"] == 6
        && data["period"] == 30
        && data["algorithm"] == "HmacSHA1";
    let value = secret["value"].as_str().filter(|value| is_usual && !value.is_empty())?;
    // Keycloak uses the bytes of the text as the seed, unless the credential names an encoding.
    Some(if data["secretEncoding"] == "BASE32" {
        value.to_owned()
    } else {
        BASE32_NOPAD.encode(value.as_bytes())
    })
}
