//! What `OAuth` switches on.

use pawl_core::flows::events::FAILURE_METRIC;
use serde_json::{Value, json};

use super::reader::{Template, list, text};
use super::{FUNCTIONS, OAUTH, SECRET, WEBHOOK};

#[test]
fn without_oauth_nothing_of_it_is_there() {
    let off = Template::without(&[OAUTH]);
    let deployed = json!([off.0["Globals"], off.0["Resources"], off.0["Outputs"]]).to_string();
    for word in ["oauth", "idtoken", "id_token", "grants", "logout token"] {
        assert!(!deployed.to_lowercase().contains(word), "{word}");
    }
    for binary in ["login", "logout", "logout-all", "discovery"] {
        assert!(off.function(binary)["Environment"]["Variables"]["PAWL_OUTBOX_TABLE"].is_null());
    }
    assert!(off.grants("discovery").iter().all(|grant| !grant.starts_with("dynamodb:")));
    assert_eq!(off.function("discovery")["MemorySize"], 128);
}

#[test]
fn oauth_alone_gives_each_function_only_what_ends_grants_or_signs() {
    let off = Template::with(&[]);
    let on = Template::with(&[OAUTH]);
    let existing = FUNCTIONS.iter().filter(|(binary, _)| !off.grants(binary).is_empty());
    let gained = existing.flat_map(|(binary, _)| {
        let grants = &on.grants(binary) - &off.grants(binary);
        grants.into_iter().map(move |grant| format!("{binary} {grant}"))
    });
    let expected = [
        "account dynamodb:PutItem OutboxTable.Arn",
        "discovery dynamodb:GetItem Table.Arn",
        "discovery dynamodb:PutItem Table.Arn",
        "discovery secretsmanager:GetSecretValue IdTokenSecret",
        "login dynamodb:PutItem OutboxTable.Arn",
        "login dynamodb:Query Table.Arn",
        "logout dynamodb:PutItem OutboxTable.Arn",
        "logout dynamodb:Query Table.Arn",
        "logout-all dynamodb:PutItem OutboxTable.Arn",
        "refresh dynamodb:PutItem OutboxTable.Arn",
        "refresh dynamodb:Query Table.Arn",
    ];
    assert_eq!(Vec::from_iter(gained), expected);
    assert_eq!(on.0["Resources"]["EventFailureAlarm"]["Properties"]["MetricName"], FAILURE_METRIC);
}

#[test]
fn discovery_reaches_only_the_keys_of_id_tokens_and_the_outbox_creates_nothing_else() {
    let template = Template::with(&[OAUTH]);
    let only_keys =
        json!({ "ForAllValues:StringEquals": { "dynamodb:LeadingKeys": ["OAUTH#KEYS"] } });
    for (binary, action) in [("discovery", "dynamodb:"), ("outbox", "dynamodb:PutItem")] {
        let on_table = template.statements(binary).filter(|statement| {
            statement["Resource"] == json!([{ "!GetAtt": "Table.Arn" }])
                && list(&statement["Action"]).iter().any(|it| text(it).starts_with(action))
        });
        assert_eq!(Vec::from_iter(on_table.map(|it| &it["Condition"])), [&only_keys], "{binary}");
    }
}

#[test]
fn logout_tokens_go_to_another_reader_than_mail_and_there_is_no_third() {
    for template in [Template::with(&[OAUTH]), Template::read_with(&[WEBHOOK])] {
        let kinds = template.of_type("AWS::Lambda::EventSourceMapping").into_iter().map(|reader| {
            let pattern = text(&reader["Properties"]["FilterCriteria"]["Filters"][0]["Pattern"]);
            serde_json::from_str::<Value>(pattern).unwrap()["dynamodb"]["Keys"]["sk"]["S"].clone()
        });
        assert_eq!(
            Value::from_iter(kinds),
            json!([["MAIL", "EVENT", "GRANTS"], ["WEBHOOK", "LOGOUT"]])
        );
    }
}

#[test]
fn the_oauth_function_may_read_the_words_of_its_error_page() {
    let worded = Template::with(&[OAUTH, ("PageWordsArn", SECRET)]).grants("oauth");
    let gained = &worded - &Template::with(&[OAUTH]).grants("oauth");
    assert_eq!(Vec::from_iter(gained), ["secretsmanager:GetSecretValue PageWordsArn"]);
}
