//! Translates the details that the core writes in English: a device's name, and a list of the ways
//! to log in.

use minijinja::{Environment, Value};

use super::tables::Tables;

/// Translates a label such as "Firefox on Windows".
pub fn device(
    label: &str,
    tables: &Tables,
    engine: &Environment<'_>,
) -> Result<String, minijinja::Error> {
    let name = |name: &str| match name {
        "Browser" => tables.word("unknown_browser").to_owned(),
        "Unknown device" => tables.word("unknown_device").to_owned(),
        _ => name.to_owned(),
    };
    let Some((program, system)) = label.rsplit_once(" on ") else { return Ok(name(label)) };
    let parts = Value::from_pairs([("program", name(program)), ("system", system.to_owned())]);
    engine.render_named_str("device", tables.word("device"), parts)
}

/// Translates a list such as "password, passkey, google". A provider keeps its name.
pub fn ways_in(list: &str, tables: &Tables) -> String {
    let names = list.split(", ").map(|name| match name {
        "password" | "passkey" | "totp" => tables.word(name),
        _ => name,
    });
    Vec::from_iter(names).join(tables.word("separator"))
}
