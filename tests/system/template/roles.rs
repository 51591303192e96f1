//! What each function is given, and what its role allows.

use std::collections::BTreeSet;

use futures_util::{StreamExt, stream};
use pawl_core::settings::{EVENT_BUS, MAIL_FROM, OUTBOX_TABLE};
use pawl_tests::proxy::{Call, Fault};
use serde_json::{Value, json};

use super::reader::{Template, text};
use super::{EMAIL_CODES, EVENTS, FUNCTIONS, MAIL, SECRET, WEBHOOK};
use crate::flows::{FLOWS, Flow, Scene};

const WITH_OUTBOX: [&str; 6] = ["account", "admin", "oauth", "outbox", "providers", "refresh"];
/// These queue only the endings of OAuth grants.
const ENDING_GRANTS: [&str; 3] = ["login", "logout", "logout-all"];
pub(super) const PUT_EVENTS: &str =
    "events:PutEvents arn:${AWS::Partition}:events:${AWS::Region}:${Account}:event-bus/${Name}";
const PROVIDERS_ARN: &str = "PAWL_PROVIDERS_ARN";
const CODE_SECRET_ARN: &str = "PAWL_EMAIL_CODE_SECRET_ARN";
const FACTOR_SECRET_ARN: &str = "PAWL_FACTOR_SECRET_ARN";

/// `tests/e2e/variables.test.js` does the same for the plain settings.
#[test]
fn each_function_is_given_what_it_needs_and_nothing_else() {
    let template = Template::read();
    assert_eq!(template.of_type("AWS::Serverless::Function").len(), FUNCTIONS.len());
    for (binary, needs) in FUNCTIONS {
        let [account, pages, providers, sends] =
            ["account", "pages", "providers", "outbox"].map(|name| binary == name);
        let checks_passwords = account || binary == "login";
        let has_id_keys = ["discovery", "oauth", "outbox"].contains(&binary);
        let has_outbox = WITH_OUTBOX.contains(&binary) || ENDING_GRANTS.contains(&binary);
        let given = [
            (checks_passwords, "PAWL_HASH_KEYS_ARN", "HashKeysSecret"),
            (checks_passwords, "PAWL_COGNITO_CLIENT_SECRET_ARN", "CognitoClientSecretArn"),
            (needs.table || has_id_keys, "PAWL_TABLE", "Table"),
            (has_outbox, OUTBOX_TABLE, "OutboxTable"),
            (has_id_keys, "PAWL_ID_TOKEN_SECRET_ARN", "IdTokenSecret"),
            (needs.access_secret, "PAWL_ACCESS_SECRET_ARN", "AccessSecret"),
            (needs.refresh_secret, "PAWL_REFRESH_SECRET_ARN", "RefreshSecret"),
            (account, FACTOR_SECRET_ARN, "FactorSecret"),
            (account || sends, CODE_SECRET_ARN, "EmailCodeSecret"),
            (providers, PROVIDERS_ARN, "ProvidersArn"),
            (pages || binary == "oauth", "PAWL_PAGE_WORDS_ARN", "PageWordsArn"),
            (pages, "PAWL_PAGE_CSS_ARN", "PageCssArn"),
            (sends, "PAWL_SMTP_URL_ARN", "SmtpUrlArn"),
            (sends, "PAWL_MAIL_WORDING_ARN", "MailWordingArn"),
        ];
        let fills = WITH_OUTBOX.contains(&binary) && !sends;
        let told = [
            (sends, MAIL_FROM, "MailFrom"),
            (sends, EVENT_BUS, "EventBus"),
            // They ask only whether these are set.
            (fills || pages, MAIL_FROM, "OutboxStream"),
            (fills, EVENT_BUS, "OutboxStream"),
            (pages, CODE_SECRET_ARN, "EmailCodeSecret"),
            (pages, FACTOR_SECRET_ARN, "FactorSecret"),
            (pages || account, PROVIDERS_ARN, "ProvidersArn"),
            // They may read it only once they have a URL to call.
            (account || providers || sends, "PAWL_WEBHOOK_SECRET_ARN", "WebhookSecretArn"),
        ];
        let given = given.iter().filter(|(needed, ..)| *needed);
        let variables = given
            .clone()
            .chain(told.iter().filter(|(needed, ..)| *needed))
            .map(|(_, name, source)| (*name, json!({ "!Ref": source })));
        let withheld = (!needs.access_secret).then(|| ("PAWL_PROXY_SECRET", json!("")));
        let mut own = template.function(binary)["Environment"]["Variables"].clone();
        own.as_object_mut().unwrap().retain(|name, _| {
            ["_TABLE", "_ARN", "_SECRET", "_TOKEN", MAIL_FROM, EVENT_BUS]
                .iter()
                .any(|end| name.ends_with(end))
        });
        assert_eq!(own, Value::from_iter(variables.chain(withheld)), "{binary}");

        let secrets =
            given.filter(|(.., source)| source.contains("Secret") || *source == "ProvidersArn");
        let mut expected: BTreeSet<_> =
            secrets.map(|(.., secret)| format!("secretsmanager:GetSecretValue {secret}")).collect();
        expected
            .extend(["CreateLogStream", "PutLogEvents"].map(|to| format!("logs:{to} Logs.Arn")));
        if sends {
            let reading = ["DescribeStream", "GetRecords", "GetShardIterator", "ListStreams"];
            expected.extend(reading.map(|to| format!("dynamodb:{to} OutboxTable.StreamArn")));
            expected.extend(through_ses());
            expected.insert(PUT_EVENTS.to_owned());
        }
        let others = template.grants(binary).into_iter().filter(|grant| !is_on_a_table(grant));
        assert_eq!(others.collect::<BTreeSet<_>>(), expected, "{binary}");
    }
}

