//! The tables, and the other data that outlives a stack.

use pawl_core::audit::{Kind, METRIC_NAMESPACE};
use pawl_tests::Pawl;
use serde_json::json;

use super::reader::{Template, text};

#[tokio::test]
async fn the_table_is_the_one_that_the_code_creates() {
    let (template, pawl) = (Template::read(), Pawl::start().await);
    let declared = &template.0["Resources"]["Table"]["Properties"];
    let created = pawl.dynamo.call("DescribeTable", json!({})).await;
    for part in ["KeySchema", "AttributeDefinitions", "GlobalSecondaryIndexes"] {
        assert_eq!(declared[part], created["Table"][part]);
    }
    let ttl = pawl.dynamo.call("DescribeTimeToLive", json!({})).await;
    let attribute = &ttl["TimeToLiveDescription"]["AttributeName"];
    assert_eq!(
        declared["TimeToLiveSpecification"],
        json!({ "AttributeName": attribute, "Enabled": true })
    );

    let outbox = &template.0["Resources"]["OutboxTable"]["Properties"];
    for part in ["KeySchema", "AttributeDefinitions", "TimeToLiveSpecification"] {
        assert_eq!(outbox[part], declared[part]);
    }
    // No refresh passes through a stream, and no address.
    assert!(declared["StreamSpecification"].is_null());
    assert_eq!(outbox["StreamSpecification"], json!({ "StreamViewType": "KEYS_ONLY" }));

    pawl.new_user("pat").await;
    for item in pawl.dynamo.dump().await {
        assert_eq!(
            item[text(attribute)].is_null(),
            matches!(text(&item["sk"]["S"]), "USER" | "EMAIL"),
            "{item}"
        );
    }
}

#[test]
fn data_outlives_the_stack_and_the_alarm_watches_a_real_metric() {
    let resources = &Template::read().0["Resources"];
    for name in ["Table", "OutboxTable", "AccessSecret", "RefreshSecret", "FactorSecret", "Logs"] {
        assert_eq!(
            [&resources[name]["DeletionPolicy"], &resources[name]["UpdateReplacePolicy"]],
            ["RetainExceptOnCreate", "Retain"]
        );
    }
    // Any change here would replace the secrets of every deployed stack.
    for name in ["AccessSecret", "RefreshSecret", "FactorSecret", "IdTokenSecret"] {
        assert_eq!(
            resources[name]["Properties"]["GenerateSecretString"],
            json!({ "PasswordLength": 64, "ExcludePunctuation": true })
        );
    }
    let alarm = &resources["ReuseAlarm"]["Properties"];
    assert_eq!(
        (text(&alarm["Namespace"]), alarm["MetricName"].as_str()),
        (METRIC_NAMESPACE, Kind::TokenReused.names().1)
    );
    assert_eq!(alarm["Dimensions"], json!([{ "Name": "Table", "Value": { "!Ref": "Table" } }]));
}
