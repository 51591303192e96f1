//! Finding out who is signed in from the refresh cookie, without spending its token.

use super::{Bearer, Caller};
use crate::error::{DpopError, Error};
use crate::flows::{Call, presented, refresh};
use crate::model::Thumbprint;
use crate::rules::unspent::{Shown, Standing, decide};
use crate::settings::RefreshSettings;

impl Caller {
    /// Checks the refresh tokens in a request's cookies, with one round trip and no write. Only a
    /// token that is older than the last spent one ends its session. `proven` is the key of the
    /// request's DPoP proof.
    pub(crate) async fn from_cookie_or_end_reused(
        call: &Call<'_>,
        tokens: &[&str],
        proven: Option<Thumbprint>,
    ) -> Result<Self, Error> {
        let token = match presented::choose_or_end_conflicting(call, tokens, proven).await {
            // The key may belong to an app on another origin, and then no page can prove it.
            Err(Error::Dpop(DpopError::OtherKey)) => return Err(Error::LoginRequired),
            chosen => chosen?,
        };
        let bearer = Bearer::of_session(token.user().clone(), token.session());
        let caller = bearer.into_caller(call).await?;
        let Self { account, session } = &caller;
        let successor = refresh::stored_successor(call, &token, Some(session)).await?;
        let shown = Shown {
            generation: token.generation(),
            digest: token.digest(),
            arrived: call.arrived,
            yields: successor.map(|successor| successor.token.digest()),
        };
        let lifetime = call.lifetime(session.lifetime_class);
        let policy = call.section::<RefreshSettings>()?.policy(call.settings, lifetime);
        match decide(&policy, &shown, session) {
            Standing::SignedIn => Ok(caller),
            Standing::Stale => Err(Error::LoginRequired),
            Standing::Superseded => Err(Error::RefreshSuperseded),
            Standing::Reused(scope) => {
                refresh::end_after_reuse(call, account, session, scope).await?;
                Err(Error::TokenReused)
            }
            Standing::Foreign => Err(Error::SessionEnded),
        }
    }
}
