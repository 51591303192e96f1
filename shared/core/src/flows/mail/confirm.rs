//! Signing up and logging in with a mailed link or code.

use super::link::{MailedSecret, ValidLink};
use crate::error::Error;
use crate::flows::Call;
use crate::flows::account::{changes, new_password};
use crate::flows::gate::{self, LoginContext, StartedSession};
use crate::model::Purpose;
use crate::password::Password;

/// Creates the account. Without a password, its user logs in by mail.
pub(crate) async fn sign_up(
    call: &Call<'_>,
    secret: &MailedSecret,
    password: Option<Password>,
    context: &LoginContext<'_>,
) -> Result<StartedSession, Error> {
    let link = ValidLink::check_secret(call, secret, &[Purpose::SignUp]).await?;
    gate::sign_up::demand_allowed_domain(call, link.email()?)?;
    gate::sign_up::demand_terms(call, &context.sign_up)?;
    let password = match password {
        Some(password) => Some(new_password::check(call, password, link.email()?).await?),
        None => None,
    };
    let proof = gate::link::sign_up(call, &link, password).await?;
    gate::prepare_and_store(call, proof, context).await
}

pub(crate) async fn log_in(
    call: &Call<'_>,
    secret: &MailedSecret,
    context: &LoginContext<'_>,
) -> Result<StartedSession, Error> {
    changes::retry_if_overtaken(|| async {
        let link = ValidLink::check_secret(call, secret, &[Purpose::Login]).await?;
        gate::prepare_and_store(call, gate::link::log_in(call, &link)?, context).await
    })
    .await
}
