//! One provider, and the steps of a login there.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use serde_json::{Map, Value};

use crate::cache::Cached;
use crate::check::{self, Report};
use crate::config::{Config, Kind};
use crate::discovery::Metadata;
use crate::exchange::TokenRequest;
use crate::id_token::{IdToken, Requester, Verified};
use crate::keys::Keys;
use crate::profile::PostedUser;
use crate::userinfo::UserInfo;
use crate::web::Web;
use crate::{Error, Person, authorization, github};

/// The time limit for all the calls of one step together.
pub(crate) const DEADLINE: Duration = Duration::from_secs(6);

#[derive(Debug)]
pub struct Provider {
    name: String,
    config: Config,
    metadata: Cached<Metadata>,
    keys: Cached<Keys>,
}

/// The values that tie a provider's answer to one login.
#[non_exhaustive]
pub struct Attempt {
    pub callback: String,
    pub state: String,
    pub nonce: String,
    /// The PKCE code verifier (RFC 7636).
    pub verifier: String,
}

/// A used ID token. The caller must remember it until `until`, so that the token works only once.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Spent {
    pub digest: [u8; 32],
    pub until: u64,
}

impl Attempt {
    /// `state`, `nonce` and `verifier` must be unguessable, and none may be derivable from another.
    pub fn new(callback: String, state: String, nonce: [u8; 32], verifier: [u8; 32]) -> Self {
        let [nonce, verifier] = [nonce, verifier].map(|bytes| URL_SAFE_NO_PAD.encode(bytes));
        Self { callback, state, nonce, verifier }
    }
}

impl Provider {
    /// Reads a JSON object of providers by name. An error is shown after the name of the setting.
    pub fn parse_all(json: &str) -> Result<Vec<Self>, String> {
        // The error gives only the position, because serde's own message could quote a secret.
        let all: Map<String, Value> = serde_json::from_str(json).map_err(|error| {
            format!(
                "is not a JSON object of providers (line {}, column {})",
                error.line(),
                error.column()
            )
        })?;
        all.into_iter().map(|(name, value)| Self::parse(name, value)).collect()
    }

    fn parse(name: String, value: Value) -> Result<Self, String> {
        let named = |problem: &str| format!("has a provider `{name:.40}` that {problem}");
        if !Self::is_name(&name) {
            return Err(named("needs a name of 1 to 32 small letters, digits, - and _"));
        }
        let config = Config::parse(&name, value).map_err(|problem| named(&problem))?;
        Ok(Self { name, config, metadata: Cached::default(), keys: Cached::default() })
    }

