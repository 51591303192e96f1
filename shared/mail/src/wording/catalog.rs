//! Reads the app's wording, and decides which of its tables hold for a language.

use std::collections::BTreeMap;

use pawl_core::internal::{Languages, Locale};
use pawl_core::settings::AppSettings;
use toml::Value;

use super::tables::{Tables, read};
use super::{Wording, built_in};

/// The languages of `PAWL_LANGUAGES`.
#[derive(Debug)]
pub struct Offer {
    pub languages: Languages,
    /// Whether the team has set the variable.
    pub is_chosen: bool,
}

/// The app's own wording, in all its languages.
pub struct Catalog<'a> {
    offer: &'a Offer,
    /// The tables at the top of the file. Their layouts serve every language, and their words one.
    top: Tables,
    /// The tables under `[languages]`.
    by_language: Vec<(Locale, Tables)>,
    english: Tables,
}

impl<'a> Catalog<'a> {
    pub fn parse(text: &str, offer: &'a Offer) -> Result<Self, String> {
        let english = Tables::english()?;
        let mut file = read(text)?;
        let languages = match file.remove("languages") {
            None => BTreeMap::new(),
            Some(Value::Table(languages)) => BTreeMap::from_iter(languages),
            Some(_) => {
                return Err(
                    "has `languages`, which must be tables such as [languages.de.login]".into()
                );
            }
        };
        let by_language = languages.into_iter().map(|(tag, tables)| {
            let (Ok(language), Value::Table(tables)) = (Locale::parse(&tag), tables) else {
                return Err(format!(
                    "has [languages.{tag}], which must name a language, as [languages.de.login] does"
                ));
            };
            Ok((language, Tables::of_app(tables, &format!("languages.{tag}."), &english)?))
        });
        let by_language = by_language.collect::<Result<_, String>>()?;
        Ok(Self { offer, top: Tables::of_app(file, "", &english)?, by_language, english })
    }

    /// Renders a sample of every mail in each language that the file has words for, so that a
    /// mistake shows at once.
    pub fn check(&self, app: &AppSettings) -> Result<(), String> {
        Wording::new(self.tables(Some(self.language_of_top()))?, app)?;
        self.by_language.iter().try_for_each(|(language, _)| {
            let wording = Wording::new(self.tables(Some(language))?, app);
            wording.map(drop).map_err(|problem| format!("in {}, {problem}", language.as_str()))
        })
    }

    /// Returns the tables for a mail. Each of these overrides the one before: the built-in English,
    /// the built-in language, the top of the file, the language's tables, and its region's.
    pub fn tables(&self, wanted: Option<&Locale>) -> Result<Tables, String> {
        let language = self.language_for(wanted);
        let built_in = language.and_then(built_in::words_in);
        let mut tables = self.english.clone();
        tables.lay_over(&Tables::of_built_in(built_in.unwrap_or_default())?);
        tables.set_layout("language", language.map_or("en", Locale::as_str));

        let Some(language) = language else {
            tables.lay_over(&self.top.layouts());
            return Ok(tables);
        };
        let has_top_words = self.top.has_words() && self.is_language_of_top(language);
        if built_in.is_none() || has_top_words && language.language() == "en" {
            // These words may be in any script, so let the mail program find their direction.
            tables.set_layout("direction", "auto");
        }
        tables.lay_over(&if has_top_words { self.top.clone() } else { self.top.layouts() });
        self.own_tables(language).for_each(|own| tables.lay_over(own));
        Ok(tables)
    }

    /// Returns the language to write in. One without any words gives way to the first offered
    /// language that has some. `None` means that none has, so the mail is in English.
    fn language_for<'s>(&'s self, wanted: Option<&'s Locale>) -> Option<&'s Locale> {
        if !self.offer.is_chosen && self.top.has_words() && self.by_language.is_empty() {
            // Neither the file nor the settings speak of several languages, so there is only one.
            return Some(self.language_of_top());
        }
        wanted.into_iter().chain(self.offer.languages.offered()).find(|language| {
            built_in::words_in(language).is_some()
                || self.own_tables(language).next().is_some()
                || self.top.has_words() && self.is_language_of_top(language)
        })
    }

    /// Returns the offered language that the words at the top of the file are for. It is the one
    /// that `[layout]` names, or else English. If that is not offered, it is the first that is, so
    /// these words are never ignored.
    fn language_of_top(&self) -> &Locale {
        let named = Locale::parse(self.top.layout("language").unwrap_or("en"));
        self.offer.languages.choose(named.ok().as_slice())
    }

    fn is_language_of_top(&self, language: &Locale) -> bool {
        language.language() == self.language_of_top().language()
    }

    /// Returns the file's tables for the bare language, and then those for its region.
    fn own_tables<'s>(&'s self, language: &'s Locale) -> impl Iterator<Item = &'s Tables> {
        [language.language(), language.as_str()].into_iter().filter_map(|tag| {
            self.by_language.iter().find(|(own, _)| own.as_str() == tag).map(|(_, tables)| tables)
        })
    }
}
