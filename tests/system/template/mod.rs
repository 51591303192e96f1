//! Holds `template.yaml` to the code: its routes, its settings, its tables and its policies.

mod admin;
mod events;
mod factors;
mod imported;
mod mail;
mod oauth;
mod pace;
mod parameters;
mod providers;
mod reader;
mod roles;
mod routes;
mod tables;
mod webhook;

use pawl_core::http::handlers::{
    Account, Discovery, Handler, Login, Logout, LogoutAll, OAuth, Pages, Providers, Refresh,
};
use pawl_core::lambda::{authorizer, outbox};
use pawl_core::service::Needs;

const FUNCTIONS: [(&str, Needs); 12] = [
    ("account", Account::NEEDS),
    ("admin", Needs::ALL),
    ("authorizer", authorizer::NEEDS),
    ("discovery", Discovery::NEEDS),
    ("login", Login::NEEDS),
    ("logout", Logout::NEEDS),
    ("logout-all", LogoutAll::NEEDS),
    ("oauth", OAuth::NEEDS),
    ("outbox", outbox::NEEDS),
    ("pages", Pages::NEEDS),
    ("providers", Providers::NEEDS),
    ("refresh", Refresh::NEEDS),
];

const MAIL: (&str, &str) = ("MailFrom", "no-reply@example.com");
const EMAIL_CODES: (&str, &str) = ("EmailCodes", "true");
const TOTP: (&str, &str) = ("Totp", "true");
const PROVIDERS: (&str, &str) = ("ProvidersArn", SECRET);
const ADMIN: (&str, &str) = ("AdminApi", "true");
const OAUTH: (&str, &str) = ("OAuth", "true");
const EVENTS: (&str, &str) = ("EventBus", "default");
const SIGNUP_HOOK: (&str, &str) = ("SignupHookUrl", "https://example.com/hook");
const WEBHOOK: (&str, &str) = ("WebhookUrl", "https://example.com/webhook");
const WEBHOOK_SECRET: (&str, &str) = ("WebhookSecretArn", SECRET);
const BINDING: (&str, &str) = ("Binding", "pages+native");
const HASH_KEYS: (&str, &str) = ("HashKeys", "true");
const COGNITO: (&str, &str) = ("CognitoClientId", "client1");
const COGNITO_SECRET: (&str, &str) = ("CognitoClientSecretArn", SECRET);
const SECRET: &str = "arn:aws:secretsmanager:us-east-1:123456789012:secret:pawl/mail-Ab12Cd";
