//! `--stack`: events, native lifetimes and the log group. AWS is a mock on loopback.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use axum::Router;
use axum::http::{HeaderMap, StatusCode};
use jiff::Timestamp;
use pawl_tests::{Dynamo, PASSWORD, listen};
use serde_json::{Value, json};

use super::{operators_lines, row, texts};
use crate::key_races::Managed;
use crate::support::Shell;

const CALLER: &str = "arn:aws:sts::123456789012:assumed-role/Operator/pat";

#[derive(Default)]
struct Account {
    table: String,
    parameters: Vec<(&'static str, &'static str)>,
    secrets: HashMap<&'static str, Managed>,
    /// An operation that the operator's policy lacks.
    denied: &'static str,
    streams: Vec<Value>,
    lines: Vec<Value>,
}

impl Account {
    async fn open(dynamo: &Dynamo) -> (Shell, Arc<Mutex<Self>>) {
        Shell::on(dynamo).run("users list").succeeds();
        let secrets = HashMap::from(["a", "r"].map(|letter| (letter, Managed::of(letter))));
        let account = Self { table: dynamo.table.clone(), secrets, ..Self::default() };
        let account = Arc::new(Mutex::new(account));
        let shared = Arc::clone(&account);
        let app = Router::new().fallback(async move |headers: HeaderMap, request: String| {
            let mut account = shared.lock().unwrap();
            let Some(target) = headers.get("x-amz-target") else { return account.query(&request) };
            let operation = target.to_str().unwrap().rsplit('.').next().unwrap();
            let (status, body) = account.call(operation, &serde_json::from_str(&request).unwrap());
            (status, body.to_string())
        });
        let (listener, endpoint) = listen().await;
        tokio::spawn(async { axum::serve(listener, app).await });
        let shell = Shell::on_aws(&endpoint, dynamo);
        // The empty file of AWS settings, without which the SDK warns.
        shell.write("none", "");
        (shell, account)
    }

    fn query(&self, request: &str) -> (StatusCode, String) {
        let members = |kind: &str, pairs: &[(&str, &str)]| {
            let members = String::from_iter(pairs.iter().map(|(key, value)| {
                format!("<member><{kind}Key>{key}</{kind}Key><{kind}Value>{value}</{kind}Value></member>")
            }));
            format!("<{kind}s>{members}</{kind}s>")
        };
        let outbox = format!("{}-outbox", self.table);
        let mut outputs = vec![
            ("TableName", &*self.table),
            ("OutboxTableName", &outbox),
            ("Issuer", "https://auth.example.com/api/auth"),
            ("AccessSecretArn", "a"),
            ("RefreshSecretArn", "r"),
            ("LogGroupName", "pawl-logs"),
        ];
        if self.parameters.contains(&("OAuth", "true")) {
            outputs.push(("IdTokenSecretArn", "i"));
        }
        let (action, result) = if request.contains("GetCallerIdentity") {
            ("GetCallerIdentity", format!("<Arn>{CALLER}</Arn>"))
        } else {
            let stack = members("Output", &outputs) + &members("Parameter", &self.parameters);
            ("DescribeStacks", format!("<Stacks><member>{stack}</member></Stacks>"))
        };
        let status = if action == self.denied { StatusCode::FORBIDDEN } else { StatusCode::OK };
        (
            status,
            format!(
                "<{action}Response><{action}Result>{result}</{action}Result></{action}Response>"
            ),
        )
    }

