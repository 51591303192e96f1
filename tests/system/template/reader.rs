//! The template, as CloudFormation and the gateway would read it.

use std::collections::{BTreeMap, BTreeSet};

use regex_lite::Regex;
use serde_json::{Value, json};

use super::{
    ADMIN, BINDING, COGNITO, COGNITO_SECRET, EMAIL_CODES, EVENTS, FUNCTIONS, HASH_KEYS, MAIL,
    OAUTH, PROVIDERS, TOTP,
};

/// A tag such as `!Ref Table` becomes `{"!Ref": "Table"}`.
pub struct Template(pub Value);

impl Template {
    /// With every resource of Pawl's own.
    pub fn read() -> Self {
        Self::without(&[])
    }

    /// With every feature but these.
    pub fn without(off: &[(&str, &str)]) -> Self {
        Self::with(&Self::features_but(off))
    }

    /// With every feature, and with these parameters too.
    pub fn read_with(more: &[(&str, &str)]) -> Self {
        Self::with(&[&Self::features_but(&[]), more].concat())
    }

    pub fn features_but(off: &[(&str, &str)]) -> Vec<(&'static str, &'static str)> {
        let all = [
            ADMIN,
            BINDING,
            COGNITO,
            COGNITO_SECRET,
            EMAIL_CODES,
            EVENTS,
            HASH_KEYS,
            MAIL,
            OAUTH,
            PROVIDERS,
            TOTP,
        ]
        .into_iter();
        all.filter(|feature| !off.contains(feature)).collect()
    }

    /// As it is deployed with these parameters: each `!If` is decided, and what is off is left out.
    pub fn with(parameters: &[(&str, &str)]) -> Self {
        let mut yaml: serde_norway::Value =
            serde_norway::from_str(&crate::read("template.yaml")).unwrap();
        yaml.apply_merge().unwrap();
        let mut written = Self(serde_json::to_value(yaml).unwrap());
        for (name, value) in parameters {
            *written.0["Parameters"][name].get_mut("Default").unwrap() = json!(value);
        }
        Self(written.decided(&written.0).unwrap())
    }

    fn decided(&self, part: &Value) -> Option<Value> {
        // A variable that is omitted at its default stays in, so that tests see who would get it.
        let holds = |name: &Value| {
            text(name).starts_with("Sets") || self.evaluate(&json!({ "!Condition": name })) == true
        };
        if let Some([condition, then, otherwise]) = part["!If"].as_array().map(Vec::as_slice) {
            return self.decided(if holds(condition) { then } else { otherwise });
        }
        let is_off = part["Condition"].is_string() && !holds(&part["Condition"]);
        match part {
            _ if is_off || part["!Ref"] == "AWS::NoValue" => None,
            Value::Array(all) => Some(all.iter().filter_map(|each| self.decided(each)).collect()),
            Value::Object(all) => Some(
                all.iter().filter_map(|(key, each)| Some((key, self.decided(each)?))).collect(),
            ),
            plain => Some(plain.clone()),
        }
    }

    /// The value of a condition or a rule.
    fn evaluate(&self, expression: &Value) -> Value {
        let Some((function, argument)) = expression.as_object().and_then(|one| one.iter().next())
        else {
            return expression.clone();
        };
        let operands = || list(argument).iter().map(|operand| self.evaluate(operand));
        match function.as_str() {
            "!Ref" => self.0["Parameters"][text(argument)]["Default"].clone(),
            "!Condition" => self.evaluate(self.0["Conditions"].get(text(argument)).unwrap()),
            "!Equals" => json!(operands().next() == operands().next_back()),
            "!Not" => json!(operands().all(|operand| operand == false)),
            "!And" => json!(operands().all(|operand| operand == true)),
            "!Or" => json!(operands().any(|operand| operand == true)),
            _ => panic!("{function} is in a condition"),
        }
    }

    /// Whether the functions go without a parameter's variable while it is at its default.
    pub fn omits_by_default(&self, parameter: &str) -> bool {
        self.0["Conditions"].get(format!("Sets{parameter}")).is_some()
    }

    pub fn meets_the_rules(&self) -> bool {
        let rules = self.0["Rules"].as_object().unwrap().values();
        let applying = rules.filter(|rule| self.evaluate(&rule["RuleCondition"]) == true);
        let mut assertions = applying.flat_map(|rule| list(&rule["Assertions"]));
        assertions.all(|assertion| self.evaluate(&assertion["Assert"]) == true)
    }

    pub fn admits(&self, parameter: &str, value: &str) -> bool {
        let declared = &self.0["Parameters"][parameter];
        let matches = |pattern: &str| Regex::new(&format!("^{pattern}")).unwrap().is_match(value);
        let fits = |pattern| {
            let (refused, rest) = without_lookahead(pattern);
            !refused.is_some_and(matches) && matches(&format!("(?:{rest})$"))
        };
        declared["AllowedPattern"].as_str().is_none_or(fits)
            && declared["AllowedValues"].as_array().is_none_or(|all| all.contains(&json!(value)))
            && declared["MaxLength"]
                .as_u64()
                .is_none_or(|most| value.chars().count() as u64 <= most)
    }

