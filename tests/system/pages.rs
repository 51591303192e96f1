//! The hosted pages' languages, and a team's own words and CSS.

use std::collections::{BTreeMap, BTreeSet};

use pawl_tests::Pawl;
use regex_lite::Regex;
use serde_json::{Value, json};

use crate::settings::start;

const TRANSLATED: [&str; 9] = ["de", "fr", "es", "pt", "ru", "uz", "ja", "zh", "ar"];

#[test]
fn every_language_has_every_word_and_every_placeholder() {
    let english = words_of("en");
    for language in TRANSLATED {
        let words = words_of(language);
        assert_eq!(Vec::from_iter(words.keys()), Vec::from_iter(english.keys()), "{language}");
        for (key, word) in &words {
            assert!(!word.trim().is_empty(), "{language} {key}");
            assert_eq!(placeholders(word), placeholders(&english[key]), "{language} {key}");
            let is_sentence = word.split(' ').count() > 3;
            assert!(!is_sentence || *word != english[key], "{language} {key} is in English");
        }
        assert_eq!(words[".language"], language);
        assert_eq!(words[".direction"], if language == "ar" { "rtl" } else { "ltr" });
    }
}

#[tokio::test]
async fn a_page_follows_ui_locales_and_then_the_browser() {
    let pawl = Pawl::with(&[("PAWL_LANGUAGES", "fr,de,pt-BR,ar")]).await;
    for (query, accepted, expected) in [
        ("", "", "fr"),
        ("", "en-US,en;q=0.9", "fr"),
        ("", "en,ar;q=0.2,de-AT;q=0.8", "de"),
        ("", "pt-PT", "pt-BR"),
        ("?ui_locales=it+ar+de", "de", "ar"),
        ("?ui_locales=it+%22%3E", "de", "de"),
    ] {
        let request = || pawl.get(&format!("/ui/login{query}")).header("accept-language", accepted);
        let page = request().await;
        assert_eq!(page.is(200).header("content-language"), Some(expected), "{query} {accepted}");
        assert!(request().text().await.contains(&format!("<html lang=\"{expected}\"")));
        assert_eq!(page.header("vary"), Some("Accept-Language, Origin"));
        assert_eq!(page.header("cache-control"), Some("no-store"));
    }
}

#[tokio::test]
async fn a_mistake_in_the_words_stops_the_start_and_is_named() {
    let login = |words: Value| json!({ "en": { "login": words } });
    for (words, expected) in [
        (json!([]), "must be a JSON object"),
        (json!({ "de": {} }), "`de`, which is not a language in PAWL_LANGUAGES"),
        (json!({ "en": { "direction": "up" } }), "ltr or rtl at `en.direction`"),
        (login(json!("Log in")), "an object at `en.login`"),
        (login(json!({ "titel": "Hello" })), "unknown key `en.login.titel`"),
        (login(json!({ "title": " " })), "a text at `en.login.title`"),
        (login(json!({ "title": "Hello, {name}" })), "unknown placeholder {name} in"),
        (login(json!({ "continueAs": "Go on" })), "lacks the placeholder {name} in"),
    ] {
        let error = start(&[("PAWL_PAGE_WORDS", &words.to_string())]).await.expect_err(expected);
        let message = error.to_string();
        assert!(message.contains("PAWL_PAGE_WORDS") && message.contains(expected), "{message}");
    }
    for words in ["", r#"{ "it": {} }"#] {
        let started = start(&[("PAWL_LANGUAGES", "en,it"), ("PAWL_PAGE_WORDS", words)]).await;
        let message = started.expect_err(words).to_string();
        assert!(message.contains("has it, for which the pages have no words"), "{message}");
    }
}

#[tokio::test]
async fn a_regions_words_replace_its_languages_which_replace_the_built_in_ones() {
    let words = json!({
        "de-CH": { "cancel": "Swiss cancel" },
        "de": { "cancel": "Own cancel", "retry": "Own retry" },
    });
    let words = words.to_string();
    let pawl = Pawl::with(&[("PAWL_LANGUAGES", "de-CH"), ("PAWL_PAGE_WORDS", &words)]).await;
    let page = pawl.get("/ui/login").text().await;
    let shown = ["Swiss cancel", "Own cancel", "Own retry", &words_of("de")[".backToLogin"]];
    assert_eq!(shown.map(|word| page.contains(word)), [true, false, true, true]);
}

#[tokio::test]
async fn new_css_gets_a_new_url_and_is_never_cached_under_the_old_one() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "h1 { color: red; }").unwrap();
    let pawl = Pawl::with(&[("PAWL_PAGE_CSS_FILE", file.path().to_str().unwrap())]).await;
    let old = style_path(&pawl).await;
    let style = pawl.get(&old).text().await;
    assert!(style.contains("--card") && style.ends_with("h1 { color: red; }"));
    assert!(pawl.get(&old).await.header("cache-control").unwrap().contains("immutable"));

    std::fs::write(&file, "h1 { color: blue; }").unwrap();
    pawl.clock.advance(300);
    let new = style_path(&pawl).await;
    assert_ne!(new, old);
    assert!(pawl.get(&new).text().await.ends_with("h1 { color: blue; }"));
    assert_eq!(pawl.get(&old).await.is(200).header("cache-control"), Some("no-store"));
    pawl.get("/ui/assets/0123456789abcdef/style.css").await.is(404);

    // A warm instance keeps what it has if it cannot read the CSS again.
    file.close().unwrap();
    pawl.clock.advance(300);
    assert_eq!(style_path(&pawl).await, new);
}

async fn style_path(pawl: &Pawl) -> String {
    let page = pawl.get("/ui/login").text().await;
    let found = Regex::new(r"assets/[\w-]+/style\.css").unwrap().find(&page).unwrap();
    format!("/ui/{}", found.as_str())
}

/// Returns a language's words by their paths, such as `.login.title`.
fn words_of(language: &str) -> BTreeMap<String, String> {
    fn flatten(path: String, value: &Value) -> Vec<(String, String)> {
        let Some(group) = value.as_object() else {
            return vec![(path, value.as_str().unwrap().to_owned())];
        };
        group.iter().flat_map(|(key, value)| flatten(format!("{path}.{key}"), value)).collect()
    }
    let words = serde_json::from_str(&crate::read(&format!("pages/words/{language}.json")));
    BTreeMap::from_iter(flatten(String::new(), &words.unwrap()))
}

fn placeholders(word: &str) -> BTreeSet<&str> {
    word.split('{').skip(1).map(|rest| rest.split('}').next().unwrap()).collect()
}
