//! The sign-up hook.

use std::time::{Duration, Instant};

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use pawl_tests::Receiver;
use serde_json::Value;

use super::*;

/// Returns the `data` of the one call that the hook has had.
fn asked(hook: &Receiver) -> Value {
    let [call] = &hook.take_calls()[..] else { panic!("the hook was not called once") };
    assert!(call.is_signed_with(Receiver::SECRET));
    assert_eq!(call.json()["type"], "user.creating");
    call.json()["data"].clone()
}

#[tokio::test]
async fn the_hook_gives_a_role_and_claims_and_hears_only_of_new_users() {
    let hook = Receiver::start().await;
    hook.answer(json!({ "allow": true, "role": "editor", "claims": { "tenant": "acme" } }));
    let pawl = Pawl::with(&hook.as_hook()).await;
    let first = register_as_anna(&pawl).await.is(201).tokens();
    let expected =
        json!({ "email": PAT, "emailVerified": false, "name": "Anna", "method": "password" });
    assert_eq!(asked(&hook), expected);

    for tokens in [first, pawl.new_session("pat").await] {
        let payload = URL_SAFE_NO_PAD.decode(tokens.access.split('.').nth(1).unwrap()).unwrap();
        let claims: Value = serde_json::from_slice(&payload).unwrap();
        assert_eq!([&claims["role"], &claims["tenant"]], ["editor", "acme"]);
    }
    register_as_anna(&pawl).await.refuses(409, "EMAIL_TAKEN");
    assert!(hook.take_calls().is_empty());
}

#[tokio::test]
async fn only_a_mail_or_a_providers_strong_word_counts_as_verified() {
    let hook = Receiver::start().await;
    for (name, email, is_verified) in [("google", "pat@gmail.com", true), ("github", PAT, false)] {
        let (pawl, provider) = start(name, &hook.as_hook()).await;
        for _ in 0..2 {
            pawl.browser().log_in(&provider, &provider.person(1, email)).await.tokens().await;
        }
        let data = asked(&hook);
        assert_eq!([&data["method"], &data["provider"]], ["provider", name]);
        assert_eq!(data["emailVerified"], is_verified);
    }
    let pawl = Pawl::with_mail(&hook.as_hook()).await;
    pawl.confirm_sign_up(&pawl.link(pawl.ask("/signup", PAT)).await, PASSWORD).await.is(201);
    let expected = json!({ "email": PAT, "emailVerified": true, "name": null, "method": "email" });
    assert_eq!(asked(&hook), expected);
}

#[tokio::test]
async fn a_refusal_holds_for_every_way_in_and_spends_no_link() {
    let hook = Receiver::start().await;
    hook.answer(json!({ "allow": false, "message": "Join the\nwaiting list." }));
    let (pawl, google) = start("google", &hook.as_hook()).await;
    let token = pawl.link(pawl.ask("/signup", PAT)).await;
    for refused in [
        pawl.register(PAT, PASSWORD).await,
        pawl.confirm_sign_up(&token, PASSWORD).await,
        pawl.native(&google, &google.person(1, PAT)).await,
    ] {
        assert_eq!(refused.refuses(403, "SIGNUP_REFUSED").body["error"], "Join the waiting list.");
    }
    pawl.browser().log_in(&google, &google.person(1, PAT)).await.fails("SIGNUP_REFUSED");

    hook.answer(json!({ "allow": false, "message": "é".repeat(1000) }));
    assert_eq!(pawl.register(PAT, PASSWORD).await.is(403).body["error"], "é".repeat(300));
    hook.answer(json!({ "allow": false }));
    pawl.register(PAT, PASSWORD).await.refuses(403, "SIGNUP_REFUSED").naming("cannot sign up");
    assert!(has_no_users(&pawl).await);

    hook.answer(json!({ "allow": true }));
    pawl.confirm_sign_up(&token, PASSWORD).await.is(201);
}

#[tokio::test]
async fn a_hook_that_hangs_fails_or_answers_nonsense_creates_no_account_and_spends_no_link() {
    let hook = Receiver::start().await;
    let pawl = Pawl::with_mail(&hook.as_hook()).await;
    let token = pawl.link(pawl.ask("/signup", PAT)).await;
    let fails_with = async |cause: &str| {
        pawl.confirm_sign_up(&token, PASSWORD).await.refuses(503, "UNAVAILABLE");
        asked(&hook);
        let line = pawl.trail.events("unavailable").pop().unwrap();
        let detail = line["detail"].as_str().unwrap();
        assert!(detail.contains("sign-up hook") && detail.contains(cause), "{detail}");
    };
    let allowing = |name: &str, value: Value| json!({ "allow": true, name: value }).to_string();
    let allow = r#"{"allow": true}"#;
    for (status, body, cause) in [
        (500, allow, "answered 500"),
        (201, allow, "answered 201"),
        (307, allow, "answered 307"),
        (200, "<html>", "not JSON"),
        (200, "[true]", "`allow`"),
        (200, r#"{"allow": "true"}"#, "`allow`"),
        (200, &allowing("role", json!(7)), "`role`"),
        (200, &allowing("role", json!("")), "`role`"),
        (200, &allowing("claims", json!([])), "JSON object"),
        (200, &allowing("claims", json!({ "sub": "42" })), "`sub` is reserved"),
        (200, &allowing("claims", json!({ "a": "a".repeat(1024) })), "1,024 bytes"),
        (200, &allowing("padding", json!("a".repeat(20_000))), "too large"),
    ] {
        hook.answer_raw(status, body);
        fails_with(cause).await;
    }
    hook.hang();
    let started = Instant::now();
    fails_with("within 3 seconds").await;
    assert!(started.elapsed() >= Duration::from_secs(3));
    assert!(has_no_users(&pawl).await);
    assert!(!pawl.trail.lines().concat().contains(&Receiver::SECRET[6..]));

    hook.answer(json!({ "allow": true, "role": null, "claims": null }));
    pawl.confirm_sign_up(&token, PASSWORD).await.is(201);
}

#[tokio::test]
async fn a_role_that_needs_two_factors_gets_a_challenge_and_no_session() {
    let hook = Receiver::start().await;
    hook.answer(json!({ "allow": true, "role": "owner" }));
    let guarded = [("PAWL_SECOND_FACTOR_ROLES", "owner")];
    let settings = [&crate::factors::SETTINGS[..], &guarded, &hook.as_hook()].concat();
    let pawl = Pawl::with_mail(&settings).await;
    let token = pawl.link(pawl.ask("/signup", PAT)).await;
    pawl.confirm_sign_up(&token, PASSWORD).await.refuses(401, "SECOND_FACTOR_REQUIRED");
    pawl.login(PAT, PASSWORD).await.refuses(401, "SECOND_FACTOR_REQUIRED");
    assert!(pawl.dynamo.items("S#").await.is_empty());
}

#[tokio::test]
async fn one_link_cannot_call_the_hook_without_limit() {
    let hook = Receiver::start().await;
    hook.answer(json!({ "allow": false }));
    let limit = [("PAWL_FAILURES_PER_ADDRESS", "2/60")];
    let pawl = Pawl::with_mail(&[&limit[..], &hook.as_hook()].concat()).await;
    let token = pawl.link(pawl.ask("/signup", PAT)).await;
    for status in [403, 403, 429] {
        pawl.confirm_sign_up(&token, PASSWORD).await.is(status);
    }
    assert_eq!(hook.take_calls().len(), 2);
    pawl.clock.advance(61);
    pawl.confirm_sign_up(&token, PASSWORD).await.is(403);
}