fn is_on_a_table(grant: &str) -> bool {
    grant.ends_with("Table.Arn")
}

fn through_ses() -> [String; 2] {
    let ses = "arn:${AWS::Partition}:ses:${AWS::Region}:${AWS::AccountId}";
    ["configuration-set", "identity"].map(|kind| format!("ses:SendEmail {ses}:{kind}/*"))
}

#[test]
fn the_outbox_may_send_as_the_sender_or_else_read_the_smtp_secret() {
    let template = Template::with(&[MAIL, EMAIL_CODES, EVENTS]);
    let sending = template.statements("outbox").find(|each| each["Action"][0] == "ses:SendEmail");
    // The deploy test shows what this comes to.
    let sender = &sending.unwrap()["Condition"]["StringEquals"]["ses:FromAddress"];
    assert!(sender.to_string().contains("${MailFrom}"));

    let plain = template.grants("outbox");
    for (parameter, lost) in [("SmtpUrlArn", &through_ses()[..]), ("MailWordingArn", &[])] {
        let grants =
            Template::with(&[MAIL, EMAIL_CODES, EVENTS, (parameter, SECRET)]).grants("outbox");
        assert_eq!(Vec::from_iter(&plain - &grants), lost);
        let gained = format!("secretsmanager:GetSecretValue {parameter}");
        assert_eq!(Vec::from_iter(&grants - &plain), [gained]);
    }
}

#[test]
fn the_pages_may_read_only_the_secrets_that_they_are_given() {
    let plain = Template::read().grants("pages");
    for parameter in ["PageWordsArn", "PageCssArn"] {
        let grants = Template::with(&[MAIL, (parameter, SECRET)]).grants("pages");
        let gained = format!("secretsmanager:GetSecretValue {parameter}");
        assert_eq!(Vec::from_iter(&grants - &plain), [gained]);
    }
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "it is long, and `cargo proofs` runs it"]
async fn each_policy_has_exactly_the_actions_that_its_function_sends() {
    let recorded = stream::iter(FLOWS.iter().copied()).map(async |(flow, function, status)| {
        let scene = Scene::new(flow).await;
        let pawl = scene.stage().await;
        scene.play(&pawl).await.is(status);
        let mut calls = pawl.proxy.take_calls();
        // The error paths: each call in turn fails for good, and the others work.
        for broken in calls.clone() {
            let pawl = scene.stage().await;
            let is_broken = move |call: &Call| {
                call.operation == broken.operation && call.sort_key() == broken.sort_key()
            };
            pawl.proxy.inject(move |call| is_broken(call).then_some(Fault::Error));
            scene.play(&pawl).await;
            calls.extend(pawl.proxy.take_calls());
        }
        (function, calls)
    });
    // All at once, they would use up each other's time for DynamoDB.
    let recorded = recorded.buffered(3).collect::<Vec<_>>();
    let (mut recorded, template) = (recorded.await, Template::read_with(&[WEBHOOK]));
    recorded.push(("login", a_login_of_a_user_who_is_deleted_meanwhile().await));
    for (binary, _) in FUNCTIONS {
        let calls = recorded
            .iter()
            .filter(|(function, _)| *function == binary)
            .flat_map(|(_, calls)| calls);
        let allowed = template.grants(binary).into_iter().filter(|grant| is_on_a_table(grant));
        assert_eq!(calls.flat_map(grants).collect::<BTreeSet<_>>(), allowed.collect(), "{binary}");
    }
}

/// No failure leads here. Such a login takes back what it wrote.
async fn a_login_of_a_user_who_is_deleted_meanwhile() -> Vec<Call> {
    let scene = Scene::new(Flow::Login).await;
    let pawl = scene.stage().await;
    let gate = pawl.proxy.hold(|call| call.operation == "PutItem");
    let delete = async {
        gate.reached().await;
        let user = &pawl.dynamo.items("USER").await[0];
        let key = json!({ "Key": { "pk": user["pk"], "sk": user["sk"] } });
        pawl.dynamo.call("DeleteItem", key).await;
        gate.open();
    };
    tokio::join!(scene.play(&pawl), delete).0.is(401);
    pawl.proxy.take_calls()
}

/// What a call needs. IAM has no action for a transaction, and checks each of its parts.
fn grants(call: &Call) -> Vec<String> {
    let grant = |action: &str, request: &Value| {
        let is_outbox = text(&request["TableName"]).ends_with("-outbox");
        format!("dynamodb:{action} {}.Arn", if is_outbox { "OutboxTable" } else { "Table" })
    };
    match call.body["TransactItems"].as_array() {
        Some(parts) => parts
            .iter()
            .flat_map(|part| part.as_object().unwrap())
            .map(|(kind, request)| grant(&format!("{kind}Item"), request))
            .collect(),
        None => vec![grant(&call.operation, &call.body)],
    }
}
