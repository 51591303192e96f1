//! Storing the challenge of a login that needs a second factor.
//!
//! The sessions in the request's cookie are not ended, because the login has not succeeded yet.

use super::Proof;
use crate::audit::{LOGIN_FAILED, Name, REGISTERED};
use crate::error::{Error, Redacted};
use crate::flows::Call;
use crate::flows::account::changes;
use crate::flows::account::cleanup::{self, UserState};
use crate::model::{Challenge, Thumbprint};
use crate::outage::Outage;
use crate::random;
use crate::rules::factors::methods;
use crate::rules::gate::Wanted;
use crate::store::{Change, CounterKey};
use crate::token::ChallengeToken;

const SECOND_FACTOR_ASKED: Name = Name("second_factor_asked", None);

/// A challenge that is not stored yet.
pub(super) struct PendingChallenge {
    proof: Proof,
    wanted: Wanted,
    challenge: Challenge,
    token: ChallengeToken,
}

impl PendingChallenge {
    pub fn new(
        call: &Call<'_>,
        proof: Proof,
        wanted: Wanted,
        bound_to: Option<Thumbprint>,
    ) -> Result<Self, Outage> {
        let user = &proof.account.user;
        let token = ChallengeToken::new(&user.id, random::bytes()?);
        let writes = proof.writes.as_ref();
        let challenge = Challenge {
            id: token.id(),
            stamp: user.stamp,
            first: proof.auth_methods.first,
            credential: proof.auth_methods.credential,
            proved_email: writes.and_then(|writes| writes.proved_email),
            pending_identity: writes.and_then(|writes| writes.pending_identity.clone()),
            pending_profile: writes.map(|it| it.pending_profile.clone()).unwrap_or_default(),
            bound_to,
            expires_at: call.now() + wanted.lifetime(),
            is_spent: false,
        };
        Ok(Self { proof, wanted, challenge, token })
    }

    /// Stores the challenge, and then checks that the user has not changed in the meantime.
    pub async fn store(&self, call: &Call<'_>, counters: &[CounterKey]) -> Result<(), Error> {
        let Proof { account, auth_methods, writes } = &self.proof;
        match writes {
            None => call.store.create_challenge(&self.challenge).await?,
            Some(writes) => {
                let change =
                    Change { challenge: Some(&self.challenge), ..writes.change(call, account) };
                changes::apply(call, change).await?;
                if writes.before.is_none() {
                    call.audit(REGISTERED.of(&account.user.id));
                }
            }
        }
        match cleanup::recheck_user_and_clean_up(call, &account.user, None, counters).await {
            UserState::DisabledOrDeleted => {
                call.audit(LOGIN_FAILED.of(&account.user.id).detail("disabled"));
                return Err(Error::InvalidCredentials);
            }
            // A plain write does not depend on the stamp, so the password may have changed before
            // it. The login must start again.
            UserState::Changed if writes.is_none() => return Err(Error::Overtaken),
            // A transaction has checked the stamp, though not the role. The challenge is checked
            // against the user again when it is answered.
            UserState::Changed | UserState::Unknown(_) | UserState::Unchanged => {}
        }
        call.audit(SECOND_FACTOR_ASKED.of(&account.user.id).detail(auth_methods.first.as_str()));
        Ok(())
    }

    /// Returns the error that hands the challenge to the client.
    ///
    /// A passkey never answers a challenge. The method "passkey" tells the client to begin a new
    /// login with one. For [`Wanted::Passkey`] the challenge therefore goes unused. That is safe,
    /// because a challenge is accepted only while the gate wants a code or an enrolment.
    pub fn into_error(self) -> Error {
        let mut methods = match self.wanted {
            Wanted::Code | Wanted::Passkey => methods(&self.proof.account.factors),
            Wanted::Enrolment => vec!["enrol"],
        };
        // Do not offer a passkey when this login will verify the email, because that removes it.
        methods.retain(|method| *method != "passkey" || self.challenge.proved_email.is_none());
        Error::SecondFactorRequired { challenge: Some(Redacted::new(self.token.expose())), methods }
    }
}
