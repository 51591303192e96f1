//! Common OpenID providers that depart from the standard, set up as the manual says.

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use pawl_tests::stand_in::{Seal, Trouble, parse_form};

use super::*;

const VERIFIED_ONLY: (&str, &str) = ("PAWL_REGISTRATION", "verified");

/// The manual's fields for this provider, with the stand-in's URLs and client.
fn recipe(provider: &StandIn) -> Value {
    let manual = crate::read("docs/guides/providers.md");
    let blocks = manual.split("```json").skip(1).map(|rest| rest.split("```").next().unwrap());
    let mut lists = blocks.map(|block| serde_json::from_str::<Value>(block).unwrap());
    let mut fields = lists.find_map(|list| list.get(provider.name).cloned()).unwrap_or(json!({}));
    if let Some(url) = fields.get_mut("discoveryUrl") {
        *url = provider.discovery_url().into();
    }
    merged(fields, &provider.settings())
}

/// A Pawl with the manual's recipe and these changes to it, at which only verified emails sign up.
async fn set_up(provider: &StandIn, changes: Value) -> Pawl {
    let list = json!({ provider.name: merged(recipe(provider), &changes) }).to_string();
    Pawl::with(&[("PAWL_PROVIDERS", &list), VERIFIED_ONLY, MAIL[0]]).await
}

async fn signs_up_and_logs_in(name: &'static str) {
    let provider = StandIn::start(name);
    let pawl = set_up(&provider, json!({})).await;
    let pat = provider.person(1, PAT);
    let first = log_in(&pawl, &provider, &pat).await.tokens().await;
    let account = pawl.account(&first.access).await;
    assert_eq!(account["emailVerified"], true, "{name}");
    assert_eq!(log_in(&pawl, &provider, &pat).await.tokens().await.user_id, first.user_id);
}

#[tokio::test]
async fn okta_says_only_at_userinfo_that_an_email_is_verified() {
    signs_up_and_logs_in("okta").await;
}

#[tokio::test]
async fn linkedin_wants_the_secret_in_the_form_and_has_no_pkce_or_nonce() {
    signs_up_and_logs_in("linkedin").await;
}

#[tokio::test]
async fn azure_ad_b2c_has_its_document_elsewhere_and_a_list_of_emails() {
    signs_up_and_logs_in("b2c").await;
}

#[tokio::test]
async fn twitch_has_a_scope_of_its_own_and_gives_only_the_claims_that_are_asked_for() {
    signs_up_and_logs_in("twitch").await;
}

#[tokio::test]
async fn ad_fs_has_the_email_in_another_claim() {
    signs_up_and_logs_in("adfs").await;
}

#[tokio::test]
async fn auth0_cognito_and_slack_need_no_further_field() {
    for name in ["auth0", "cognito", "slack"] {
        signs_up_and_logs_in(name).await;
    }
}

#[tokio::test]
async fn userinfo_vouches_only_for_the_email_and_the_subject_of_the_id_token() {
    let okta = StandIn::start("okta");
    let pawl = set_up(&okta, json!({})).await;
    for (members, code) in [
        (json!({ "email_verified": false }), "EMAIL_NOT_VERIFIED"),
        (json!({ "email_verified": null }), "EMAIL_NOT_VERIFIED"),
        (json!({ "email": SAM }), "EMAIL_NOT_VERIFIED"),
        (json!({ "email": null }), "EMAIL_NOT_VERIFIED"),
        (json!({ "sub": "2" }), "INVALID_CREDENTIALS"),
    ] {
        okta.amend(Endpoint::User, members);
        log_in(&pawl, &okta, &okta.person(1, PAT)).await.fails(code);
    }
    okta.amend(Endpoint::User, json!({ "email": "Pat@Example.com" }));
    log_in(&pawl, &okta, &okta.person(1, PAT)).await.tokens().await;
}

#[tokio::test]
async fn a_userinfo_that_is_down_fails_the_login_and_one_that_is_closed_does_not() {
    let (pawl, okta) = start("okta").await;
    for trouble in [Trouble::Down, Trouble::Status(429)] {
        okta.suffer(Endpoint::User, trouble);
        log_in(&pawl, &okta, &okta.person(1, PAT)).await.fails("PROVIDER_UNAVAILABLE");
    }
    okta.suffer(Endpoint::User, Trouble::Status(401));
    let pat = log_in(&pawl, &okta, &okta.person(1, PAT)).await.tokens().await;
    assert_eq!(pawl.account(&pat.access).await["emailVerified"], false);

    let wary = amended(&okta, json!({ "trustEmail": false }));
    let wary = pawl.sibling(&[("PAWL_PROVIDERS", &wary)]).await;
    log_in(&wary, &okta, &okta.person(1, PAT)).await.tokens().await;
    assert_eq!(okta.calls(Endpoint::User), 3);
}

