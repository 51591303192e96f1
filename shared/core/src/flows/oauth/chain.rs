//! Presenting a token of a grant's chain: its code, or a refresh token.
//!
//! As in a session's refresh, one conditional write and one read of the user run in parallel, and a
//! rule works out from their results what has happened.

use crate::audit::{Name, TOKEN_REUSED};
use crate::error::{Error, OAuthCode};
use crate::flows::outbox::events;
use crate::flows::{Call, grant_ending, mail};
use crate::keys::Key;
use crate::model::oauth::{Client, Grant};
use crate::model::{Account, EndReason, EventKind, Notice, Rotation, Salt};
use crate::outage::Outage;
use crate::random;
use crate::rules::lifetime::is_live_as_stored;
use crate::rules::oauth::grant::{GrantPolicy, GrantVerdict, Step, has_standing};
use crate::rules::oauth::permission::{Wish, check_within};
use crate::rules::refresh::Presented;
use crate::store::{Budget, GrantWrite, OutboxWrites, RotationWrite};
use crate::token::oauth::{GrantFields, GrantToken};

const CODE_REUSED: Name = Name("code_reused", None);

/// A live grant whose token has just been presented.
pub(super) struct Redeemed {
    pub account: Account,
    pub grant: Grant,
    /// The refresh token that the client is to use next.
    pub next: GrantToken,
}

/// What a second use of a grant's code does.
#[derive(Clone, Copy, Eq, PartialEq)]
pub(super) enum Replay {
    EndsGrant,
    /// A device's polls may overlap or lose their reply, so a second one shows no theft. Within the
    /// grace period it gets the same refresh token, and later it gets nothing.
    IsRepeat,
}

/// Spends or keeps an authentic token of `client`. A request that wishes for more than was granted
/// spends nothing.
pub(super) async fn present(
    call: &Call<'_>,
    client: &Client,
    token: GrantToken,
    wish: &Wish,
    replay: Replay,
) -> Result<Redeemed, Error> {
    let fields = token.fields.clone();
    call.attribute_to(Some(&fields.user));
    let policy = GrantPolicy {
        lifetime: call.lifetime(fields.lifetime_class),
        grace: client.grace(),
        rotates: client.is_public() && fields.bound_to.is_none(),
    };
    let rotation = propose_rotation(call, &token, &policy).await?;
    let write = GrantWrite {
        step: policy.step(fields.generation, fields.issued_at, rotation.rotation.at),
        rotation: &rotation,
        resource: wish.resource.as_deref(),
        scopes: wish.scopes.as_ref(),
    };
    let (grant, account) = tokio::join!(
        call.store.use_grant(&fields.user, fields.grant, write),
        call.store.account(&fields.user),
    );
    if write.step == Step::Rotate && fields.generation > 0 && (grant.is_err() || account.is_err()) {
        keep_after_failure(call, &fields, rotation.rotation).await;
    }
    let (Some(grant), Some(account)) = (grant?, account?) else {
        return Err(dead(&token));
    };
    if !is_live_or_end(call, &grant, &account).await? {
        return Err(dead(&token));
    }
    check_within(&grant.permission, wish)?;

    let successor = stored_successor(call, &token, &grant).await?;
    let request = Presented {
        generation: fields.generation,
        arrived: call.arrived,
        proposed: rotation.rotation,
        yields: successor.as_ref().map(GrantToken::digest),
    };
    let verdict =
        policy.decide(&request, token.digest(), &grant.line, grant.kept_at, &account.user);
    // A code's successor depends on the request's DPoP key. If the first use had another key, this
    // code yields another token, and is a replay all the same.
    let is_spent_code = fields.generation == 0 && grant.is_redeemed();
    let is_in_grace =
        grant.line.rotation.is_some_and(|last| call.arrived <= last.at + policy.grace);
    let is_repeat =
        replay == Replay::IsRepeat && is_in_grace && request.yields == Some(grant.line.digest);
    match (verdict, successor) {
        (GrantVerdict::Kept, _) => Ok(Redeemed { account, grant, next: token }),
        (GrantVerdict::Successor, Some(next)) => Ok(Redeemed { account, grant, next }),
        (GrantVerdict::Reused, Some(next)) if is_repeat => Ok(Redeemed { account, grant, next }),
        (GrantVerdict::Superseded, _) => Err(Error::RefreshSuperseded),
        _ if replay == Replay::EndsGrant && (verdict == GrantVerdict::Reused || is_spent_code) => {
            Err(end_after_reuse(call, client, &token, &account, &grant).await?)
        }
        _ => Err(dead(&token)),
    }
}

