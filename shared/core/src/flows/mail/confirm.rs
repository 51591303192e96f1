//! Signing up and logging in with a mailed link.

use super::link::ValidLink;
use crate::error::Error;
use crate::flows::Call;
use crate::flows::account::{changes, new_password};
use crate::flows::gate::{self, LoginContext, StartedSession};
use crate::model::Purpose;
use crate::password::Password;

pub(crate) async fn sign_up(
    call: &Call<'_>,
    token: &str,
    password: Password,
    context: &LoginContext<'_>,
) -> Result<StartedSession, Error> {
    let link = ValidLink::check(call, token, &[Purpose::SignUp]).await?;
    gate::sign_up::demand_allowed_domain(call, link.email()?)?;
    gate::sign_up::demand_terms(call, &context.sign_up)?;
    let password = new_password::check(call, password, link.email()?).await?;
    let proof = gate::link::sign_up(call, &link, password).await?;
    gate::prepare_and_store(call, proof, context).await
}

pub(crate) async fn log_in(
    call: &Call<'_>,
    token: &str,
    context: &LoginContext<'_>,
) -> Result<StartedSession, Error> {
    changes::retry_if_overtaken(|| async {
        let link = ValidLink::check(call, token, &[Purpose::Login]).await?;
        gate::prepare_and_store(call, gate::link::log_in(call, &link)?, context).await
    })
    .await
}
