//! Storing a session that a proof has earned. If a login fails here, it leaves no usable
//! session.

use super::{LoginContext, LoginWrites, Proof, StartedSession};
use crate::audit::{LOGGED_IN, LOGIN_FAILED, Name, REGISTERED};
use crate::error::Error;
use crate::flows::account::changes;
use crate::flows::account::cleanup::{self, UserState};
use crate::flows::presented::PresentedTokens;
use crate::flows::{Call, Issued, SessionTokens, devices, logout};
use crate::model::{Account, DeviceId, EndReason, SessionId, SessionRecord, User};
use crate::outage::Outage;
use crate::random;
use crate::store::{Budget, Change, CounterKey};
use crate::time::Timestamp;
use crate::token::RefreshToken;

/// A session and its tokens, before the session is stored.
pub(super) struct PendingSession {
    proof: Proof,
    session: SessionRecord,
    is_known_device: bool,
    /// The time to store as the user's last login, if one is due.
    last_login_at: Option<Timestamp>,
    started: StartedSession,
}

impl PendingSession {
    pub async fn new(
        call: &Call<'_>,
        proof: Proof,
        context: &LoginContext<'_>,
        device: Option<DeviceId>,
    ) -> Result<Self, Outage> {
        let user = &proof.account.user;
        let keys = call.refresh_keys().await?;
        let now = call.now();
        let id = SessionId::new(context.logged_in_at.unwrap_or(now), random::bytes()?);
        let key = keys.signer(now);
        let lifetime_class = call.service.lifetimes.grant(context.lifetime_class);
        let bound_to = context.binding.key();
        let token = RefreshToken::for_new_session(
            key,
            user.id.clone(),
            id,
            lifetime_class,
            bound_to,
            now,
            random::bytes()?,
        );
        let expires_at = call.lifetime(lifetime_class).expiry(id, now);
        let session = SessionRecord {
            id,
            stamp: user.stamp,
            generation: token.generation(),
            digest: token.digest(),
            rotation: None,
            expires_at,
            device: context.label.clone(),
            ended: None,
            auth_methods: proof.auth_methods,
            lifetime_class,
            bound_to,
            browser: inherited_browser(call, user, context).await?,
        };
        let device_token = devices::issue_token(call, user, device).await?;
        // Nothing refreshes a session whose apps all use OAuth, so its cookie must outlast the idle
        // expiry, which each authorization extends.
        let absolute_end = id.started_at() + call.lifetime(lifetime_class).absolute;
        let issued = Issued {
            token,
            expires_at: if context.is_for_oauth { absolute_end } else { expires_at },
        };
        let signed_in =
            SessionTokens::new(call, proof.account.clone(), proof.auth_methods, issued).await?;
        let started = StartedSession { signed_in, device_token };
        // A session that replaces another, or that support staff have started, is not a login.
        let is_login = context.logged_in_at.is_none() && proof.auth_methods.can_be_recent();
        let last_login_at = (is_login && proof.account.is_last_login_stale(now)).then_some(now);
        Ok(Self { proof, session, is_known_device: device.is_some(), last_login_at, started })
    }

    /// Stores the session, and then ends the sessions in the cookie that it replaces.
    pub async fn store(
        self,
        call: &Call<'_>,
        context: &LoginContext<'_>,
        counters: &[CounterKey],
    ) -> Result<StartedSession, Error> {
        let stored = match &self.proof.writes {
            None => self.store_alone(call, context, counters).await,
            Some(writes) => self.store_in_transaction(call, context, writes).await,
        };
        match stored {
            Ok(event) => {
                let Self { session, started, proof, .. } = self;
                call.audit(
                    event.of(&proof.account.user.id).session(session.id).detail(&session.device),
                );
                Ok(started)
            }
            Err(outage @ Error::Unavailable(_)) => {
                tokio::join!(
                    self.abandon(call),
                    cleanup::recheck_user_and_clean_up(call, self.user(), None, counters)
                );
                Err(outage)
            }
            Err(error) => Err(error),
        }
    }

