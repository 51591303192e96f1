//! Checks a team's own words for the pages, and lays them over the built-in ones.

use std::collections::BTreeSet;

use serde::Deserialize;
use serde_json::{Map, Value};

use crate::model::Locale;
use crate::settings::declared::PAWL_LANGUAGES;

/// The placeholder that any word may have, and that none must have.
const APP: &str = "app";

/// The words in `PAWL_PAGE_WORDS`, by language. Each of them has been checked against the English one.
#[derive(Debug, Default)]
pub(super) struct OwnWords(Vec<(Locale, Value)>);

impl OwnWords {
    /// Parses the setting. An error continues a sentence that begins with the setting's name.
    pub fn parse(text: &str, offered: &[Locale]) -> Result<Self, String> {
        let languages: Map<String, Value> = serde_json::from_str(text).map_err(|error| {
            format!("must be a JSON object with an entry for each language: {error}")
        })?;
        let english = parse_built_in(pawl_pages_files::WORDS);
        let checked = languages.into_iter().map(|(tag, words)| {
            let is_used = |own: &Locale| offered.iter().any(|language| applies_to(own, language));
            let language = Locale::parse(&tag).ok().filter(is_used).ok_or_else(|| {
                format!("has words for `{tag}`, which is not a language in {}", PAWL_LANGUAGES.name)
            })?;
            check(&tag, &words, &english)?;
            if words.get("direction").is_some_and(|it| it != "ltr" && it != "rtl") {
                return Err(format!("must have ltr or rtl at `{tag}.direction`"));
            }
            Ok((language, words))
        });
        let mut checked = checked.collect::<Result<Vec<_>, String>>()?;
        // A region's words come last, so that they replace those of its language.
        checked.sort_by_key(|(language, _)| language.as_str().len());
        Ok(Self(checked))
    }

    /// Whether Pawl or the team has any words in this language.
    pub fn can_speak(&self, language: &Locale) -> bool {
        let is_filled = |words: &Value| words.as_object().is_some_and(|words| !words.is_empty());
        built_in(language).is_some() || self.of(language).any(is_filled)
    }

    /// Returns every word. One that the team has not set is the built-in one, or else the English one.
    pub fn complete(&self, language: &Locale) -> Value {
        let mut words = parse_built_in(built_in(language).unwrap_or(pawl_pages_files::WORDS));
        for own in self.of(language) {
            overlay(&mut words, own);
        }
        words["language"] = language.as_str().into();
        words
    }

    /// Returns what a language calls itself. If nobody has said, this is its tag.
    pub fn name_of(&self, language: &Locale) -> String {
        #[derive(Deserialize)]
        struct Named {
            #[serde(rename = "languageName")]
            name: String,
        }
        let own = self.of(language).filter_map(|words| words["languageName"].as_str()).last();
        own.map(str::to_owned)
            .or_else(|| Some(serde_json::from_str::<Named>(built_in(language)?).ok()?.name))
            .unwrap_or_else(|| language.as_str().to_owned())
    }

    fn of(&self, language: &Locale) -> impl Iterator<Item = &Value> {
        self.0.iter().filter(|(own, _)| applies_to(own, language)).map(|(_, words)| words)
    }
}

/// Whether words for `own` count in `language`. Those for `pt` also count in `pt-BR`.
fn applies_to(own: &Locale, language: &Locale) -> bool {
    own == language || own.as_str() == language.language()
}

fn built_in(language: &Locale) -> Option<&'static str> {
    let found = pawl_pages_files::LANGUAGES.iter().find(|(tag, _)| *tag == language.language());
    found.map(|(_, words)| *words)
}

/// Parses a built-in file. A test checks that each of them is valid.
fn parse_built_in(words: &str) -> Value {
    serde_json::from_str(words).unwrap_or_default()
}

/// Checks that each of these words has an English one with the same key and the same placeholders.
fn check(path: &str, words: &Value, english: &Value) -> Result<(), String> {
    match (words, english) {
        (Value::Object(group), Value::Object(known)) => group.iter().try_for_each(|(key, word)| {
            let path = format!("{path}.{key}");
            let english = known.get(key).ok_or_else(|| format!("has the unknown key `{path}`"))?;
            check(&path, word, english)
        }),
        (_, Value::Object(_)) => Err(format!("must have an object at `{path}`")),
        (Value::String(word), Value::String(english)) if !word.trim().is_empty() => {
            let used = placeholders(word);
            let needed = placeholders(english);
            if let Some(name) = used.difference(&needed).next() {
                return Err(format!("has the unknown placeholder {{{name}}} in `{path}`"));
            }
            match needed.difference(&used).next() {
                Some(name) => Err(format!("lacks the placeholder {{{name}}} in `{path}`")),
                None => Ok(()),
            }
        }
        _ => Err(format!("must have a text at `{path}`")),
    }
}

/// Returns the names in braces, except [`APP`].
fn placeholders(word: &str) -> BTreeSet<&str> {
    let names = word.split('{').skip(1).filter_map(|rest| Some(rest.split_once('}')?.0));
    names.filter(|name| *name != APP).collect()
}

fn overlay(words: &mut Value, own: &Value) {
    match own {
        Value::Object(group) => {
            for (key, word) in group {
                overlay(&mut words[key], word);
            }
        }
        word => *words = word.clone(),
    }
}