/// Returns whether a grant is live. If it is not because of something that may be changed back, such
/// as a role or a lowered lifetime, this first stores its ending.
pub(super) async fn is_live_or_end(
    call: &Call<'_>,
    grant: &Grant,
    account: &Account,
) -> Result<bool, Outage> {
    let user = &account.user;
    let now = call.now();
    if !is_live_as_stored(&grant.line, user, now) {
        return Ok(false);
    }
    let lifetime = call.lifetime(grant.line.lifetime_class);
    let is_live = (call.has_read_only_checks || lifetime.is_session_live(&grant.line, user, now))
        && has_standing(grant, account, &call.service.guarded_roles);
    if !is_live && !call.has_read_only_checks {
        let none = &OutboxWrites::default();
        grant_ending::end_one(call, &user.id, grant, EndReason::Revoked, none).await?;
    }
    Ok(is_live)
}

/// Keeps a token working whose successor may have been stored, and will not be handed out. An outage
/// can last longer than the grace period.
async fn keep_after_failure(call: &Call<'_>, fields: &GrantFields, rotation: Rotation) {
    let store = call.store.within(Budget::tidying());
    if let Err(outage) = store.keep_spent_token(&fields.user, fields.grant, rotation).await {
        tracing::warn!(%outage, "a failed refresh can be repeated only within the grace period");
    }
}

async fn propose_rotation(
    call: &Call<'_>,
    token: &GrantToken,
    policy: &GrantPolicy,
) -> Result<RotationWrite, Outage> {
    let keys = call.refresh_keys().await?;
    let at = call.now();
    let key = keys.signer(at);
    let rotation =
        Rotation { salt: Salt(random::bytes()?), key_id: key.id(), at, idempotency_key: None };
    let successor = token.successor(key, &rotation);
    Ok(RotationWrite {
        spends: token.digest(),
        digest: successor.digest(),
        generation: successor.fields.generation,
        rotation,
        expires_at: policy.lifetime.expiry(token.fields.grant.line, at),
    })
}

/// Derives the successor of `token` from the stored rotation, which this request or another may
/// have written.
async fn stored_successor(
    call: &Call<'_>,
    token: &GrantToken,
    grant: &Grant,
) -> Result<Option<GrantToken>, Error> {
    let Some(rotation) = &grant.line.rotation else { return Ok(None) };
    let keys = call.refresh_keys_of(rotation).await?;
    Ok(keys.find(rotation.key_id).map(|key| token.successor(key, rotation)))
}

/// Ends the grant, and returns the error for the client.
async fn end_after_reuse(
    call: &Call<'_>,
    client: &Client,
    token: &GrantToken,
    account: &Account,
    grant: &Grant,
) -> Result<Error, Outage> {
    let user = &account.user.id;
    let is_code = token.fields.generation == 0;
    let name = if is_code { CODE_REUSED } else { TOKEN_REUSED };
    call.audit(
        name.of(user).session(grant.browser).detail(&format!("ends a grant of {}", client.id)),
    );
    // A code also comes back when someone reloads the app's callback page, so that rings no alarm.
    let mut outbox = OutboxWrites::default();
    if !is_code {
        outbox.notice =
            mail::notice(call, account, Notice::Theft, Some(&client.metadata.client_name))?;
        outbox.event = events::event(call, EventKind::TokenReused, user)?;
    }
    grant_ending::end_one(call, user, grant, EndReason::Reuse, &outbox).await?;
    Ok(OAuthCode::InvalidGrant.because(if is_code {
        "The code had already been used, so its grant was ended."
    } else {
        "The refresh token had already been used, so its grant was ended."
    }))
}

fn dead(token: &GrantToken) -> Error {
    OAuthCode::InvalidGrant.because(match token.fields.generation {
        0 => "The code has expired or has been used, or its user has logged out.",
        _ => "The grant has expired or was ended. The user must log in again.",
    })
}