#[tokio::test]
async fn each_defence_stays_on_until_its_own_field_relaxes_it() {
    for (name, field, code) in [
        ("linkedin", "nonce", "INVALID_CREDENTIALS"),
        ("linkedin", "pkce", "PROVIDER_UNAVAILABLE"),
        ("b2c", "discoveryUrl", "PROVIDER_UNAVAILABLE"),
        ("b2c", "assumeEmailVerified", "EMAIL_NOT_VERIFIED"),
    ] {
        let provider = StandIn::start(name);
        let pawl = set_up(&provider, json!({ field: null })).await;
        log_in(&pawl, &provider, &provider.person(1, PAT)).await.fails(code);
    }
}

#[tokio::test]
async fn a_provider_without_a_nonce_may_not_send_a_wrong_one_or_none_from_a_native_app() {
    let linkedin = StandIn::start("linkedin");
    let pawl = set_up(&linkedin, json!({})).await;
    let mut pat = linkedin.person(1, PAT);
    pat["nonce"] = "of another login".into();
    log_in(&pawl, &linkedin, &pat).await.fails("INVALID_CREDENTIALS");
    pat["nonce"] = Value::Null;
    pawl.native(&linkedin, &pat).await.refuses(401, "INVALID_CREDENTIALS").naming("nonce");
}

#[tokio::test]
async fn a_document_from_elsewhere_must_still_name_the_issuer() {
    let b2c = StandIn::start("b2c");
    let pawl = set_up(&b2c, json!({ "issuer": format!("{}other", b2c.issuer) })).await;
    pawl.browser().depart(&b2c, "").await.fails("PROVIDER_UNAVAILABLE");
    assert!(cause(&pawl, "provider_failed").contains("another `issuer`"));
}

#[tokio::test]
async fn a_flag_that_says_no_or_is_about_another_email_verifies_nothing() {
    let adfs = StandIn::start("adfs");
    let says = |claims: Value| merged(adfs.person(1, PAT), &claims);
    let assuming = set_up(&adfs, json!({})).await;
    let denied = says(json!({ "email_verified": false }));
    log_in(&assuming, &adfs, &denied).await.fails("EMAIL_NOT_VERIFIED");
    adfs.amend(Endpoint::User, json!({ "email_verified": false }));
    log_in(&assuming, &adfs, &adfs.person(1, PAT)).await.fails("EMAIL_NOT_VERIFIED");
    adfs.amend(Endpoint::User, json!({}));

    let strict = set_up(&adfs, json!({ "assumeEmailVerified": null })).await;
    let other = says(json!({ "email": SAM, "email_verified": true }));
    log_in(&strict, &adfs, &other).await.fails("EMAIL_NOT_VERIFIED");
    let same = says(json!({ "email": PAT, "email_verified": true }));
    log_in(&strict, &adfs, &same).await.tokens().await;
}

#[tokio::test]
async fn an_email_is_not_assumed_verified_in_a_token_that_a_native_app_brings() {
    // Every user flow of a B2C tenant has the same issuer and keys, and the app chooses the flow.
    let b2c = StandIn::start("b2c");
    let pawl = set_up(&b2c, json!({})).await;
    let pat = b2c.person(1, PAT);
    pawl.native(&b2c, &pat).await.refuses(403, "EMAIL_NOT_VERIFIED");
    log_in(&pawl, &b2c, &pat).await.tokens().await;
    pawl.native(&b2c, &pat).await.is(200);
    pawl.native(&b2c, &b2c.person(2, PAT)).await.refuses(403, "EMAIL_NOT_VERIFIED");
}

#[tokio::test]
async fn a_used_code_rings_no_alarm_however_the_provider_words_it() {
    for name in ["slack", "twitch", "linkedin"] {
        let provider = StandIn::start(name);
        let pawl = set_up(&provider, json!({})).await;
        let browser = pawl.browser();
        let url = browser.depart(&provider, "").await.url;
        let mut callback = provider.approve(&url, &provider.person(1, PAT), now(&pawl));
        callback.fields.insert("code".to_owned(), "used already".to_owned());
        browser.arrive(&callback).await.fails("INVALID_CREDENTIALS");
        assert!(cause(&pawl, "login_failed").contains("code is used"), "{name}");
        assert!(pawl.trail.events("provider_failed").is_empty(), "{name}");
    }
}

#[tokio::test]
async fn cancelling_at_linkedins_login_page_is_declining() {
    let (pawl, linkedin) = start("linkedin").await;
    let browser = pawl.browser();
    let mut callback = linkedin.decline(&browser.depart(&linkedin, "").await.url);
    callback.fields.insert("error".to_owned(), "user_cancelled_login".to_owned());
    browser.arrive(&callback).await.fails("PROVIDER_DECLINED");
}

