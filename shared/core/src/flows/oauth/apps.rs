//! Listing the apps that a user is signed in to, and signing one out.

use std::collections::HashMap;
use std::sync::Arc;

use super::registry;
use crate::audit::Name;
use crate::error::Error;
use crate::flows::access::Caller;
use crate::flows::account::changes;
use crate::flows::{Call, grant_ending};
use crate::model::Account;
use crate::model::oauth::{Client, ClientKey, Grant, GrantEnding, GrantId, GrantTarget, Scopes};
use crate::outage::Outage;
use crate::rules::oauth::grant::has_standing;
use crate::time::Timestamp;

const APP_DISCONNECTED: Name = Name("app_disconnected", None);

/// One client's live grants and its consent, taken together.
pub(crate) struct ConnectedApp {
    pub client: Arc<Client>,
    pub scopes: Scopes,
    pub created_at: Timestamp,
    pub last_used_at: Timestamp,
}

/// Lists an account's apps, with the one that was used last first.
pub(crate) async fn list(call: &Call<'_>, account: &Account) -> Result<Vec<ConnectedApp>, Outage> {
    let (grants, consents) =
        tokio::try_join!(live_grants(call, account), call.store.consents(account))?;
    let of_grants = grants.iter().map(|grant| Use {
        client_id: &grant.client_id,
        scopes: grant.permission.scopes.clone(),
        first: grant.created_at,
        last: grant.last_used_at(),
    });
    let of_consents = consents.iter().map(|consent| Use {
        client_id: &consent.client_id,
        scopes: consent.allowed.values().flat_map(Scopes::iter).collect(),
        first: consent.created_at,
        last: consent.created_at,
    });
    let mut by_client: HashMap<&str, Use<'_>> = HashMap::new();
    for next in of_grants.chain(of_consents) {
        by_client.entry(next.client_id).and_modify(|all| all.add(&next)).or_insert(next);
    }
    let mut apps = Vec::new();
    for Use { client_id, scopes, first, last } in by_client.into_values() {
        let client = registry::client(call, client_id).await?;
        apps.extend(client.map(|client| ConnectedApp {
            client,
            scopes,
            created_at: first,
            last_used_at: last,
        }));
        call.store.renew_budget();
    }
    apps.sort_by(|one, other| {
        other.last_used_at.cmp(&one.last_used_at).then_with(|| one.client.id.cmp(&other.client.id))
    });
    Ok(apps)
}

/// Withdraws the caller's consent to an app, and ends all of its grants. `id` is from the list, or
/// is the id of one of the app's grants. An app that is not connected is no error, which makes a
/// retry safe.
pub(crate) async fn disconnect(call: &Call<'_>, caller: &Caller, id: &str) -> Result<(), Error> {
    let user = &caller.user().id;
    let client = match GrantId::parse(id) {
        Some(grant) => call.store.grant(user, grant).await?.map(|grant| grant.client()),
        None => ClientKey::parse(id),
    };
    let client = client.ok_or(Error::NotFound("grant"))?;
    let withdraw = || async {
        let ending = grant_ending::new(call, user, GrantTarget::Client(client))?;
        changes::or_overtaken(call, call.store.withdraw_consent(client, &ending).await)?;
        Ok(ending)
    };
    let ending = changes::retry_if_overtaken(withdraw).await?;
    call.audit(APP_DISCONNECTED.of(user).session(caller.session()).detail(&client.to_string()));
    // Also end a grant that was created while the withdrawal was on its way.
    let ending = GrantEnding { at: call.now(), ..ending };
    grant_ending::end_now(call, &ending).await?;
    Ok(())
}

/// What a grant or a consent shows of a client's use of an account.
struct Use<'a> {
    client_id: &'a str,
    scopes: Scopes,
    first: Timestamp,
    last: Timestamp,
}

impl Use<'_> {
    fn add(&mut self, other: &Self) {
        self.scopes = self.scopes.iter().chain(other.scopes.iter()).collect();
        self.first = self.first.min(other.first);
        self.last = self.last.max(other.last);
    }
}

async fn live_grants(call: &Call<'_>, account: &Account) -> Result<Vec<Grant>, Outage> {
    let is_live = |grant: &Grant| {
        call.lifetime(grant.line.lifetime_class).is_session_live(
            &grant.line,
            &account.user,
            call.now(),
        ) && has_standing(grant, account, &call.service.guarded_roles)
    };
    Ok(call.store.grants(&account.user.id, None).await?.into_iter().filter(is_live).collect())
}
