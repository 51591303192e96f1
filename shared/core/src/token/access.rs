//! Access tokens, which are JWTs that follow RFC 9068. `pawl-verify` checks them.

use std::borrow::Cow;
use std::fmt;
use std::time::Duration;

use pawl_verify::Claims;
use serde::Serialize;
use serde_json::{Map, Value};

use crate::keys::AccessKey;
use crate::model::{Account, AuthMethods, SessionId};
use crate::outage::Outage;
use crate::random;
use crate::rules::lifetime::{Lifetime, Validity};
use crate::settings::{Settings, TokenClaims};
use crate::time::Timestamp;

/// The most bytes that a token may have with claims from the profile. A cookie may have 4,096, and
/// that includes its name and its attributes.
const COOKIE_ROOM: usize = 3900;
const PAGE_TOKEN_LIFETIME: Duration = Duration::from_mins(5);

pub struct AccessToken {
    text: String,
    expires_in: u64,
}

/// The user whom a token is about, and their login.
#[derive(Clone, Copy)]
pub(crate) struct Subject<'a> {
    pub account: &'a Account,
    pub session: SessionId,
    pub auth_methods: AuthMethods,
}

/// Pawl's own claims. [`Claims`] was released with public fields, so further claims go here.
#[derive(Serialize)]
struct Payload {
    #[serde(flatten)]
    claims: Claims,
    email_verified: bool,
    amr: &'static [&'static str],
    auth_time: u64,
}

#[derive(Serialize)]
struct WithMore<'a> {
    #[serde(flatten)]
    payload: &'a Payload,
    /// The custom claims, and those from the profile.
    #[serde(flatten)]
    more: &'a Map<String, Value>,
}

impl AccessToken {
    /// Signs a token for the app's APIs.
    pub(crate) fn for_apis(
        key: &AccessKey,
        settings: &Settings,
        subject: Subject<'_>,
        profile_claims: &TokenClaims,
        lifetime: Lifetime,
        now: Timestamp,
    ) -> Result<Self, Outage> {
        let validity = lifetime.access(settings.access_ttl, subject.session, now);
        let payload = &Payload::new(settings, subject, validity, now)?;
        let account = subject.account;
        let sign = |more: &Map<String, Value>| key.sign_payload(&WithMore { payload, more });
        let text = sign_with_profile(
            account.claims.members(),
            profile_claims.of(account),
            COOKIE_ROOM,
            sign,
        )?;
        Ok(Self { text, expires_in: validity.expires_in })
    }

    /// Signs a page token. Its audience is Pawl itself, so none of the app's APIs accepts it.
    pub(crate) fn for_pages(
        key: &AccessKey,
        settings: &Settings,
        subject: Subject<'_>,
        lifetime: Lifetime,
        now: Timestamp,
    ) -> Result<Self, Outage> {
        let validity = lifetime.access(PAGE_TOKEN_LIFETIME, subject.session, now);
        let mut payload = Payload::new(settings, subject, validity, now)?;
        payload.claims.aud = Self::page_audience(settings).into_owned();
        payload.claims.client_id = payload.claims.aud.clone();
        key.sign_payload(&payload).map(|text| Self { text, expires_in: validity.expires_in })
    }

    /// Returns the audience of page tokens. It is the issuer, unless the app's APIs use that too.
    pub(crate) fn page_audience(settings: &Settings) -> Cow<'_, str> {
        if settings.audience == settings.issuer {
            return format!("{}/ui", settings.issuer).into();
        }
        settings.issuer.as_str().into()
    }

    /// Returns the least number of seconds for which the token is valid.
    pub(crate) fn expires_in(&self) -> u64 {
        self.expires_in
    }

    pub fn expose(&self) -> &str {
        &self.text
    }
}

/// Signs a token that has the `custom` claims and those from the profile.
///
/// If the token would be larger than `room`, the claims from the profile are left out one by one,
/// the last one first. A long name must never keep its owner from logging in.
pub(super) fn sign_with_profile(
    custom: &Map<String, Value>,
    mut from_profile: Vec<(&str, &str)>,
    room: usize,
    sign: impl Fn(&Map<String, Value>) -> Result<String, Outage>,
) -> Result<String, Outage> {
    loop {
        let mut more = Cow::Borrowed(custom);
        for (name, value) in &from_profile {
            more.to_mut().insert((*name).to_owned(), (*value).into());
        }
        let text = sign(&more)?;
        if text.len() <= room || from_profile.pop().is_none() {
            return Ok(text);
        }
    }
}

impl Payload {
    fn new(
        settings: &Settings,
        subject: Subject<'_>,
        validity: Validity,
        now: Timestamp,
    ) -> Result<Self, Outage> {
        let Subject { account, session, auth_methods } = subject;
        let claims = Claims {
            iss: settings.issuer.clone(),
            aud: settings.audience.clone(),
            sub: account.user.id.as_str().to_owned(),
            client_id: settings.audience.clone(),
            iat: now.seconds(),
            exp: validity.exp,
            jti: hex::encode(random::bytes::<16>()?),
            sid: session.to_string(),
            role: account.user.role.as_str().to_owned(),
        };
        Ok(Self {
            claims,
            email_verified: account.tokens_say_verified(),
            amr: auth_methods.amr(),
            auth_time: auth_methods.auth_time(session),
        })
    }
}

impl fmt::Debug for AccessToken {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("AccessToken([redacted])")
    }
}
