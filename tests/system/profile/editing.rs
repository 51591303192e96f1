//! Setting a name, a picture and a language, and finding them in answers and tokens.

use pawl_tests::{PASSWORD, Pawl};
use serde_json::json;

use super::{PAT, edit};
use crate::backend::{self, admin, types};
use crate::lifetimes::claims;

const PICTURE: &str = "https://pictures.example.com/pat.png";

#[tokio::test]
async fn a_user_sets_and_removes_each_field_and_every_answer_shows_what_is_set() {
    let pawl = Pawl::start().await;
    let pat = pawl.new_user("pat").await;
    let plain = json!({ "id": pat.user_id, "email": PAT, "role": "user" });
    assert_eq!(pawl.account(&pat.access).await["user"], plain);

    let body = json!({ "name": "  Anna Müller ", "picture": PICTURE, "locale": "pt_br" });
    let edited = edit(&pawl, &pat.access, body).await.is(200).body.clone();
    assert_eq!(edited, pawl.account(&pat.access).await);
    let mut user = plain.clone();
    user["name"] = "Anna Müller".into();
    user["picture"] = PICTURE.into();
    user["locale"] = "pt-BR".into();
    for answer in [
        pawl.me(&pat.access).await,
        pawl.refresh(&pat.refresh).await,
        pawl.login(PAT, PASSWORD).await,
    ] {
        assert_eq!(answer.is(200).body["user"], user);
    }

    let without_picture = edit(&pawl, &pat.access, json!({ "picture": null })).await;
    user.as_object_mut().unwrap().remove("picture");
    assert_eq!(without_picture.body["user"], user);
    let emptied = edit(&pawl, &pat.access, json!({ "name": " ", "locale": null })).await;
    assert_eq!(emptied.body["user"], plain);
    assert_eq!(pawl.trail.events("profile_changed").len(), 3);
    assert!(!pawl.trail.lines().concat().contains("Anna"));
}

#[tokio::test]
async fn a_name_that_looks_like_markup_a_formula_or_a_url_is_kept_as_typed() {
    let pawl = Pawl::start().await;
    let pat = pawl.new_user("pat").await;
    let longest = "𝔸".repeat(128);
    for name in ["<img src=x>", "=1+1", "https://other.example/", "می\u{200c}نا", &longest] {
        edit(&pawl, &pat.access, json!({ "name": name })).await.is(200);
        assert_eq!(pawl.account(&pat.access).await["user"]["name"], name);
    }
}

#[tokio::test]
async fn bad_input_names_its_field_and_changes_nothing() {
    let pawl = Pawl::start().await;
    let pat = pawl.new_user("pat").await;
    pawl.proxy.take_calls();
    for (field, value) in [
        ("name", json!("a".repeat(129))),
        ("name", json!("two\nlines")),
        ("name", json!("gnp.\u{202e}exe")),
        ("name", json!(7)),
        ("picture", json!("http://pictures.example.com/pat.png")),
        ("picture", json!("javascript:alert(1)")),
        ("picture", json!("https://pat:secret@pictures.example.com/")),
        ("picture", json!(format!("{PICTURE}?{}", "a".repeat(512)))),
        ("locale", json!("German")),
        ("locale", json!("de-")),
        ("locale", json!(["de"])),
    ] {
        let answer = edit(&pawl, &pat.access, json!({ field: value })).await;
        answer.refuses(400, "INVALID_REQUEST").naming(&format!("`{field}`"));
    }
    let promotion = edit(&pawl, &pat.access, json!({ "name": "Pat", "role": "admin" })).await;
    promotion.refuses(400, "INVALID_REQUEST").naming("unknown field");
    assert!(pawl.proxy.take_calls().is_empty());
}

#[tokio::test]
async fn only_an_edit_that_changes_something_is_written_sent_as_an_event_and_counted() {
    let pawl = Pawl::with(&backend::SETTINGS).await;
    let pat = pawl.new_user("pat").await;
    pawl.events().await;
    for _ in 0..2 {
        edit(&pawl, &pat.access, json!({ "name": "0" })).await.is(200);
    }
    assert_eq!(types(&pawl).await, ["user.updated"]);
    for number in 1..50 {
        edit(&pawl, &pat.access, json!({ "name": number.to_string() })).await.is(200);
    }
    edit(&pawl, &pat.access, json!({ "name": "50" })).await.refuses(429, "RATE_LIMITED");
}

