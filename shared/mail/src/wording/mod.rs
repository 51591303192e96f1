//! What the mails say: a TOML table for each mail, whose values are Jinja templates.
//!
//! A mail's phrases are rendered as plain text, and then set into the two layouts. The HTML layout is
//! given escaped values only, so no template can turn a user's text into markup.

mod built_in;
mod catalog;
mod details;
mod facts;
mod tables;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

pub use built_in::built_in_wording_in;
pub use catalog::{Catalog, Offer};
pub use facts::Facts;
use minijinja::{AutoEscape, Environment, UndefinedBehavior, Value};
use pawl_core::settings::AppSettings;
use tables::Tables;

use crate::Mail;

/// The phrases of a mail. A layout can use these as well as the facts.
const PHRASES: [&str; 7] = ["subject", "body", "button", "footer", "hint", "language", "direction"];

/// The wording of every mail in one language.
pub struct Wording {
    tables: Tables,
    engine: Environment<'static>,
}

impl Wording {
    /// Renders a sample of every mail, so that a mistake shows at once.
    pub fn new(tables: Tables, app: &AppSettings) -> Result<Self, String> {
        let mut engine = Environment::new();
        engine.set_undefined_behavior(UndefinedBehavior::Strict);
        engine.set_auto_escape_callback(|name| match name {
            "html" => AutoEscape::Html,
            _ => AutoEscape::None,
        });
        let wording = Self { tables, engine };
        Facts::samples()?.iter().try_for_each(|facts| wording.apply(app, facts).map(drop))?;
        Ok(wording)
    }

    pub fn apply(&self, app: &AppSettings, facts: &Facts) -> Result<Mail, String> {
        let mail = self.render(&self.tables, app, facts).and_then(|mail| {
            if has_code(&mail, facts) {
                return Ok(mail);
            }
            // An app's own layout may show only links. A code then gets the built-in layout.
            let mut tables = self.tables.clone();
            tables.lay_over(&Tables::english()?.layouts());
            self.render(&tables, app, facts)
        });
        let mail = mail.and_then(|mail| check(mail, facts));
        mail.map_err(|problem| format!("cannot word the mail {:?}: {problem}", facts.name))
    }

    fn render(&self, tables: &Tables, app: &AppSettings, facts: &Facts) -> Result<Mail, String> {
        let part = |key: &str, values: &Value| {
            let template = tables.get(facts.name, key);
            let text = self.engine.render_named_str(key, template, values.clone());
            text.map(|text| text.trim().to_owned()).map_err(|error| explain(&error, template))
        };
        let mut texts = facts.texts(app);
        let device = details::device(&facts.device(), tables, &self.engine);
        texts.insert("device", device.map_err(|error| explain(&error, tables.word("device")))?);
        texts.insert("removed", details::ways_in(&facts.removed(), tables));
        let is_right_to_left = tables.layout("direction") == Some("rtl");
        let known = if is_right_to_left { with_order_kept(texts.clone()) } else { texts.clone() };
        let known = values(facts, &known, Value::from);
        for key in PHRASES {
            texts.insert(key, part(key, &known)?);
        }
        let subject = texts.entry("subject").or_default();
        *subject = one_line(subject);
        Ok(Mail {
            to: facts.to.clone(),
            subject: subject.clone(),
            text: part("text", &values(facts, &texts, Value::from))? + "\n",
            html: part(
                "html",
                &values(facts, &texts, |text| Value::from_safe_string(escape(&text))),
            )?,
        })
    }
}

/// Puts left-to-right marks around the time and the email. In a sentence that runs from right to
/// left, their groups of digits would otherwise change places.
fn with_order_kept(mut texts: BTreeMap<&'static str, String>) -> BTreeMap<&'static str, String> {
    for name in ["time", "email"] {
        texts.entry(name).and_modify(|text| *text = format!("\u{200e}{text}\u{200e}"));
    }
    texts
}

fn values(
    facts: &Facts,
    texts: &BTreeMap<&'static str, String>,
    wrap: fn(String) -> Value,
) -> Value {
    let body = texts.get("body").map_or("", String::as_str);
    let paragraphs = body.split("\n\n").map(one_line).filter(|text| !text.is_empty()).map(wrap);
    let others = [
        ("hours", Value::from(facts.hours)),
        ("minutes", Value::from(facts.minutes)),
        ("paragraphs", Value::from_iter(paragraphs)),
    ];
    Value::from_pairs(texts.iter().map(|(name, text)| (*name, wrap(text.clone()))).chain(others))
}

/// Returns whether both parts show the mail's code, if it has one.
fn has_code(mail: &Mail, facts: &Facts) -> bool {
    facts.code.iter().all(|code| mail.text.contains(code) && mail.html.contains(code))
}

fn check(mail: Mail, facts: &Facts) -> Result<Mail, String> {
    let problem = match &facts.link {
        _ if mail.subject.is_empty() => "its subject is empty",
        _ if mail.text.trim().is_empty() || mail.html.is_empty() => "its text or its html is empty",
        _ if !has_code(&mail, facts) => "its body must have {{ code }}",
        Some(link) if !mail.text.lines().any(|line| line.trim() == link) => {
            "its text must have {{ link }} on a line of its own"
        }
        Some(link) if !mail.html.contains(&escape(link)) => "its html must have {{ link }}",
        // Subjects show on locked screens, and in the logs of mail servers.
        Some(link) if mail.subject.contains(link) => "its subject must not have the link",
        _ => return Ok(mail),
    };
    Err(problem.to_owned())
}

/// Describes an error. It quotes the line of the template, but never a value.
fn explain(error: &minijinja::Error, template: &str) -> String {
    let line = error.line().and_then(|line| template.lines().nth(line.checked_sub(1)?));
    format!("{error}: {}", line.unwrap_or_default().trim())
}

/// Replaces line breaks, control characters and the marks that change the direction of text with
/// single spaces.
fn one_line(text: &str) -> String {
    let is_gap = |c: char| {
        c.is_control() || matches!(c, ' ' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    Vec::from_iter(text.split(is_gap).filter(|word| !word.is_empty())).join(" ")
}

/// Escapes text for an HTML element or a quoted attribute. Jinja's own escaping also rewrites `/`,
/// which hides a link from some of the programs that look for one.
fn escape(text: &str) -> String {
    let entities = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;"), ('\'', "&#39;")];
    entities.into_iter().fold(text.to_owned(), |text, (c, entity)| text.replace(c, entity))
}
