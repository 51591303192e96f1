//! The decision on a refresh token that is shown and not spent.
//!
//! Pawl's own pages must know who is signed in. They may not rotate the token, because an app on
//! another origin uses the same cookie and cannot share a lock with them.

use std::cmp::Ordering;

use super::refresh::{Policy, Scope};
use crate::model::{Digest, SessionRecord};
use crate::time::Timestamp;

/// An authentic token that a request has shown.
#[derive(Clone, Copy, Debug)]
pub struct Shown {
    pub generation: u64,
    pub digest: Digest,
    /// When the request reached the gateway.
    pub arrived: Timestamp,
    /// The digest of the successor that the token yields under the stored rotation.
    pub yields: Option<Digest>,
}

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Standing {
    /// The token is the current one, or was spent within the grace period.
    SignedIn,
    /// The token was the last to be spent. Nothing ends, because the app may have lost the reply to
    /// its refresh, and may still repeat it with its idempotency key.
    Stale,
    /// Refreshes overtook the request in flight.
    Superseded,
    /// An older token came back. If this ended nothing, a thief could test tokens without an alarm.
    Reused(Scope),
    /// The token is not from this session's chain.
    Foreign,
}

/// Decides by the token's place in the chain of a live session.
pub(crate) fn decide(policy: &Policy, token: &Shown, session: &SessionRecord) -> Standing {
    if session.digest == token.digest {
        return Standing::SignedIn;
    }
    let Some(last) = session.rotation else {
        return Standing::Foreign;
    };
    match session.generation.cmp(&token.generation.saturating_add(1)) {
        Ordering::Less => Standing::Foreign,
        Ordering::Equal if token.yields != Some(session.digest) => Standing::Foreign,
        Ordering::Equal if token.arrived <= last.at + policy.grace => Standing::SignedIn,
        Ordering::Equal => Standing::Stale,
        Ordering::Greater if token.arrived <= last.at => Standing::Superseded,
        Ordering::Greater => Standing::Reused(policy.reuse_revokes),
    }
}
