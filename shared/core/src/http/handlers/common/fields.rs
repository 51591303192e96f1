//! Fields and parameters that several routes have.

use serde_json::{Map, Value};

use crate::error::Error;
use crate::flows::Call;
use crate::http::Request;
use crate::http::body::Body;
use crate::http::spec::{Described, OrNull, Parameter, Schema, answer};
use crate::model::{self, Account, Email, Invalid, Profile, Thumbprint};
use crate::password::Password;
use crate::settings::AppSettings;
use crate::time::Timestamp;

pub const RETURN_TO: Schema = Schema::Named("ReturnTo");
pub const THUMBPRINT: Schema = Schema::Named("Thumbprint");
pub const ENROLMENT_CHALLENGE: Schema = Schema::Named("EnrolmentChallenge");

pub const RETURN_TO_QUERY: Parameter = Parameter::query("returnTo", RETURN_TO);
pub const DPOP: Parameter =
    Parameter::header("DPoP", Schema::Json(r#"{ "type": "string", "maxLength": 2048 }"#)).described(
        "An ES256 proof after RFC 9449. It binds a login's session to its key, which refresh and logout then need.",
    );

answer! {
    pub struct User {
        id: String,
        email: String,
        role: String,
        name: Option<String>,
        picture: Option<String>,
        locale: Option<String>,
    }
}

impl User {
    pub fn of(account: &Account) -> Self {
        Self::new(&account.user, &account.profile)
    }

    pub fn new(user: &model::User, profile: &Profile) -> Self {
        Self {
            id: user.id.as_str().to_owned(),
            email: user.email.as_str().to_owned(),
            role: user.role.as_str().to_owned(),
            name: profile.name.as_ref().map(|name| name.as_str().to_owned()),
            picture: profile.picture.as_ref().map(|picture| picture.as_str().to_owned()),
            locale: profile.locale.as_ref().map(|locale| locale.as_str().to_owned()),
        }
    }
}

answer! {
    /// The times of an account. Each is `null` if Pawl does not know it.
    pub struct AccountTimes {
        #[schema(Schema::OrNull(&Schema::TIME))]
        created_at as "createdAt": OrNull<String>,
        /// It is stored at most once a day, so a later login on the same day does not show.
        #[schema(Schema::OrNull(&Schema::TIME))]
        last_login_at as "lastLoginAt": OrNull<String>,
        #[schema(Schema::OrNull(&Schema::TIME))]
        terms_accepted_at as "termsAcceptedAt": OrNull<String>,
    }
}

impl AccountTimes {
    pub fn of(account: &Account) -> Self {
        let shown = |time: Option<Timestamp>| OrNull(time.map(|time| time.to_string()));
        Self {
            created_at: shown(account.created_at),
            last_login_at: shown(account.last_login_at),
            terms_accepted_at: shown(account.terms_accepted_at),
        }
    }
}

answer! {
    pub struct Passkey {
        id: String,
        name: String,
        #[schema(Schema::TIME)]
        created_at as "createdAt": String,
        #[schema(Schema::OrNull(&Schema::TIME))]
        last_used_at as "lastUsedAt": OrNull<String>,
    }
}

impl Passkey {
    pub fn of(passkey: &model::Passkey) -> Self {
        Self {
            id: passkey.id().to_string(),
            name: passkey.name.clone(),
            created_at: passkey.created_at.to_string(),
            last_used_at: OrNull(passkey.last_used_at.map(|time| time.to_string())),
        }
    }
}

/// A user's custom claims, as an answer shows them.
pub type Claims = Map<String, Value>;

impl Described for Claims {
    const SCHEMA: Schema = Schema::Named("Claims");
}

/// The names of the providers that are linked to an account.
pub fn provider_names(account: &Account) -> Vec<String> {
    account.identities().iter().map(|identity| identity.provider.as_str().to_owned()).collect()
}

/// Reads an email. Unlike the usual reader, it does not put the field's name before the message.
pub fn plain_email(body: &Body, name: &str) -> Result<Email, Error> {
    Ok(Email::parse(body.text(name)?)?)
}

/// Reads a password. Unlike the usual reader, it does not put the field's name before the message.
pub fn plain_password(body: &Body, name: &str) -> Result<Password, Error> {
    Ok(Password::parse(body.text(name)?)?)
}

/// Parses `dpop_jkt` (RFC 9449 §10).
pub fn parse_thumbprint(text: &str) -> Result<Thumbprint, Invalid> {
    Thumbprint::parse(text).ok_or(Invalid(
        "`dpop_jkt` must be a key's SHA-256 thumbprint: 43 characters of base64url.",
    ))
}

/// Checks that a body's `returnTo` leads to an origin that Pawl knows. An empty one counts as absent.
pub fn check_return_to(
    call: &Call<'_>,
    request: &Request,
    given: Option<String>,
) -> Result<Option<String>, Error> {
    let app = call.section::<AppSettings>()?.at_host(request.header("host"));
    Ok(given.filter(|url| !url.is_empty()).map(|url| app.return_to(&url)).transpose()?)
}
