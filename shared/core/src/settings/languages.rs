//! The languages that the pages and the mails are offered in.

use super::declared::PAWL_LANGUAGES;
use super::{Section, SettingError, Settings, Variables};
use crate::model::Locale;

/// The languages that Pawl has words for. The first is the one that the others were translated from.
pub const BUILT_IN_LANGUAGES: [&str; 10] =
    ["en", "de", "fr", "es", "pt", "ru", "uz", "ja", "zh", "ar"];

#[derive(Clone, Debug)]
pub struct Languages {
    /// The list is never empty.
    offered: Vec<Locale>,
}

impl Languages {
    pub fn from_variables(vars: Variables<'_>) -> Result<Self, SettingError> {
        let offered = PAWL_LANGUAGES.read(vars, |list| {
            list.split(',').map(|tag| Locale::parse(tag).ok()).collect::<Option<Vec<_>>>()
        })?;
        Ok(Self { offered })
    }

    pub fn offered(&self) -> &[Locale] {
        &self.offered
    }

    /// Returns the language for someone who wants these, with their favourite first.
    pub fn choose(&self, wishes: &[Locale]) -> &Locale {
        Locale::best_match(wishes, &self.offered).unwrap_or(&self.offered[0])
    }

    /// Returns the offered language that the list in a `ui_locales` asks for, if there is one.
    pub(crate) fn named_by(&self, list: &str) -> Option<&Locale> {
        let wishes = list.split_whitespace().filter_map(|tag| Locale::parse(tag).ok());
        Locale::best_match(&Vec::from_iter(wishes), &self.offered)
    }
}

impl Section for Languages {
    fn read(vars: Variables<'_>, _: &Settings) -> Result<Self, SettingError> {
        Self::from_variables(vars)
    }
}
