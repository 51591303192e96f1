//! The rate limits of OAuth.

use super::*;

const WRONG_CODE: &str = "BBBB-BBBB";

#[tokio::test]
async fn a_user_gets_ten_wrong_user_codes_in_a_quarter_of_an_hour_however_parallel() {
    let (pawl, app, browser, pat) = start(television()).await;
    let (_, user_code) = device_codes(&app).await;
    let inspect = |code: &str| {
        pawl.post("/oauth/device/inspect").bearer(&pat.access).json(json!({ "userCode": code }))
    };
    for _ in 0..11 {
        inspect(&user_code).await.is(200);
    }
    let guesses = at_once(15, || inspect(WRONG_CODE)).await;
    assert_eq!(guesses.iter().filter(|it| it.code() == "WRONG_CODE").count(), 10);
    answer_device(&pawl, &pat.access, &user_code, true).await.refuses(429, "RATE_LIMITED");
    let kim = pawl.new_user("kim").await;
    answer_device(&pawl, &kim.access, &user_code, true).await.is(200);

    pawl.clock.advance(901);
    let (_, user_code) = device_codes(&app).await;
    answer_device(&pawl, &browser.sign_in("pat").await.access, &user_code, true).await.is(200);
}

#[tokio::test]
async fn an_ip_address_gets_a_hundred_wrong_user_codes_however_many_users_it_has() {
    let pawl = Pawl::with_oauth(&[]).await;
    let guess = |user: &Tokens, ip| answer_device(&pawl, &user.access, WRONG_CODE, false).at(ip);
    for number in 0..10 {
        let user = pawl.new_user(&format!("user{number}")).await;
        for _ in 0..10 {
            guess(&user, "203.0.113.9").await.refuses(403, "WRONG_CODE");
        }
    }
    let pat = pawl.new_user("pat").await;
    guess(&pat, "203.0.113.9").await.refuses(429, "RATE_LIMITED");
    guess(&pat, "203.0.113.10").await.refuses(403, "WRONG_CODE");
}

#[tokio::test]
#[ignore = "it is long, and `cargo proofs` runs it"]
async fn an_ip_address_gets_500_device_codes_an_hour() {
    let pawl = Pawl::with_oauth(&[]).await;
    let app = pawl.new_app(television()).await;
    let begin = |ip| app.post("/oauth/device", &[]).at(ip);
    let mut allowed = 0;
    for _ in 0..550 {
        let answer = begin("203.0.113.9").await;
        if answer.status == 200 {
            allowed += 1;
        } else {
            answer.fails(429, "temporarily_unavailable");
        }
    }
    // A large counter has several parts, and a request looks for room in only a few of them.
    assert!((450..=500).contains(&allowed), "{allowed}");
    begin("203.0.113.10").await.is(200);
    pawl.clock.advance(3601);
    begin("203.0.113.9").await.is(200);
}

#[tokio::test]
#[ignore = "it is long, and `cargo proofs` runs it"]
async fn a_session_gives_1000_grants_an_hour_and_a_logout_still_ends_them_all() {
    let (pawl, app, browser, pat) = start(confidential()).await;
    for _ in 0..1050 {
        let url = app.authorize(&browser, &[("prompt", "none")]).await.location();
        assert!(parameter(&url, "code").is_some() || error_in(&url) == "temporarily_unavailable");
    }

    // The request may run out of time, and then the outbox goes on from there.
    pawl.logout(&pat.refresh).await;
    for _ in 0..10 {
        pawl.run_outbox().await;
    }
    let grants = pawl.dynamo.items("G#").await;
    assert!((900..=1000).contains(&grants.len()), "{}", grants.len());
    assert!(grants.iter().all(|grant| grant.get("ended_at").is_some()));

    let laptop = pawl.browser();
    laptop.sign_in("pat").await;
    app.log_in(&laptop, &[]).await;
}
