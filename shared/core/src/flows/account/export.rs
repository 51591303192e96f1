//! Collecting all that Pawl holds about a user, for their own export.

use crate::audit::Name;
use crate::error::Error;
use crate::flows::access::Recent;
use crate::flows::attempts::{CountedAttempt, UserAction};
use crate::flows::oauth::apps::{self, ConnectedApp};
use crate::flows::{Call, factors};
use crate::model::{Account, Passkey, SessionRecord};
use crate::outage::Outage;
use crate::time::Timestamp;

const ACCOUNT_EXPORTED: Name = Name("account_exported", None);
/// The most sessions in an export. More would not fit in a Lambda function's answer.
const MAX_SESSIONS: usize = 10_000;

/// What Pawl holds about a user besides their account's own item.
pub(crate) struct Holdings {
    pub passkeys: Vec<Passkey>,
    /// The stored sessions, live or not, newest first.
    pub sessions: Vec<SessionRecord>,
    /// Whether older sessions were left out.
    pub has_more_sessions: bool,
    /// Each IP address that the user has logged in from, and until when it is kept.
    pub known_ip_addresses: Vec<(String, Timestamp)>,
    /// It is `None` while OAuth is off.
    pub apps: Option<Vec<ConnectedApp>>,
}

pub(crate) async fn of_caller(call: &Call<'_>, caller: &Recent) -> Result<Holdings, Error> {
    let user = caller.user();
    CountedAttempt::user_action(call, &user.id, UserAction::EXPORT).await?;
    let holdings = collect(call, caller.account()).await?;
    call.audit(ACCOUNT_EXPORTED.of(&user.id).session(caller.session()));
    Ok(holdings)
}

async fn collect(call: &Call<'_>, account: &Account) -> Result<Holdings, Outage> {
    let (passkeys, (sessions, has_more_sessions), known_ip_addresses, apps) = tokio::try_join!(
        factors::passkeys::list(call, account),
        stored_sessions(call, account),
        call.store.known_ip_addresses(&account.user),
        connected_apps(call, account),
    )?;
    Ok(Holdings { passkeys, sessions, has_more_sessions, known_ip_addresses, apps })
}

async fn connected_apps(
    call: &Call<'_>,
    account: &Account,
) -> Result<Option<Vec<ConnectedApp>>, Outage> {
    if call.service.has_oauth { apps::list(call, account).await.map(Some) } else { Ok(None) }
}

/// Returns the newest sessions, and whether there are more.
async fn stored_sessions(
    call: &Call<'_>,
    account: &Account,
) -> Result<(Vec<SessionRecord>, bool), Outage> {
    let mut sessions = Vec::new();
    let mut cursor = None;
    loop {
        let (batch, next) =
            call.store.list_sessions(&account.user.id, Timestamp(0), cursor).await?;
        // An abandoned session has no expiry, and nobody ever had its token.
        sessions.extend(batch.into_iter().filter(|session| session.expires_at != Timestamp(0)));
        if next.is_none() || sessions.len() >= MAX_SESSIONS {
            return Ok((sessions, next.is_some()));
        }
        cursor = next;
        call.store.renew_budget();
    }
}
