//! Decides on a grant's code or refresh token, and which grants an ending reaches.
//!
//! Standard clients refresh in parallel and send no idempotency key, and guarantee 3 must hold for
//! them as they are. So some refreshes keep the token that they were sent, and the others are judged
//! by a session's rule with a long grace period.

use std::time::Duration;

use crate::model::oauth::{
    ApplicationType, Client, Grant, GrantEnding, GrantTarget, GrantType, Reach,
};
use crate::model::{Account, Digest, SessionRecord, User};
use crate::rules::binding::BindingPolicy;
use crate::rules::gate::GuardedRoles;
use crate::rules::lifetime::Lifetime;
use crate::rules::refresh::{Policy, Presented, Scope, Verdict};
use crate::rules::standing;
use crate::time::Timestamp;

/// Two requests that are this close count as one burst of parallel refreshes.
const BURST: Duration = Duration::from_secs(10);

#[derive(Clone, Copy, Debug)]
pub struct GrantPolicy {
    pub lifetime: Lifetime,
    pub grace: Duration,
    /// Whether the refresh token rotates. It does not if a client secret or a DPoP key protects it.
    pub rotates: bool,
}

/// The one write of a token request.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Step {
    Rotate,
    /// Extend the grant, store the time as `kept_at`, and answer with the token that was sent.
    Keep,
    /// Keep a token that this same burst has issued. This leaves `kept_at` alone, because the client
    /// may still store the token's predecessor last, and then needs that time.
    KeepNew,
}

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum GrantVerdict {
    /// Answer with the token that was sent.
    Kept,
    /// Answer with its successor, which this request or a parallel one has made.
    Successor,
    /// The request was overtaken in flight. It may be repeated, and nothing ends.
    Superseded,
    /// A spent code or token came back, so the grant must end.
    Reused,
    /// The grant is not live, or the token is not from its chain.
    Dead,
}

impl GrantPolicy {
    /// Chooses the write for a token of this generation, which was issued at `issued_at`.
    ///
    /// A token that a refresh has issued is kept through the grace period. Its predecessor is
    /// therefore never two generations behind while a parallel request may still have it.
    pub fn step(&self, generation: u64, issued_at: Timestamp, now: Timestamp) -> Step {
        match generation {
            0 => Step::Rotate,
            _ if !self.rotates => Step::Keep,
            2.. if now <= issued_at + BURST => Step::KeepNew,
            2.. if now <= issued_at + self.grace => Step::Keep,
            _ => Step::Rotate,
        }
    }

    /// Decides on a request whose token has this digest. `line` and `kept_at` are the grant's, as
    /// the write left them or found them.
    pub(crate) fn decide(
        &self,
        request: &Presented,
        digest: Digest,
        line: &SessionRecord,
        kept_at: Option<Timestamp>,
        user: &User,
    ) -> GrantVerdict {
        let Self { lifetime, grace, .. } = *self;
        let policy = Policy { lifetime, grace, reuse_revokes: Scope::Session };
        let is_code = request.generation == 0;
        match policy.decide(request, Some(line), Some(user)) {
            Verdict::Ended => GrantVerdict::Dead,
            Verdict::Foreign if line.digest == digest && !is_code => GrantVerdict::Kept,
            Verdict::Foreign => GrantVerdict::Dead,
            Verdict::Rotated => GrantVerdict::Successor,
            // A code has no grace period (RFC 6749 §4.1.2).
            _ if is_code => GrantVerdict::Reused,
            Verdict::Repeated => GrantVerdict::Successor,
            Verdict::Superseded => GrantVerdict::Superseded,
            Verdict::Reused(_) if was_kept_in_last_burst(request, line, kept_at) => {
                GrantVerdict::Successor
            }
            Verdict::Reused(_) => GrantVerdict::Reused,
        }
    }
}

/// Whether the last spent token was itself an answer just before it rotated.
///
/// That happens to a burst that straddles the end of the grace period. The client gets both tokens,
/// and may store the older one last. That token therefore works until its successor is used in a
/// later burst. A refresh that fails after its rotation is stored in the same way.
fn was_kept_in_last_burst(
    request: &Presented,
    line: &SessionRecord,
    kept_at: Option<Timestamp>,
) -> bool {
    let is_last_spent = line.generation == request.generation.saturating_add(1);
    let times = line.rotation.zip(kept_at);
    is_last_spent
        && times.is_some_and(|(last, kept_at)| kept_at < last.at && last.at <= kept_at + BURST)
}

/// Returns whether a client's new refresh token must be bound to a key. Otherwise it would be the
/// copyable token that `PAWL_BINDING` denies to sessions.
pub(crate) fn must_bind(policy: BindingPolicy, client: &Client) -> bool {
    let is_on_device = client.metadata.application_type == ApplicationType::Native
        || client.may_use(GrantType::DeviceCode);
    let is_required =
        if is_on_device { policy.required_of_native } else { policy.required_of_browsers };
    is_required && client.is_public() && client.may_use(GrantType::RefreshToken)
}

/// Returns whether the account still has what the grant's login earned (guarantee 15), and whether
/// that is enough for the user's role.
pub(crate) fn has_standing(grant: &Grant, account: &Account, guarded: &GuardedRoles) -> bool {
    let auth_methods = grant.line.auth_methods;
    standing::has_credentials(auth_methods, account)
        && guarded.allow(&account.user.role, auth_methods)
}

/// Returns whether a change of an account can leave some of its grants void.
pub(crate) fn may_void_grants(before: &Account, after: &Account) -> bool {
    before.user.stamp != after.user.stamp
        || before.user.role != after.user.role
        || !before.has_same_ways_in(after)
}

/// What an ending does to one grant.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Effect {
    None,
    /// The grant stays, but its client is told that the user has logged out.
    Notify,
    EndAndNotify,
}

/// Returns what an ending does to a grant. Only [`GrantTarget::Void`] looks at `account`, which is
/// `None` if the user is gone.
pub(crate) fn effect(
    ending: &GrantEnding,
    grant: &Grant,
    account: Option<&Account>,
    guarded: &GuardedRoles,
) -> Effect {
    let is_allowed = |account: &Account| {
        let user = &account.user;
        !user.disabled && grant.line.stamp == user.stamp && has_standing(grant, account, guarded)
    };
    match ending.target {
        GrantTarget::Browser(browser, _) if browser != grant.browser => Effect::None,
        GrantTarget::Browser(_, Reach::Online) if grant.is_offline => Effect::Notify,
        GrantTarget::Browser(..) => Effect::EndAndNotify,
        // The user may connect the app again before the outbox runs.
        GrantTarget::Client(client)
            if client == grant.client() && grant.allowed_at() <= ending.at =>
        {
            Effect::EndAndNotify
        }
        GrantTarget::Void if !account.is_some_and(is_allowed) => Effect::EndAndNotify,
        GrantTarget::Client(_) | GrantTarget::Void => Effect::None,
    }
}
