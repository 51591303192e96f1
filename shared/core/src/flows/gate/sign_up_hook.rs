//! Asking the app's sign-up hook whether someone may have an account.

use std::time::Duration;

use http::{Response, StatusCode};
use serde_json::{Value, json};

use super::Proof;
use crate::error::Error;
use crate::flows::Call;
use crate::flows::attempts::CountedAttempt;
use crate::model::{CustomClaims, Name, Role};
use crate::outage::Outage;
use crate::random;
use crate::webhook::{AnswerLimits, Endpoint, Message};

const LIMITS: AnswerLimits =
    AnswerLimits { deadline: Duration::from_secs(3), max_bytes: 16 * 1024 };
const MAX_MESSAGE_CHARS: usize = 300;
const DEFAULT_MESSAGE: &str = "You cannot sign up here.";

/// What the hook has decided.
pub(super) enum Verdict {
    Allow { role: Option<Role>, claims: CustomClaims },
    Refuse { message: String },
}

/// Calls the hook once, and counts the call against the IP address. Anything but a clear verdict is
/// an outage, so a broken hook lets nobody in.
pub(super) async fn ask(call: &Call<'_>, hook: &Endpoint, proof: &Proof) -> Result<Verdict, Error> {
    // Links and providers have already looked the email up. `/register` would find it taken only
    // at its write, after the app had heard of a new user.
    if way_in(proof) == WayIn::Password
        && call.store.account_by_email(&proof.account.user.email).await?.is_some()
    {
        return Err(Error::EmailTaken);
    }
    let id = hex::encode(random::bytes::<16>()?);
    CountedAttempt::hook_call(call).await?.charge().await;
    let message = Message { id: &id, body: &question(proof), sent_at: call.now() };
    let answer = call.outside_budget(hook.post(&call.service.aws, message, LIMITS)).await;
    let verdict = answer.map_err(|error| error.to_string()).and_then(|answer| verdict(&answer));
    Ok(verdict.map_err(|cause| Outage::new("asking the sign-up hook", format!("it {cause}")))?)
}

/// The way in which the user is signing up.
#[derive(PartialEq)]
enum WayIn<'a> {
    Password,
    /// The user has a link or a code from a mail.
    Mail,
    Provider(&'a str),
}

fn way_in(proof: &Proof) -> WayIn<'_> {
    match proof.account.identities.first() {
        Some(identity) => WayIn::Provider(&identity.provider),
        None if proof.account.email_verified => WayIn::Mail,
        None => WayIn::Password,
    }
}

fn question(proof: &Proof) -> Value {
    let account = &proof.account;
    let mut data = json!({
        "email": account.user.email.as_str(),
        // A provider's weak verification does not count, because the app may grant a role by it.
        "emailVerified": account.email_verified,
        "name": account.profile.name.as_ref().map(Name::as_str),
    });
    data["method"] = match way_in(proof) {
        WayIn::Password => "password".into(),
        WayIn::Mail => "email".into(),
        WayIn::Provider(name) => {
            data["provider"] = name.into();
            "provider".into()
        }
    };
    json!({ "type": "user.creating", "data": data })
}

/// Reads the hook's answer. An error completes a sentence about the hook, and quotes none of the
/// answer's values.
fn verdict(answer: &Response<Vec<u8>>) -> Result<Verdict, String> {
    if answer.status() != StatusCode::OK {
        return Err(format!("answered {}", answer.status().as_u16()));
    }
    let body: Value =
        serde_json::from_slice(answer.body()).map_err(|_| "gave an answer that is not JSON")?;
    let is_allowed = body["allow"].as_bool().ok_or("gave no `allow` of true or false")?;
    if !is_allowed {
        return Ok(Verdict::Refuse {
            message: shown(body["message"].as_str().unwrap_or_default()),
        });
    }
    let role = match &body["role"] {
        Value::Null => None,
        Value::String(role) => {
            Some(Role::parse(role).map_err(|cause| format!("gave a bad `role`. {cause}"))?)
        }
        _ => return Err("gave a `role` that is not a string".to_owned()),
    };
    let claims = match &body["claims"] {
        Value::Null => CustomClaims::default(),
        claims => CustomClaims::new(claims.clone())
            .map_err(|cause| format!("gave bad `claims`. {cause}"))?,
    };
    Ok(Verdict::Allow { role, claims })
}

/// Makes one short line of the hook's message, for the user to read.
fn shown(message: &str) -> String {
    let words =
        message.split(|character: char| character.is_whitespace() || character.is_control());
    let line = Vec::from_iter(words.filter(|word| !word.is_empty())).join(" ");
    if line.is_empty() {
        return DEFAULT_MESSAGE.to_owned();
    }
    line.chars().take(MAX_MESSAGE_CHARS).collect()
}