    /// The variables that any function takes from a parameter, each with that parameter.
    pub fn settings(&self) -> BTreeSet<(&str, &str)> {
        let own = FUNCTIONS.map(|(binary, _)| self.function(binary));
        let places = own.into_iter().chain([&self.0["Globals"]["Function"]]);
        places
            .flat_map(|place| place["Environment"]["Variables"].as_object().unwrap())
            .filter_map(|(name, value)| Some((name.as_str(), value["!Ref"].as_str()?)))
            .filter(|(_, source)| self.0["Parameters"].get(source).is_some())
            .collect()
    }

    pub fn of_type(&self, kind: &str) -> Vec<&Value> {
        self.0["Resources"]
            .as_object()
            .unwrap()
            .values()
            .filter(|resource| resource["Type"] == kind)
            .collect()
    }

    pub fn function(&self, binary: &str) -> &Value {
        let functions = self.of_type("AWS::Serverless::Function");
        &functions.into_iter().find(|function| binary_of(function) == binary).unwrap()["Properties"]
    }

    /// The resource that `!GetAtt Name.Arn` points to.
    pub fn behind(&self, attribute: &Value) -> &Value {
        &self.0["Resources"][text(&attribute["!GetAtt"]).strip_suffix(".Arn").unwrap()]
    }

    pub fn statements(&self, binary: &str) -> impl Iterator<Item = &Value> {
        let role = &self.behind(&self.function(binary)["Role"])["Properties"];
        assert!(role["ManagedPolicyArns"].is_null());
        list(&role["Policies"]).iter().flat_map(|each| list(&each["PolicyDocument"]["Statement"]))
    }

    /// All that a function's role allows, each as an action, a space and the name of a resource.
    /// A function that is off has none.
    pub fn grants(&self, binary: &str) -> BTreeSet<String> {
        let mut grants = BTreeSet::new();
        if self.of_type("AWS::Serverless::Function").iter().all(|it| binary_of(it) != binary) {
            return grants;
        }
        for statement in self.statements(binary) {
            assert_eq!(statement["Effect"], "Allow");
            for resource in list(&statement["Resource"]) {
                let argument = resource.as_object().unwrap().values().next().unwrap();
                // `!Sub` may have a list, of its text and its variables.
                let name = text(argument.get(0).unwrap_or(argument));
                let actions = list(&statement["Action"]).iter();
                grants.extend(actions.map(|action| format!("{} {name}", text(action))));
            }
        }
        grants
    }

    /// Each route key, with the function that it leads to.
    pub fn routes(&self) -> BTreeMap<&str, &str> {
        let mut routes = BTreeMap::new();
        for route in self.of_type("AWS::ApiGatewayV2::Route") {
            let target = text(&route["Properties"]["Target"]["!Sub"]);
            let integration = &self.0["Resources"][target.split(['{', '}']).nth(1).unwrap()];
            let function = self.behind(&integration["Properties"]["IntegrationUri"]);
            let key = text(&route["Properties"]["RouteKey"]);
            assert!(routes.insert(key, binary_of(function)).is_none(), "{key} is there twice");
        }
        routes
    }

    /// The key that the gateway picks. A full match beats a greedy one, then the longer fixed path
    /// wins, and then a method beats ANY. A variable at the end may be empty.
    pub fn key_for(&self, request: &str) -> &str {
        let (greedy, variable) =
            (Regex::new(r"\{\w+\+\}").unwrap(), Regex::new(r"\{\w+\}").unwrap());
        let fits = |key: &&str| {
            let pattern = key.replace('.', r"\.").replace("ANY ", r"\w+ ");
            let pattern =
                variable.replace_all(&greedy.replace(&pattern, ".*"), "[^/]*").into_owned();
            Regex::new(&format!("^{pattern}$")).unwrap().is_match(request)
        };
        let rank = |key: &&str| {
            let fixed = key.split('/').filter(|segment| !segment.starts_with('{')).count();
            (!key.ends_with("+}"), fixed, !key.starts_with("ANY "))
        };
        self.routes().into_keys().filter(fits).max_by_key(rank).unwrap()
    }
}

/// Splits `(?!a)b`, which CloudFormation's patterns have and this crate's do not.
fn without_lookahead(pattern: &str) -> (Option<&str>, &str) {
    let Some(rest) = pattern.strip_prefix("(?!") else { return (None, pattern) };
    let mut depth = 1;
    let closes = |sign| {
        depth += i32::from(sign == '(') - i32::from(sign == ')');
        depth == 0
    };
    let (refused, rest) = rest.split_once(closes).unwrap();
    (Some(refused), rest)
}

pub fn binary_of(function: &Value) -> &str {
    text(&function["Metadata"]["BuildProperties"]["Binary"])
}

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("{value} is not text"))
}

pub fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap_or_else(|| panic!("{value} is not a list"))
}
