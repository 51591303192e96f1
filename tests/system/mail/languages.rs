//! The language that each mail is written in.

use pawl_tests::{PASSWORD, Pawl, Request};
use serde_json::json;

use super::{CODES, NEW_PASSWORD, PAT, SAM, signed_up};

const OFFERED: (&str, &str) = ("PAWL_LANGUAGES", "fr,en,de,pt,ja");

/// Sends the request with an `Accept-Language`, and returns its one mail's topic and language.
async fn mail_of(pawl: &Pawl, request: Request, accepted: &str) -> String {
    pawl.deliver().await;
    request.header("accept-language", accepted).await;
    let [letter] = &pawl.deliver().await[..] else { panic!("not one mail came") };
    format!("{} {}", letter.topic.as_str(), letter.language.as_ref().unwrap())
}

#[tokio::test]
async fn a_request_chooses_by_its_locale_then_by_its_header_and_then_gets_the_first_language() {
    let pawl = Pawl::with_mail(&[CODES, OFFERED, ("PAWL_MAILS_PER_EMAIL", "0")]).await;
    for (body, accepted, expected) in [
        (json!({ "email": SAM, "locale": "pt_BR" }), "de", "signup pt"),
        (json!({ "email": SAM, "locale": "it", "method": "code" }), "de", "signup_code de"),
        (json!({ "email": SAM }), "it, en;q=0.5, ja-JP;q=0.8", "signup ja"),
        (json!({ "email": SAM }), "it", "signup fr"),
        (json!({ "email": SAM }), "*;;<b>", "signup fr"),
    ] {
        assert_eq!(mail_of(&pawl, pawl.post("/signup").json(body), accepted).await, expected);
    }
    let sam = signed_up(&pawl, SAM).await;
    let change = pawl.change_password(&sam.access, PASSWORD, NEW_PASSWORD);
    assert_eq!(mail_of(&pawl, change, "ja").await, "password_changed ja");
}

#[tokio::test]
async fn a_users_own_language_wins_in_every_mail_up_to_the_last() {
    let pawl = Pawl::with_mail(&[OFFERED, ("PAWL_GRACE_SECONDS", "0")]).await;
    let token = pawl.link(pawl.ask("/signup", PAT)).await;
    let body = json!({ "token": token, "password": PASSWORD, "locale": "de-AT" });
    let first = pawl.post("/signup/confirm").json(body).await.tokens();
    let second = pawl.new_session("pat").await;
    pawl.refresh(&first.refresh).await.is(200);
    pawl.clock.advance(1);
    let in_english = json!({ "email": PAT, "locale": "en" });
    for (request, expected) in [
        (pawl.post("/password/forgot").json(in_english.clone()), "reset de"),
        (pawl.post("/signup").json(in_english), "account_exists de"),
        (pawl.change_email(&second.access, SAM), "change de"),
        (pawl.refresh(&first.refresh), "theft de"),
        (pawl.delete_account(&second.access), "account_deleted de"),
    ] {
        assert_eq!(mail_of(&pawl, request, "ja").await, expected);
    }
}
