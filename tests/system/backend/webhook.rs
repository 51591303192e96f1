//! Events that go to a webhook, alone and beside a bus.

use pawl_core::flows::mail::Undelivered;
use pawl_core::flows::{Call, events};
use pawl_core::internal::webhook;
use pawl_core::lambda::outbox;
use pawl_tests::{ISSUER, Pawl, Receiver};
use serde_json::{Value, json};

/// Invokes the outbox function for the items of these kinds, as one reader of the stream would. It
/// returns how many records the function wants again.
async fn read_stream(pawl: &Pawl, kinds: &[&str], has_bus: bool) -> usize {
    let items = pawl.dynamo.outbox().dump().await.into_iter();
    let records =
        items.filter(|item| kinds.contains(&item["sk"]["S"].as_str().unwrap())).map(|item| {
            let keys = json!({ "pk": item["pk"], "sk": item["sk"] });
            json!({ "eventName": "INSERT", "dynamodb": { "Keys": keys, "SequenceNumber": "1" } })
        });
    let event = json!({ "Records": Value::from_iter(records) });
    let bus = has_bus.then_some(&pawl.mailbox as &dyn events::Bus);
    let answer = outbox::invoke_with(&pawl.service, Some(&pawl.mailbox), bus, &event).await;
    answer.unwrap()["batchItemFailures"].as_array().unwrap().len()
}

async fn call_webhook(pawl: &Pawl) -> usize {
    read_stream(pawl, &["WEBHOOK"], false).await
}

#[tokio::test]
async fn a_webhook_alone_switches_events_on() {
    let app = Receiver::start().await;
    app.answer_raw(204, "");
    let pawl = Pawl::with(&app.as_webhook()).await;
    let pat = pawl.new_user("pat").await;
    assert_eq!(read_stream(&pawl, &["EVENT"], false).await + call_webhook(&pawl).await, 0);

    let [call] = &app.take_calls()[..] else { panic!("the webhook was not called once") };
    assert!(call.is_signed_with(Receiver::SECRET));
    let time = &call.json()["timestamp"];
    let data = json!({
        "id": call.header("webhook-id"), "type": "user.created", "time": time,
        "userId": pat.user_id, "issuer": ISSUER,
    });
    assert_eq!(call.json(), json!({ "type": "user.created", "timestamp": time, "data": data }));
    assert!(pawl.dynamo.outbox().dump().await.is_empty());
    assert!(pawl.trail.events("event_failed").is_empty());
}

#[tokio::test]
async fn a_failing_webhook_costs_neither_a_mail_nor_the_bus_and_gets_the_same_id_again() {
    let app = Receiver::start().await;
    app.answer_raw(503, "");
    let pawl =
        Pawl::with_mail(&[&app.as_webhook()[..], &[("PAWL_EVENT_BUS", "bus")]].concat()).await;
    pawl.new_user("pat").await;
    pawl.ask("/password/forgot", super::PAT).await.is(202);
    assert_eq!(read_stream(&pawl, &["MAIL", "EVENT"], true).await, 0);
    assert_eq!((pawl.mailbox.take().len(), app.take_calls().len()), (1, 0));
    assert_eq!(call_webhook(&pawl).await, 1);

    let call = Call::unhurried(&pawl.service);
    let [kept] = &webhook::waiting(&call).await.unwrap()[..] else { panic!("not one was kept") };
    assert_eq!(kept.failure.as_deref(), Some("The webhook answered 503"));
    app.answer_raw(200, "");
    pawl.clock.advance(3600);
    assert!(events::send_again(&call, kept).await.unwrap());
    let [on_the_bus] = &pawl.events().await[..] else { panic!("the bus did not get one event") };

    let calls = app.take_calls();
    assert_eq!(calls.len(), 4);
    assert!(calls.iter().all(|call| call.header("webhook-id") == on_the_bus["id"]));
    let sent_at = |index: usize| calls[index].header("webhook-timestamp").parse::<u64>().unwrap();
    assert_eq!(sent_at(3) - sent_at(0), 3600);
    assert!(pawl.dynamo.outbox().dump().await.is_empty());
}

#[tokio::test]
async fn a_failing_bus_costs_the_webhook_nothing_and_does_not_call_it_twice() {
    let app = Receiver::start().await;
    let pawl = Pawl::with(&[&app.as_webhook()[..], &[("PAWL_EVENT_BUS", "bus")]].concat()).await;
    pawl.new_user("pat").await;
    pawl.mailbox.refuse(Some(Undelivered::for_good("refused")));
    read_stream(&pawl, &["EVENT"], true).await;
    call_webhook(&pawl).await;
    assert_eq!(app.take_calls().len(), 1);
    pawl.mailbox.refuse(None);
    assert_eq!(pawl.events().await.len(), 1);
    assert!(pawl.dynamo.outbox().dump().await.is_empty());
}

#[tokio::test]
async fn a_redirect_or_a_refusal_is_kept_without_a_retry_until_it_is_discarded() {
    for status in [308, 401] {
        let app = Receiver::start().await;
        app.answer_raw(status, "");
        let pawl = Pawl::with(&app.as_webhook()).await;
        pawl.new_user("pat").await;
        assert_eq!(read_stream(&pawl, &["EVENT"], false).await + call_webhook(&pawl).await, 0);
        assert_eq!((app.take_calls().len(), pawl.trail.events("webhook_failed").len()), (1, 1));
        let call = Call::unhurried(&pawl.service);
        events::discard(&call, &webhook::waiting(&call).await.unwrap()[0]).await.unwrap();
        assert!(pawl.dynamo.outbox().dump().await.is_empty());
    }
}