    pub fn is_name(text: &str) -> bool {
        (1..=32).contains(&text.len())
            && text.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-' | b'_'))
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// Returns the name to show on a login button.
    pub fn label(&self) -> &str {
        &self.config.label
    }

    pub async fn login_url(
        &self,
        web: &dyn Web,
        attempt: &Attempt,
        now: u64,
    ) -> Result<String, Error> {
        let metadata = in_time(self.metadata(web, now)).await?;
        authorization::url(&self.config, &metadata, attempt, &[])
    }

    /// Does the same as [`Self::login_url`], and asks the provider not to log the user in silently.
    /// It is public only for `pawl-core`, and is not part of the stable API.
    #[doc(hidden)]
    pub async fn new_login_url(
        &self,
        web: &dyn Web,
        attempt: &Attempt,
        now: u64,
    ) -> Result<String, Error> {
        let metadata = in_time(self.metadata(web, now)).await?;
        let demand = authorization::new_login_demand(&self.config);
        authorization::url(&self.config, &metadata, attempt, demand)
    }

    /// Exchanges a code for the person who logged in. `issuer` is the `iss` parameter that came
    /// with the code, if there was one.
    pub async fn redeem(
        &self,
        web: &dyn Web,
        attempt: &Attempt,
        (code, issuer): (&str, Option<&str>),
        now: u64,
    ) -> Result<Person, Error> {
        let deadline = tokio::time::Instant::now() + DEADLINE;
        in_time(async {
            let config = &self.config;
            let metadata = self.metadata(web, now).await?;
            // RFC 9207 §2.4. The named providers skip this check. Each provider has its own
            // callback URL, which is enough to keep their answers apart.
            let must_name_issuer = metadata.flag("authorization_response_iss_parameter_supported");
            if config.kind == Kind::Other
                && issuer.map_or(must_name_issuer, |it| it != metadata.issuer)
            {
                return Err(Error::Refused("The answer is from another issuer."));
            }
            let request = TokenRequest::new(config, &metadata, attempt, now)?;
            let tokens = request.send(web, code).await?.into_tokens()?;
            let lacks = |token: &str| {
                Error::Unavailable(format!("{} gave no {token}", metadata.token_endpoint))
            };
            let access_token = tokens.access_token.as_deref();
            if config.kind == Kind::GitHub {
                return github::person(
                    web,
                    config,
                    access_token.ok_or_else(|| lacks("access token"))?,
                )
                .await;
            }
            let token =
                IdToken::parse(tokens.id_token.as_deref().ok_or_else(|| lacks("ID token"))?)?;
            let requester = Requester::Pawl { nonce: &attempt.nonce };
            let token = self.verify(web, token, requester, now).await?;
            let person = Person::of(config, &token)?;
            match (&metadata.userinfo_endpoint, access_token) {
                (Some(url), Some(access_token)) if config.kind == Kind::Other => {
                    let userinfo = UserInfo { web, url, access_token, deadline };
                    userinfo.complete(config, person, &token.claims).await
                }
                _ => Ok(person),
            }
        })
        .await
    }

    /// Whether a callback may have a `user` field. Only Apple's do.
    #[doc(hidden)]
    pub fn posts_user(&self) -> bool {
        self.config.kind == Kind::Apple
    }

    /// Reads the `user` field of a posted callback.
    #[doc(hidden)]
    pub fn posted_user(&self, json: &str) -> Option<PostedUser> {
        PostedUser::parse(json).filter(|_| self.posts_user())
    }

    /// Checks an ID token that a native SDK has fetched.
    pub async fn accept(
        &self,
        web: &dyn Web,
        id_token: &str,
        nonce: &str,
        now: u64,
    ) -> Result<(Person, Spent), Error> {
        if self.config.kind == Kind::GitHub {
            return Err(Error::Refused("GitHub has no ID tokens."));
        }
        let token = IdToken::parse(id_token)?;
        let digest = token.digest();
        let token = in_time(self.verify(web, token, Requester::App { nonce }, now)).await?;
        Ok((
            Person::of_native_app(&self.config, &token)?,
            Spent { digest, until: token.expires_at },
        ))
    }

    /// Tests the provider: it fetches the documents, sends a made-up code and opens the login page.
    /// The error names everything that would make a login fail.
    pub async fn check(&self, web: &dyn Web, attempt: &Attempt, now: u64) -> Result<(), Error> {
        let problems = self.report(web, attempt, now).await.summary();
        problems.map_or(Ok(()), |problems| Err(Error::Unavailable(problems)))
    }

    /// Runs the same test as [`Self::check`], and also reports what it could not test.
    #[doc(hidden)]
    pub async fn report(&self, web: &dyn Web, attempt: &Attempt, now: u64) -> Report {
        check::run(web, &self.config, attempt, now).await
    }

    async fn verify(
        &self,
        web: &dyn Web,
        token: IdToken<'_>,
        requester: Requester<'_>,
        now: u64,
    ) -> Result<Verified, Error> {
        let metadata = self.metadata(web, now).await?;
        let has_its_key = |keys: &Keys| token.has_its_key_in(keys);
        let keys = self.keys.get(now, has_its_key, Keys::fetch(web, &metadata)).await?;
        token.verify(&self.config, &metadata.issuer, &keys, requester, now)
    }

    async fn metadata(&self, web: &dyn Web, now: u64) -> Result<Arc<Metadata>, Error> {
        self.metadata.get(now, |_| true, Metadata::fetch(web, &self.config)).await
    }
}

async fn in_time<T>(step: impl Future<Output = Result<T, Error>>) -> Result<T, Error> {
    let late = |_| Error::Unavailable("the provider did not answer in time".to_owned());
    tokio::time::timeout(DEADLINE, step).await.map_err(late)?
}

impl fmt::Debug for Attempt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Attempt([redacted])")
    }
}
