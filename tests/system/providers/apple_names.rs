//! The name that Apple sends only with a person's first login.

use pawl_tests::stand_in::Trouble;

use super::*;

fn anna(apple: &StandIn, email: &str) -> Value {
    merged(apple.person(1, email), &json!({ "given_name": "Anna", "family_name": "Müller" }))
}

async fn name_after(pawl: &Pawl, landing: Landing) -> Value {
    profile_of(pawl, &landing.tokens().await).await[0].clone()
}

fn keeps_a_name(browser: &Browser) -> bool {
    browser.cookies.lock().unwrap().concat().contains("__Host-providerName=")
}

#[tokio::test]
async fn only_the_name_is_taken_from_the_unsigned_field() {
    let (pawl, apple) = start("apple").await;
    let browser = pawl.browser();
    let url = browser.depart(&apple, "").await.url;
    let mut callback = apple.approve(&url, &anna(&apple, PAT), now(&pawl));
    callback.fields.insert("user".to_owned(), callback.fields["user"].replace(PAT, SAM));
    let pat = browser.arrive(&callback).await.tokens().await;
    let user = pawl.account(&pat.access).await["user"].clone();
    assert_eq!([&user["email"], &user["name"]], [PAT, "Anna Müller"]);
    assert!(!keeps_a_name(&browser));
}

#[tokio::test]
async fn apples_name_outlasts_an_outage_a_broken_hook_and_unaccepted_terms() {
    let terms = ("PAWL_TERMS_URL", "https://example.com/terms");
    for fault in ["PROVIDER_UNAVAILABLE", "UNAVAILABLE", "INVALID_REQUEST"] {
        let (pawl, apple) = start_with("apple", &[terms]).await;
        let anna = anna(&apple, PAT);
        let mut failed = pawl.browser();
        let mut query = "acceptTerms=true";
        // The stand-in answers 404 at this URL.
        let (hook, providers) = (format!("{}/hook", apple.issuer), list(&[&apple]));
        let hooked = [
            ("PAWL_PROVIDERS", providers.as_str()),
            ("PAWL_SIGNUP_HOOK_URL", &hook),
            ("PAWL_WEBHOOK_SECRET", "whsec_MDEyMzQ1Njc4OTAxMjM0NTY3ODkwMTIzNDU2Nzg5MDE="),
        ];
        let with_broken_hook = pawl.sibling(&hooked).await;
        match fault {
            "PROVIDER_UNAVAILABLE" => apple.suffer(Endpoint::Token, Trouble::Down),
            "UNAVAILABLE" => failed = with_broken_hook.browser(),
            _ => query = "",
        }
        log_in_with(&failed, &apple, &anna, query).await.fails(fault);
        apple.heal();

        let browser = pawl.browser();
        *browser.cookies.lock().unwrap() = failed.cookies.lock().unwrap().clone();
        let landing = log_in_with(&browser, &apple, &anna, "acceptTerms=true").await;
        assert_eq!(name_after(&pawl, landing).await, "Anna Müller", "{fault}");
        assert!(!keeps_a_name(&browser));
    }
}

#[tokio::test]
async fn a_kept_name_goes_to_nobody_else() {
    let (pawl, apple) = start("apple").await;
    let browser = pawl.browser();
    apple.suffer(Endpoint::Token, Trouble::Down);
    browser.log_in(&apple, &anna(&apple, PAT)).await.fails("PROVIDER_UNAVAILABLE");
    apple.heal();
    assert!(keeps_a_name(&browser));
    let sam = browser.log_in(&apple, &apple.person(2, SAM)).await;
    assert_eq!(name_after(&pawl, sam).await, Value::Null);
}

#[tokio::test]
async fn a_callback_of_another_browsers_login_leaves_no_name() {
    let (pawl, apple) = start("apple").await;
    let url = pawl.browser().depart(&apple, "").await.url;
    let other = pawl.browser();
    other.finish(&apple, &url, &anna(&apple, PAT)).await.fails("CHALLENGE_INVALID");
    assert!(!keeps_a_name(&other));
}

#[tokio::test]
async fn the_name_is_still_there_when_the_user_has_to_link_apple_themselves() {
    let (pawl, apple) = start("apple").await;
    let (pat, anna, browser) = (verified_user(&pawl).await, anna(&apple, PAT), pawl.browser());
    browser.log_in(&apple, &anna).await.fails("ACCOUNT_EXISTS");
    let url = browser.ask_to_link(&apple, &pat).await.is(200).text("url");
    browser.finish(&apple, &url, &anna).await;
    assert_eq!(profile_of(&pawl, &pat).await[0], "Anna Müller");
}
