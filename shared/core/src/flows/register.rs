//! Signing up with an email and a password, where registration is open.

use super::Call;
use super::account::new_password;
use super::attempts::CountedAttempt;
use super::gate::{self, LoginContext, StartedSession};
use crate::error::Error;
use crate::model::Email;
use crate::password::Password;
pub use crate::released::flows::register;

/// Creates an account with an unverified email, and logs its user in.
pub(crate) async fn sign_up(
    call: &Call<'_>,
    email: Email,
    password: Password,
    context: &LoginContext<'_>,
) -> Result<StartedSession, Error> {
    if !call.settings.registration_open {
        return Err(Error::RegistrationClosed);
    }
    email.check_well_formed()?;
    gate::sign_up::demand_allowed_domain(call, &email)?;
    gate::sign_up::demand_terms(call, &context.sign_up)?;
    let candidate = new_password::check_locally(call, password, &email)?;
    // An attempt with a taken email counts too, because its answer reveals who has an account.
    let (attempt, ()) =
        tokio::join!(CountedAttempt::registration(call), call.catch_up_on_access_keys());
    let attempt = attempt?;
    let started = async {
        let password = new_password::demand_not_breached(call, candidate).await?;
        let proof = gate::password::for_new_account(call, email, password).await?;
        gate::prepare_and_store(call, proof, context).await
    };
    let started = started.await;
    match started {
        Err(Error::Unavailable(_) | Error::WeakPassword(_)) => {
            attempt.refund().await;
        }
        _ => attempt.charge().await,
    }
    started
}
