//! The fields of a user, and the `--column FIELD=NAME` mappings that say where a file has them.

use std::str::FromStr;

use super::profile::{PROFILE_FIELDS, ProfileField};
use super::text::normalise;

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Field {
    Email,
    Hash,
    Id,
    Role,
    Verified,
    Factors,
    Identities,
    Claims,
    Totp,
}

impl Field {
    /// The fields that Pawl's export writes as JSON, even in a CSV cell.
    pub const NESTED: [Self; 3] = [Self::Factors, Self::Identities, Self::Claims];

    /// Returns the field's name in `--column`.
    pub fn name(self) -> &'static str {
        FIELDS[self as usize].1
    }

    /// Whether this field's column is exempt from the search for barred users. A role named
    /// "banned" bars its user, but a passkey with that name does not.
    pub fn never_bars(self) -> bool {
        !matches!(self, Self::Role | Self::Verified | Self::Claims)
    }
}

/// Each field, its name in `--column`, its usual headers, and the fallback headers that count only
/// if no usual one is present.
#[rustfmt::skip]
pub const FIELDS: [(Field, &str, &[&str], &[&str]); 9] = [
    (Field::Email, "email", &["email", "emailaddress", "useremail"], &["mail", "primaryemailaddress"]),
    (Field::Hash, "hash", &["passwordhash", "hashedpassword", "encryptedpassword", "passworddigest"], &["password", "hash", "userpass"]),
    (Field::Id, "id", &["id", "userid"], &[]),
    (Field::Role, "role", &["role", "userrole"], &[]),
    (Field::Verified, "verified", &["emailverified", "isemailverified", "emailverifiedat", "emailconfirmed", "isemailconfirmed", "emailconfirmedat"], &["verified", "isverified", "confirmedat"]),
    (Field::Factors, "factors", &["factors"], &[]),
    // Other systems have a column `identities` too, in another format.
    (Field::Identities, "identities", &["pawlidentities"], &[]),
    // Another system's `claims` were not meant for Pawl's tokens, so they need an explicit mapping.
    (Field::Claims, "claims", &[PAWL_CLAIMS], &[]),
    // A seed needs an explicit mapping, because it may be encrypted or left from an abandoned
    // enrolment.
    (Field::Totp, "totp", &[], &[]),
];

const PAWL_CLAIMS: &str = "pawlclaims";

/// Whether this is the column in which Pawl's export has the claims. The app defines their names,
/// so they are imported whole and are not searched for barred users.
pub fn is_pawl_claims(name: &str) -> bool {
    normalise(name) == PAWL_CLAIMS
}

/// What a "yes" in a flag column means.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Polarity {
    Disabled,
    Enabled,
}

impl Polarity {
    /// Returns the polarity of a column that needs no mapping. `name` must already be normalised.
    pub fn of(name: &str) -> Option<Self> {
        match name {
            "disabled" | "isdisabled" => Some(Self::Disabled),
            "enabled" | "isenabled" => Some(Self::Enabled),
            _ => None,
        }
    }
}

/// What a mapping says about its column.
#[derive(Clone, Debug, Eq, PartialEq)]
pub enum Purpose {
    Field(Field),
    Profile(ProfileField),
    /// `disabled=NAME` or `enabled=NAME`.
    Flag(Polarity),
    /// `disabled-if=NAME=A,B` or `enabled-if=NAME=A,B`, with the values in lower case.
    Values(Polarity, Vec<String>),
    /// `ignore=NAME`: the column does not bar anyone.
    Ignore,
}

/// One `--column FIELD=NAME` argument.
#[derive(Clone, Debug)]
pub struct Mapping {
    pub(crate) purpose: Purpose,
    pub(crate) name: String,
}

impl FromStr for Mapping {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (field, name) = text.split_once('=').ok_or("write FIELD=NAME, as in email=Login")?;
        let field = normalise(field);
        let known = FIELDS
            .iter()
            .find(|(_, flag, usual, _)| *flag == field || usual.contains(&field.as_str()));
        let of_profile = PROFILE_FIELDS
            .iter()
            .find(|(_, flag, usual)| normalise(flag) == field || usual.contains(&field.as_str()));
        let (purpose, name) = if let Some((field, ..)) = known {
            (Purpose::Field(*field), name)
        } else if let Some((field, ..)) = of_profile {
            (Purpose::Profile(*field), name)
        } else if let Some(polarity) = Polarity::of(&field) {
            (Purpose::Flag(polarity), name)
        } else if let Some(polarity) = field.strip_suffix("if").and_then(Polarity::of) {
            let (name, values) =
                name.split_once('=')
                    .filter(|(name, _)| !name.trim().is_empty())
                    .ok_or("name a column and its values, as in enabled-if=status=active,trial")?;
            let values = values.split(',').map(|value| value.trim().to_lowercase());
            (Purpose::Values(polarity, values.collect()), name)
        } else if field == "ignore" && !name.trim().is_empty() {
            (Purpose::Ignore, name)
        } else {
            return Err(
                "FIELD must be email, hash, id, role, verified, totp, factors, identities, claims, disabled or enabled, \
                        or name, first-name, last-name, picture, locale, created, last-login or terms. \
                        With a NAME, it may be disabled-if, enabled-if or ignore",
            );
        };
        Ok(Self { purpose, name: name.trim().to_owned() })
    }
}

impl Mapping {
    /// Returns the column that the operator named for a field. The last mapping wins.
    pub(crate) fn column_for(mappings: &[Self], field: Field) -> Option<&str> {
        let mapping = mappings.iter().rfind(|mapping| mapping.purpose == Purpose::Field(field));
        mapping.map(|mapping| mapping.name.as_str())
    }

    /// Returns the column that the operator named for a field of the profile.
    pub(crate) fn profile_column_for(mappings: &[Self], field: ProfileField) -> Option<&str> {
        let mapping = mappings.iter().rfind(|mapping| mapping.purpose == Purpose::Profile(field));
        mapping.map(|mapping| mapping.name.as_str())
    }

    /// Whether the operator left the field out, with `--column FIELD=`.
    pub(crate) fn is_left_out(mappings: &[Self], field: Field) -> bool {
        Self::column_for(mappings, field) == Some("")
    }

    /// Whether this mapping names the column at `path`, or an object that contains it.
    pub(crate) fn covers(&self, path: &str) -> bool {
        let name = normalise(&self.name);
        let mut ends = path.match_indices('.').map(|(end, _)| end).chain([path.len()]);
        !self.name.is_empty() && ends.any(|end| normalise(&path[..end]) == name)
    }

    /// Whether this mapping takes the column away from `field`, which would otherwise get it by its
    /// name.
    ///
    /// A column may serve both as a flag and as the verified field. A nested field keeps its column
    /// unless its own mapping says otherwise.
    pub(crate) fn reserves(&self, normalised_name: &str, field: Field) -> bool {
        let is_flag = matches!(self.purpose, Purpose::Flag(_)) && field != Field::Verified;
        let takes = is_flag || matches!(self.purpose, Purpose::Field(_));
        takes && !Field::NESTED.contains(&field) && normalise(&self.name) == normalised_name
    }
}
