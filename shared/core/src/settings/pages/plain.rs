//! The words and the logo of the pages that the `oauth` function serves itself, without a script.
//!
//! A mistake in these settings stops the `pages` function, which names it. It must not stop logins
//! and refreshes too, so here the default takes the place of whatever is wrong.

use serde_json::Value;
use tokio::sync::Mutex;

use super::LIFETIME;
use crate::aws::Aws;
use crate::model::Locale;
use crate::settings::declared::PAWL_PAGE_WORDS;
use crate::settings::{Branding, Languages, Section, SettingError, Settings, Source, Variables};
use crate::time::Timestamp;

#[derive(Debug)]
pub(crate) struct PlainPageSettings {
    pub logo_url: Option<String>,
    languages: Languages,
    words: Option<Source>,
    /// The team's words are read at their first use, so that no other request waits for them.
    cache: Mutex<Cache>,
}

#[derive(Debug, Default)]
struct Cache {
    words: Value,
    read_at: Timestamp,
}

/// The words of one language.
pub(crate) struct PlainWords {
    pub language: Locale,
    /// A word comes from the first of these that has it.
    layers: Vec<Value>,
}

impl PlainWords {
    /// Returns the word at a JSON pointer into `pages/words/en.json`, such as `/retry`.
    pub fn get(&self, pointer: &str) -> &str {
        let mut found = self.layers.iter().filter_map(|words| words.pointer(pointer)?.as_str());
        found.find(|word| !word.trim().is_empty()).unwrap_or_default()
    }
}

impl PlainPageSettings {
    /// Returns Pawl's own words in the language that suits a request.
    pub fn built_in_words(&self, ui_locales: Option<&str>, accepted: Option<&str>) -> PlainWords {
        let named = ui_locales.and_then(|list| self.languages.named_by(list));
        let accepted = Locale::accepted_by(accepted.unwrap_or_default());
        let language = named.unwrap_or_else(|| self.languages.choose(&accepted)).clone();
        let all: Value = serde_json::from_str(pawl_pages_files::PLAIN_WORDS).unwrap_or_default();
        let layers = vec![all[language.language()].clone(), all["en"].clone()];
        PlainWords { language, layers }
    }

    /// Lays the team's own words over the built-in ones.
    pub async fn with_own_words(&self, words: PlainWords, aws: &Aws, now: Timestamp) -> PlainWords {
        let Some(source) = &self.words else { return words };
        let mut cache = self.cache.lock().await;
        if now >= cache.read_at + LIFETIME {
            cache.read_at = now;
            let parse = |text: &str| serde_json::from_str(text).map_err(|error| error.to_string());
            match source.read(aws, parse).await {
                Ok(own) => cache.words = own,
                Err(error) => tracing::warn!(%error, "could not read the pages' words"),
            }
        }
        let PlainWords { language, layers } = words;
        let own = [language.as_str(), language.language()].into_iter().filter_map(|wanted| {
            let is_wanted = |tag: &str| Locale::parse(tag).is_ok_and(|it| it.as_str() == wanted);
            Some(cache.words.as_object()?.iter().find(|(tag, _)| is_wanted(tag))?.1.clone())
        });
        PlainWords { layers: own.chain(layers).collect(), language }
    }
}

impl Section for PlainPageSettings {
    fn read(vars: Variables<'_>, _: &Settings) -> Result<Self, SettingError> {
        Ok(Self {
            logo_url: Branding::logo_url(vars).unwrap_or_default(),
            languages: Languages::from_variables(vars)
                .or_else(|_| Languages::from_variables(Variables(&|_| None)))?,
            words: PAWL_PAGE_WORDS.find(vars).unwrap_or_default(),
            cache: Mutex::default(),
        })
    }
}
