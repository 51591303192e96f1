//! Mailed codes, which follow the rules of links.

use futures_util::future::join_all;
use pawl_core::time::Clock;
use pawl_tests::{PASSWORD, Pawl, totp_code};
use serde_json::json;

use super::{CODES, MailedCode, NEW_PASSWORD, PAT, SAM, signed_up};

#[tokio::test]
async fn a_code_signs_up_logs_in_and_resets_and_works_once_for_its_own_purpose() {
    let pawl = Pawl::with_mail(&[CODES]).await;
    let code = MailedCode::get(&pawl, "/signup", PAT).await;
    assert!(code.code.len() == 8 && code.code.bytes().all(|byte| byte.is_ascii_digit()));
    code.log_in(&pawl).await.refuses(400, "LINK_INVALID");
    let body = json!({ "password": PASSWORD, "name": "Pat" });
    let pat = code.send(&pawl, "/signup/confirm", body.clone()).await.is(201).tokens();
    code.send(&pawl, "/signup/confirm", body).await.refuses(400, "LINK_INVALID");
    let account = pawl.account(&pat.access).await;
    assert!(account["emailVerified"] == true && account["user"]["name"] == "Pat");

    let code = MailedCode::get(&pawl, "/login/email", PAT).await;
    code.reset(&pawl, NEW_PASSWORD).await.refuses(400, "LINK_INVALID");
    let answers = join_all((0..4).map(|_| code.log_in(&pawl).into_future())).await;
    assert_eq!(answers.iter().filter(|answer| answer.status == 200).count(), 1);

    let code = MailedCode::get(&pawl, "/password/forgot", PAT).await;
    code.reset(&pawl, NEW_PASSWORD).await.is(200);
    code.reset(&pawl, PASSWORD).await.refuses(400, "LINK_INVALID");
    pawl.assert_ended(&pat).await;
    pawl.login(PAT, NEW_PASSWORD).await.is(200);
}

#[tokio::test]
async fn a_code_is_read_however_it_was_typed_and_bad_input_names_its_field() {
    let pawl = Pawl::with_mail(&[CODES]).await;
    let code = MailedCode::get(&pawl, "/signup", PAT).await;
    let in_script = |zero: char| {
        let digits = code.code.chars().map(|digit| u32::from(zero) + digit.to_digit(10).unwrap());
        String::from_iter(digits.filter_map(char::from_u32))
    };
    let spaced = format!(" {} {}\n", &code.code[..4], &code.code[4..]);
    for typed in [spaced, in_script('０'), in_script('٠'), in_script('۰')] {
        assert_eq!(code.with(&typed).inspect(&pawl).await.is(200).body["email"], PAT);
    }
    let number: u32 = code.code.parse().unwrap();
    pawl.post("/link")
        .json(json!({ "challenge": code.challenge, "emailCode": number }))
        .await
        .is(200);

    for (path, body, cause) in [
        ("/link", json!({ "challenge": code.challenge }), "`emailCode`"),
        ("/link", json!({ "emailCode": code.code }), "`challenge`"),
        ("/link", json!({ "token": "a", "emailCode": code.code }), "not both"),
        ("/link", json!({ "challenge": code.challenge, "emailCode": [] }), "`emailCode`"),
        ("/signup", json!({ "email": PAT, "method": "pigeon" }), "`method`"),
        ("/signup", json!({ "email": PAT, "locale": "German" }), "`locale`"),
    ] {
        pawl.post(path).json(body).await.refuses(400, "INVALID_REQUEST").naming(cause);
    }
}

#[tokio::test]
async fn codes_are_off_without_their_secret() {
    let pawl = Pawl::with_mail(&[]).await;
    let asked = pawl.post("/signup").json(json!({ "email": PAT, "method": "code" })).await;
    assert_eq!(asked.code(), "FEATURE_OFF");
    asked.naming("PAWL_EMAIL_CODE_SECRET");
    let link = pawl.post("/signup").json(json!({ "email": PAT, "method": "link" })).await;
    assert!(link.is(202).body.get("challenge").is_none());
}

#[tokio::test]
async fn a_right_code_whose_request_fails_is_neither_spent_nor_counted() {
    let factors = ("PAWL_FACTOR_SECRET", "the factor secret of a test, and of nothing else");
    let pawl = Pawl::with_mail(&[CODES, factors]).await;
    let pat = signed_up(&pawl, PAT).await;
    let seed = pawl.post("/totp").bearer(&pat.access).await.text("secret");
    let next_totp = || {
        pawl.clock.advance(30);
        totp_code(&seed, pawl.clock.now().seconds())
    };
    pawl.confirm_totp(&pat.access, &next_totp()).await.is(200);

    let code = MailedCode::get(&pawl, "/password/forgot", PAT).await;
    for _ in 0..4 {
        code.wrong().inspect(&pawl).await.refuses(403, "WRONG_CODE");
        assert_eq!(code.inspect(&pawl).await.is(200).body["needsCode"], true);
        code.reset(&pawl, "short").await.refuses(400, "WEAK_PASSWORD");
    }
    code.reset(&pawl, NEW_PASSWORD).await.refuses(401, "SECOND_FACTOR_REQUIRED");
    let body = json!({ "newPassword": NEW_PASSWORD, "code": next_totp() });
    code.send(&pawl, "/password/reset", body).await.is(200);

    let challenge =
        MailedCode::get(&pawl, "/login/email", PAT).await.log_in(&pawl).await.challenge();
    pawl.second_factor(&challenge, &next_totp()).await.is(200);
}

