//! The manual's tables of settings, and the template's parameters and variables.
//!
//! They come from `shared/core/src/settings/declared.rs`.

use std::collections::BTreeSet;
use std::sync::Mutex;

use pawl_core::aws::Aws;
use pawl_core::internal::settings::{Entry, OnStack, catalog, functions, read_as};
use pawl_core::settings::Variables;
use pawl_events::EventBridge;
use pawl_mail::Mailer;
use regex_lite::{Captures, Regex};
use serde_json::{Value, json};

use crate::copies::{self, keep_block};

const MANUAL: &str = "docs/reference/settings.md";
const TEMPLATE: &str = "template.yaml";

#[test]
fn the_manual_has_a_row_for_each_setting() {
    let catalog = catalog();
    for group in catalog.chunk_by(|one, next| one.group == next.group) {
        let rows = String::from_iter(group.iter().map(row));
        let header = "| Variable | Stack parameter | Default | Meaning |\n|---|---|---|---|";
        let table = format!("\n{header}\n{rows}\n");
        keep_block(MANUAL, &format!("settings for {}", group[0].group), &table);
    }
}

#[test]
fn the_template_has_a_parameter_for_each_setting() {
    let entries = catalog().into_iter().filter(|entry| entry.on_stack != OnStack::NoParameter);
    let parameters = String::from_iter(entries.map(|entry| parameter(&entry)));
    keep_block(TEMPLATE, "parameters of settings", &parameters);
}

#[test]
fn the_template_has_a_condition_for_each_variable_that_is_omitted_by_default() {
    let entries = catalog().into_iter().filter(|entry| entry.is_omitted_by_default);
    let conditions = String::from_iter(entries.map(|entry| {
        let name = parameter_name(&stack_variable(&entry));
        format!("  Sets{name}: !Not [!Equals [!Ref {name}, {}]]\n", json!(entry.default))
    }));
    keep_block(TEMPLATE, "conditions of settings", &conditions);
}

/// A function gets no other variables, because all of them together must fit in 4 KB.
#[tokio::test]
async fn the_template_gives_each_function_the_settings_that_it_reads() {
    let shared = read_by(None).await;
    keep_block(TEMPLATE, "variables of every function", &variables(&shared, 8));
    for function in functions() {
        let own = &read_by(Some(function)).await - &shared;
        keep_block(TEMPLATE, &format!("variables of {function}"), &variables(&own, 10));
    }
}

#[tokio::test]
async fn each_declared_setting_is_read() {
    let mut read = BTreeSet::from([pawl_core::settings::ADMIN_TOKEN.to_owned()]);
    for function in functions() {
        read.extend(read_by(Some(function)).await);
    }
    for Entry { name, .. } in catalog() {
        assert!(read.contains(name), "No function reads {name}. Read it in a section.");
    }
}

#[tokio::test]
async fn the_template_has_a_line_for_each_setting_that_is_passed_by_hand() {
    let mut template: serde_norway::Value =
        serde_norway::from_str(&copies::read(TEMPLATE)).unwrap();
    template.apply_merge().unwrap();
    let template = serde_json::to_value(template).unwrap();
    let binary = |resource: &Value| resource["Metadata"]["BuildProperties"]["Binary"].clone();
    let resources = template["Resources"].as_object().unwrap().values();
    let deployed = Vec::from_iter(resources.filter(|resource| binary(resource).is_string()));
    assert_eq!(deployed.len(), functions().count(), "List each function in capabilities.rs.");
    let is_given = |function: &str, variable: &str| {
        let resource = deployed.iter().find(|resource| binary(resource) == function).unwrap();
        let places = [&template["Globals"]["Function"], &resource["Properties"]];
        places.iter().any(|place| !place["Environment"]["Variables"][variable].is_null())
    };

    let by_hand = catalog().into_iter().filter(|entry| entry.on_stack == OnStack::PassedByHand);
    let by_hand = BTreeSet::from_iter(by_hand.map(|entry| stack_variable(&entry)));
    let shared = read_by(None).await;
    for variable in &by_hand & &shared {
        let is_used = functions().any(|function| is_given(function, &variable));
        assert!(is_used, "Add {variable} to the variables under Globals in {TEMPLATE}.");
    }
    for function in functions() {
        for variable in &(&read_by(Some(function)).await - &shared) & &by_hand {
            let advice = format!("Add {variable} to the variables of {function} in {TEMPLATE}.");
            assert!(is_given(function, &variable), "{advice}");
        }
    }
}

