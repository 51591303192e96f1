//! The name, the picture and the language that a provider gives an account.

use pawl_tests::stand_in::{Trouble, parse_form};

use super::*;

const PICTURE: &str = "https://pictures.example.com/pat.png";

fn named(provider: &StandIn, subject: u64, email: &str) -> Value {
    let profile =
        json!({ "name": "Pat Lee", "picture": PICTURE, "avatar_url": PICTURE, "locale": "pt_br" });
    merged(provider.person(subject, email), &profile)
}

async fn edit(pawl: &Pawl, user: &Tokens, fields: Value) {
    pawl.request("PATCH", "/account").bearer(&user.access).json(fields).await.is(200);
}

#[tokio::test]
async fn a_first_login_gives_the_account_its_profile() {
    for name in ["google", "microsoft", "github", "acme", "okta"] {
        let (pawl, provider) = start(name).await;
        let pat = log_in(&pawl, &provider, &named(&provider, 1, PAT)).await.tokens().await;
        let locale = (name != "github").then_some("pt-BR");
        assert_eq!(profile_of(&pawl, &pat).await, json!(["Pat Lee", PICTURE, locale]), "{name}");
    }
}

#[tokio::test]
async fn only_a_provider_that_surely_has_the_scope_is_asked_for_the_profile() {
    for (name, scopes, expected) in [
        ("google", Value::Null, "openid email profile"),
        ("google", json!(["openid", "email"]), "openid email"),
        ("apple", Value::Null, "openid email name"),
        ("cognito", Value::Null, "openid email"),
    ] {
        let provider = StandIn::start(name);
        let list = amended(&provider, json!({ "scopes": scopes }));
        let pawl = Pawl::with(&[("PAWL_PROVIDERS", &list)]).await;
        let url = pawl.browser().depart(&provider, "").await.url;
        assert_eq!(parse_form(url.split_once('?').unwrap().1)["scope"], expected);
    }
}

#[tokio::test]
async fn a_bad_value_is_dropped_and_the_login_goes_on() {
    let (pawl, google) = start("google").await;
    let long = format!("https://example.com/{}", "a".repeat(600));
    let cases = [
        (json!({ "given_name": " Pat ", "family_name": "Lee" }), json!("Pat Lee")),
        (json!({ "name": "<img src=x>", "picture": "javascript:x()" }), json!("<img src=x>")),
        (json!({ "name": "Pat\n\u{202e}Lee\u{0}", "picture": long }), json!("Pat Lee")),
        (json!({ "name": "ü".repeat(500), "locale": "no such tag" }), json!("ü".repeat(128))),
        (json!({ "name": ["Pat"], "picture": 7, "locale": { "language": "en" } }), Value::Null),
        (json!({ "name": "5@example.com", "picture": "http://example.com/a.png" }), Value::Null),
    ];
    for (number, (claims, name)) in (0..).zip(cases) {
        let person = merged(google.person(number, &format!("{number}@example.com")), &claims);
        let user = log_in(&pawl, &google, &person).await.tokens().await;
        assert_eq!(profile_of(&pawl, &user).await, json!([name, null, null]));
    }
}

#[tokio::test]
async fn userinfo_gives_the_profile_and_cannot_fail_the_login() {
    let terse = StandIn::start("terse");
    let list = amended(&terse, json!({ "scopes": ["openid", "email", "profile"] }));
    let pawl = Pawl::with(&[("PAWL_PROVIDERS", &list)]).await;
    let name_of = async |number: u64| {
        let person = named(&terse, number, &format!("{number}@example.com"));
        profile_of(&pawl, &log_in(&pawl, &terse, &person).await.tokens().await).await[0].clone()
    };
    assert_eq!(name_of(1).await, "Pat Lee");
    terse.amend(Endpoint::User, json!({ "sub": "another" }));
    assert_eq!(name_of(2).await, Value::Null);
    for (number, trouble) in [(3, Trouble::Down), (4, Trouble::Hang)] {
        terse.suffer(Endpoint::User, trouble);
        assert_eq!(name_of(number).await, Value::Null);
    }
}

#[tokio::test]
async fn a_provider_neither_overwrites_nor_brings_back_what_the_user_has_changed() {
    let (pawl, google) = start("google").await;
    let (pat, person) = (verified_user(&pawl).await, named(&google, 1, PAT));
    edit(&pawl, &pat, json!({ "name": "Patty" })).await;
    log_in(&pawl, &google, &person).await.tokens().await;
    assert_eq!(profile_of(&pawl, &pat).await, json!(["Patty", PICTURE, "pt-BR"]));

    edit(&pawl, &pat, json!({ "picture": null, "locale": "de" })).await;
    log_in(&pawl, &google, &person).await.tokens().await;
    unlink(&pawl, "google", &pat).await.is(200);
    link(&pawl, &google, &pat, &person).await;
    assert_eq!(linked(&pawl, &pat).await, json!(["google"]));
    assert_eq!(profile_of(&pawl, &pat).await, json!(["Patty", null, "de"]));
}

#[tokio::test]
async fn a_name_that_the_user_sets_during_the_linking_stays() {
    let (pawl, google) = start("google").await;
    let (pat, person) = (verified_user(&pawl).await, named(&google, 1, SAM));
    let write = pawl.proxy.hold(|call| call.body.to_string().contains("Pat Lee"));
    tokio::join!(link(&pawl, &google, &pat, &person), async {
        write.reached().await;
        edit(&pawl, &pat, json!({ "name": "Patty" })).await;
        write.open();
    });
    assert_eq!(profile_of(&pawl, &pat).await, json!(["Patty", PICTURE, "pt-BR"]));
}

#[tokio::test]
async fn an_identity_that_waits_for_a_code_brings_its_profile_only_then() {
    let (pawl, google) = start_with("google", &[crate::factors::SETTINGS[0]]).await;
    let secret = enrol_totp(&pawl, &verified_user(&pawl).await).await;
    let challenge = pawl.native(&google, &named(&google, 1, PAT)).await.challenge();
    let users = Value::from(pawl.dynamo.items("USER").await).to_string();
    assert!(users.contains(PAT) && !users.contains("Pat Lee"));
    let pat = pawl.second_factor(&challenge, &totp_code(&secret, now(&pawl))).await.tokens();
    assert_eq!(profile_of(&pawl, &pat).await, json!(["Pat Lee", PICTURE, "pt-BR"]));
}

#[tokio::test]
async fn what_the_user_has_typed_goes_before_the_providers_profile() {
    let (pawl, google) = start("google").await;
    let query = "name=Patty+M%C3%BCller&locale=de";
    let landing = log_in_with(&pawl.browser(), &google, &named(&google, 1, PAT), query).await;
    let pat = landing.tokens().await;
    assert_eq!(profile_of(&pawl, &pat).await, json!(["Patty Müller", PICTURE, "de"]));

    for (field, value) in [("name", "a%0Ab"), ("locale", "german"), ("acceptTerms", "on")] {
        let answer = pawl.get(&format!("/providers/google/login?{field}={value}")).await;
        answer.refuses(400, "INVALID_REQUEST").naming(&format!("`{field}`"));
    }
}
