//! The parameters: their defaults, what they admit, and the rules between them.

use std::collections::{BTreeMap, BTreeSet};

use pawl_core::aws::Aws;
use pawl_core::service::Service;
use pawl_core::settings::{ADMIN_TOKEN, MAIL_FROM, Variables};
use pawl_mail::Mailer;
use pawl_tests::ISSUER;
use regex_lite::Regex;
use serde_json::Value;

use super::reader::{Template, binary_of, text};
use super::{COGNITO, EMAIL_CODES, HASH_KEYS, MAIL, OAUTH, SECRET};

#[tokio::test]
async fn each_setting_is_a_parameter_with_the_codes_default() {
    let (template, whole) = (Template::with(&[]), Template::read());
    let (plain, asked) = crate::settings::start(&[("PAWL_PROXY_SECRET", "")]).await.unwrap();
    // The stack makes these itself, takes them only by an ARN, or must never have them.
    let has_no_parameter = |name: &&str| {
        [ADMIN_TOKEN, "PAWL_ISSUER", "PAWL_PROVIDERS", "PAWL_PROVIDERS_FILE"].contains(name)
            || (name.starts_with("PAWL_PAGE_") && !name.ends_with("_ARN"))
            || name.ends_with("_TABLE")
            || name.contains("_HASH_KEYS")
            || (name.contains("_SECRET")
                && !name.contains("PROXY")
                && *name != "PAWL_WEBHOOK_SECRET_ARN"
                && !name.ends_with("CLIENT_SECRET_ARN"))
    };
    let asked = asked.iter().map(String::as_str).filter(|name| !has_no_parameter(name));
    let of_the_mailer = ["PAWL_SMTP_URL_ARN", "PAWL_MAIL_WORDING_ARN"];
    assert_eq!(
        BTreeSet::from_iter(whole.settings().into_iter().map(|(variable, _)| variable)),
        asked.chain(of_the_mailer).collect()
    );
    let shared = template.0["Globals"]["Function"]["Environment"]["Variables"].as_object().unwrap();
    let others = shared.iter().filter(|(_, value)| value["!Ref"].is_null()).map(|(name, _)| name);
    assert_eq!(
        BTreeSet::from_iter(others.map(String::as_str)),
        ["PAWL_ISSUER", "SSL_CERT_FILE"].into()
    );
    assert_eq!(shared["PAWL_ISSUER"], template.0["Outputs"]["Issuer"]["Value"]);

    let mut defaults = Vec::new();
    for (variable, parameter) in whole.settings() {
        assert_eq!(variable.replace('_', ""), format!("PAWL{}", parameter.to_uppercase()));
        let default = text(&template.0["Parameters"][parameter]["Default"]);
        assert!(template.admits(parameter, default), "{parameter}");
        defaults.push((variable, default));
    }
    let (deployed, _) = crate::settings::start(&defaults).await.unwrap();
    assert_eq!(as_read(&deployed), as_read(&plain));
    // The URL of Pwned Passwords is kept only while the check is on.
    let check = ("PAWL_PWNED_PASSWORDS", "true");
    let url = text(&template.0["Parameters"]["PwnedPasswordsUrl"]["Default"]);
    let (given, _) =
        crate::settings::start(&[check, ("PAWL_PWNED_PASSWORDS_URL", url)]).await.unwrap();
    let (unset, _) = crate::settings::start(&[check]).await.unwrap();
    assert!(as_read(&unset).contains(url));
    assert_eq!(as_read(&given), as_read(&unset));
}

/// The settings of the core, and those of each capability, which only `Debug` shows.
fn as_read(service: &Service) -> String {
    let whole = format!("{service:?}");
    let sections = whole.split_once("sections:").unwrap().1.split_once(" aws:").unwrap().0;
    assert!(sections.contains("link_url"), "{sections}");
    let sections = Regex::new(r"read_at: \S+").unwrap().replace_all(sections, "");
    format!("{:?} {sections}", service.settings)
}

