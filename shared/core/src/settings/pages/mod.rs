//! The words and the styles of the hosted pages, with a team's own changes.

mod plain;
mod words;

use std::sync::Arc;
use std::time::Duration;

use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use serde_json::Value;
use tokio::sync::Mutex;

pub(crate) use self::plain::PlainPageSettings;
use self::words::OwnWords;
use super::declared::{PAWL_LANGUAGES, PAWL_PAGE_CSS, PAWL_PAGE_WORDS};
use super::error::StartError;
use super::{Languages, Section, SettingError, Settings, Source, Variables};
use crate::aws::Aws;
use crate::model::Locale;
use crate::time::Timestamp;

/// A warm instance reads the words and the CSS again after this long, so a change needs no deploy.
const LIFETIME: Duration = Duration::from_secs(300);

#[derive(Debug)]
pub(crate) struct PageSettings {
    languages: Languages,
    words: Option<Source>,
    css: Option<Source>,
    cache: Mutex<Cache>,
}

#[derive(Debug, Default)]
struct Cache {
    content: Arc<PageContent>,
    read_at: Timestamp,
}

/// What a team has added to the pages.
#[derive(Debug, Default)]
pub(crate) struct PageContent {
    words: OwnWords,
    pub css: String,
}

impl PageContent {
    /// Returns all the words of a language, in the shape of `pages/words/en.json`.
    pub fn words(&self, language: &Locale) -> Value {
        self.words.complete(language)
    }

    /// Returns what a language calls itself, such as "Deutsch".
    pub fn name_of(&self, language: &Locale) -> String {
        self.words.name_of(language)
    }
}

impl PageSettings {
    /// Returns the content, after reading it again if it is old. If that read fails, it returns the
    /// old content.
    pub async fn content(&self, aws: &Aws, now: Timestamp) -> Arc<PageContent> {
        let mut cache = self.cache.lock().await;
        if now >= cache.read_at + LIFETIME
            && let Err(error) = self.load(&mut cache, aws, now).await
        {
            tracing::warn!(%error, "could not read the pages' words and CSS again");
        }
        Arc::clone(&cache.content)
    }

    async fn load(&self, cache: &mut Cache, aws: &Aws, now: Timestamp) -> Result<(), StartError> {
        cache.read_at = now;
        let offered = self.languages.offered();
        let words = match &self.words {
            Some(source) => source.read(aws, |text| OwnWords::parse(text, offered)).await?,
            None => OwnWords::default(),
        };
        if let Some(language) = offered.iter().find(|language| !words.can_speak(language)) {
            let problem = format!(
                "has {}, for which the pages have no words. Add them to {}",
                language.as_str(),
                PAWL_PAGE_WORDS.name
            );
            return Err(PAWL_LANGUAGES.error(problem).into());
        }
        let css = match &self.css {
            Some(source) => source.read(aws, |text| Ok(text.to_owned())).await?,
            None => String::new(),
        };
        cache.content = Arc::new(PageContent { words, css });
        Ok(())
    }
}

impl Section for PageSettings {
    fn read(vars: Variables<'_>, settings: &Settings) -> Result<Self, SettingError> {
        Ok(Self {
            languages: Languages::read(vars, settings)?,
            words: PAWL_PAGE_WORDS.find(vars)?,
            css: PAWL_PAGE_CSS.find(vars)?,
            cache: Mutex::default(),
        })
    }

    fn start<'a>(
        &'a self,
        aws: &'a Aws,
        now: Timestamp,
    ) -> Option<BoxFuture<'a, Result<(), StartError>>> {
        Some(async move { self.load(&mut *self.cache.lock().await, aws, now).await }.boxed())
    }
}
