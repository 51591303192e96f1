//! The tables of one language: one for each mail, `[words]` and `[layout]`.

use std::collections::BTreeMap;

use toml::{Table, Value};

use super::built_in;

/// This table holds what all mails share. A mail's own table overrides it.
const LAYOUT: &str = "layout";
/// This table holds the words that a device's name and a list are put together from.
const WORDS: &str = "words";
const LAYOUT_KEYS: &[&str] = &["language", "hint", "text", "html"];
const MAIL_KEYS: &[&str] = &["subject", "body", "button", "footer", "text", "html"];
/// The keys of `[layout]` that hold no words, and so serve every language.
const FRAMES: [&str; 2] = ["text", "html"];
const DIRECTION: &str = "direction";

#[derive(Clone, Default)]
pub struct Tables(pub(super) BTreeMap<String, BTreeMap<String, String>>);

impl Tables {
    /// Returns the built-in English, with the built-in layouts.
    pub fn english() -> Result<Self, String> {
        Self::of_built_in(&[built_in::ENGLISH, built_in::LAYOUT].concat())
    }

    pub fn of_built_in(text: &str) -> Result<Self, String> {
        Self::of(read(text)?, "")
    }

    /// Takes tables of the app's wording, whose names begin with `prefix` in its file. It refuses an
    /// unknown table or key, because a misspelt one would otherwise be ignored.
    pub fn of_app(file: Table, prefix: &str, english: &Self) -> Result<Self, String> {
        let tables = Self::of(file, prefix)?;
        for (name, table) in &tables.0 {
            let Some(known) = english.0.get(name) else {
                let known = Vec::from_iter(english.0.keys().map(String::as_str)).join(", ");
                return Err(format!("has a table [{prefix}{name}], which is none of {known}"));
            };
            let keys = match name.as_str() {
                LAYOUT => [LAYOUT_KEYS, &[DIRECTION]].concat(),
                WORDS => known.keys().map(String::as_str).collect(),
                _ => MAIL_KEYS.to_vec(),
            };
            if let Some(key) = table.keys().find(|key| !keys.contains(&key.as_str())) {
                let keys = keys.join(", ");
                return Err(format!("has {key:?} in [{prefix}{name}], which takes {keys}"));
            }
        }
        match tables.layout(DIRECTION) {
            None | Some("ltr" | "rtl" | "auto") => Ok(tables),
            Some(_) => Err(format!("has a {prefix}direction that is none of ltr, rtl and auto")),
        }
    }

    /// Converts TOML. `direction` stands above the tables there, and is kept in `[layout]` here.
    fn of(mut file: Table, prefix: &str) -> Result<Self, String> {
        let direction = file.remove(DIRECTION);
        let tables = file.into_iter().map(|(name, table)| {
            let texts = table.try_into().map_err(|_| {
                format!("has `{prefix}{name}`, which is no table of texts as `pawl mail wording` prints them")
            })?;
            Ok((name, texts))
        });
        let mut tables = Self(tables.collect::<Result<_, String>>()?);
        if let Some(direction) = direction {
            tables.set_layout(DIRECTION, Value::as_str(&direction).unwrap_or_default());
        }
        Ok(tables)
    }

    pub fn lay_over(&mut self, other: &Self) {
        for (name, table) in &other.0 {
            self.0.entry(name.clone()).or_default().extend(table.clone());
        }
    }

    /// Returns only the two layouts.
    pub fn layouts(&self) -> Self {
        let mut layouts = Self::default();
        for key in FRAMES {
            self.layout(key).into_iter().for_each(|template| layouts.set_layout(key, template));
        }
        layouts
    }

    /// Whether there is anything besides the two layouts.
    pub fn has_words(&self) -> bool {
        let is_frame = |name: &str, key: &str| name == LAYOUT && FRAMES.contains(&key);
        self.0.iter().any(|(name, table)| table.keys().any(|key| !is_frame(name, key)))
    }

    pub fn get(&self, mail: &str, key: &str) -> &str {
        self.find(mail, key).or_else(|| self.layout(key)).unwrap_or_default()
    }

    pub fn word(&self, key: &str) -> &str {
        self.find(WORDS, key).unwrap_or_default()
    }

    pub fn layout(&self, key: &str) -> Option<&str> {
        self.find(LAYOUT, key)
    }

    pub fn set_layout(&mut self, key: &str, value: &str) {
        self.0.entry(LAYOUT.to_owned()).or_default().insert(key.to_owned(), value.to_owned());
    }

    fn find(&self, name: &str, key: &str) -> Option<&str> {
        self.0.get(name)?.get(key).map(String::as_str)
    }
}

/// Parses TOML. The error quotes none of the text, because the setting may name some other secret
/// by mistake.
pub fn read(text: &str) -> Result<Table, String> {
    let text = text.replace("\r\n", "\n");
    toml::from_str(&text).map_err(|error| {
        let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
        let line = before.matches('\n').count() + 1;
        let cause = error.message().split('"').next().unwrap_or_default().trim();
        format!("is not TOML as `pawl mail wording` prints it, on line {line}: {cause}")
    })
}
