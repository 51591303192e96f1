//! Endings that meet a race, a lost reply or an outage.

use pawl_tests::PASSWORD;
use pawl_tests::proxy::{Call, Fault};

use super::endings::{ALL_STAY, ONLINE_ENDS, Signed};
use super::*;

fn is_transaction(call: &Call) -> bool {
    call.operation == "TransactWriteItems"
}

#[tokio::test]
async fn after_a_lost_reply_to_a_login_the_browsers_grants_still_end_at_its_logout() {
    for logs_in_again in [true, false] {
        let it = Signed::start(&[]).await;
        it.browser.copy().sign_in("pat").await;
        it.pawl.clock.advance(5);
        if logs_in_again {
            it.browser.sign_in("pat").await;
        }
        it.assert(ALL_STAY).await;
        it.browser.send(it.pawl.post("/logout")).await.is(200);
        it.assert(ONLINE_ENDS).await;
    }
}

#[tokio::test]
async fn a_token_that_a_step_up_replaced_long_ago_ends_no_grant() {
    let it = Signed::start(&[]).await;
    it.browser.sign_in("pat").await;
    it.pawl.clock.advance(601);
    it.pawl.logout(&it.pat.refresh).await.is(200);
    it.assert(ALL_STAY).await;
}

#[tokio::test]
async fn an_authorization_that_a_logout_overtakes_gets_no_code() {
    let (pawl, app, browser, pat) = start(confidential()).await;
    let gate = pawl.proxy.hold(is_transaction);
    let log_out = async {
        gate.reached().await;
        pawl.logout(&pat.refresh).await.is(200);
        gate.open();
    };
    page_of(&tokio::join!(app.authorize(&browser, &[]), log_out).0, "login");
    assert!(pawl.dynamo.items("G#").await.is_empty());
}

#[tokio::test]
async fn a_logout_that_an_authorization_overtakes_ends_the_new_grant() {
    for has_earlier_grant in [false, true] {
        let (pawl, app, browser, pat) = start(confidential()).await;
        if has_earlier_grant {
            app.log_in(&browser, &[]).await;
        }
        // This holds the write that ends the session.
        let gate = pawl.proxy.hold(move |call| is_transaction(call) == has_earlier_grant);
        let authorize = async {
            gate.reached().await;
            let grant = app.log_in(&browser, &[]).await;
            gate.open();
            grant
        };
        let (answer, grant) = tokio::join!(pawl.logout(&pat.refresh).into_future(), authorize);
        answer.is(200);
        assert_grant(&pawl, &app, &grant, false).await;
    }
}

#[tokio::test]
async fn a_grant_that_is_given_during_a_step_up_ends_at_the_next_logout() {
    let (pawl, app, browser, _) = start(confidential()).await;
    let other_tab = browser.copy();
    let gate = pawl.proxy.hold(|call| call.sort_key().starts_with("S#") && !call.is_read());
    let authorize = async {
        gate.reached().await;
        let grant = app.log_in(&other_tab, &[]).await;
        gate.open();
        grant
    };
    let (_, grant) = tokio::join!(browser.sign_in("pat"), authorize);
    assert_grant(&pawl, &app, &grant, true).await;
    browser.send(pawl.post("/logout")).await.is(200);
    assert_grant(&pawl, &app, &grant, false).await;
}

#[tokio::test]
async fn an_authorization_that_a_new_password_overtakes_gets_a_code_that_is_void() {
    let (pawl, app, browser, pat) = start(confidential()).await;
    let gate = pawl.proxy.hold(is_transaction);
    let change = async {
        gate.reached().await;
        pawl.change_password(&pat.access, PASSWORD, crate::flows::NEW_PASSWORD).await.is(200);
        gate.open();
    };
    let (code, ()) = tokio::join!(app.code(&browser, OFFLINE), change);
    app.redeem(&code, &[]).await.fails(400, "invalid_grant");
}

#[tokio::test]
async fn a_logout_that_fails_halfway_answers_503_and_a_retry_or_the_outbox_finishes_it() {
    for is_retried in [true, false] {
        let it = Signed::start(&[]).await;
        it.pawl.proxy.inject(|call| call.sort_key().starts_with("G#").then_some(Fault::Error));
        it.pawl.logout(&it.pat.refresh).await.refuses(503, "UNAVAILABLE");
        it.pawl.proxy.heal();
        it.pawl.assert_ended(&it.pat).await;
        assert_grant(&it.pawl, &it.app, &it.online, true).await;

        if is_retried {
            it.pawl.logout(&it.pat.refresh).await.is(200);
        } else {
            it.pawl.deliver().await;
        }
        it.assert(ONLINE_ENDS).await;
        assert!(it.pawl.dynamo.outbox().dump().await.is_empty());
    }
}

#[tokio::test]
async fn a_late_repeat_of_any_write_brings_no_grant_back() {
    let (pawl, app, browser, pat) = start(public()).await;
    pawl.proxy.take_calls();
    let first = app.log_in(&browser, &[]).await;
    let second = app.refresh(&first.refresh).await.grant();
    app.refresh(&second.refresh).await.is(200);
    let calls = pawl.proxy.take_calls();
    pawl.logout(&pat.refresh).await.is(200);
    for call in calls.into_iter().filter(|call| !call.is_read()) {
        pawl.dynamo.repeat(call).await;
        assert_grant(&pawl, &app, &second, false).await;
    }
    pawl.assert_ended(&pat).await;
}
