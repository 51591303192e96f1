//! Reads a deployed stack's table, secrets and settings from CloudFormation.

use std::collections::HashMap;
use std::time::Duration;

use aws_config::timeout::TimeoutConfig;
use aws_config::{BehaviorVersion, Region, SdkConfig};
use aws_sdk_cloudformation::error::ProvideErrorMetadata;
use aws_sdk_cloudformation::types::Stack;
use pawl_core::failure::Outage;
use pawl_core::internal::settings::{PAWL_OAUTH, PAWL_WEBHOOK_URL};
use pawl_core::settings::{COGNITO_CLIENT_ID, EVENT_BUS, MAIL_FROM, OUTBOX_TABLE};

use super::http_client::http_client;
use crate::{Error, Exit};

/// The outputs that every Pawl stack has, each with the variable that it sets.
const OUTPUTS: [(&str, &str); 4] = [
    ("TableName", "PAWL_TABLE"),
    ("Issuer", "PAWL_ISSUER"),
    ("AccessSecretArn", "PAWL_ACCESS_SECRET_ARN"),
    ("RefreshSecretArn", "PAWL_REFRESH_SECRET_ARN"),
];

/// The parameters that an operator's commands depend on, each with the variable that it sets.
const PARAMETERS: [(&str, &str); 25] = [
    ("Audience", "PAWL_AUDIENCE"),
    ("AccessTtlSeconds", "PAWL_ACCESS_TTL_SECONDS"),
    ("IdleTtlSeconds", "PAWL_IDLE_TTL_SECONDS"),
    ("SessionTtlSeconds", "PAWL_SESSION_TTL_SECONDS"),
    ("NativeIdleTtlSeconds", "PAWL_NATIVE_IDLE_TTL_SECONDS"),
    ("NativeSessionTtlSeconds", "PAWL_NATIVE_SESSION_TTL_SECONDS"),
    ("PasswordMinLength", "PAWL_PASSWORD_MIN_LENGTH"),
    ("PwnedPasswords", "PAWL_PWNED_PASSWORDS"),
    ("PwnedPasswordsUrl", "PAWL_PWNED_PASSWORDS_URL"),
    ("SecondFactorRoles", "PAWL_SECOND_FACTOR_ROLES"),
    ("AppName", "PAWL_APP_NAME"),
    ("AppUrl", "PAWL_APP_URL"),
    ("LogoUrl", "PAWL_LOGO_URL"),
    ("AccentColor", "PAWL_ACCENT_COLOR"),
    ("MailFrom", MAIL_FROM),
    ("MailWordingArn", "PAWL_MAIL_WORDING_ARN"),
    ("Languages", "PAWL_LANGUAGES"),
    ("SmtpUrlArn", "PAWL_SMTP_URL_ARN"),
    ("ProvidersArn", "PAWL_PROVIDERS_ARN"),
    ("OAuth", PAWL_OAUTH.name),
    ("EventBus", EVENT_BUS),
    ("WebhookUrl", PAWL_WEBHOOK_URL.name),
    ("WebhookSecretArn", "PAWL_WEBHOOK_SECRET_ARN"),
    ("CognitoClientId", COGNITO_CLIENT_ID),
    ("CognitoRegion", "PAWL_COGNITO_REGION"),
];

/// Advice for failed credentials. The SDK reads most of the AWS CLI's profiles, but cannot ask for
/// an MFA code.
const CREDENTIALS_ADVICE: &str = "\
If your session has ended, run `aws login` or `aws sso login`. If your profile asks for an MFA code, \
run `eval \"$(aws configure export-credentials --format env)\"`, and leave out --profile.";