/// A parameter, values that it must admit, and values that a function would refuse.
#[rustfmt::skip]
const VALUES: &[(&str, &[&str], &[&str])] = &[
    ("Registration", &["open", "verified"], &["yes"]),
    ("AllowedOrigins",
        &["https://app.example.com/, capacitor://localhost", "https://*.example.com", "https://a.vercel.app,http://shop-*-eu.preview.example.co.uk:8080/", "https://*.web.app.example.com"],
        &["*", "https://*", "https://*.com", "http://*.localhost", "https://a.*.example.com", "https://*-*.example.com", "https://example.com:*", "*://example.com", "app://*.example.com",
          "https://*.0.0.1", "https://xn--*.example.com", "https://*.example.com/a", "https://example.com,https://shop-*.vercel.app/", "https://*.co.uk:8443,https://example.com"]),
    ("NativeIdleTtlSeconds", &["", "1", "99999999"], &["0", "999999999", "90d"]),
    ("NativeSessionTtlSeconds", &["", "1", "99999999"], &["0", "999999999", "90d"]),
    ("Binding", &["pages", "native", "pages+native", "required"], &["yes"]),
    ("SignupDomains", &["edu", "example.com, !guests.example.com,xn--caf-dma.example"], &["@example.com", "*.example.com", "a.com,,b.com", "-a.com", "!"]),
    ("AccessCookie", &["true"], &["yes"]),
    ("AccessCookieDomain", &["example.com", "auth.example.com"], &["com", "https://example.com", "*.example.com", "example.com:443", "127.0.0.1"]),
    ("PwnedPasswordsUrl", &["https://mirror.example:8443/pwned/"], &["http://mirror.example", "https://a:b@mirror.example", "https://mirror.example/?a"]),
    ("MailFrom",
        &["No.Reply+a@mail.example.com", "Acme <a@example.com>", "\"Café, Inc.\" <a@xn--caf-dma.example>"],
        &["acme", "a@example", "é@example.com", "a..b@example.com", "a@-example.com", "Acme a@example.com", "Acme <a@example.com", "<A> <a@example.com>", "A\nB <a@example.com>"]),
    ("LinkUrl", &["/account/link", "https://app.example.com/link?a=b"], &["link", "//", "/link#a", "https://app.example.com/#/link"]),
    ("LoginUrl", &["/login", "https://app.example.com/login?a=b"], &["login", "//", "/login#a", "https://app.example.com/#/login"]),
    ("EmailLogin", &["true"], &["yes"]),
    ("RecentLoginSeconds", &["1", "99999999"], &["0", "999999999", "10m"]),
    ("MailsPerEmail", &["0", "10000/1"], &["10001", "5/0"]),
    ("MailsPerAddress", &["0", "10000/1"], &["10001", "5/0"]),
    ("PasskeyRpId", &["example.com", "auth.example.com"], &["https://example.com", "example.com:443", "example.com/", "*.example.com", "127.0.0.1"]),
    ("SecondFactorRoles", &["*", "admin", "Site Admin, billing:write,"], &["ad\u{7}min", "admin,sixty-five-bytes-are-one-more-than-the-name-of-any-role-may-have!"]),
    ("WrongCodesPerUser", &["0", "10000/1"], &["10001", "5/0"]),
    ("CognitoClientId", &["", "1example23456789"], &["us-east-1_Ab12Cd", "a b"]),
    ("CognitoRegion", &["", "ap-southeast-2"], &["EU-WEST-1", "example.com/"]),
    ("AppName", &["Café & <Co>"], &["two\nlines", "a\u{85}b", "sixty-five characters are one more than a name of an app may have"]),
    ("AppUrl", &["http://localhost:5173", "https://app.example.com/#/home"], &["app.example.com", "https://", "https://app.example.com:65536", "https://1.2.3.456"]),
    ("LogoUrl", &["https://example.com/logo.svg?v=2"], &["/logo.svg", "data:image/png;base64,AA"]),
    ("AccentColor", &["#ABC", "2f5bd6"], &["red", "#abcd"]),
];

#[tokio::test]
async fn a_parameter_admits_only_what_the_functions_accept() {
    let template = Template::read();
    let starts = async |variable: &str, value: &str| {
        let given = BTreeMap::from([
            ("AWS_ENDPOINT_URL", "http://127.0.0.1:9"),
            ("PAWL_ISSUER", ISSUER),
            (MAIL_FROM, MAIL.1),
            (variable, value),
        ]);
        let lookup = |name: &str| given.get(name).map(|value| value.to_string());
        let vars = Variables(&lookup);
        crate::settings::start(&[(variable, value)]).await.is_ok()
            && Mailer::open(vars, &Aws::for_local(vars)).await.is_ok()
    };
    for (parameter, good, bad) in VALUES {
        let (variable, _) =
            template.settings().into_iter().find(|(_, name)| name == parameter).unwrap();
        for value in good.iter().chain(*bad) {
            let verdicts = [template.admits(parameter, value), starts(variable, value).await];
            assert_eq!(verdicts, [good.contains(value); 2], "{parameter}={value}");
        }
    }

    let pattern = text(&template.0["Parameters"]["AllowedOrigins"]["AllowedPattern"]);
    let suffixes = Regex::new(r"[a-z]+\\\.[a-z]+").unwrap();
    assert!(suffixes.is_match(pattern));
    for suffix in suffixes.find_iter(pattern) {
        let origin = format!("https://*.{}", suffix.as_str().replace('\\', ""));
        assert!(!starts("PAWL_ALLOWED_ORIGINS", &origin).await, "{origin}");
    }

    // The functions would take these, but IAM compares them as text.
    for sender in ["a@Example.com", "a@café.example", "a@example.com ", "Acme < a@example.com >"] {
        assert!(!template.admits("MailFrom", sender), "{sender}");
    }
    let bus = "arn:aws:events:eu-west-1:123456789012:event-bus/shop.events_1";
    let admitted = ["default", bus, "two words", "*", "a/b", &format!("{bus}*")];
    assert_eq!(
        admitted.map(|bus| template.admits("EventBus", bus)),
        [true, true, false, false, false, false]
    );
    for parameter in ["SmtpUrlArn", "MailWordingArn", "ProvidersArn"] {
        let admitted = [SECRET, "pawl/mail", &SECRET.replace("-Ab12Cd", ""), &format!("{SECRET}*")];
        assert_eq!(
            admitted.map(|arn| template.admits(parameter, arn)),
            [true, false, false, false]
        );
    }
}

