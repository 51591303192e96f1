//! An authorizer's events: a REST API's, an HTTP API's in payload 1.0 and 2.0, and a WebSocket
//! API's `$connect`.

use std::collections::BTreeMap;

use pawl_verify::RequestHead;
use serde::Deserialize;
use serde_json::Value;

type Map<T> = Option<BTreeMap<String, Option<T>>>;

/// The fields that the authorizer reads. The gateway sometimes sends `null` for most of them.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Event {
    /// Only an HTTP API's events have a version.
    pub version: Option<String>,
    /// Every event has this, except in payload 2.0.
    pub method_arn: Option<String>,
    /// A REST API's `TOKEN` events have this.
    authorization_token: Option<String>,
    /// This is text in payload 1.0, and a list in 2.0.
    #[serde(default)]
    identity_source: Value,
    http_method: Option<String>,
    #[serde(default)]
    request_context: Value,
    headers: Map<String>,
    multi_value_headers: Map<Vec<String>>,
    /// Payload 2.0 moves the cookies out of the headers.
    cookies: Option<Vec<String>>,
    /// Every event may have these, except a REST API's `TOKEN` events.
    stage_variables: Map<String>,
}

impl Event {
    pub fn is_for_authorizer(&self) -> bool {
        matches!(self.version.as_deref(), Some("1.0" | "2.0"))
            || self.method_arn.is_some()
            || self.headers().any(|(name, _)| name.eq_ignore_ascii_case("authorization"))
    }

    /// The method and the headers that decide the request. `$connect` has no method, so it always gets
    /// the origin check.
    ///
    /// A gateway caches its answer by `Authorization`. If that header is there, all others are left out.
    pub fn head(&self) -> RequestHead<'_> {
        let in_context = self.request_context["http"]["method"].as_str();
        let method = in_context.or(self.http_method.as_deref()).unwrap_or_default();
        // Payload 1.0 has an empty `authorizationToken` where the request had no such header.
        let authorizations = Vec::from_iter(self.headers().filter(|(name, value)| {
            name.eq_ignore_ascii_case("authorization") && !value.is_empty()
        }));
        RequestHead::new(
            method,
            if authorizations.is_empty() { self.headers().collect() } else { authorizations },
        )
    }

    /// Whether an HTTP API may cache the answer, which it does only if there is an identity source. The
    /// events of other APIs do not say.
    pub fn may_be_cached(&self) -> bool {
        let is_given = |source: &Value| source.as_str().is_some_and(|text| !text.is_empty());
        match &self.identity_source {
            Value::Array(sources) => sources.iter().any(is_given),
            source => is_given(source),
        }
    }

    pub fn stage_variables(&self) -> impl Iterator<Item = (&str, &str)> {
        let all = self.stage_variables.iter().flatten();
        all.filter_map(|(name, value)| Some((name.as_str(), value.as_deref()?)))
    }

    /// Every header. The event's `headers` has only a name's last value, and `multiValueHeaders` has all.
    fn headers(&self) -> impl Iterator<Item = (&str, &str)> {
        let single = self.headers.iter().flatten();
        let single = single.filter_map(|(name, value)| Some((name.as_str(), value.as_deref()?)));
        let multi = self.multi_value_headers.iter().flatten().flat_map(|(name, values)| {
            values.iter().flatten().map(|value| (name.as_str(), value.as_str()))
        });
        let cookies = self.cookies.iter().flatten().map(|cookie| ("cookie", cookie.as_str()));
        let token = self.authorization_token.as_deref().map(|token| ("authorization", token));
        single.chain(multi).chain(cookies).chain(token)
    }
}
