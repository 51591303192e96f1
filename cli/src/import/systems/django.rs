//! Reads Django's table of users, or its `dumpdata` with the models of allauth and django-otp.

use data_encoding::{BASE32_NOPAD, HEXLOWER_PERMISSIVE};
use pawl_core::time::{Clock, SystemClock};

use super::joins::{Fact, Joins};
use super::row_builder::{ReadError, RowBuilder};
use super::system::{PLAIN, System};
use crate::import::barred::is_yes;
use crate::import::record::cells::{Cells, scalar};
use crate::import::record::mapping::Field;

pub const SYSTEM: System = System {
    name: "Django",
    recognises: |row| is_dumped(row) || is_table(row),
    provides: &[Field::Email, Field::Hash],
    read,
    trusted_objects: &["fields"],
    collect_joins: Some(collect_joins),
    ..PLAIN
};

fn is_dumped(row: &Cells) -> bool {
    row.text("model").contains('.') && row.text("fields").starts_with('{') && !row.has("email")
}

fn is_table(row: &Cells) -> bool {
    ["is_superuser", "is_staff", "password"].iter().all(|name| row.has(name))
}

fn read(row: &mut RowBuilder<'_>) -> Result<(), ReadError> {
    let cells = row.cells;
    let Some(fields) = Cells::of_object(cells.text("fields")).filter(|_| is_dumped(cells)) else {
        read_role(row, cells, "");
        return Ok(());
    };
    // Other models can have an email and a password too, and history tables hold old versions of
    // users.
    let is_user = fields.has("password")
        && (fields.has("last_login")
            || ["user", ".account", ".member"]
                .iter()
                .any(|end| cells.text("model").ends_with(end)));
    if !is_user || fields.has("history_date") {
        row.values.non_user_kind = Some(cells.text("model").to_owned());
        return Ok(());
    }
    row.values.flatten_object("fields", &fields);
    row.values.unused.retain(|name| name != "model");
    row.copy_cell(Field::Id, "pk");
    let (column, email) =
        fields.find("email").or(fields.find("email_address")).unwrap_or(("email", ""));
    row.set(Field::Email, &format!("fields.{column}"), email);
    let hash = Some(fields.text("password")).filter(|hash| !hash.starts_with('!'));
    row.set(Field::Hash, "fields.password", hash.unwrap_or_default());
    for name in ["is_verified", "email_confirmed", "is_email_verified", "email_verified"] {
        if let Some((name, text)) = fields.find(name) {
            row.set(Field::Verified, &format!("fields.{name}"), text);
        }
    }
    read_role(row, &fields, "fields.");
    let names = [fields.text("username"), email].map(|name| format!("key {name}"));
    let joins = row.joins;
    let pk = format!("pk {}", cells.text("pk"));
    // A natural key is the username, or the email if the model has no username.
    let name = &names[usize::from(!fields.has("username"))];
    row.apply_facts("other models", joins.of(&pk).iter().chain(joins.of(name)))
}

fn read_role(row: &mut RowBuilder<'_>, fields: &Cells, path: &str) {
    if let Some((name, role)) = fields.find("role") {
        return row.set(Field::Role, &format!("{path}{name}"), role);
    }
    for (flag, role) in [("is_superuser", "admin"), ("is_staff", "staff")] {
        if is_yes(fields.text(flag), SystemClock.now()) {
            return row.set(Field::Role, &format!("{path}{flag}"), role);
        }
    }
}

fn collect_joins(row: &Cells, joins: &mut Joins) {
    let (model, Some(fields)) = (row.text("model"), Cells::of_object(row.text("fields"))) else {
        return;
    };
    let user = match fields.list("user").as_deref() {
        Ok([]) => return,
        Ok([key, ..]) => format!("key {}", scalar(key)),
        Err(_) => format!("pk {}", fields.text("user")),
    };
    let is_plain_totp = || {
        [("step", "30"), ("t0", "0"), ("digits", "6")]
            .iter()
            .all(|(name, usual)| fields.text(name) == *usual)
    };
    let fact = match model {
        "account.emailaddress" => {
            Fact::Email(fields.text("email").to_owned(), fields.text("verified") == "true")
        }
        // Only profiles and bans can bar a user. In other models, a flag such as `deleted` is about
        // the row itself.
        _ if model.ends_with("profile") => {
            Fact::Cell("profile".to_owned(), row.text("fields").to_owned())
        }
        _ if [".ban", "userban", "banneduser", "suspension"]
            .iter()
            .any(|end| model.ends_with(end)) =>
        {
            Fact::Cell("ban".to_owned(), "listed".to_owned())
        }
        "socialaccount.socialaccount" => {
            Fact::Identity(fields.text("provider").to_owned(), fields.text("uid").to_owned())
        }
        "mfa.authenticator" => {
            let data = fields.json("data").unwrap_or_default();
            match (fields.text("type"), data["secret"].as_str()) {
                ("recovery_codes", _) => return,
                ("totp", Some(seed)) if !seed.is_empty() => Fact::Totp(seed.to_owned()),
                _ => Fact::OtherFactor("of allauth"),
            }
        }
        _ if !model.ends_with("device") || fields.text("confirmed") != "true" => return,
        "otp_totp.totpdevice" if is_plain_totp() => {
            match HEXLOWER_PERMISSIVE.decode(fields.text("key").as_bytes()) {
                Ok(seed) if !seed.is_empty() => Fact::Totp(BASE32_NOPAD.encode(&seed)),
                _ => Fact::OtherFactor("TOTP with an encrypted seed"),
            }
        }
        "otp_static.staticdevice" => Fact::OtherFactor("backup codes"),
        _ => Fact::OtherFactor("of django-otp"),
    };
    joins.add(&user, fact);
}
