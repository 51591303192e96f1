//! The pages that the `oauth` function serves itself.

use pawl_tests::proxy::Fault;
use pawl_tests::{Answer, Pawl};
use serde_json::json;

const UNKNOWN_CLIENT: &str = "/oauth/authorize?client_id=nobody";

#[tokio::test]
async fn a_wrong_redirect_gets_a_page_that_names_the_cause_and_repeats_nothing() {
    let settings = [("PAWL_APP_NAME", "<Acme>"), ("PAWL_APP_URL", "https://acme.test/")];
    let pawl = Pawl::with_oauth(&settings).await;
    let app = pawl.new_app(json!({})).await;
    let changes = [("redirect_uri", "https://marker.test/<b>"), ("ui_locales", "\"marker")];
    let page = app.authorize(&pawl.browser(), &changes).await;
    assert_eq!(page.is(400).header("location"), None);
    assert!(page.header("content-security-policy").unwrap().starts_with("default-src 'none';"));
    for text in ["log in with &lt;Acme&gt;", "`redirect_uri`", "href=\"https://acme.test/\""] {
        assert!(html(&page).contains(text), "{text}");
    }
    assert!(!html(&page).contains("marker") && !html(&page).contains("<script"));
}

#[tokio::test]
async fn the_page_follows_ui_locales_and_then_the_browser_and_has_the_teams_words() {
    let words = json!({
        "de": { "oauth": { "problem": { "wrongTitle": "Eigener <Titel>" } } },
        "it": { "oauth": { "problem": { "wrong": "Testo nostro" } } },
    });
    let words = words.to_string();
    let settings = [("PAWL_LANGUAGES", "fr,de-CH,it"), ("PAWL_PAGE_WORDS", &words)];
    let pawl = Pawl::with_oauth(&settings).await;
    for (query, accepted, language, texts) in [
        ("", "en", "fr", ["Cette connexion", "Votre compte"]),
        ("", "de", "de-CH", ["Eigener &lt;Titel&gt;", "hierher geschickt"]),
        ("&ui_locales=it", "de", "it", ["This login cannot begin", "Testo nostro"]),
    ] {
        let request = pawl.get(&format!("{UNKNOWN_CLIENT}{query}"));
        let page = request.header("accept-language", accepted).await;
        assert_eq!(page.is(400).header("content-language"), Some(language));
        assert!(texts.iter().all(|text| html(&page).contains(text)), "{}", page.body);
    }
}

#[tokio::test]
async fn the_page_has_the_built_in_words_if_the_teams_cannot_be_read() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "{}").unwrap();
    let pawl = Pawl::with_oauth(&[("PAWL_PAGE_WORDS_FILE", file.path().to_str().unwrap())]).await;
    file.close().unwrap();
    assert!(html(pawl.get(UNKNOWN_CLIENT).await.is(400)).contains("This login cannot begin"));
}

#[tokio::test]
async fn an_outage_gets_a_page_that_can_be_loaded_again() {
    let pawl = Pawl::with_oauth(&[]).await;
    let app = pawl.new_app(json!({})).await;
    let (browser, _) = pawl.new_user_in_browser("pat").await;
    pawl.proxy.inject(|_| Some(Fault::Error));
    let page = app.authorize(&browser, &[]).await;
    assert_eq!(page.is(503).header("retry-after"), Some("1"));
    assert!(html(&page).contains("href=\"\">Try again") && html(&page).contains("UNAVAILABLE"));
}

#[tokio::test]
async fn a_posted_response_has_a_button_in_the_users_language() {
    let pawl = Pawl::with_oauth(&[("PAWL_LANGUAGES", "en,de")]).await;
    let app = pawl.new_app(json!({})).await;
    let query = app.query(&[("response_mode", "form_post"), ("prompt", "none")]);
    let page = pawl.get(&format!("/oauth/authorize?{query}")).header("accept-language", "de").await;
    assert!(html(page.is(200)).contains("<button>Weiter</button>"), "{}", page.body);
}

fn html(page: &Answer) -> &str {
    page.body.as_str().unwrap()
}