#[tokio::test]
async fn a_code_is_the_first_proof_of_an_email_as_a_link_is() {
    let pawl = Pawl::with_mail(&[CODES]).await;
    let squatter = pawl.new_user("pat").await;
    let code = MailedCode::get(&pawl, "/login/email", PAT).await;
    assert_eq!(code.inspect(&pawl).await.is(200).body["removes"], json!(["password"]));
    code.log_in(&pawl).await.is(200);
    pawl.assert_ended(&squatter).await;
    pawl.login(PAT, PASSWORD).await.is(401);
}

#[tokio::test]
async fn what_voids_a_link_voids_a_code_and_each_voids_the_other() {
    let pawl = Pawl::with_mail(&[CODES]).await;
    let pat = signed_up(&pawl, PAT).await;
    let link = pawl.link(pawl.ask("/login/email", PAT)).await;
    let kept_until = async || {
        let series = pawl.dynamo.items("SERIES#login").await;
        series[0]["ttl"]["N"].as_str().unwrap().parse::<u64>().unwrap()
    };
    let before = kept_until().await;
    let code = MailedCode::get(&pawl, "/login/email", PAT).await;
    assert!(kept_until().await >= before, "a code must not shorten the life of a link");
    code.log_in(&pawl).await.is(200);
    pawl.confirm_login(&link).await.refuses(400, "LINK_INVALID");

    let code = MailedCode::get(&pawl, "/login/email", PAT).await;
    pawl.confirm_login(&pawl.link(pawl.ask("/login/email", PAT)).await).await.is(200);
    code.log_in(&pawl).await.refuses(400, "LINK_INVALID");

    let code = MailedCode::get(&pawl, "/password/forgot", PAT).await;
    pawl.change_password(&pat.access, PASSWORD, NEW_PASSWORD).await.is(200);
    code.inspect(&pawl).await.refuses(400, "LINK_INVALID");

    let code = MailedCode::get(&pawl, "/signup", SAM).await;
    pawl.clock.advance(599);
    code.inspect(&pawl).await.is(200);
    pawl.clock.advance(1);
    code.inspect(&pawl).await.refuses(400, "LINK_INVALID");
}

#[tokio::test]
async fn a_repeated_delivery_mails_the_same_code_and_revives_no_spent_or_expired_one() {
    let pawl = Pawl::with_mail(&[CODES, ("PAWL_MAILS_PER_EMAIL", "1")]).await;
    signed_up(&pawl, PAT).await;
    let asked = MailedCode::ask(&pawl, "/login/email", PAT).await;
    let queued = pawl.dynamo.outbox().dump().await;
    let first = pawl.deliver().await.remove(0).code.unwrap();
    pawl.dynamo.outbox().restore(&queued).await;
    assert_eq!(pawl.deliver().await[0].code.as_ref(), Some(&first));

    asked.with(&first).log_in(&pawl).await.is(200);
    pawl.dynamo.outbox().restore(&queued).await;
    assert!(pawl.deliver().await.is_empty());
    asked.with(&first).log_in(&pawl).await.refuses(400, "LINK_INVALID");

    MailedCode::ask(&pawl, "/password/forgot", PAT).await;
    pawl.clock.advance(600);
    assert!(pawl.deliver().await.is_empty() && pawl.dynamo.outbox().dump().await.is_empty());
}

#[tokio::test]
async fn no_table_or_trail_holds_a_code_or_its_challenge_and_another_secret_accepts_neither() {
    let pawl = Pawl::with_mail(&[CODES]).await;
    let asked = MailedCode::ask(&pawl, "/signup", PAT).await;
    let queued = pawl.dynamo.outbox().dump().await;
    let code = asked.with(&pawl.deliver().await.remove(0).code.unwrap());
    code.inspect(&pawl).await.is(200);
    let stored = json!([queued, pawl.dynamo.dump().await, pawl.trail.lines()]).to_string();
    assert!(!stored.contains(&code.code) && !stored.contains(&code.challenge));

    let another = (CODES.0, "another secret, which is also long enough");
    let other = pawl.sibling(&[("PAWL_MAIL_FROM", "login@example.com"), another]).await;
    code.inspect(&other).await.refuses(403, "WRONG_CODE");
}
