//! How a login at a provider carries the terms, and reports a refused sign-up.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use pawl_tests::Receiver;

use super::*;

const TERMS: [(&str, &str); 1] = [("PAWL_TERMS_URL", "https://example.com/terms")];

#[tokio::test]
async fn a_trip_without_the_terms_leads_to_the_login_page_and_names_the_field() {
    let (pawl, google) = start_with("google", &TERMS).await;
    let (browser, pat) = (pawl.browser(), google.person(1, PAT));
    let landing = log_in_with(&browser, &google, &pat, "returnTo=/notes").await;
    landing.fails("INVALID_REQUEST");
    let said = ["field", "provider"].map(|name| landing.parameter(name).unwrap());
    assert_eq!(said, ["acceptTerms", "google"]);
    assert!(landing.parameter("returnTo").unwrap().ends_with("/notes"));

    let user = log_in_with(&browser, &google, &pat, "acceptTerms=true").await.tokens().await;
    assert!(pawl.account(&user.access).await["termsAcceptedAt"].is_string());
    assert_eq!(log_in(&pawl, &google, &pat).await.tokens().await.user_id, user.user_id);
}

#[tokio::test]
async fn a_refused_native_token_can_be_sent_again() {
    let (pawl, apple) = start_with("apple", &TERMS).await;
    let token = apple.native(&apple.person(1, PAT), now(&pawl));
    let send = |fields| pawl.post("/providers/apple/token").json(merged(token.clone(), &fields));
    send(json!({ "name": "Anna" })).await.refuses(400, "INVALID_REQUEST").naming("acceptTerms");
    let too_long = json!({ "name": "a".repeat(129), "acceptTerms": true });
    send(too_long).await.refuses(400, "INVALID_REQUEST").naming("name");
    let pat = send(json!({ "name": "Anna", "locale": "de", "acceptTerms": true })).await.tokens();
    assert_eq!(profile_of(&pawl, &pat).await, json!(["Anna", null, "de"]));
}

#[tokio::test]
async fn the_reason_for_a_refusal_travels_in_a_cookie_and_not_in_the_url() {
    let hook = Receiver::start().await;
    hook.answer(json!({ "allow": false, "message": "Join the waiting list." }));
    let (pawl, google) = start_with("google", &hook.as_hook()).await;
    let landing = log_in(&pawl, &google, &google.person(1, PAT)).await;
    let query = landing.fails("SIGNUP_REFUSED").url.split_once('?').unwrap().1;
    assert_eq!(query, "provider=google&error=SIGNUP_REFUSED");
    let cookies = landing.answer.set_cookies();
    let cookie = cookies.iter().find_map(|it| it.strip_prefix("__Secure-signUpRefusal=")).unwrap();
    let (value, attributes) = cookie.split_once("; ").unwrap();
    assert_eq!(attributes, "HttpOnly; SameSite=Lax; Secure; Path=/api/auth/ui; Max-Age=120");
    let message = URL_SAFE_NO_PAD.decode(value).unwrap();
    assert_eq!(message, b"Join the waiting list.");
}

#[tokio::test]
async fn the_state_cookie_keeps_its_released_form_and_its_size() {
    let (pawl, google) = start("google").await;
    let cookie_of = async |query: &str| {
        let browser = pawl.browser();
        browser.depart(&google, query).await;
        browser.cookies.into_inner().unwrap().concat()
    };
    let plain = cookie_of("").await;
    let sealed = URL_SAFE_NO_PAD.decode(plain.split_once("=pawl_tr1_").unwrap().1).unwrap();
    let released = r#""wishes":{"return_to":null,"forgets":false,"tab":null},"links":null}"#;
    assert!(String::from_utf8_lossy(&sealed).contains(released));

    let origin = ISSUER.strip_suffix("/api/auth").unwrap();
    let largest = format!(
        "returnTo=/{}&tab={}&dpop_jkt={}&name={}&locale=en{}&acceptTerms=true",
        "a".repeat(2047 - origin.len()),
        "t".repeat(64),
        URL_SAFE_NO_PAD.encode([255; 32]),
        "%F0%9F%99%82".repeat(128),
        "-abcdefg".repeat(4),
    );
    assert!((3800..=4096).contains(&cookie_of(&largest).await.len()));
}

#[tokio::test]
async fn a_link_on_another_site_accepts_no_terms_and_chooses_no_name() {
    let query = "acceptTerms=true&name=Call+555&locale=ja";
    for settings in [&TERMS[..], &[]] {
        let (pawl, google) = start_with("google", settings).await;
        let browser = pawl.browser();
        let departure = browser.depart_from("cross-site", &google, query).await;
        let landing = browser.finish(&google, &departure.url, &google.person(1, PAT)).await;
        if settings.is_empty() {
            let user = pawl.account(&landing.tokens().await.access).await["user"].clone();
            assert!(user["name"] != "Call 555" && user["locale"] != "ja", "{user}");
        } else {
            landing.fails("INVALID_REQUEST");
        }
    }
}