    fn call(&mut self, operation: &str, request: &Value) -> (StatusCode, Value) {
        let stream = json!([request["logGroupName"], request["logStreamName"]]);
        match operation {
            _ if operation == self.denied => {
                return (StatusCode::BAD_REQUEST, json!({ "__type": "AccessDeniedException" }));
            }
            "CreateLogStream" => self.streams.push(stream),
            "PutLogEvents" => {
                assert!(self.streams.contains(&stream));
                let messages = texts(request["logEvents"].as_array().unwrap(), "message");
                self.lines.extend(operators_lines(&messages.join("\n")));
            }
            _ => {
                let secret = self.secrets.get_mut(request["SecretId"].as_str().unwrap());
                return secret.unwrap().answer(operation, request);
            }
        }
        (StatusCode::OK, json!({}))
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn changes_go_to_the_log_group_with_the_callers_arn() {
    let dynamo = Dynamo::start().await;
    let (shell, account) = Account::open(&dynamo).await;
    let created = shell.pipe(PASSWORD, "users create pat@example.com --stack pawl");
    assert_eq!(created.succeeds().stderr, "Created.\n");
    shell.pipe(&row("sam", json!({})), "users import - --stack pawl").succeeds();
    for command in ["users list", "keys list", "keys retire", "keys rotate", "users export a.csv"] {
        shell.run(&format!("{command} --stack pawl")).succeeds();
    }
    assert_eq!(dynamo.outbox().dump().await, Vec::<Value>::new());
    let account = account.lock().unwrap();
    assert_eq!(
        texts(&account.lines, "event"),
        ["user_created", "users_imported", "keys_changed", "keys_changed", "users_exported"]
    );
    assert_eq!(texts(&account.lines, "by"), [CALLER; 5]);
    let prefix = format!(r#"["pawl-logs","pawl-command/{}/"#, dynamo.table);
    assert_eq!(account.streams.iter().filter(|it| it.to_string().starts_with(&prefix)).count(), 4);
}

#[tokio::test(flavor = "multi_thread")]
async fn an_operator_without_the_rights_makes_the_change_and_is_shown_the_line() {
    let dynamo = Dynamo::start().await;
    let (shell, account) = Account::open(&dynamo).await;
    shell.pipe(PASSWORD, "users create pat@example.com --stack pawl").succeeds();
    for denied in ["CreateLogStream", "PutLogEvents"] {
        account.lock().unwrap().denied = denied;
        let set =
            shell.run(&format!("users set-role pat@example.com {denied} --json --stack pawl"));
        assert_eq!(set.succeeds().json()["role"], denied);
        let warning = format!("you lack the right logs:{denied} on the log group pawl-logs");
        assert!(set.stderr.contains(&warning), "{set:?}");
        let shown = operators_lines(&set.stderr);
        assert_eq!([texts(&shown, "event"), texts(&shown, "by")], [["user_changed"], [CALLER]]);
    }
    account.lock().unwrap().denied = "GetCallerIdentity";
    let disabled = shell.run("users disable pat@example.com --stack pawl");
    assert!(disabled.succeeds().stderr.contains("cannot say who you are"));
    assert_eq!(texts(&account.lock().unwrap().lines, "by"), [CALLER, "unknown"]);
}

#[tokio::test(flavor = "multi_thread")]
async fn mail_and_events_are_each_on_by_their_own_parameter_and_off_for_another_table() {
    let dynamo = Dynamo::start().await;
    let (shell, account) = Account::open(&dynamo).await;
    let shell = shell.with("PAWL_EVENT_BUS", "left-over-in-the-shell");
    let owed = async || {
        Vec::from_iter(dynamo.outbox().dump().await.iter().map(|item| item["sk"]["S"].clone()))
    };
    account.lock().unwrap().parameters = vec![("MailFrom", "a@example.com"), ("EventBus", "")];
    shell.pipe(PASSWORD, "users create pat@example.com --stack pawl").succeeds();
    shell.run("mail list --stack pawl").succeeds();
    shell.run("events list --stack pawl").fails(1, "events are off for the stack pawl");

    account.lock().unwrap().parameters = vec![("MailFrom", ""), ("EventBus", "shop")];
    let other = format!("--stack pawl --table {}", dynamo.table);
    shell.run(&format!("users disable pat@example.com {other}")).succeeds();
    shell.run(&format!("events list {other}")).fails(1, "events are off");
    assert_eq!(owed().await, Vec::<Value>::new());
    shell.run("mail list --stack pawl").fails(1, "mail is off");
    shell.run("users invite sam@example.com --stack pawl").fails(1, "mail is off");
    shell.pipe(PASSWORD, "users set-password pat@example.com --stack pawl").succeeds();
    assert_eq!(owed().await, ["EVENT"]);
    assert_eq!(shell.run("events list --stack pawl").stderr, "0 not sent, 1 on the way.\n");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_refresh_key_is_kept_for_the_longest_session_of_any_client() {
    let (shell, account) = Account::open(&Dynamo::start().await).await;
    shell.run("keys rotate refresh --delay 0 --stack pawl").succeeds();
    let until = |native: &'static str| {
        account.lock().unwrap().parameters = vec![
            ("SessionTtlSeconds", "86400"),
            ("NativeIdleTtlSeconds", ""),
            ("NativeSessionTtlSeconds", native),
        ];
        let keys = shell.run("keys list --json --stack pawl").succeeds().json();
        keys[1]["until"].as_str().unwrap().parse::<Timestamp>().unwrap().as_second()
    };
    assert_eq!([until("864000") - until(""), until("3600") - until("")], [9 * 86_400, 0]);
}

#[tokio::test(flavor = "multi_thread")]
async fn clients_and_resources_need_oauth_and_take_the_stacks_issuer_and_audience() {
    let dynamo = Dynamo::start().await;
    let (shell, account) = Account::open(&dynamo).await;
    let create = "clients create TV --device --json --stack pawl";
    shell.run(create).fails(1, "the parameter OAuth");

    account.lock().unwrap().parameters = vec![("OAuth", "true"), ("Audience", "https://app.test")];
    let client = shell.run(create).succeeds().json();
    assert_eq!(client["issuer"], "https://auth.example.com/api/auth");
    shell
        .run("resources create https://app.test --name App --stack pawl")
        .fails(1, "PAWL_AUDIENCE");
    let lines = &account.lock().unwrap().lines;
    assert_eq!([texts(lines, "event"), texts(lines, "by")], [["client_created"], [CALLER]]);
}
