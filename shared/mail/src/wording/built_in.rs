//! The wording that Pawl ships. Every language but English is model-translated.

use pawl_core::internal::Locale;

pub const ENGLISH: &str = include_str!("languages/en.toml");
/// The keys `text` and `html` of the table `[layout]`.
pub const LAYOUT: &str = include_str!("layout.toml");

pub const LANGUAGES: [(&str, &str); 10] = [
    ("en", ENGLISH),
    ("de", include_str!("languages/de.toml")),
    ("fr", include_str!("languages/fr.toml")),
    ("es", include_str!("languages/es.toml")),
    ("pt", include_str!("languages/pt.toml")),
    ("ru", include_str!("languages/ru.toml")),
    ("uz", include_str!("languages/uz.toml")),
    ("ja", include_str!("languages/ja.toml")),
    ("zh", include_str!("languages/zh.toml")),
    ("ar", include_str!("languages/ar.toml")),
];

/// Returns the built-in words for a language, whatever its region.
pub fn words_in(language: &Locale) -> Option<&'static str> {
    LANGUAGES.iter().find(|(tag, _)| *tag == language.language()).map(|(_, words)| *words)
}

/// Returns the tables of one language, as an app's wording has them. A language that Pawl lacks
/// gets the English, to be translated.
pub fn built_in_wording_in(language: &Locale) -> String {
    let prefix = format!("languages.{}", language.as_str());
    let lines =
        words_in(language).unwrap_or(ENGLISH).lines().map(|line| match line.strip_prefix('[') {
            Some(name) => format!("[{prefix}.{name}\n"),
            None => format!("{line}\n"),
        });
    format!("[{prefix}]\n{}", String::from_iter(lines))
}
