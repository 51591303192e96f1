//! Decides what a request to `/oauth/authorize` still needs before it gets its code.

use std::time::Duration;

use super::redirect;
use crate::model::oauth::{ApplicationType, AuthorizationRequest, Client, Consent, Scopes};
use crate::model::{SessionRecord, User};
use crate::rules::lifetime::Lifetime;
use crate::time::Timestamp;

/// An authorization extends its session only if that gains this much, which saves most writes.
const LEAST_EXTENSION: Duration = Duration::from_hours(1);

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(crate) enum LoginCheck {
    WillDo,
    /// The login is too old, or is not that of the user whom the client expects.
    NeedsNew,
    /// Someone has logged in for this request, and is not the user whom the client expects. Asking
    /// again could go on for ever.
    OtherUser,
}

pub(crate) fn check_login(
    request: &AuthorizationRequest,
    user: &User,
    session: &SessionRecord,
) -> LoginCheck {
    let logged_in_since = |time: u64| {
        session.auth_methods.can_be_recent() && session.id.started_at() >= Timestamp(time)
    };
    if request.expected_user.as_ref().is_some_and(|expected| expected != user.id.as_str()) {
        let is_new = session.id.started_at() > Timestamp(request.made_at);
        return if is_new { LoginCheck::OtherUser } else { LoginCheck::NeedsNew };
    }
    if request.login_since.is_none_or(logged_in_since) {
        LoginCheck::WillDo
    } else {
        LoginCheck::NeedsNew
    }
}

/// Returns whether the user must be asked. `consent` is what they have allowed this client before.
pub(crate) fn needs_consent(
    request: &AuthorizationRequest,
    client: &Client,
    consent: Option<&Consent>,
) -> bool {
    // Any program on the device can pass for such a client, so an earlier consent shows nothing
    // (RFC 8252 §8.6).
    let can_be_imitated =
        client.is_public() && redirect::is_on_device(&request.response.redirect_uri);
    let has_consent = consent.is_some_and(|consent| consent.covers(&request.permission));
    !client.metadata.first_party && (request.asks_for_consent || can_be_imitated || !has_consent)
}

/// Returns whether a grant from the code flow outlives a logout.
pub(crate) fn is_offline(client: &Client, scopes: &Scopes) -> bool {
    scopes.has(Scopes::OFFLINE_ACCESS)
        || client.metadata.application_type == ApplicationType::Native
}

/// Returns the session's new expiry, if an authorization should extend it. Where all apps use OAuth,
/// nothing else does.
pub(crate) fn extended_expiry(
    session: &SessionRecord,
    lifetime: Lifetime,
    now: Timestamp,
) -> Option<Timestamp> {
    let expiry = lifetime.expiry(session.id, now);
    // A short idle lifetime would otherwise never be extended.
    let least = LEAST_EXTENSION.min(lifetime.idle / 2);
    (expiry >= session.expires_at + least).then_some(expiry)
}
