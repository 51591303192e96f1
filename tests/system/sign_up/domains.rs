//! `PAWL_SIGNUP_DOMAINS`.

use pawl_core::flows::Call;
use pawl_core::flows::mail::operator::invite;
use pawl_tests::token_of;

use super::*;
use crate::flows::NEW_PASSWORD;

const BLOCKED: &str = "sam@blocked.example";
const RULES: [(&str, &str); 2] =
    [("PAWL_SIGNUP_DOMAINS", "!blocked.example"), ("PAWL_MAIL_FROM", "login@example.com")];

#[tokio::test]
async fn the_longest_entry_that_covers_a_domain_decides() {
    #[rustfmt::skip]
    let cases: [(&str, &[&str], &[&str]); 6] = [
        ("Example.COM.", &["example.com", "EXAMPLE.com", "a.b.example.com"], &["badexample.com", "example.com.evil.org", "example.org"]),
        ("!example.com", &["example.org", "myexample.com"], &["example.com", "a.example.com", "ｅxample.com"]),
        ("example.com, !guests.example.com, vip.guests.example.com", &["example.com", "vip.guests.example.com"], &["guests.example.com", "a.guests.example.com", "example.org"]),
        ("example.com,!example.com", &[], &["example.com"]),
        ("!bücher.example,!xn--caf-dma.example", &["bucher.example"], &["xn--bcher-kva.example", "BÜCHER.example", "café.example"]),
        ("edu", &["school.edu"], &["edu.example"]),
    ];
    for (list, allowed, refused) in cases {
        let pawl = Pawl::with_mail(&[("PAWL_SIGNUP_DOMAINS", list)]).await;
        for domain in allowed.iter().chain(refused) {
            let answer = pawl.ask("/signup", &format!("pat@{domain}")).await;
            let status = if allowed.contains(domain) { 202 } else { 403 };
            assert_eq!(answer.status, status, "{domain} under {list}");
        }
    }
}

#[tokio::test]
async fn a_blocked_domain_has_no_way_in() {
    let (pawl, google) = start("google", &RULES).await;
    let sam = google.person(1, BLOCKED);
    for refused in [
        pawl.register(BLOCKED, PASSWORD).await,
        pawl.ask("/signup", BLOCKED).await,
        pawl.native(&google, &sam).await,
    ] {
        refused.refuses(403, "SIGNUP_REFUSED").naming("blocked.example");
    }
    pawl.register("sam@blocked.example.", PASSWORD).await.refuses(400, "INVALID_REQUEST");
    pawl.browser().log_in(&google, &sam).await.fails("SIGNUP_REFUSED");
    assert!(has_no_users(&pawl).await && pawl.deliver().await.is_empty());
    assert_eq!(pawl.trail.events("signup_refused").len(), 4);

    let pat = pawl.new_user("pat").await;
    pawl.change_email(&pat.access, BLOCKED).await.refuses(403, "SIGNUP_REFUSED");
}

#[tokio::test]
async fn a_link_from_before_the_block_is_refused_and_not_spent() {
    let before = Pawl::with_mail(&[]).await;
    let after = before.sibling(&RULES).await;
    let pat = before.new_user("pat").await;
    let sign_up = before.link(before.ask("/signup", "kim@blocked.example")).await;
    let change = before.link(before.change_email(&pat.access, BLOCKED)).await;
    after.confirm_sign_up(&sign_up, PASSWORD).await.refuses(403, "SIGNUP_REFUSED");
    after.confirm_email(&pat.access, &change).await.refuses(403, "SIGNUP_REFUSED");
    before.confirm_sign_up(&sign_up, PASSWORD).await.is(201);
    before.confirm_email(&pat.access, &change).await.is(200);
}

#[tokio::test]
async fn a_user_whose_domain_is_blocked_later_can_still_log_in_and_undo_a_change() {
    let before = Pawl::with_mail(&[]).await;
    let link = before.link(before.ask("/signup", BLOCKED)).await;
    before.confirm_sign_up(&link, PASSWORD).await.is(201);
    let pawl = before.sibling(&RULES).await;
    let sam = pawl.login(BLOCKED, PASSWORD).await.tokens();
    let change = pawl.link(pawl.change_email(&sam.access, PAT)).await;
    pawl.confirm_email(&sam.access, &change).await.is(200);
    let undo = token_of(&pawl.deliver().await[0]);
    let body = json!({ "token": undo, "newPassword": NEW_PASSWORD });
    pawl.post("/email/undo").json(body).await.is(200);
    pawl.login(BLOCKED, NEW_PASSWORD).await.is(200);
}

#[tokio::test]
async fn an_operators_invitation_skips_the_rules() {
    let hook = pawl_tests::Receiver::start().await;
    let pawl = Pawl::with(&[&RULES[..], &[TERMS], &hook.as_hook()].concat()).await;
    let call = Call::unhurried(&pawl.service);
    invite(&call, BLOCKED.parse().unwrap(), None, "staff".parse().unwrap()).await.unwrap();
    pawl.reset(&token_of(&pawl.deliver().await[0]), PASSWORD).await.is(200);
    pawl.login(BLOCKED, PASSWORD).await.is(200);
    assert!(hook.take_calls().is_empty());
}
