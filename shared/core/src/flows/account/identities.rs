//! Linking a provider to the account of a logged-in user, and unlinking one.

use pawl_oidc::Provider;

use super::{changes, ways_in};
use crate::audit::{PROVIDER_LINKED, PROVIDER_UNLINKED};
use crate::error::Error;
use crate::flows::access::{Bearer, Recent, demand_factor};
use crate::flows::providers::redirect::{self, Redirect};
use crate::flows::providers::{self, VerifiedIdentity};
use crate::flows::{Call, mail};
use crate::model::Notice;
use crate::rules::providers::has_room_for;
use crate::store::Change;
use crate::token::LoginOptions;

/// Returns the redirect to the provider. The provider's callback then leads to [`link`].
pub(crate) async fn begin_linking(
    call: &Call<'_>,
    provider: &Provider,
    caller: &Recent,
    return_to: Option<String>,
) -> Result<Redirect, Error> {
    ways_in::demand_verified_email(call, caller.account())?;
    let options = LoginOptions { return_to, ..LoginOptions::default() };
    redirect::begin(call, provider, options, Some(caller)).await
}

/// Links the identity to the account. The session that began the linking must still be live, and
/// still be allowed to link. The email that the provider gave is ignored.
pub(in crate::flows) async fn link(
    call: &Call<'_>,
    bearer: &Bearer,
    verified: &VerifiedIdentity,
) -> Result<(), Error> {
    let identity = &verified.claim().identity;
    let single_use = verified.single_use();
    changes::retry_if_overtaken(|| async {
        let (caller, owner) = tokio::join!(
            bearer.clone().into_caller(call),
            call.store.account_by_identity(identity)
        );
        let caller = caller?;
        let before = caller.account();
        match owner? {
            Some(owner) if owner.user.id == before.user.id => return Ok(()),
            Some(_) => return Err(Error::IdentityTaken),
            None if !has_room_for(before, identity) => return Err(Error::AlreadyLinked),
            None => {}
        }
        demand_factor(before, caller.auth_methods())?;
        ways_in::demand_verified_email(call, before)?;
        let after = before.with_identity(identity).filled_from(verified.profile());
        let mails = mail::notice(call, &after, Notice::ProviderLinked, Some(verified.label()))?;
        let change = Change {
            single_use: Some(&single_use),
            mails: mails.as_slice(),
            ..Change::between(before, &after)
        };
        changes::apply(call, change).await?;
        call.audit(
            PROVIDER_LINKED.of(&bearer.user).session(bearer.session).detail(&identity.provider),
        );
        Ok(())
    })
    .await
}

/// Unlinks a provider. This also works for a provider that is no longer in the settings.
pub(crate) async fn unlink(call: &Call<'_>, bearer: &Bearer, name: &str) -> Result<(), Error> {
    let offered = providers::all(call).await?;
    let find = |name: &str| offered.iter().find(|provider| provider.name() == name);
    let label = find(name).map_or(name, |provider| provider.label());
    let unlinked = changes::retry_if_overtaken(|| async {
        let caller = Recent::check_time_only(call, bearer.clone().into_caller(call).await?)?;
        let after =
            caller.account().without_provider(name).ok_or(Error::NotFound("linked provider"))?;
        let mut usable = after.clone();
        usable.identities.retain(|identity| find(&identity.provider).is_some());
        ways_in::demand_way_in(call, &usable)?;
        ways_in::remove(call, &caller, &after, Notice::ProviderUnlinked, Some(label)).await
    });
    unlinked.await?;
    call.audit(PROVIDER_UNLINKED.of(&bearer.user).session(bearer.session).detail(name));
    Ok(())
}