#[test]
fn what_needs_mail_is_refused_without_a_sender() {
    assert!(Template::with(&[]).meets_the_rules());
    for parameter in [
        ("Registration", "verified"),
        ("EmailLogin", "true"),
        ("SmtpUrlArn", SECRET),
        ("MailWordingArn", SECRET),
    ] {
        assert!(!Template::with(&[parameter]).meets_the_rules(), "{parameter:?}");
        assert!(Template::with(&[parameter, MAIL]).meets_the_rules(), "{parameter:?}");
    }
}

#[test]
fn a_domain_for_the_access_cookie_is_refused_on_the_gateways_own_host() {
    let (on, domain) = (("AccessCookie", "true"), ("AccessCookieDomain", "example.com"));
    let own_domain = [("DomainName", "auth.example.com"), ("CertificateArn", "arn")];
    for (parameters, is_accepted) in [
        (&[on][..], true),
        (&[domain], true),
        (&[on, domain], false),
        (&[on, domain, ("Issuer", ISSUER)], true),
        (&[on, domain, own_domain[0], own_domain[1]], true),
    ] {
        assert_eq!(Template::with(parameters).meets_the_rules(), is_accepted, "{parameters:?}");
    }
}

/// Aliases make the template that CloudFormation gets much longer than the file.
#[test]
fn the_template_is_within_the_quotas_of_cloudformation_and_the_gateway() {
    let template = Template::read();
    for (part, most) in [("Parameters", 200), ("Resources", 500), ("Outputs", 200)] {
        assert!(template.0[part].as_object().unwrap().len() <= most, "{part}");
    }
    assert!(template.routes().len() <= 300);
    assert!(serde_json::to_string_pretty(&template.0).unwrap().len() <= 1_000_000);
}

/// The figures of `docs/reference/stack.md`.
#[test]
fn the_longest_values_leave_room_for_origins_in_lambdas_4_kb() {
    let rules = ["SignupDomains", "SignupHookUrl", "TermsUrl", "WebhookSecretArn", "WebhookUrl"];
    let template = Template::read();
    let parameters = template.0["Parameters"].as_object().unwrap().keys().map(String::as_str);
    let always_given = Vec::from_iter(parameters.filter(|name| !template.omits_by_default(name)));
    let rooms = [
        room(&Template::with(&[]), &[]),
        room(&Template::with(&[]), &rules),
        room(&Template::without(&[HASH_KEYS, COGNITO, EMAIL_CODES, OAUTH]), &always_given),
        room(&Template::without(&[EMAIL_CODES, OAUTH]), &always_given),
        room(&Template::with(&[OAUTH]), &[]),
    ];
    let least = [2400, 1500, 580, 100, 2100];
    assert!(rooms.iter().zip(least).all(|(room, least)| *room >= least), "{rooms:?}");
}

/// The bytes that `AllowedOrigins` may have, in the function that has the fewest left. The parameters
/// in `at_longest` have their longest values, and the others their defaults.
fn room(template: &Template, at_longest: &[&str]) -> usize {
    let length = |name: &str, parameter: &Value| match name {
        _ if !at_longest.contains(&name) => text(&parameter["Default"]).len(),
        "ProxySecret" => 64,
        // A name may have three bytes for each character that CloudFormation counts.
        "AppName" => 3 * 64,
        _ => parameter["MaxLength"].as_u64().unwrap_or(14) as usize,
    };
    let bytes = |value: &Value| match value["!Ref"].as_str() {
        Some("AllowedOrigins") => 0,
        // A UUID.
        Some("OutboxStream") => 36,
        Some(name) => template.0["Parameters"].get(name).map_or(128, |it| length(name, it)),
        None => value.as_str().map_or(128, str::len),
    };
    let is_omitted = |name: &str| template.omits_by_default(name) && !at_longest.contains(&name);
    let sizes = template.of_type("AWS::Serverless::Function").into_iter().filter_map(|function| {
        let places = [&template.0["Globals"]["Function"], &function["Properties"]];
        let mut variables = BTreeMap::new();
        for place in places {
            variables.extend(place["Environment"]["Variables"].as_object().unwrap());
        }
        variables.retain(|_, value| !value["!Ref"].as_str().is_some_and(is_omitted));
        // Lambda measures them as JSON.
        let size: usize = variables.iter().map(|(name, value)| name.len() + bytes(value) + 6).sum();
        assert!(size <= 4096, "{} has {size} bytes", binary_of(function));
        variables.values().any(|value| value["!Ref"] == "AllowedOrigins").then_some(size)
    });
    4096 - sizes.max().unwrap()
}
