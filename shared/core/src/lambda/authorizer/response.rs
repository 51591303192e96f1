//! An authorizer's responses, in the format that the event's gateway reads.

use serde_json::{Value, json};

use super::Refusal;
use super::event::Event;
use super::principal::{Kind, Principal};

/// The gateway refuses a longer `Resource`, though a request's own ARN may have 1,600 bytes.
const MAX_RESOURCE_BYTES: usize = 512;

/// Allows the request. The context holds only scalars, because a REST or WebSocket API takes nothing else.
///
/// As in its token, a third party gets neither the user's role nor their custom claims.
pub(super) fn allow(event: &Event, principal: &Principal) -> Value {
    let mut context = json!({ "exp": principal.expires_at });
    if let Some(client) = &principal.client {
        context["clientId"] = client.id.as_str().into();
        context["clientKind"] = client.kind.as_str().into();
        context["scope"] = principal.scopes.to_string().into();
    }
    let Some(user) = &principal.user else {
        // An API may take `principalId` for a user's id, and a user may have a machine's id.
        return answer(event, Some("machine"), context);
    };
    let user_id = user.account.user.id.as_str();
    context["userId"] = user_id.into();
    context["sessionId"] = user.sid.as_str().into();
    context["amr"] = user.auth_methods.amr().join(" ").into();
    context["auth_time"] = user.auth_time.into();
    if principal.client_kind() != Some(Kind::ThirdParty) {
        context["role"] = user.account.user.role.as_str().into();
        // The gateway keeps `claims` for its own Cognito and JWT authorizers.
        context["customClaims"] = user.account.claims.to_json().into();
    }
    answer(event, Some(user_id), context)
}

/// Refuses with a 403, so the client does not refresh. A gateway response or a log can show the code
/// and the challenge.
pub(super) fn forbid(event: &Event, refusal: &pawl_verify::Refusal) -> Value {
    let mut context = json!({ "code": refusal.code() });
    if let Some(challenge) = refusal.challenge() {
        context["challenge"] = challenge.into();
    }
    answer(event, None, context)
}

/// Refuses with a 401, which makes a client refresh. An HTTP API expects the word "Unauthorized" as a
/// result, and the other APIs expect it as an error.
pub(super) fn unauthorized(event: &Event) -> Result<Value, Refusal> {
    match event.version {
        Some(_) => Ok(json!({ "errorMessage": Refusal::Unauthorized.to_string() })),
        None => Err(Refusal::Unauthorized),
    }
}

fn answer(event: &Event, allowed: Option<&str>, context: Value) -> Value {
    let Some(arn) = &event.method_arn else {
        return json!({ "isAuthorized": allowed.is_some(), "context": context });
    };
    let (principal, effect) = allowed.map_or(("anonymous", "Deny"), |id| (id, "Allow"));
    json!({
        "principalId": principal,
        "policyDocument": {
            "Version": "2012-10-17",
            "Statement": [{ "Effect": effect, "Action": "execute-api:Invoke", "Resource": resource(arn) }],
        },
        "context": context,
    })
}

/// The request's ARN, or its beginning and a wildcard if the policy cannot hold all of it. The wildcard
/// allows nothing extra, because the answer does not depend on the path.
fn resource(arn: &str) -> String {
    // In a policy, `${` begins a variable.
    let literal = arn.split("${").next().unwrap_or_default();
    if literal == arn && arn.len() <= MAX_RESOURCE_BYTES {
        return arn.to_owned();
    }
    format!("{}*", &literal[..literal.floor_char_boundary(MAX_RESOURCE_BYTES - 1)])
}
