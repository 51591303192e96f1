//! What a bus switches on, with mail and without.

use pawl_core::audit::METRIC_NAMESPACE;
use pawl_core::flows::events::FAILURE_METRIC;
use pawl_core::settings::{EVENT_BUS, MAIL_FROM};
use serde_json::json;

use super::reader::Template;
use super::roles::PUT_EVENTS;
use super::{EVENTS, FUNCTIONS, MAIL, OAUTH};

#[test]
fn events_without_mail_have_the_outbox_but_neither_ses_nor_the_users() {
    let (alone, both) = (Template::without(&[MAIL, OAUTH]), Template::without(&[OAUTH]));
    let resources = both.0["Resources"].as_object().unwrap().keys();
    let missing = resources.filter(|name| alone.0["Resources"].get(name).is_none());
    assert_eq!(Vec::from_iter(missing), ["MailFailureAlarm"]);
    assert_eq!(alone.0["Outputs"], both.0["Outputs"]);

    for (binary, _) in FUNCTIONS {
        let is_for_mail = |grant: &String| {
            binary == "outbox" && (grant.starts_with("ses:") || grant.ends_with(" Table.Arn"))
        };
        let rest = both.grants(binary).into_iter().filter(|grant| !is_for_mail(grant));
        assert_eq!(alone.grants(binary), rest.collect(), "{binary}");
    }
}

#[test]
fn mail_and_events_each_have_a_switch_of_their_own() {
    for (off, variable, other) in [(MAIL, MAIL_FROM, EVENT_BUS), (EVENTS, EVENT_BUS, MAIL_FROM)] {
        let template = Template::without(&[off]);
        for binary in ["account", "admin", "oauth", "providers", "refresh"] {
            let given = &template.function(binary)["Environment"]["Variables"];
            assert_eq!(given[variable], "", "{binary}");
            assert_eq!(given[other], json!({ "!Ref": "OutboxStream" }), "{binary}");
        }
    }
}

#[test]
fn only_the_outbox_may_send_events_and_only_as_pawl() {
    let (off, on) = (Template::without(&[EVENTS]), Template::read());
    let gained = FUNCTIONS.iter().flat_map(|(binary, _)| {
        (&on.grants(binary) - &off.grants(binary)).into_iter().map(move |grant| (*binary, grant))
    });
    // The deploy test shows what this comes to, for a name and for an ARN.
    assert_eq!(Vec::from_iter(gained), [("outbox", PUT_EVENTS.to_owned())]);
    let sending = on.statements("outbox").find(|each| each["Action"][0] == "events:PutEvents");
    let source = &sending.unwrap()["Condition"]["StringEquals"]["events:source"];
    assert_eq!(source, pawl_events::SOURCE);
}

#[test]
fn a_missing_bus_stops_the_deploy_and_a_failed_event_rings_an_alarm() {
    let resources = &Template::with(&[EVENTS]).0["Resources"];
    let rule = &resources["EventBusCheck"]["Properties"];
    assert_eq!(rule["EventBusName"], json!({ "!Ref": "EventBus" }));
    assert!(rule["State"] == "DISABLED" && rule["Targets"].is_null());

    let alarm = &resources["EventFailureAlarm"]["Properties"];
    assert_eq!([&alarm["Namespace"], &alarm["MetricName"]], [METRIC_NAMESPACE, FAILURE_METRIC]);
    assert_eq!(alarm["Dimensions"], json!([{ "Name": "Table", "Value": { "!Ref": "Table" } }]));
    assert_eq!([&alarm["Threshold"], &alarm["EvaluationPeriods"]], [1, 1]);
}