/// Returns the variables that a function looks up at its start. `None` stands for every function.
async fn read_by(function: Option<&str>) -> BTreeSet<String> {
    let names = Mutex::new(BTreeSet::new());
    let lookup = |name: &str| {
        names.lock().unwrap().insert(name.to_owned());
        match name {
            "PAWL_ISSUER" => Some("https://example.com/api/auth".to_owned()),
            "PAWL_MAIL_FROM" => Some("no-reply@example.com".to_owned()),
            "PAWL_EVENT_BUS" => Some("default".to_owned()),
            // Nothing is sent, and nothing listens here.
            "AWS_ENDPOINT_URL" => Some("http://127.0.0.1:9".to_owned()),
            _ => None,
        }
    };
    let vars = Variables(&lookup);
    read_as(function, vars).await.unwrap();
    if function == Some("outbox") {
        let aws = Aws::for_local(vars);
        Mailer::open(vars, &aws).await.unwrap();
        EventBridge::open(vars, &aws).unwrap();
    }
    let mut names = names.into_inner().unwrap();
    for entry in catalog() {
        if entry.only_for.is_some_and(|users| !function.is_some_and(|it| users.contains(&it))) {
            names.remove(entry.name);
        }
    }
    names
}

fn row(entry: &Entry) -> String {
    let endings: &[&str] = if entry.is_secret { &["", "_ARN", "_FILE"] } else { &[""] };
    let names = Vec::from_iter(endings.iter().map(|ending| format!("`{}{ending}`", entry.name)));
    let default = match entry.empty_means {
        Some(meaning) => capitalized(meaning),
        None if entry.default.is_empty() => "None".to_owned(),
        None => format!("`{}`", entry.default),
    };
    let parameter = if entry.on_stack == OnStack::NoParameter {
        "None".to_owned()
    } else {
        format!("`{}`", parameter_name(&stack_variable(entry)))
    };
    format!(
        "| {} | {parameter} | {default} | {} |\n",
        names.join(", "),
        paragraphs(entry).join(" ")
    )
}

fn parameter(entry: &Entry) -> String {
    let mut lines = vec![
        format!("Description: {}", json!(parameter_description(entry))),
        "Type: String".to_owned(),
        format!("Default: {}", json!(entry.default)),
    ];
    if !entry.words.is_empty() {
        let words = Vec::from_iter(entry.words.iter().map(|word| json!(word).to_string()));
        lines.push(format!("AllowedValues: [{}]", words.join(", ")));
    }
    lines.extend(entry.max_length.map(|most| format!("MaxLength: {most}")));
    lines.extend(entry.pattern.map(|it| format!("AllowedPattern: '{}'", it.replace('\'', "''"))));
    assert!(lines.len() > 3, "{} needs a pattern, or a stack would take any value.", entry.name);
    format!("  {}:\n    {}\n", parameter_name(&stack_variable(entry)), lines.join("\n    "))
}

/// Makes plain text of the first paragraph, in which settings go by the names of their parameters.
fn parameter_description(entry: &Entry) -> String {
    let mut sentences = vec![paragraphs(entry).remove(0)];
    sentences.extend(entry.stack_note.map(str::to_owned));
    sentences.extend(entry.empty_means.map(|meaning| format!("Empty means {meaning}.")));
    let text = sentences.join(" ").replace('`', "");
    let text = Regex::new(r"\[([^\]]+)\]\([^)]+\)").unwrap().replace_all(&text, "$1");
    let rename = |variable: &Captures<'_>| parameter_name(&variable[0]);
    Regex::new(r"PAWL_\w+").unwrap().replace_all(&text, rename).into_owned()
}

fn variables(read: &BTreeSet<String>, indent: usize) -> String {
    let generated = catalog().into_iter().filter(|entry| entry.on_stack == OnStack::Generated);
    let line = |entry: Entry| {
        let variable = stack_variable(&entry);
        let name = parameter_name(&variable);
        let value = match entry.is_omitted_by_default {
            true => format!("!If [Sets{name}, !Ref {name}, !Ref \"AWS::NoValue\"]"),
            false => format!("!Ref {name}"),
        };
        format!("{:indent$}{variable}: {value}\n", "")
    };
    generated.filter(|entry| read.contains(&stack_variable(entry))).map(line).collect()
}

/// Returns the variable that a stack sets. It takes a secret only by its ARN.
fn stack_variable(entry: &Entry) -> String {
    format!("{}{}", entry.name, if entry.is_secret { "_ARN" } else { "" })
}

/// Turns `PAWL_GRACE_SECONDS` into `GraceSeconds`.
fn parameter_name(variable: &str) -> String {
    let spelled = |word: &str| match word {
        "OAUTH" => "OAuth".to_owned(),
        _ => capitalized(&word.to_lowercase()),
    };
    variable.split('_').skip(1).map(spelled).collect()
}

fn paragraphs(entry: &Entry) -> Vec<String> {
    let lines = Vec::from_iter(entry.description.iter().map(|line| line.trim()));
    lines.split(|line| line.is_empty()).map(|paragraph| paragraph.join(" ")).collect()
}

fn capitalized(text: &str) -> String {
    text[..1].to_uppercase() + &text[1..]
}
