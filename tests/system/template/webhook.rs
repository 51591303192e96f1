//! What the sign-up hook and the webhook switch on.

use serde_json::{Value, json};

use super::reader::{Template, text};
use super::{FUNCTIONS, OAUTH, SIGNUP_HOOK, WEBHOOK, WEBHOOK_SECRET};

/// Returns the template with these parameters, and every feature but OAuth, which has receivers too.
fn without_oauth(parameters: &[(&str, &str)]) -> Template {
    Template::with(&[&Template::features_but(&[OAUTH]), parameters].concat())
}

/// Returns each grant that `parameter` adds, after its function's name.
fn gained_by(parameter: (&str, &str)) -> Vec<String> {
    let off = without_oauth(&[WEBHOOK_SECRET]);
    let on = without_oauth(&[WEBHOOK_SECRET, parameter]);
    let gained = FUNCTIONS.iter().flat_map(|(binary, _)| {
        let grants = &on.grants(binary) - &off.grants(binary);
        grants.into_iter().map(move |grant| format!("{binary} {grant}"))
    });
    gained.collect()
}

#[test]
fn only_the_functions_that_sign_may_read_the_secret() {
    let reads = |binary| format!("{binary} secretsmanager:GetSecretValue WebhookSecretArn");
    assert_eq!(gained_by(SIGNUP_HOOK), [reads("account"), reads("providers")]);
    let copies = "outbox dynamodb:PutItem OutboxTable.Arn".to_owned();
    assert_eq!(gained_by(WEBHOOK), [copies, reads("outbox")]);
}

#[test]
fn a_url_needs_the_secret_and_must_be_private() {
    for url in [SIGNUP_HOOK, WEBHOOK] {
        assert!(!Template::with(&[url]).meets_the_rules());
        let template = Template::with(&[url, WEBHOOK_SECRET]);
        assert!(template.meets_the_rules());
        let urls = ["https://a.example:8443/b?c=d", "http://a.example", "https://a:b@a.example"];
        assert_eq!(urls.map(|value| template.admits(url.0, value)), [true, false, false]);
    }
}

#[test]
fn a_webhook_alone_has_events_and_their_alarm_but_no_bus() {
    let template = Template::with(&[WEBHOOK, WEBHOOK_SECRET]);
    let resources = &template.0["Resources"];
    assert!(resources["EventFailureAlarm"].is_object() && resources["EventBusCheck"].is_null());
    assert!(template.grants("outbox").iter().all(|grant| !grant.starts_with("events:")));
    for binary in ["account", "refresh"] {
        let given = &template.function(binary)["Environment"]["Variables"];
        assert_eq!(given["PAWL_EVENT_BUS"], json!({ "!Ref": "OutboxStream" }), "{binary}");
    }
}

#[test]
fn the_webhook_has_its_own_reader_of_the_stream() {
    let resources = &without_oauth(&[WEBHOOK]).0["Resources"];
    let [mail, webhook] = ["OutboxStream", "WebhookStream"].map(|id| &resources[id]["Properties"]);
    let kinds = |reader: &Value| {
        let pattern = text(&reader["FilterCriteria"]["Filters"][0]["Pattern"]);
        serde_json::from_str::<Value>(pattern).unwrap()["dynamodb"]["Keys"]["sk"]["S"].clone()
    };
    assert_eq!([kinds(mail), kinds(webhook)], [json!(["MAIL", "EVENT"]), json!(["WEBHOOK"])]);
    // Lambda refuses a second mapping of one stream to the same ARN.
    assert_ne!(mail["FunctionName"], webhook["FunctionName"]);
}
