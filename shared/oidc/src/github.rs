//! Logs in with GitHub, which has no discovery document and no ID token.

use serde::Deserialize;
use serde_json::Value;

use crate::config::Config;
use crate::discovery::Metadata;
use crate::profile::ProfileClaims;
use crate::web::{self, Web};
use crate::{Error, Person};

#[derive(Deserialize)]
struct User {
    /// This is the subject. A login name would not do, because it can be changed and then taken by
    /// someone else.
    id: u64,
    #[serde(default)]
    name: Value,
    #[serde(default)]
    avatar_url: Value,
}

#[derive(Deserialize)]
struct ListedEmail {
    email: String,
    primary: bool,
    verified: bool,
}

pub(crate) fn metadata(config: &Config) -> Metadata {
    Metadata {
        issuer: config.url(""),
        authorization_endpoint: config.url("/login/oauth/authorize"),
        token_endpoint: config.url("/login/oauth/access_token"),
        ..Metadata::default()
    }
}

pub(crate) async fn person(web: &dyn Web, config: &Config, token: &str) -> Result<Person, Error> {
    let api = match config.url("").as_str() {
        "https://github.com" => "https://api.github.com".to_owned(),
        _enterprise_server => config.url("/api/v3"),
    };
    let urls = [format!("{api}/user"), format!("{api}/user/emails?per_page=100")];
    let (user, emails): (User, Vec<ListedEmail>) = tokio::try_join!(
        web::get(web, &urls[0], Some(token)),
        web::get(web, &urls[1], Some(token))
    )?;
    // GitHub's no-reply emails count as verified, but reach nobody.
    let real = emails.into_iter().filter(|it| !it.email.ends_with("@users.noreply.github.com"));
    let best = real.min_by_key(|listed| (!listed.verified, !listed.primary));
    let is_vouched = config.trusts_email && best.as_ref().is_some_and(|listed| listed.verified);
    Ok(Person {
        issuer: config.url(""),
        subject: user.id.to_string(),
        is_vouched,
        is_strong: is_vouched && config.is_trusted_explicitly,
        email: best.map(|listed| listed.email),
        profile: ProfileClaims::of_github(&user.name, &user.avatar_url),
    })
}
