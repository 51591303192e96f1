//! The gate: the only code that can start a session.
//!
//! Every login takes three steps:
//!
//! 1. A submodule, such as `password` or `passkey`, checks a credential and makes a [`Proof`].
//! 2. [`prepare`] asks `rules::gate` whether the proof earns a session, a challenge or a refusal.
//!    A proof that creates an account must first pass the rules in `sign_up`.
//! 3. [`PendingLogin::store`] stores the session or the challenge, and only then hands out its
//!    tokens.
//!
//! The fields of these types are private to the gate, so the compiler keeps a flow from skipping a
//! step.

#[cfg(feature = "set-password")]
pub(super) mod admin;
mod challenge;
pub(super) mod code;
mod context;
#[cfg(feature = "set-password")]
pub(super) mod link;
pub(super) mod passkey;
pub(super) mod password;
pub(super) mod provider;
mod session;
pub(crate) mod sign_up;
mod sign_up_hook;

use challenge::PendingChallenge;
pub(crate) use context::{LoginContext, SignUpDetails};
use futures_util::FutureExt;
use session::PendingSession;

use super::{Call, SessionTokens};
use crate::audit::LOGIN_FAILED;
use crate::error::Error;
use crate::model::{Account, AuthMethods, DeviceId, Digest, Identity, Intent, Passkey, Profile};
use crate::rules::gate::{Admission, decide};
use crate::settings::MailSwitch;
use crate::store::{Change, CounterKey, Reservation, SingleUse};
use crate::token::DeviceToken;

/// Evidence that someone owns an account, by one factor or by two.
///
/// It holds the account as the login will leave it. The session gets that account's stamp, so the
/// login fails if the password has changed since the check.
pub(super) struct Proof {
    account: Account,
    auth_methods: AuthMethods,
    /// What else the login must write. A login with a password alone has nothing.
    writes: Option<LoginWrites>,
}

impl Proof {
    pub fn account(&self) -> &Account {
        &self.account
    }

    fn creates_account(&self) -> bool {
        self.writes.as_ref().is_some_and(|writes| writes.before.is_none())
    }
}

/// The session or the challenge that a proof has earned. It is not stored yet.
pub(super) struct PendingLogin(Outcome);

enum Outcome {
    Session(Box<PendingSession>),
    Challenge(Box<PendingChallenge>),
}

/// The tokens of a session that has been stored.
pub(crate) struct StartedSession {
    pub signed_in: SessionTokens,
    pub device_token: DeviceToken,
}

/// Decides what the proof earns, and prepares it. `device` is the known device that the login came
/// from, if any.
pub(super) async fn prepare(
    call: &Call<'_>,
    mut proof: Proof,
    context: &LoginContext<'_>,
    device: Option<DeviceId>,
) -> Result<PendingLogin, Error> {
    context.demand_key_if_required(call)?;
    // This comes before the decision, because the hook may give a role that needs two factors.
    if proof.creates_account() {
        sign_up::admit(call, &mut proof, &context.sign_up).boxed().await?;
    }
    Ok(PendingLogin(
        match decide(proof.auth_methods, &proof.account, &call.service.guarded_roles) {
            Admission::Session => {
                let session = PendingSession::new(call, proof, context, device).await?;
                Outcome::Session(session.into())
            }
            Admission::Challenge(wanted) => {
                let challenge = PendingChallenge::new(call, proof, wanted, context.binding.key())?;
                Outcome::Challenge(challenge.into())
            }
            Admission::Refusal(reason) => {
                call.audit(LOGIN_FAILED.of(&proof.account.user.id).detail(reason));
                return Err(Error::InvalidCredentials);
            }
        },
    ))
}

/// Prepares the login and stores it, for a flow that has nothing to do between those steps.
pub(super) async fn prepare_and_store(
    call: &Call<'_>,
    proof: Proof,
    context: &LoginContext<'_>,
) -> Result<StartedSession, Error> {
    prepare(call, proof, context, None).await?.store(call, context, &[]).await
}

impl PendingLogin {
    /// Stores the session or the challenge. `counters` are the rate limit counters that the request
    /// has written to, which are cleaned up if the user has been deleted meanwhile.
    ///
    /// A challenge is returned as [`Error::SecondFactorRequired`], so a flow that does not handle
    /// challenges lets nobody in.
    pub async fn store(
        self,
        call: &Call<'_>,
        context: &LoginContext<'_>,
        counters: &[CounterKey],
    ) -> Result<StartedSession, Error> {
        match self.0 {
            Outcome::Session(session) => session.store(call, context, counters).await,
            Outcome::Challenge(challenge) => {
                challenge.store(call, counters).await?;
                Err(challenge.into_error())
            }
        }
    }
}

/// The writes that share a transaction with a login's session or challenge. A login has them if it
/// spends a link or a code, or if it creates or changes the account.
#[derive(Default)]
struct LoginWrites {
    /// The account as it was read, or `None` if this login creates it.
    before: Option<Account>,
    /// The link, challenge or ceremony that this login spends.
    single_use: Option<SingleUse>,
    /// The passkey that was used, with its new signature counter.
    passkey: Option<Passkey>,
    mails: Vec<Intent>,
    /// Whether the write must fail if a way in was added or removed after the account was read.
    pins_ways_in: bool,
    /// An identity to link if the challenge is answered with a TOTP code.
    pending_identity: Option<Identity>,
    /// The profile that came with that identity.
    pending_profile: Profile,
    /// An unverified email that this login has proved. It is verified once the challenge is
    /// answered.
    proved_email: Option<Digest>,
}

impl LoginWrites {
    fn change<'a>(&'a self, call: &Call<'_>, after: &'a Account) -> Change<'a> {
        // An undo link reserves its account's old email, and only a mailed link may take that
        // email. Otherwise an owner whose email an attacker has changed would create a new account
        // by their usual login at a provider, and void the undo link.
        let by_link = matches!(self.single_use, Some(SingleUse::Link(_)));
        let reservation =
            if by_link { Reservation::Release } else { Reservation::Respect(call.now()) };
        // Without mail there are no undo links, so the write skips that condition.
        let is_mail_off = call.section::<MailSwitch>().is_ok_and(|mail| !mail.is_on);
        Change {
            before: self.before.as_ref(),
            after: Some(after),
            passkeys: self.passkey.as_slice(),
            single_use: self.single_use.as_ref(),
            reservation: (!is_mail_off).then_some(reservation),
            mails: &self.mails,
            pins_ways_in: self.pins_ways_in,
            ..Change::default()
        }
    }
}
