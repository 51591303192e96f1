//! How many routes CloudFormation creates at one moment. API Gateway takes a burst of 40 calls for
//! the whole account, and then 10 a second.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::reader::Template;

const ROUTE: &str = "AWS::ApiGatewayV2::Route";
/// A route takes about a second, so this many chains stay within the steady rate.
const MAX_CHAINS: usize = 10;

#[test]
fn each_route_waits_for_the_one_above_it_that_has_the_same_target() {
    let mut yaml: serde_norway::Value =
        serde_norway::from_str(&crate::read("template.yaml")).unwrap();
    yaml.apply_merge().unwrap();
    let mut last_of_target: BTreeMap<String, &str> = BTreeMap::new();
    // Unlike JSON's, this map keeps the order of the file.
    for (name, resource) in yaml["Resources"].as_mapping().unwrap() {
        let resource = serde_json::to_value(resource).unwrap();
        if resource["Type"] == ROUTE {
            let name = name.as_str().unwrap();
            let above = last_of_target.insert(resource["Properties"]["Target"].to_string(), name);
            assert_eq!(resource["DependsOn"], json!(above), "the DependsOn of {name}");
        }
    }
    // The routes of `oauth` continue another chain, because their function waits for its end.
    let awaited = yaml["Resources"]["OAuthFunction"]["DependsOn"].as_sequence().unwrap();
    let continued = last_of_target.values().filter(|last| awaited.iter().any(|it| it == *last));
    let chains = last_of_target.len() - continued.count().min(1);
    assert!((1..=MAX_CHAINS).contains(&chains), "{last_of_target:?}");
}

#[test]
fn no_route_waits_for_one_that_is_switched_off() {
    let template = Template::with(&[]);
    let awaited = template.of_type(ROUTE).into_iter().filter_map(|it| it["DependsOn"].as_str());
    let awaited = Vec::from_iter(awaited.map(|name| &template.0["Resources"][name]));
    assert!(awaited.len() > 40);
    assert!(!awaited.contains(&&Value::Null));
}