#[tokio::test]
async fn parallel_edits_of_different_fields_are_all_kept() {
    let pawl = Pawl::start().await;
    let pat = pawl.new_user("pat").await;
    let held = pawl.proxy.hold(|call| call.operation == "TransactWriteItems");
    let first = tokio::spawn(edit(&pawl, &pat.access, json!({ "name": "Pat" })).into_future());
    held.reached().await;
    edit(&pawl, &pat.access, json!({ "locale": "de" })).await.is(200);
    held.open();
    first.await.unwrap().is(200);
    let user = pawl.account(&pat.access).await["user"].clone();
    assert_eq!((&user["name"], &user["locale"]), (&json!("Pat"), &json!("de")));
}

#[tokio::test]
async fn the_admin_api_sets_and_removes_the_profile_and_shows_the_times() {
    let pawl = Pawl::with(&backend::SETTINGS).await;
    let body =
        json!({ "email": PAT, "id": "7", "name": "Pat", "picture": PICTURE, "locale": "de" });
    let created = admin(&pawl, "POST", "").json(body).await.is(201).body["user"].clone();
    assert_eq!((&created["name"], &created["picture"]), (&json!("Pat"), &json!(PICTURE)));
    assert!(created["createdAt"].as_str().unwrap().starts_with("2100-01-01T00:00:00"));
    assert_eq!(
        (&created["lastLoginAt"], &created["termsAcceptedAt"]),
        (&json!(null), &json!(null))
    );

    let body = json!({ "name": "Patricia", "picture": null });
    let edited = admin(&pawl, "PATCH", "/7").json(body).await.is(200).body["user"].clone();
    assert_eq!((&edited["name"], &edited["locale"]), (&json!("Patricia"), &json!("de")));
    assert_eq!(edited.get("picture"), None);
    let no_role = admin(&pawl, "PATCH", "/7").json(json!({ "role": null })).await;
    no_role.refuses(400, "INVALID_REQUEST").naming("`role` cannot be null");
}

#[tokio::test]
async fn tokens_have_only_the_chosen_claims_and_a_refresh_is_still_one_write_and_one_read() {
    let pawl = Pawl::with(&backend::SETTINGS).await;
    let pat = pawl.new_user("pat").await;
    edit(&pawl, &pat.access, json!({ "name": "Pat", "picture": PICTURE })).await.is(200);
    let custom = json!({ "claims": { "name": "the app's", "locale": "the app's" } });
    admin(&pawl, "PATCH", &format!("/{}", pat.user_id)).json(custom).await.is(200);

    let plain = pawl.refresh(&pat.refresh).await;
    assert_eq!((&claims(&plain)["name"], claims(&plain).get("email")), (&json!("the app's"), None));

    let chosen = pawl.sibling(&[("PAWL_TOKEN_CLAIMS", "name, email,locale")]).await;
    pawl.proxy.take_calls();
    let claims = claims(&chosen.refresh(&plain.tokens().refresh).await);
    assert_eq!(pawl.proxy.take_operations(), ["GetItem", "UpdateItem"]);
    assert_eq!((&claims["name"], &claims["email"]), (&json!("Pat"), &json!(PAT)));
    assert_eq!((&claims["locale"], claims.get("picture")), (&json!("the app's"), None));
}

#[tokio::test]
async fn whoever_has_a_session_chooses_the_language_of_the_owners_notices() {
    let pawl = Pawl::with_mail(&[("PAWL_LANGUAGES", "en,ja")]).await;
    let thief = pawl.new_user("pat").await;
    edit(&pawl, &thief.access, json!({ "locale": "ja" })).await.is(200);
    pawl.change_password(&thief.access, PASSWORD, "the phrase of a thief").await.is(200);
    assert_eq!(pawl.deliver().await[0].language.as_deref(), Some("ja"));
}
