//! The audit trail: one JSON line for each security event.
//!
//! A line holds ids and an IP address, and never a token, a password or an email. CloudWatch turns
//! a line with an `_aws` field into a metric, by its embedded metric format.

use std::fmt;
use std::io::Write;

use serde::Serialize;
use serde_json::{Value, json};

use crate::model::{Address, SessionId, UserId};
pub use crate::released::audit::{Event, Kind};
use crate::time::Timestamp;

pub const METRIC_NAMESPACE: &str = "Pawl";

pub(crate) const REGISTERED: Name = Name("registered", None);
pub(crate) const LOGGED_IN: Name = Name("logged_in", Some("Logins"));
pub(crate) const LOGIN_FAILED: Name = Name("login_failed", Some("LoginFailures"));
pub(crate) const REFRESHED: Name = Name("refreshed", None);
pub(crate) const REFRESH_REFUSED: Name = Name("refresh_refused", None);
pub(crate) const TOKEN_REUSED: Name = Name("token_reused", Some("TokenReuse"));
pub(crate) const SESSION_ENDED: Name = Name("session_ended", None);
pub(crate) const GRANT_ENDED: Name = Name("grant_ended", None);
pub(crate) const LOGGED_OUT_EVERYWHERE: Name = Name("logged_out_everywhere", None);
pub(crate) const PASSWORD_CHANGED: Name = Name("password_changed", None);
pub(crate) const PASSWORD_CHANGE_FAILED: Name =
    Name("password_change_failed", Some("LoginFailures"));
pub(crate) const RATE_LIMITED: Name = Name("rate_limited", Some("RateLimited"));
pub(crate) const ORIGIN_REFUSED: Name = Name("origin_refused", None);
pub(crate) const UNAVAILABLE: Name = Name("unavailable", Some("Unavailable"));
pub(crate) const PROVIDER_LINKED: Name = Name("provider_linked", None);
pub(crate) const PROVIDER_UNLINKED: Name = Name("provider_unlinked", None);

/// An audit event's name, and the metric that counts it. Each metric is billed, so few events have
/// one.
///
/// The events that several flows share are declared above. A flow declares its other events itself.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Name(pub &'static str, pub Option<&'static str>);

impl Name {
    /// Starts an entry that names no user.
    pub fn entry(self) -> Entry<'static> {
        Entry { name: self, user: None, session: None, detail: None, is_unconfirmed: false }
    }

    /// Starts an entry about this user.
    pub fn of(self, user: &UserId) -> Entry<'_> {
        Entry { user: Some(user), ..self.entry() }
    }
}

/// One line of the audit trail, before it is formatted.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry<'a> {
    name: Name,
    user: Option<&'a UserId>,
    session: Option<SessionId>,
    detail: Option<&'a str>,
    is_unconfirmed: bool,
}

impl<'a> Entry<'a> {
    /// Marks the entry of a write that reported a failure, and may still have been stored.
    pub fn unconfirmed(self) -> Self {
        Self { is_unconfirmed: true, ..self }
    }

    pub fn detail(self, detail: &'a str) -> Self {
        Self { detail: Some(detail), ..self }
    }

    pub fn session(self, session: SessionId) -> Self {
        Self { session: Some(session), ..self }
    }

    /// Names this user, unless the entry already names one.
    pub fn or_user(self, user: Option<&'a UserId>) -> Self {
        Self { user: self.user.or(user), ..self }
    }

    /// Formats the entry as JSON. Every value is a JSON string under a fixed name, so no text can
    /// forge a line or a field.
    pub fn line(self, table: &str, address: Address, by: Option<&str>, now: Timestamp) -> String {
        let Name(name, metric) = self.name;
        let line = Line {
            event: name,
            time: now.to_string(),
            address: address.to_string(),
            user_id: self.user.map(UserId::as_str),
            session_id: self.session.map(|session| session.to_string()),
            detail: self.detail,
            by,
            unconfirmed: self.is_unconfirmed.then_some(true),
            metric: metric.map(|metric| count(metric, table, now)),
        };
        // Text and objects always serialise.
        serde_json::to_string(&line).unwrap_or_default()
    }
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Line<'a> {
    event: &'static str,
    time: String,
    address: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    user_id: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    session_id: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    detail: Option<&'a str>,
    /// The operator who made the change.
    #[serde(skip_serializing_if = "Option::is_none")]
    by: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    unconfirmed: Option<bool>,
    #[serde(flatten)]
    metric: Option<Value>,
}

/// Returns the fields that make CloudWatch add one to a metric.
fn count(metric: &str, table: &str, now: Timestamp) -> Value {
    json!({
        metric: 1,
        "Table": table,
        "_aws": {
            "Timestamp": now.0,
            "CloudWatchMetrics": [{
                "Namespace": METRIC_NAMESPACE,
                "Dimensions": [["Table"]],
                "Metrics": [{ "Name": metric, "Unit": "Count" }],
            }],
        },
    })
}

/// The destination of the audit lines.
pub trait Trail: fmt::Debug + Send + Sync {
    fn append(&self, line: &str);
}

/// Standard output, which Lambda sends to CloudWatch Logs.
#[derive(Debug)]
pub struct Stdout;

impl Trail for Stdout {
    fn append(&self, line: &str) {
        // A closed pipe must not fail a request whose write is already stored.
        let _ = std::io::stdout().write_all(format!("{line}\n").as_bytes());
    }
}
