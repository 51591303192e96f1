//! Asks the userinfo endpoint for what an ID token lacks (Core §5.3). In the code flow, a provider
//! may give the email only at that endpoint. Okta does so with `email_verified`.

use std::time::Duration;

use http::StatusCode;
use serde_json::Value;
use tokio::time::{Instant, timeout_at};

use crate::config::Config;
use crate::person::{email_in, subject_in, verified_flag_in};
use crate::web::{self, Web};
use crate::{Error, Person};

/// How long a login waits for a profile, which it can do without.
const PROFILE_WAIT: Duration = Duration::from_millis(1500);
/// The wait for a profile ends this long before the step's deadline.
const MARGIN: Duration = Duration::from_millis(250);

/// The endpoint, and the access token that opens it.
pub(crate) struct UserInfo<'a> {
    pub web: &'a dyn Web,
    pub url: &'a str,
    pub access_token: &'a str,
    /// When the login fails for taking too long.
    pub deadline: Instant,
}

impl UserInfo<'_> {
    /// Completes `person`, which was read from `id_claims`. It makes no call if those claims say
    /// all that Pawl needs.
    pub async fn complete(
        &self,
        config: &Config,
        person: Person,
        id_claims: &Value,
    ) -> Result<Person, Error> {
        let Some(email) = &person.email else {
            let claims = web::get(self.web, self.url, Some(self.access_token)).await?;
            check_subject(&person, &claims)?;
            return Ok(person.with_profile_in(&claims).with_email_in(config, &claims));
        };
        if !config.trusts_email || verified_flag_in(config, id_claims).is_some() {
            return Ok(self.complete_profile(config, person).await);
        }
        let Some(claims) = self.claims_if_offered().await? else { return Ok(person) };
        check_subject(&person, &claims)?;
        let is_same_email = email_in(config, &claims).eq_ignore_ascii_case(email);
        let person = person.with_profile_in(&claims);
        if verified_flag_in(config, &claims) == Some(false) {
            return Ok(Person { is_vouched: false, is_strong: false, ..person });
        }
        // The flag verifies only the email in the same answer.
        if is_same_email {
            return Ok(person.with_email_in(config, &claims));
        }
        Ok(person)
    }

    /// Fetches the profile, if the login has asked for it and the ID token has no name. A fault or
    /// a slow answer leaves the person as they are.
    async fn complete_profile(&self, config: &Config, person: Person) -> Person {
        if person.profile.name.is_some() || !config.scope.split(' ').any(|it| it == "profile") {
            return person;
        }
        let deadline = (Instant::now() + PROFILE_WAIT).min(self.deadline - MARGIN);
        match timeout_at(deadline, self.claims_if_offered()).await {
            Ok(Ok(Some(claims))) if check_subject(&person, &claims).is_ok() => {
                person.with_profile_in(&claims)
            }
            _ => person,
        }
    }

    /// Fetches the claims. It returns `None` if the endpoint is closed to Pawl, because the ID
    /// token is enough to log in. A temporary fault is an error, because ignoring it would leave a
    /// new user with an unverified account.
    async fn claims_if_offered(&self) -> Result<Option<Value>, Error> {
        let answer = web::fetch(self.web, self.url, Some(self.access_token)).await?;
        let status = answer.status();
        if status.is_server_error() || status == StatusCode::TOO_MANY_REQUESTS {
            return Err(web::unexpected(self.url, &answer));
        }
        let claims = web::json::<Value>(self.url, &answer).ok();
        Ok(claims.filter(|claims| status.is_success() && !claims["sub"].is_null()))
    }
}

/// The userinfo must describe the same subject as the ID token (Core §5.3.2).
fn check_subject(person: &Person, claims: &Value) -> Result<(), Error> {
    if subject_in(&claims["sub"]).as_ref() == Some(&person.subject) {
        return Ok(());
    }
    Err(Error::Refused("The provider describes another subject than its ID token."))
}
