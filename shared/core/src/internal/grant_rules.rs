//! The rules of OAuth grants, for the model of sessions.
//!
//! Each function turns public values into the private ones that its rule takes, and runs that rule.

use crate::model::oauth::{Grant, GrantEnding, Permission, Scopes};
pub use crate::model::oauth::{GrantTarget, Reach};
use crate::model::{Digest, IntentId, Session, SessionId, User};
use crate::rules::gate::GuardedRoles;
use crate::rules::oauth::grant::effect;
pub use crate::rules::oauth::grant::{Effect, GrantPolicy, GrantVerdict, Step};
use crate::rules::oauth::permission::{Wish, check_within};
use crate::rules::refresh::{Policy, Presented};
use crate::rules::unspent;
pub use crate::rules::unspent::{Shown, Standing};
use crate::time::Timestamp;

/// The parts of a grant that an ending looks at.
#[derive(Debug)]
pub struct GrantSummary<'a> {
    pub line: Session,
    pub browser: SessionId,
    pub client_id: &'a str,
    pub is_offline: bool,
    pub created_at: Timestamp,
    pub consented_at: Option<Timestamp>,
}

/// Decides on a session's token that is shown and not spent.
pub fn decide_on_cookie(policy: &Policy, token: &Shown, session: &Session) -> Standing {
    unspent::decide(policy, token, &session.to_record())
}

/// Decides on a grant's code or refresh token, which has this digest.
pub fn decide_on_token(
    policy: &GrantPolicy,
    request: &Presented,
    digest: Digest,
    line: &Session,
    kept_at: Option<Timestamp>,
    user: &User,
) -> GrantVerdict {
    policy.decide(request, digest, &line.to_record(), kept_at, user)
}

/// Returns whether a request wishes for no more than was granted. Each side is a resource and its
/// scopes.
pub fn is_within(granted: (&str, Scopes), wished: (Option<&str>, Option<Scopes>)) -> bool {
    let granted = Permission { resource: Some(granted.0.to_owned()), scopes: granted.1 };
    let wish = Wish { resource: wished.0.map(str::to_owned), scopes: wished.1 };
    check_within(&granted, &wish).is_ok()
}

/// Returns what an ending of a browser's or a client's grants does to one of them.
pub fn effect_of_ending(
    user: &User,
    target: GrantTarget,
    at: Timestamp,
    grant: GrantSummary<'_>,
) -> Effect {
    let ending =
        GrantEnding { entry: IntentId(Default::default()), at, user: user.id.clone(), target };
    let grant = Grant {
        browser: grant.browser,
        line: grant.line.to_record(),
        client_id: grant.client_id.to_owned(),
        permission: Permission::default(),
        is_offline: grant.is_offline,
        nonce: None,
        auth_time: 0,
        created_at: grant.created_at,
        consented_at: grant.consented_at,
        kept_at: None,
        awaits_logout_notice: false,
    };
    effect(&ending, &grant, None, &GuardedRoles::default())
}