/// Loads the operator's AWS credentials and Region in the way that the AWS CLI does.
pub async fn configuration(
    region: Option<&str>,
    profile: Option<&str>,
) -> Result<SdkConfig, Error> {
    let timeouts =
        TimeoutConfig::builder().operation_attempt_timeout(Duration::from_secs(20)).build();
    let mut loader = aws_config::defaults(BehaviorVersion::latest())
        .http_client(http_client())
        .timeout_config(timeouts);
    if let Some(region) = region {
        loader = loader.region(Region::new(region.to_owned()));
    }
    if let Some(profile) = profile {
        loader = loader.profile_name(profile);
    }
    let config = loader.load().await;
    match config.region() {
        Some(_) => Ok(config),
        None => Err(Exit::Usage.because("no AWS Region is set. Give the stack's with --region.")),
    }
}

pub struct Deployed {
    /// The environment variables that the stack gives its functions.
    pub variables: HashMap<String, String>,
    pub log_group: Option<String>,
}

pub async fn read(config: &SdkConfig, name: &str) -> Result<Deployed, Error> {
    let stack = describe(config, name).await?;
    let mut variables = HashMap::new();
    for (key, variable) in OUTPUTS {
        let value = output(&stack, key).ok_or_else(|| {
            Exit::Usage.because(format!(
                "the stack {name} has no output {key}. It is not Pawl's, or is still being created."
            ))
        })?;
        variables.insert(variable.to_owned(), value.to_owned());
    }
    for (key, variable) in PARAMETERS {
        let parameter =
            stack.parameters().iter().find(|parameter| parameter.parameter_key() == Some(key));
        let value = parameter.and_then(|parameter| parameter.parameter_value());
        let value = value.filter(|value| !value.trim().is_empty());
        variables.extend(value.map(|value| (variable.to_owned(), value.to_owned())));
    }
    // These outputs exist only while their feature is on.
    for (key, variable) in [
        ("FactorSecretArn", "PAWL_FACTOR_SECRET_ARN"),
        ("HashKeysSecretArn", "PAWL_HASH_KEYS_ARN"),
        ("EmailCodeSecretArn", "PAWL_EMAIL_CODE_SECRET_ARN"),
        ("IdTokenSecretArn", "PAWL_ID_TOKEN_SECRET_ARN"),
    ] {
        variables.extend(output(&stack, key).map(|arn| (variable.to_owned(), arn.to_owned())));
    }
    variables.extend(config.region().map(|region| ("AWS_REGION".to_owned(), region.to_string())));
    // Only a stack with mail, events or OAuth on has an outbox.
    match output(&stack, "OutboxTableName") {
        Some(outbox) => drop(variables.insert(OUTBOX_TABLE.to_owned(), outbox.to_owned())),
        None => switch_outbox_off(&mut variables),
    }
    Ok(Deployed { variables, log_group: output(&stack, "LogGroupName").map(str::to_owned) })
}

pub fn switch_outbox_off(variables: &mut HashMap<String, String>) {
    variables.remove(MAIL_FROM);
    variables.remove(EVENT_BUS);
    variables.remove(PAWL_OAUTH.name);
    variables.remove(PAWL_WEBHOOK_URL.name);
}

fn output<'a>(stack: &'a Stack, key: &str) -> Option<&'a str> {
    stack.outputs().iter().find(|output| output.output_key() == Some(key))?.output_value()
}

async fn describe(config: &SdkConfig, name: &str) -> Result<Stack, Error> {
    let region = config.region().map(Region::to_string).unwrap_or_default();
    let missing = || {
        Exit::NotFound
            .because(format!("there is no stack {name} in {region}. Check --region and --profile."))
    };
    match aws_sdk_cloudformation::Client::new(config)
        .describe_stacks()
        .stack_name(name)
        .send()
        .await
    {
        Ok(found) => found.stacks.into_iter().flatten().next().ok_or_else(missing),
        Err(error) if error.code() == Some("ValidationError") => Err(missing()),
        Err(error) => {
            let outage = Outage::caused_by("reading the stack with your AWS credentials", &error);
            Err(Exit::Unavailable.because(format!("{outage}\n{CREDENTIALS_ADVICE}")))
        }
    }
}
