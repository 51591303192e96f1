//! What a stranger gains by asking for codes and guessing at them.

use futures_util::future::join_all;
use pawl_tests::Pawl;

use super::{CODES, MailedCode, NEW_PASSWORD, PAT, SAM, signed_up};

#[tokio::test(flavor = "multi_thread")]
async fn of_twenty_parallel_guesses_at_a_mailed_code_five_are_compared() {
    let pawl = Pawl::with_mail(&[CODES]).await;
    signed_up(&pawl, PAT).await;
    let code = MailedCode::get(&pawl, "/login/email", PAT).await;
    pawl.proxy.take_calls();
    let answers = join_all((0..20).map(|_| code.wrong().log_in(&pawl).into_future())).await;
    assert_eq!(answers.iter().filter(|answer| answer.code() == "WRONG_CODE").count(), 5);
    let calls = pawl.proxy.take_calls();
    assert_eq!(calls.iter().filter(|call| call.sort_key().starts_with("CODE#")).count(), 5);
    assert_eq!(pawl.trail.events("email_code_failed").len(), 5);
    code.log_in(&pawl).await.refuses(400, "LINK_INVALID");
    MailedCode::get(&pawl, "/login/email", PAT).await.log_in(&pawl).await.is(200);
}

#[tokio::test]
async fn a_code_works_only_with_its_own_challenge_and_a_forged_challenge_costs_no_call() {
    let pawl = Pawl::with_mail(&[CODES]).await;
    signed_up(&pawl, PAT).await;
    let strangers = MailedCode::get(&pawl, "/login/email", PAT).await;
    let owners = MailedCode::get(&pawl, "/login/email", PAT).await;
    strangers.with(&owners.code).log_in(&pawl).await.refuses(403, "WRONG_CODE");

    pawl.proxy.take_calls();
    let mut forged = owners.clone();
    forged.challenge.replace_range(24..32, "AAAAAAAA");
    forged.log_in(&pawl).await.refuses(400, "LINK_INVALID");
    assert!(pawl.proxy.take_calls().is_empty());
    owners.log_in(&pawl).await.is(200);
}

#[tokio::test]
async fn the_challenges_of_known_and_unknown_emails_fail_alike_by_the_same_calls() {
    let pawl = Pawl::with_mail(&[CODES, ("PAWL_WRONG_CODES_PER_EMAIL", "100")]).await;
    signed_up(&pawl, PAT).await;
    for path in ["/signup", "/password/forgot", "/login/email"] {
        let mut seen = Vec::new();
        for email in [PAT, SAM] {
            let take_calls = || {
                let calls = pawl.proxy.take_calls().into_iter().map(|call| {
                    let kind = call.sort_key().split(['#', '@']).next().unwrap();
                    format!("{} {kind}", call.operation)
                });
                let mut calls = Vec::from_iter(calls);
                calls.sort();
                calls
            };
            take_calls();
            let asked = MailedCode::ask(&pawl, path, email).await;
            let mut steps = vec![(202, asked.challenge.len().into(), take_calls())];
            // The first guess comes before the outbox has run, the sixth finds no try left, and the
            // seventh is too late.
            for guess in 1..=7 {
                pawl.clock.advance(if guess == 7 { 600 } else { 0 });
                let answer = asked.inspect(&pawl).await;
                assert_eq!(answer.code(), if guess <= 5 { "WRONG_CODE" } else { "LINK_INVALID" });
                steps.push((answer.status, answer.body, take_calls()));
                pawl.deliver().await;
                take_calls();
            }
            seen.push(steps);
        }
        assert_eq!(seen[0], seen[1], "{path}");
    }
}

#[tokio::test]
async fn a_stranger_gets_200_guesses_at_an_emails_codes_in_30_days_and_links_still_work() {
    let pawl = Pawl::with_mail(&[CODES]).await;
    signed_up(&pawl, PAT).await;
    let (mut guesses, mut elapsed) = (0, 0);
    for path in ["/login/email", "/password/forgot"].into_iter().cycle() {
        let asked = MailedCode::ask(&pawl, path, PAT).await;
        let mut answer = asked.inspect(&pawl).await;
        while answer.code() == "WRONG_CODE" {
            guesses += 1;
            answer = asked.inspect(&pawl).await;
        }
        let wait = answer.header("retry-after").map_or(0, |wait| wait.parse().unwrap());
        elapsed += wait;
        if elapsed >= 30 * 86_400 {
            break;
        }
        pawl.clock.advance(wait);
    }
    assert_eq!(guesses, 200);

    let owners = MailedCode::ask(&pawl, "/signup", PAT).await;
    owners.inspect(&pawl).await.refuses(429, "RATE_LIMITED").naming("PAWL_WRONG_CODES_PER_EMAIL");
    pawl.confirm_login(&pawl.link(pawl.ask("/login/email", PAT)).await).await.is(200);
}

#[tokio::test]
async fn a_stranger_who_uses_up_an_emails_codes_uses_up_none_of_its_links() {
    let pawl = Pawl::with_mail(&[CODES, ("PAWL_MAILS_PER_EMAIL", "2")]).await;
    signed_up(&pawl, PAT).await;
    let first = pawl.link(pawl.ask("/password/forgot", PAT)).await;
    for _ in 0..4 {
        MailedCode::ask(&pawl, "/password/forgot", PAT).await;
    }
    assert_eq!(pawl.delivered().await, ["reset_code pat@example.com"; 2]);
    pawl.link(pawl.ask("/password/forgot", PAT)).await;
    pawl.reset(&first, NEW_PASSWORD).await.is(200);
}

#[tokio::test]
async fn where_a_domain_opens_the_door_made_up_emails_give_a_guesser_no_more_guesses() {
    for (domains, is_limited) in [("example.com", true), ("!other.example", false)] {
        let limit = ("PAWL_WRONG_CODES_PER_EMAIL", "1/3600");
        let pawl = Pawl::with_mail(&[CODES, limit, ("PAWL_SIGNUP_DOMAINS", domains)]).await;
        let guess = async |number: u8| {
            MailedCode::ask(&pawl, "/signup", &format!("x@{number}.example.com"))
                .await
                .inspect(&pawl)
                .await
        };
        for number in 0..10 {
            guess(number).await.refuses(403, "WRONG_CODE");
        }
        guess(10).await.is(if is_limited { 429 } else { 403 });
        pawl.confirm_sign_up(&pawl.link(pawl.ask("/signup", PAT)).await, NEW_PASSWORD)
            .await
            .is(201);
    }
}