    /// Stores a session that has no other writes. Returns the event to audit.
    ///
    /// This write does not depend on the user's item, so the user is read again afterwards to see
    /// whether they changed during the login.
    async fn store_alone(
        &self,
        call: &Call<'_>,
        context: &LoginContext<'_>,
        counters: &[CounterKey],
    ) -> Result<Name, Error> {
        let user = self.user();
        let session = &self.session;
        let created = call.store.insert_session(&user.id, session);
        tokio::join!(created, self.remember_ip_address(call), self.store_last_login(call)).0?;
        let (replaced, user_state) = tokio::join!(
            logout::end_replaced_sessions(call, &self.user().id, context),
            cleanup::recheck_user_and_clean_up(call, user, Some(session.id), counters),
        );
        match user_state {
            UserState::DisabledOrDeleted => {
                call.audit(LOGIN_FAILED.of(&user.id).detail("disabled"));
                Err(Error::InvalidCredentials)
            }
            UserState::Changed => {
                self.abandon(call).await;
                Err(Error::Overtaken)
            }
            // The user could not be read again. Fail the login, because a slow store is when a
            // password change is most likely to have overtaken it. But if we have just ended the
            // session in the cookie, succeed, because failing would sign the user out.
            UserState::Unknown(outage) if !matches!(replaced, Ok(true)) => Err(outage.into()),
            UserState::Unknown(_) | UserState::Unchanged => Ok(replaced.map(|_| LOGGED_IN)?),
        }
    }

    /// Stores the session and the login's other writes in one transaction. Returns the event to
    /// audit.
    async fn store_in_transaction(
        &self,
        call: &Call<'_>,
        context: &LoginContext<'_>,
        writes: &LoginWrites,
    ) -> Result<Name, Error> {
        let session = Some(&self.session);
        let last_login_at = self.last_login_at.or(self.proof.account.last_login_at);
        let after = Account { last_login_at, ..self.proof.account.clone() };
        changes::apply(call, Change { session, ..writes.change(call, &after) }).await?;
        let remembered = async {
            self.remember_ip_address(call).await;
            cleanup::recheck_user_and_clean_up(call, self.user(), Some(self.session.id), &[]).await
        };
        // The link or the code is now spent, so a retry could only be refused. A failure from here
        // on must not fail the login.
        //
        // The user's state is ignored too. If an operator changed the role after the account was
        // read, the first access token has the old role. That is safe, because the login counts as
        // having happened at its read, just before the edit. The next refresh reads the new role.
        let (replaced, _): (Result<bool, Outage>, UserState) =
            tokio::join!(logout::end_replaced_sessions(call, &self.user().id, context), remembered);
        if let Err(outage) = replaced {
            tracing::warn!(%outage, "a replaced session was left to expire");
        }
        Ok(if writes.before.is_some() { LOGGED_IN } else { REGISTERED })
    }

    fn user(&self) -> &User {
        &self.proof.account.user
    }

    /// Remembers the IP address, for clients that keep no device token. A call to the admin API is
    /// skipped, because its IP address is the backend's and not the user's.
    async fn remember_ip_address(&self, call: &Call<'_>) {
        if !self.is_known_device && !self.proof.auth_methods.first.is_admin() {
            devices::remember_ip_address(call, self.user()).await;
        }
    }

    /// Stores the time of this login if it is due. A failure is only logged, because the next login
    /// stores its own.
    async fn store_last_login(&self, call: &Call<'_>) {
        let Some(at) = self.last_login_at else { return };
        let store = call.store.within(call.budget.brief());
        if let Err(outage) = store.store_last_login(&self.user().id, at).await {
            tracing::warn!(%outage, "the time of a login was not stored");
        }
    }

    /// Ends a session whose tokens will not be handed out. A write that reported a failure may have
    /// been applied, or may still be. If this fails too, the table keeps a session that nobody has
    /// a token for.
    async fn abandon(&self, call: &Call<'_>) {
        let store = call.store.within(Budget::tidying());
        if let Err(outage) = store.abandon_session(&self.user().id, &self.session).await {
            tracing::warn!(%outage, "a session without a token was left to expire");
        }
    }
}

/// Returns the browser id of the session that this login replaces for the same user. With it, the
/// browser's OAuth grants survive a step-up, and still end at the next logout.
async fn inherited_browser(
    call: &Call<'_>,
    user: &User,
    context: &LoginContext<'_>,
) -> Result<Option<SessionId>, Outage> {
    if !call.service.has_oauth {
        return Ok(None);
    }
    let presented = PresentedTokens::open(call, context.replaced, context.binding.proven()).await?;
    let Some(token) = presented.tokens.iter().find(|token| *token.user() == user.id) else {
        return Ok(None);
    };
    // A session that was replaced counts too, because the reply to that login may have been lost.
    let has_its_grants = |session: &SessionRecord| {
        session.stamp == user.stamp
            && session.ended.is_none_or(|ending| ending.reason == EndReason::Replaced)
    };
    let replaced = call.store.find_session(&user.id, token.session()).await?;
    Ok(replaced.filter(has_its_grants).as_ref().map(SessionRecord::browser_id))
}
