//! What a sender switches on: the outbox, its stream and its alarms.

use std::collections::BTreeSet;

use pawl_cli::internal::OUTBOX_ITEM_STUCK_AFTER;
use pawl_core::audit::METRIC_NAMESPACE;
use pawl_core::flows::mail::outbox::FAILURE_METRIC;
use pawl_core::internal::constants::{OUTBOX_ITEMS_AT_ONCE, OUTBOX_RETRY_WINDOW};
use pawl_core::settings::OUTBOX_TABLE;
use pawl_events::internal::EVENT_BRIDGE_DEADLINE;
use pawl_mail::internal::{
    SECRET_DEADLINE, SES_DEADLINE, SMTP_ENVELOPE_DEADLINE, SMTP_MESSAGE_DEADLINE,
    SMTP_QUIT_DEADLINE,
};
use serde_json::{Value, json};

use super::reader::{Template, list, text};
use super::{EVENTS, MAIL, OAUTH};

#[test]
fn without_a_sender_or_a_bus_nothing_of_the_outbox_is_there() {
    let off = Template::without(&[MAIL, EVENTS, OAUTH]);
    let on = Template::without(&[EVENTS, OAUTH]);
    let rest = json!([off.0["Resources"], off.0["Outputs"]]).to_string().replace(OUTBOX_TABLE, "");
    for word in ["outbox", "mailfailure", "ses:", "eventfailure", "events:"] {
        assert!(!rest.to_lowercase().contains(word), "{word}");
    }
    for binary in ["account", "admin", "providers", "refresh"] {
        let gained = &on.grants(binary) - &off.grants(binary);
        assert_eq!(Vec::from_iter(gained), ["dynamodb:PutItem OutboxTable.Arn"]);
    }
    assert_eq!(on.0["Outputs"]["OutboxTableName"]["Value"], json!({ "!Ref": "OutboxTable" }));
}

#[test]
fn the_stream_brings_each_new_mail_a_bounded_number_of_times() {
    let template = Template::without(&[OAUTH]);
    let stream = &template.0["Resources"]["OutboxStream"]["Properties"];
    assert_eq!(stream["EventSourceArn"], json!({ "!GetAtt": "OutboxTable.StreamArn" }));
    assert_eq!(stream["StartingPosition"], "TRIM_HORIZON");
    assert_eq!(stream["FunctionResponseTypes"], json!(["ReportBatchItemFailures"]));
    assert!(stream["MaximumRetryAttempts"].as_u64().is_some_and(|tries| (1..10).contains(&tries)));
    let [filter] = list(&stream["FilterCriteria"]["Filters"]) else { panic!("not one filter") };
    let pattern: Value = serde_json::from_str(text(&filter["Pattern"])).unwrap();
    assert_eq!(pattern, json!({ "eventName": ["INSERT"] }));

    // A batch is sent at once, so the timeout must fit one item. Its last try begins a second after
    // the window for retries at the latest, reads two secrets and sends.
    assert_eq!(stream["BatchSize"], OUTBOX_ITEMS_AT_ONCE);
    let smtp = SMTP_ENVELOPE_DEADLINE + SMTP_MESSAGE_DEADLINE + SMTP_QUIT_DEADLINE;
    let last_try = 2 * SECRET_DEADLINE + SES_DEADLINE.max(EVENT_BRIDGE_DEADLINE).max(smtp);
    let tries = (OUTBOX_RETRY_WINDOW + last_try).as_secs() + 1;
    // Fifteen calls, each with five attempts of a second and the pauses between them.
    let dynamodb = 15 * 6;
    let timeout = template.function("outbox")["Timeout"].as_u64().unwrap();
    assert!(timeout >= tries + dynamodb);
    assert!(OUTBOX_ITEM_STUCK_AFTER.as_secs() >= timeout);
}

#[test]
fn a_mail_that_did_not_go_out_rings_an_alarm() {
    let template = Template::read();
    let mut watched = BTreeSet::new();
    for alarm in template.of_type("AWS::CloudWatch::Alarm") {
        let is_of_mail = matches!(alarm["Condition"].as_str(), Some("HasMail" | "HasOutbox"));
        let alarm = &alarm["Properties"];
        assert_eq!(alarm["AlarmActions"], json!([{ "!Ref": "AlarmTopic" }]));
        if !is_of_mail {
            continue;
        }
        assert_eq!([&alarm["Threshold"], &alarm["EvaluationPeriods"]], [1, 1]);
        let metrics = match alarm["Metrics"].as_array() {
            Some(parts) => parts[1..].iter().map(|part| &part["MetricStat"]["Metric"]).collect(),
            None => vec![alarm],
        };
        for metric in metrics {
            let [of] = list(&metric["Dimensions"]) else { panic!("not one dimension") };
            let names =
                [&metric["Namespace"], &metric["MetricName"], &of["Name"], &of["Value"]["!Ref"]];
            watched.insert(names.map(text));
        }
    }
    let expected = [
        [METRIC_NAMESPACE, FAILURE_METRIC, "Table", "Table"],
        ["AWS/Lambda", "Errors", "FunctionName", "OutboxFunction"],
        ["AWS/Lambda", "IteratorAge", "FunctionName", "OutboxFunction"],
        ["AWS/Lambda", "DroppedEventCount", "EventSourceMappingUUID", "OutboxStream"],
        ["AWS/Lambda", "PolledEventCount", "EventSourceMappingUUID", "OutboxStream"],
        ["AWS/DynamoDB", "ConsumedWriteCapacityUnits", "TableName", "OutboxTable"],
    ];
    assert_eq!(watched, expected.into());
    // Lambda reports on a stream only if it is asked to.
    let stream = &template.0["Resources"]["OutboxStream"]["Properties"];
    assert_eq!(stream["MetricsConfig"], json!({ "Metrics": ["EventCount"] }));
}
