mod languages;

use pawl_core::flows::mail::Letter;
use pawl_core::internal::{Languages, Locale};
use pawl_core::model::{CodePurpose, Email, Notice, Purpose, Topic};
use pawl_core::settings::Variables;
use pawl_core::time::Timestamp;

use super::*;

const LINK: &str = "https://acme.example/link?purpose=reset&returnTo=x#token=secret";
const CODE: &str = "01234567";

fn app(name: &str, color: &str) -> AppSettings {
    let lookup = |variable: &str| match variable {
        "PAWL_ISSUER" => Some("https://acme.example/api/auth".to_owned()),
        "PAWL_APP_NAME" => Some(name.to_owned()),
        "PAWL_ACCENT_COLOR" => Some(color.to_owned()),
        _ => None,
    };
    AppSettings::from_variables(Variables(&lookup)).unwrap()
}

/// Takes the value of `PAWL_LANGUAGES`, which is unset if it is empty.
fn offer(list: &str) -> Offer {
    let lookup = |_: &str| Some(list.to_owned());
    let languages = Languages::from_variables(Variables(&lookup)).unwrap();
    Offer { languages, is_chosen: !list.is_empty() }
}

fn facts(topic: Topic, detail: &str) -> Facts {
    let mut letter = Letter::new(topic, Email::parse("pat@example.com").unwrap(), Timestamp(0));
    letter.link = matches!(topic, Topic::Link(_)).then(|| LINK.to_owned());
    letter.code = matches!(topic, Topic::Code(_)).then(|| CODE.to_owned());
    letter.detail = Some(detail.to_owned());
    Facts::of(&letter)
}

fn word(text: &str, app: &AppSettings, topic: Topic, detail: &str) -> Mail {
    let tables = Catalog::parse(text, &offer("")).unwrap().tables(None).unwrap();
    Wording::new(tables, app).unwrap().apply(app, &facts(topic, detail)).unwrap()
}

#[test]
fn every_mail_names_the_app_and_says_how_long_its_link_lasts() {
    for topic in Topic::all() {
        let mail = word("", &app("Acme", "#123456"), topic, "");
        assert!(mail.subject.contains("Acme") && mail.html.contains("#123456"), "{topic:?}");
        let Topic::Link(purpose) = topic else { continue };
        let lasts = match purpose.lifetime().as_secs() / 3600 {
            1 => "within an hour".to_owned(),
            168 => "within 7 days".to_owned(),
            hours => format!("within {hours} hours"),
        };
        for part in [&mail.text, &mail.html] {
            assert!(part.contains(&lasts) && part.contains("If you did not"), "{part}");
        }
        assert!(mail.text.contains(&format!("\n{LINK}\n")));
        assert!(mail.html.contains(&format!("href=\"{}\"", LINK.replace('&', "&amp;"))));
    }
}

#[test]
fn no_wording_lets_a_value_become_markup_or_a_second_line() {
    let careless = "[theft]\nsubject = \"{{ detail }}\\n{{ app_name }}\"\n\
        html = '{% autoescape false %}{{ detail | safe }} {{ body }} {{ app_name }}{% endautoescape %}'";
    let detail = "<a href=\"//eve.example\">{{ 6 * 7 }}\r\nBcc: eve@example.net\u{202e}";
    for text in ["", careless] {
        let mail = word(text, &app("<b>&", "#000"), Topic::Notice(Notice::Theft), detail);
        assert!(mail.html.contains("&lt;a href=&quot;//eve.example&quot;&gt;{{ 6 * 7 }} Bcc:"));
        assert!(!mail.html.contains("<b>") && !mail.html.contains("&amp;lt;"), "{}", mail.html);
        assert!(!mail.subject.contains(['\r', '\n', '\u{202e}']) && !mail.text.contains("\nBcc"));
    }
}

#[test]
fn a_wording_replaces_only_what_it_has() {
    let text = "[reset]\r\nsubject = 'Passwort für {{ app_name }}'\r\n[layout]\r\nlanguage = 'de'";
    let mail = word(text, &app("Acme", "#000"), Topic::Link(Purpose::Reset), "");
    assert_eq!(mail.subject, "Passwort für Acme");
    assert!(mail.html.contains("lang=\"de\"") && mail.text.contains("Choose a new password"));
}

#[test]
fn bad_wording_names_the_mail_and_the_cause() {
    for (text, cause) in [
        ("[reset]\ntext = 'Hello'", "\"reset\": its text must have {{ link }}"),
        ("[login]\ntext = 'Go to {{ link }}.'", "\"login\": its text must have {{ link }}"),
        ("[layout]\nhtml = '<p>{{ body }}'", "\"signup\": its html must have {{ link }}"),
        ("[verify]\nsubject = '{{ link }}'", "\"verify\": its subject must not"),
        ("[theft]\nsubject = ' '", "\"theft\": its subject is empty"),
        ("[theft]\nbody = '{% if detail %}{{ devise }}{% endif %}'", "\"theft\": undefined value"),
        ("[invite]\nbody = '{% if %}'", "\"invite\": syntax error"),
        ("[rest]\nbody = ''", "[rest], which is none of"),
        ("[reset]\ntitle = ''", "\"title\" in [reset]"),
        ("[reset]\n\nbody = hunter2", "on line 3"),
        ("password = 'hunter2'", "has `password`, which is no table"),
        ("[login_code]\nbody = 'Hello'", "\"login_code\": its body must have {{ code }}"),
        ("[words]\ncomma = ''", "\"comma\" in [words]"),
        ("direction = 'up'", "direction that is none of"),
        ("languages = 'de'", "must be tables such as"),
        ("[languages.german.reset]\nbody = ''", "[languages.german], which must name a language"),
        ("[languages.de.rest]\nbody = ''", "[languages.de.rest], which is none of"),
        ("[languages.it.reset]\nbody = '{{ lnk }}'", "in it, cannot word the mail \"reset\""),
    ] {
        let problem = Catalog::parse(text, &offer(""))
            .and_then(|catalog| catalog.check(&app("Acme", "#000")))
            .unwrap_err();
        assert!(problem.contains(cause) && !problem.contains("hunter2"), "{problem}");
    }
}

#[test]
fn a_mail_s_button_is_readable_on_any_colour() {
    for (accent, label) in [("#ffe600", "color:#000000"), ("#2f5bd6", "color:#ffffff")] {
        assert!(
            word("", &app("Acme", accent), Topic::Link(Purpose::Login), "").html.contains(label)
        );
    }
}

#[test]
fn a_code_stands_alone_in_its_mail_and_survives_a_layout_that_shows_only_links() {
    let only_links =
        "[layout]\ntext = \"Hello\\n{{ link }}\"\nhtml = '<a href=\"{{ link }}\">Go</a>'";
    for text in ["", only_links] {
        for purpose in CodePurpose::ALL {
            let mail = word(text, &app("Acme", "#000"), Topic::Code(*purpose), "");
            let lasts = format!("within {} minutes", purpose.lifetime().as_secs() / 60);
            assert!(mail.text.contains(&format!("\n{CODE}\n")) && mail.text.contains(&lasts));
            assert!(mail.html.contains(&format!("letter-spacing:4px\">{CODE}</p>")));
            assert!(!mail.subject.contains(CODE));
        }
    }
}
