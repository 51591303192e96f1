//! Guarantees 1 to 3 for grants, whose clients refresh in parallel and send no idempotency key.

use std::collections::HashSet;

use pawl_tests::DAY;
use pawl_tests::proxy::Fault;

use super::*;

#[tokio::test]
async fn a_confidential_client_may_send_its_first_token_for_ever() {
    let (pawl, app, browser, _) = start(confidential()).await;
    let first = app.log_in(&browser, &[]).await.refresh;
    for seconds in [0, 1, 61, 3600, DAY] {
        pawl.clock.advance(seconds);
        for answer in at_once(5, || app.refresh(&first)).await {
            assert_eq!(answer.grant().refresh, first);
        }
    }
}

#[tokio::test]
async fn a_public_clients_parallel_refreshes_get_one_successor() {
    let (pawl, app, browser, _) = start(public()).await;
    let mut token = app.log_in(&browser, &[]).await.refresh;
    for _ in 0..3 {
        let answers = at_once(20, || app.refresh(&token)).await;
        let successors = HashSet::<_>::from_iter(answers.iter().map(|it| it.grant().refresh));
        assert!(successors.len() == 1 && !successors.contains(&token));
        token = answers[0].grant().refresh;
        pawl.clock.advance(900);
    }
}

#[tokio::test]
async fn a_public_clients_token_rotates_at_most_once_in_its_grace_and_a_later_reuse_ends_the_grant()
{
    for grace in [60, 300] {
        let metadata = json!({ "token_endpoint_auth_method": "none", "grace_seconds": grace });
        let (pawl, app, browser, pat) = start_with(&[MAIL], metadata).await;
        let other = app.log_in(&browser, &[]).await;
        let first = app.log_in(&browser, &[]).await.refresh;
        let second = app.refresh(&first).await.grant();
        pawl.deliver().await;

        pawl.clock.advance(grace);
        for token in [&first, &second.refresh, &first] {
            assert_eq!(app.refresh(token).await.grant().refresh, second.refresh);
        }
        pawl.clock.advance_ms(1);
        app.refresh(&first).await.fails(400, "invalid_grant");
        assert_grant(&pawl, &app, &second, false).await;
        assert_eq!(pawl.trail.events("token_reused").len(), 1);
        assert_eq!(pawl.delivered().await, [format!("theft {PAT}")]);

        assert_grant(&pawl, &app, &other, true).await;
        pawl.refresh(&pat.refresh).await.is(200);
    }
}

#[tokio::test]
async fn a_grants_token_from_many_rotations_ago_ends_it() {
    let (pawl, app, browser, _) = start(public()).await;
    let first = app.log_in(&browser, &[]).await;
    let mut newest = first.clone();
    for _ in 0..10 {
        newest = app.refresh(&newest.refresh).await.grant();
        pawl.clock.advance(61);
    }
    app.refresh(&first.refresh).await.fails(400, "invalid_grant");
    assert_grant(&pawl, &app, &newest, false).await;
}

#[tokio::test]
async fn a_burst_that_straddles_the_end_of_the_grace_may_leave_the_client_with_either_token() {
    for keeps_older in [true, false] {
        let (pawl, app, browser, _) = start(public()).await;
        let first = app.log_in(&browser, &[]).await.refresh;
        let older = app.refresh(&first).await.grant().refresh;
        pawl.clock.advance(60);
        assert_eq!(app.refresh(&older).await.grant().refresh, older);
        pawl.clock.advance_ms(1);
        let newer = app.refresh(&older).await.grant().refresh;
        assert_ne!(newer, older);

        pawl.clock.advance(900);
        let next = app.refresh(if keeps_older { &older } else { &newer }).await.grant();
        pawl.clock.advance(900);
        let newest = app.refresh(&next.refresh).await.grant();
        pawl.clock.advance(1);
        app.refresh(&older).await.fails(400, "invalid_grant");
        assert_grant(&pawl, &app, &newest, false).await;
    }
}

#[tokio::test]
async fn a_refresh_that_is_overtaken_in_flight_gets_a_503_and_ends_nothing() {
    let (pawl, app, browser, _) = start(public()).await;
    let first = app.log_in(&browser, &[]).await.refresh;
    let gate = pawl.proxy.hold(|call| call.operation == "UpdateItem");
    let overtake = async {
        gate.reached().await;
        let second = app.refresh(&first).await.grant();
        pawl.clock.advance(61);
        let third = app.refresh(&second.refresh).await.grant();
        gate.open();
        third
    };
    let (late, third) = tokio::join!(app.refresh(&first).into_future(), overtake);
    late.fails(503, "temporarily_unavailable");
    assert_grant(&pawl, &app, &third, true).await;
}

#[tokio::test]
async fn a_refresh_that_fails_after_its_write_can_be_repeated_within_the_grace() {
    let (pawl, app, browser, _) = start(public()).await;
    let first = app.log_in(&browser, &[]).await.refresh;
    pawl.proxy.inject(|call| call.is_read().then_some(Fault::Error));
    app.refresh(&first).await.fails(503, "temporarily_unavailable");
    pawl.proxy.heal();
    pawl.clock.advance(60);
    assert_grant(&pawl, &app, &app.refresh(&first).await.grant(), true).await;
}

#[tokio::test]
async fn a_stolen_refresh_token_is_of_no_use_to_another_client() {
    let (pawl, app, browser, _) = start(confidential()).await;
    let grant = app.log_in(&browser, &[]).await;
    for metadata in [confidential(), public()] {
        let other = pawl.new_app(metadata).await;
        other.refresh(&grant.refresh).await.fails(400, "invalid_grant");
        other
            .post("/oauth/revoke", &[("token", &grant.refresh)])
            .await
            .fails(400, "invalid_request");
    }
    assert_grant(&pawl, &app, &grant, true).await;
}

#[tokio::test]
async fn a_refresh_that_rotated_and_then_failed_can_be_repeated_after_the_grace_period() {
    let (pawl, app, browser, _) = start(public()).await;
    let first = app.log_in(&browser, &[]).await.refresh;
    pawl.proxy.inject(|call| (call.sort_key() == "USER").then_some(Fault::Error));
    app.refresh(&first).await.fails(503, "temporarily_unavailable");
    pawl.proxy.heal();

    pawl.clock.advance(900);
    let second = app.refresh(&first).await.grant().refresh;
    pawl.clock.advance(900);
    app.refresh(&second).await.is(200);
    pawl.clock.advance(1);
    app.refresh(&first).await.fails(400, "invalid_grant");
}
