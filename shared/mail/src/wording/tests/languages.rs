use std::collections::BTreeSet;

use pawl_core::internal::BUILT_IN_LANGUAGES;

use super::*;
use crate::BUILT_IN_WORDING;

const RESET: Topic = Topic::Link(Purpose::Reset);

/// Words a mail for someone who wants `language`, where `PAWL_LANGUAGES` is `offered`.
fn word_in(text: &str, offered: &str, language: &str, facts: &Facts) -> Mail {
    let (app, offer) = (app("Acme", "#000"), offer(offered));
    let catalog = Catalog::parse(text, &offer).unwrap();
    catalog.check(&app).unwrap();
    let tables = catalog.tables(Some(&Locale::parse(language).unwrap())).unwrap();
    Wording::new(tables, &app).unwrap().apply(&app, facts).unwrap()
}

fn reset_in(text: &str, offered: &str, language: &str) -> Mail {
    word_in(text, offered, language, &facts(RESET, ""))
}

/// Lists each key of a file, and each key together with each of its `{{ … }}` and `{% … %}`.
fn keys_and_placeholders(text: &str) -> BTreeSet<String> {
    let mut found = BTreeSet::new();
    for (name, table) in Tables::of_built_in(text).unwrap().0 {
        for (key, template) in table {
            assert!(!template.is_empty(), "{name}.{key} is empty");
            let tags = template.split('{').filter_map(|part| Some(part.split_once('}')?.0));
            let tags = tags.map(|tag| tag.trim_matches(['%', '-', ' ']));
            found.extend(tags.chain([""]).map(|tag| format!("{name}.{key} {tag}")));
        }
    }
    found
}

#[test]
fn every_language_has_every_key_and_placeholder_of_the_english() {
    assert_eq!(built_in::LANGUAGES.map(|(tag, _)| tag), BUILT_IN_LANGUAGES);
    let english = keys_and_placeholders(built_in::ENGLISH);
    assert!(english.contains("login_code.body code") && english.contains("theft.body if device"));
    for (tag, text) in &built_in::LANGUAGES[1..] {
        let own = keys_and_placeholders(text);
        assert_eq!(Vec::from_iter(own.symmetric_difference(&english)), [""; 0], "{tag}");
        assert!(text.lines().take(3).any(|line| line.contains("model-translated")), "{tag}");
    }
}

#[test]
fn every_language_words_every_mail_and_names_itself_and_its_direction() {
    let english = reset_in("", "en", "en");
    for tag in &BUILT_IN_LANGUAGES[1..] {
        let mail = reset_in("", tag, tag);
        let direction = if *tag == "ar" { "rtl" } else { "ltr" };
        assert!(mail.html.contains(&format!("<html lang=\"{tag}\" dir=\"{direction}\">")), "{tag}");
        assert_ne!(mail.subject, english.subject);
    }
    let notice = word_in("", "ar", "ar", &facts(Topic::Notice(Notice::AccountDeleted), ""));
    assert!(notice.text.contains("\u{200e}1970-01-01 00:00 UTC\u{200e}"));
}

#[test]
fn a_device_and_a_list_of_ways_in_are_put_together_from_the_languages_words() {
    let text = "[languages.de.words]\ndevice = '{{ system }}/{{ program }}'\n\
        unknown_browser = 'Programm'\ntotp = 'App'\npassword = 'Kennwort'\nseparator = ' + '";
    for (notice, detail, expected) in [
        (Notice::Theft, "Firefox on Windows", "Windows/Firefox"),
        (Notice::Theft, "Browser on Linux", "Linux/Programm"),
        (Notice::PasswordChanged, "password, totp, google", "Kennwort + App + google"),
        (Notice::PasskeyAdded, "password on Linux", "password on Linux"),
    ] {
        let mail = word_in(text, "de", "de", &facts(Topic::Notice(notice), detail));
        assert!(mail.text.contains(expected), "{}", mail.text);
    }
}

#[test]
fn the_words_at_the_top_of_a_file_are_for_one_language_and_are_never_ignored() {
    let unnamed = "[reset]\nsubject = 'Ours'\n";
    let german = "[reset]\nsubject = 'Ours'\n[layout]\nlanguage = 'de'\n";
    let several = "[reset]\nsubject = 'Ours'\n[languages.fr.login]\nbutton = 'Entrer'\n";
    for (text, offered, language, is_ours) in [
        (unnamed, "en", "en", true),
        (german, "en", "en", true),
        // `pawl serve` offers every language while the variable is unset.
        (unnamed, "", "fr", true),
        (german, "", "en", true),
        (several, "", "fr", false),
        (unnamed, "de,en-GB", "en-GB", true),
        (unnamed, "de,en", "de", false),
        (unnamed, "de,fr", "de", true),
        (german, "en,de", "de", true),
        (german, "en,de", "en", false),
    ] {
        let subject = reset_in(text, offered, language).subject;
        assert_eq!(subject == "Ours", is_ours, "{text} {offered} {language}");
    }
    assert!(reset_in(unnamed, "en", "en").html.contains("dir=\"auto\""));
    assert!(reset_in(german, "en,de", "en").html.contains("<html lang=\"en\" dir=\"ltr\">"));
}

#[test]
fn a_team_changes_a_word_or_adds_a_language_and_its_layout_serves_them_all() {
    let text = "[layout]\ntext = \"Acme!\\n{{ button }}\\n{{ link }}\"\n\
        [languages.pt.reset]\nsubject = 'pt'\nbutton = 'pt'\n[languages.pt-BR.reset]\nsubject = 'BR'\n\
        [languages.he]\ndirection = 'rtl'\n[languages.he.reset]\nsubject = 'he'";
    let offered = "it,de,pt-BR,he";
    let brazilian = reset_in(text, offered, "pt-BR");
    assert!(brazilian.subject == "BR" && brazilian.text.starts_with("Acme!\npt\n"));
    let hebrew = reset_in(text, offered, "he");
    assert!(hebrew.subject == "he" && hebrew.text.starts_with("Acme!\nChoose a new password"));
    assert!(hebrew.html.contains("<html lang=\"he\" dir=\"rtl\">"));

    // Nobody has words for Italian.
    assert!(reset_in(text, offered, "it").html.contains("<html lang=\"de\""));
    assert!(reset_in("", "it", "it").html.contains("<html lang=\"en\" dir=\"ltr\">"));
}

#[test]
fn the_printed_wording_of_several_languages_makes_one_file() {
    let [arabic, italian] =
        ["ar", "it"].map(|tag| built_in_wording_in(&Locale::parse(tag).unwrap()));
    let text = [BUILT_IN_WORDING, &arabic, &italian].join("\n");
    for language in ["en", "ar"] {
        assert_eq!(
            reset_in(&text, "en,ar,it", language).html,
            reset_in("", "en,ar", language).html
        );
    }
    assert!(reset_in(&text, "en,ar,it", "it").html.contains("<html lang=\"it\""));
}