#[tokio::test]
async fn scopes_and_parameters_reach_a_named_provider_too() {
    let google = StandIn::start("google");
    let parameters = json!({ "prompt": "select_account", "max_age": 0 });
    let fields = json!({ "scopes": ["openid", "email", "profile"], "parameters": parameters });
    let url = set_up(&google, fields).await.browser().depart(&google, "").await.url;
    let asked = parse_form(url.split_once('?').unwrap().1);
    assert_eq!(asked["scope"], "openid email profile");
    assert_eq!(asked["prompt"], "select_account");
    assert_eq!(asked["max_age"], "0");
}

#[tokio::test]
async fn a_demand_for_a_new_login_reaches_each_provider_in_words_that_it_takes() {
    let own = json!({ "parameters": { "prompt": "consent", "max_age": 30 } });
    for (name, fields, expected) in [
        ("acme", json!({}), "prompt=login max_age=0"),
        ("acme", own, "max_age=30 prompt=login"),
        ("microsoft", json!({}), "prompt=login"),
        ("google", json!({}), "prompt=select_account"),
        ("github", json!({}), "prompt=select_account"),
        ("apple", json!({}), ""),
    ] {
        let provider = StandIn::start(name);
        let pawl = set_up(&provider, fields).await;
        let demand = async |query| {
            let url = pawl.browser().depart(&provider, query).await.url;
            let is_demand =
                |pair: &&str| pair.starts_with("prompt=") || pair.starts_with("max_age=");
            Vec::from_iter(url.split('&').filter(is_demand)).join(" ")
        };
        assert_eq!(demand("returnTo=/back%3Fprompt%3Dlogin").await, expected, "{name}");
        assert!(!demand("returnTo=/back").await.contains("login"), "{name}");
    }
}

#[tokio::test]
async fn a_key_may_be_written_as_common_libraries_miswrite_it() {
    let (pawl, acme) = start("acme").await;
    acme.use_rsa();
    let modulus = URL_SAFE_NO_PAD.decode(acme.jwk()["n"].as_str().unwrap()).unwrap();
    let with_sign_byte = [&[0], modulus.as_slice()].concat();
    for members in [
        json!({ "n": URL_SAFE_NO_PAD.encode(&with_sign_byte) }),
        json!({ "n": STANDARD.encode(&modulus) }),
        json!({ "e": "AAEAAQ==" }),
        json!({ "kid": null }),
    ] {
        acme.amend(Endpoint::Keys, members);
        // Pawl has now forgotten the keys.
        pawl.clock.advance(pawl_tests::DAY);
        log_in(&pawl, &acme, &acme.person(1, PAT)).await.tokens().await;
    }
}

#[tokio::test]
async fn an_rsa_key_without_an_algorithm_takes_those_of_the_document() {
    let (pawl, acme) = start("acme").await;
    acme.use_rsa();
    acme.seal(Seal::Rs512);
    let algorithms = json!({ "id_token_signing_alg_values_supported": ["RS512", "HS256", "none"] });
    acme.amend(Endpoint::Metadata, algorithms);
    acme.amend(Endpoint::Keys, json!({ "alg": null }));
    log_in(&pawl, &acme, &acme.person(1, PAT)).await.tokens().await;
    for seal in [Seal::SharedSecret, Seal::PublicKeyAsSecret, Seal::Unsigned] {
        acme.seal(seal);
        log_in(&pawl, &acme, &acme.person(1, PAT)).await.fails("INVALID_CREDENTIALS");
    }
}

#[tokio::test]
async fn a_subject_may_be_a_number() {
    let (pawl, acme) = start("acme").await;
    let numbered = merged(acme.person(7, PAT), &json!({ "sub": 7 }));
    let pat = log_in(&pawl, &acme, &numbered).await.tokens().await;
    assert_eq!(
        log_in(&pawl, &acme, &acme.person(7, PAT)).await.tokens().await.user_id,
        pat.user_id
    );
}

#[tokio::test]
async fn the_trail_names_hs256_and_encryption_as_causes() {
    let (pawl, acme) = start("acme").await;
    acme.seal(Seal::SharedSecret);
    log_in(&pawl, &acme, &acme.person(1, PAT)).await.fails("INVALID_CREDENTIALS");
    assert!(cause(&pawl, "login_failed").contains("HS256"));
    acme.amend(Endpoint::Token, json!({ "id_token": "e30.a2V5.aXY.dGV4dA.dGFn" }));
    log_in(&pawl, &acme, &acme.person(1, PAT)).await.fails("INVALID_CREDENTIALS");
    assert!(cause(&pawl, "login_failed").contains("encrypted"));
}
