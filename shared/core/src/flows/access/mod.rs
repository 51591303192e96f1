//! Checking who is making a request.
//!
//! Each check returns a type that the next step demands, so a flow cannot skip one:
//!
//! 1. A [`Bearer`] has a valid access token.
//! 2. A [`Caller`] also has a live session.
//! 3. A `Recent` has also logged in within the last few minutes.

pub(super) mod challenge;
mod cookie;
pub(crate) mod factor_owner;
pub(super) mod liveness;
mod recent;

use pawl_verify::{Claims, Expected, KeySet, Rejection};
pub(crate) use recent::Recent;
pub(super) use recent::demand_factor;

use super::Call;
use crate::error::Error;
use crate::keys::{AccessKey, Ring};
use crate::model::{Account, AuthMethods, SessionId, SessionRecord, User, UserId};
use crate::outage::Outage;
use crate::settings::AppSettings;
use crate::time::Timestamp;
use crate::token::AccessToken;

/// A valid access token. Its session may have ended since it was issued.
#[derive(Clone, Debug)]
pub struct Bearer {
    pub(super) user: UserId,
    pub(super) session: SessionId,
    is_page_token: bool,
}

/// A user with a valid access token and a live session. The flows that act for a user demand this
/// type.
#[derive(Debug)]
pub struct Caller {
    account: Account,
    session: SessionRecord,
}

impl Bearer {
    /// Checks the value of an `Authorization` header, with no database call. Pawl's own routes take
    /// an access token or a page token.
    pub(crate) async fn check(call: &Call<'_>, authorization: Option<&str>) -> Result<Self, Error> {
        let token = pawl_verify::bearer(authorization)?;
        let for_pages = AccessToken::page_audience(call.settings);
        // The unverified claim only chooses which of the two audiences the check demands.
        let unverified = jsonwebtoken::dangerous::insecure_decode_claims::<Claims>(token);
        let is_page_token = unverified.is_ok_and(|claims| claims.aud == for_pages);
        let audience = if is_page_token { &*for_pages } else { &call.settings.audience };
        Ok(Self { is_page_token, ..Self::check_for(call, token, audience).await? })
    }

    /// Checks a token that must have this audience.
    pub(crate) async fn check_for(
        call: &Call<'_>,
        token: &str,
        audience: &str,
    ) -> Result<Self, Error> {
        let expected = Expected { issuer: &call.settings.issuer, audience, leeway_seconds: 0 };
        let mut keys = call.access_keys().await?;
        let mut outcome = check_token(call, &keys, token, expected);
        if outcome == Err(Rejection::UnknownKey) {
            // The key may be new, so try to read the secret again. Keys of any age will do, because
            // a wrong 401 here only makes the client refresh.
            keys = call
                .outside_budget(call.service.access_secret.read_since(call.now(), Timestamp(0)))
                .await?;
            outcome = check_token(call, &keys, token, expected);
        }
        let claims = match outcome {
            Err(Rejection::Expired) if expired_with_its_session(call, &keys, token, expected) => {
                return Err(Error::SessionEnded);
            }
            outcome => outcome?,
        };
        match (UserId::parse(&claims.sub), SessionId::parse(&claims.sid)) {
            (Ok(user), Some(session)) => Ok(Self::of_session(user, session)),
            // An OAuth client's token ends up here, because a grant's id is longer (guarantee 16).
            _ => Err(Rejection::Invalid("names no session").into()),
        }
    }

    /// Stands for a session that the caller has authenticated in another way.
    pub(super) fn of_session(user: UserId, session: SessionId) -> Self {
        Self { user, session, is_page_token: false }
    }

    pub(crate) fn is_page_token(&self) -> bool {
        self.is_page_token
    }

    pub(crate) fn is_of(&self, caller: &Caller) -> bool {
        self.user == caller.user().id && self.session == caller.session()
    }

    /// Reads the session and the account, and checks that the session is live.
    pub(crate) async fn into_caller(self, call: &Call<'_>) -> Result<Caller, Error> {
        call.attribute_to(Some(&self.user));
        let found = tokio::try_join!(
            call.store.find_session(&self.user, self.session),
            call.store.account(&self.user)
        )?;
        let (Some(session), Some(account)) = found else {
            return Err(Error::SessionEnded);
        };
        if !liveness::is_live_or_expire(call, &session, session.lifetime_class, &account.user)
            .await?
        {
            return Err(Error::SessionEnded);
        }
        let auth_methods =
            liveness::auth_methods_or_revoke(call, session.id, session.auth_methods, &account)
                .await?;
        let auth_methods = auth_methods.ok_or(Error::SessionEnded)?;
        Ok(Caller { account, session: SessionRecord { auth_methods, ..session } })
    }
}

impl Caller {
    /// Checks the token and then its session. A route that has a body parses it between the two
    /// checks instead, so that a malformed request costs no database call.
    pub(crate) async fn check(call: &Call<'_>, authorization: Option<&str>) -> Result<Self, Error> {
        Bearer::check(call, authorization).await?.into_caller(call).await
    }

    /// Returns the user as they are stored now, which may differ from the token's claims.
    pub fn user(&self) -> &User {
        &self.account.user
    }

    pub(crate) fn account(&self) -> &Account {
        &self.account
    }

    pub fn session(&self) -> SessionId {
        self.session.id
    }

    pub(crate) fn auth_methods(&self) -> AuthMethods {
        self.session.auth_methods
    }

    pub(crate) fn session_record(&self) -> &SessionRecord {
        &self.session
    }

    /// Whether the user logged in recently. A step-up starts a new session, so only the session's
    /// start time matters.
    pub(crate) fn is_recent(&self, call: &Call<'_>) -> Result<bool, Outage> {
        let until = self.session.id.started_at() + call.section::<AppSettings>()?.recent_login;
        Ok(self.auth_methods().can_be_recent() && call.now() < until)
    }
}

/// Whether the token expired because its session reached its absolute end, so that a refresh cannot
/// help. The token does not say which lifetime its session has, so this checks only the longest.
fn expired_with_its_session(
    call: &Call<'_>,
    ring: &Ring<AccessKey>,
    token: &str,
    expected: Expected<'_>,
) -> bool {
    let lenient = Expected { leeway_seconds: call.settings.access_ttl.as_secs(), ..expected };
    check_token(call, ring, token, lenient).is_ok_and(|claims| {
        let absolute = call.service.lifetimes.longest().absolute;
        let end = SessionId::parse(&claims.sid).map(|session| session.started_at() + absolute);
        end.is_some_and(|end| claims.exp == end.seconds() && end <= call.now())
    })
}

fn check_token(
    call: &Call<'_>,
    ring: &Ring<AccessKey>,
    token: &str,
    expected: Expected<'_>,
) -> Result<Claims, Rejection> {
    KeySet::new(ring.verifiers().map(AccessKey::public)).check(
        token,
        expected,
        call.now().seconds(),
    )
}
