//! Every error that Pawl answers with.
//!
//! Each entry below has a code's meaning, the code, its HTTP status, and the errors that carry it.
//! The manual's table is generated from the entries, so run `./generate` after changing one.

mod declare;
mod oauth;

use std::fmt;

use declare::declare_errors;
pub use oauth::{OAuthCode, OAuthError};
use pawl_verify::Rejection;
use zeroize::Zeroizing;

use crate::model::Invalid;
use crate::outage::Outage;
use crate::time::Timestamp;

declare_errors! {
    /// A field or a header is missing or malformed.
    INVALID_REQUEST = BAD_REQUEST {
        #[error("{0}")]
        InvalidRequest(String),
        /// The routes of the OAuth protocol answer with this error in the form of their RFC.
        #[error("{0}")]
        OAuth(#[from] OAuthError),
        #[error("`acceptTerms` must be true, because a new account needs the terms to be accepted.")]
        TermsNotAccepted,
    }

    /// The new password is too short or too common, repeats one character, or is the user's email
    /// or the app's name. With `PAWL_PWNED_PASSWORDS`, a password from a data breach is refused
    /// too. The message says which rule failed.
    WEAK_PASSWORD = BAD_REQUEST {
        #[error("{0}")]
        WeakPassword(String),
    }

    /// The mailed link is unknown, used, expired or out of date, or it is for another purpose or
    /// another account. The same holds for the challenge of a mailed code, also after five wrong codes.
    LINK_INVALID = BAD_REQUEST {
        #[error("The link has been used, has expired or is not whole. Ask for a new one.")]
        LinkInvalid,
        #[error("The code has been used, has expired or was entered wrongly too often. Ask for a new one.")]
        EmailCodeInvalid,
        #[error(
            "This account's role needs two factors, so a link cannot undo the change. Contact the app's support."
        )]
        UndoNotAllowed,
    }

    /// The login or the enrolment has expired, was already finished, or does not match the request.
    /// Start again.
    CHALLENGE_INVALID = BAD_REQUEST {
        #[error("The challenge has been used, has expired or is for something else. Start again.")]
        ChallengeInvalid,
        #[error("No enrolment is waiting for a code. It may have expired. Start again.")]
        NoEnrolment,
    }

    /// The DPoP proof is wrong, or the request needs one and has none. The field `reason` says
    /// what is wrong. Nobody is signed out.
    PROOF_INVALID = BAD_REQUEST {
        #[error("{0}")]
        Dpop(#[from] DpopError),
    }

    /// The provider gave no email, and a new account needs one.
    EMAIL_MISSING = BAD_REQUEST {
        #[error("The provider gave no email address, which a new account needs.")]
        EmailMissing,
    }

    /// The email is unknown, the password is wrong, or the account is disabled. For a passkey or a
    /// provider, the message names the cause.
    INVALID_CREDENTIALS = UNAUTHORIZED {
        #[error("The email or the password is wrong.")]
        InvalidCredentials,
        /// A login failed for a cause that the client may know, such as an unknown passkey.
        #[error("{0}")]
        CredentialRejected(String),
    }

    /// The user must also pass a second factor. The field `methods` lists the ones that they can use.
    SECOND_FACTOR_REQUIRED = UNAUTHORIZED {
        /// There is no challenge if the request had a mailed link that is still unspent.
        #[error("This needs a second factor.")]
        SecondFactorRequired { challenge: Option<Redacted>, methods: Vec<&'static str> },
    }

    /// The request has no token.
    TOKEN_MISSING = UNAUTHORIZED {
        #[error("{}", Rejection::Missing)]
        AccessTokenMissing,
        #[error("The request has no refresh token, in its cookie or as `refreshToken` in its body.")]
        RefreshTokenMissing,
        #[error("The request has no admin token. Send it as `Authorization: Bearer <token>`.")]
        AdminTokenMissing,
    }

    /// This service did not issue the token, or issued it for another use.
    TOKEN_INVALID = UNAUTHORIZED {
        #[error("{0}")]
        AccessTokenInvalid(Rejection),
        #[error("The refresh token was not issued by this service.")]
        RefreshTokenInvalid,
        #[error("The Bearer token is not PAWL_ADMIN_TOKEN.")]
        AdminTokenWrong,
    }

    /// The access token has expired, and is otherwise valid. Refresh the session to get a new one.
    /// A refresh never answers with this code.
    TOKEN_EXPIRED = UNAUTHORIZED {
        #[error("{}", Rejection::Expired)]
        AccessTokenExpired,
    }

    /// A used refresh token was sent again. Pawl assumes that it was stolen, and has just ended its
    /// session.
    TOKEN_REUSED = UNAUTHORIZED {
        #[error("The refresh token had already been used, so its session was ended. Log in again.")]
        TokenReused,
    }

    /// The request has the refresh cookies of several users. Pawl has just ended those sessions, so
    /// the user must log in again.
    TOKEN_AMBIGUOUS = UNAUTHORIZED {
        #[error("The request has the refresh cookies of more than one user. Log in again.")]
        TokenAmbiguous,
    }

    /// The session has expired or was ended. The user must log in again.
    SESSION_ENDED = UNAUTHORIZED {
        #[error("The session has ended. Log in again.")]
        SessionEnded,
    }

    /// The refresh cookie cannot show Pawl's pages who is signed in. Its token was just spent, or is
    /// bound to a key that the request has not proved. The session has not ended.
    LOGIN_REQUIRED = UNAUTHORIZED {
        #[error("This page needs a login of its own. Your session in the app has not ended.")]
        LoginRequired,
    }

    /// The `currentPassword` of a password change is wrong.
    WRONG_PASSWORD = FORBIDDEN {
        #[error("The current password is wrong.")]
        WrongPassword,
    }

    /// The TOTP code or the recovery code is wrong or used. The challenge or the link still works,
    /// so the user can try again.
    WRONG_CODE = FORBIDDEN {
        #[error("The code is wrong, or has been used.")]
        WrongCode,
        #[error("`emailCode` is not the code that was mailed for this challenge.")]
        WrongEmailCode,
    }

    /// The user must verify their email before they add a factor or link a provider. A sign-up at a
    /// provider also gets this code if registration is `verified` and the provider cannot vouch for
    /// the email.
    EMAIL_NOT_VERIFIED = FORBIDDEN {
        #[error("Verify your email address first.")]
        EmailNotVerified,
    }

    /// A page on an origin that is not in `PAWL_ALLOWED_ORIGINS` tried to change something.
    ORIGIN_NOT_ALLOWED = FORBIDDEN {
        #[error("Requests from this origin are not allowed. List it in PAWL_ALLOWED_ORIGINS.")]
        OriginNotAllowed,
        #[error("Only Pawl's own pages may call this route. An app uses `/refresh`.")]
        OriginNotPawls,
    }

    /// `PAWL_REGISTRATION` does not allow this kind of sign-up.
    REGISTRATION_CLOSED = FORBIDDEN {
        #[error("Registration is closed.")]
        RegistrationClosed,
    }

    /// `PAWL_SIGNUP_DOMAINS` or the sign-up hook has refused this email. The message can be shown
    /// to the user. It is the hook's, unless `field` is `email`, which means the domain.
    SIGNUP_REFUSED = FORBIDDEN {
        #[error("{0}")]
        SignUpRefused(String),
        #[error("An email at {0} cannot be used here.")]
        DomainRefused(String),
    }

    /// The change is sensitive and needs a recent login. Log in again, and repeat the request. If
    /// the answer has `methods`, the login must use one of them.
    RECENT_LOGIN_REQUIRED = FORBIDDEN {
        #[error("This needs a recent login. Log in again, and then repeat it.")]
        RecentLoginRequired,
        #[error(
            "This needs a recent login with two factors. Log in with one of `methods`, and then repeat it."
        )]
        TwoFactorLoginRequired { methods: Vec<&'static str> },
    }

    /// The route is switched off. The message names the setting that it needs.
    FEATURE_OFF = FORBIDDEN {
        #[error("This is switched off. It needs {0}.")]
        FeatureOff(&'static str),
    }

    /// The deployed admin API got a request that the gateway had not authenticated. Sign the
    /// request with AWS credentials.
    IAM_REQUIRED = FORBIDDEN {
        #[error("The admin API takes only requests that are signed with AWS credentials.")]
        IamRequired,
    }

    /// The user declined the login at the provider. This code comes only as `error=` in a redirect.
    PROVIDER_DECLINED = FORBIDDEN {
        #[error("The login was declined at the provider.")]
        ProviderDeclined,
    }

    /// There is no such route, user, session, passkey, provider, client or resource.
    NOT_FOUND = NOT_FOUND {
        #[error("There is no such {0}.")]
        NotFound(&'static str),
    }

    /// The route takes another HTTP method.
    METHOD_NOT_ALLOWED = METHOD_NOT_ALLOWED {
        /// Holds the methods that the route takes, such as "GET, DELETE".
        #[error("This route takes {0} requests only.")]
        MethodNotAllowed(String),
    }

    /// An account already has this email.
    EMAIL_TAKEN = CONFLICT {
        #[error("An account with this email already exists.")]
        EmailTaken,
    }

    /// Another user already has this id, or a resource with this URI is already registered.
    ID_TAKEN = CONFLICT {
        #[error("Another user has this id.")]
        IdTaken,
        #[error("A resource with this URI is already registered.")]
        ResourceTaken,
    }

    /// An account already has the email that the provider gave. The user must log in to that
    /// account, and then link the provider.
    ACCOUNT_EXISTS = CONFLICT {
        #[error("An account with this email exists. Log in to it, and then link the provider.")]
        AccountExists,
    }

    /// The user's identity at the provider is linked to another account. This code comes only as
    /// `error=` in a redirect.
    IDENTITY_TAKEN = CONFLICT {
        #[error("That login at the provider is linked to another account.")]
        IdentityTaken,
    }

    /// The account already has another identity at this provider, or it has ten identities in all.
    /// This code comes only as `error=` in a redirect.
    ALREADY_LINKED = CONFLICT {
        #[error("The account has another login at this provider, or ten in all. Unlink one first.")]
        AlreadyLinked,
    }

    /// The factor or the provider cannot be removed, because the user could not log in without it.
    LAST_WAY_IN = CONFLICT {
        #[error("You could not log in without it. Add another way in first.")]
        LastWayIn,
    }

    /// Newer refreshes overtook this one. The session has not ended. Send the current refresh token.
    REFRESH_SUPERSEDED = CONFLICT {
        #[error("A newer refresh overtook this one. Send the current refresh token.")]
        RefreshSuperseded,
    }

    /// The request's body is larger than 16 KiB.
    BODY_TOO_LARGE = PAYLOAD_TOO_LARGE {
        #[error("The request body is larger than 16 KiB.")]
        BodyTooLarge,
    }

    /// A rate limit was reached. Wait for the seconds in `Retry-After`. No token was spent.
    RATE_LIMITED = TOO_MANY_REQUESTS {
        #[error("Too many {what}. Try again later.")]
        RateLimited { what: &'static str, until: Timestamp },
    }

    /// DynamoDB or Secrets Manager failed. Repeat the request after the seconds in `Retry-After`.
    UNAVAILABLE = SERVICE_UNAVAILABLE {
        #[error("The service cannot reach its storage or its keys. Try again shortly.")]
        Unavailable(#[from] Outage),
        /// The account changed between a flow's read and its write. The flow is then run again, so
        /// a client never sees this sentence.
        #[error("The account has changed meanwhile. Try again.")]
        Overtaken,
    }

    /// The provider failed, or its settings are wrong. The audit trail has the cause.
    PROVIDER_UNAVAILABLE = SERVICE_UNAVAILABLE {
        /// Holds the provider's label.
        #[error("Logging in with {0} does not work just now. Try again, or log in another way.")]
        ProviderUnavailable(String),
    }
}

/// Why a request has not proved that it holds the DPoP key that it needs.
#[derive(Debug, thiserror::Error)]
pub enum DpopError {
    #[error("{flaw}")]
    Flawed { flaw: pawl_dpop::Flaw, url: String },
    #[error(
        "The DPoP proof's `iat` is over a minute from Pawl's time, or its `nonce` is not a fresh one. \
         Make a new proof, with this answer's DPoP-Nonce header as its `nonce`."
    )]
    Stale { nonce: String, now: Timestamp },
    #[error(
        "The session is bound to a key, and the request has no DPoP proof by that key. It has not ended."
    )]
    OtherKey,
    #[error("PAWL_BINDING requires a DPoP proof with this login, or `dpop_jkt` for a provider's.")]
    Required,
}

/// A token that an error carries to the client. `Debug` hides it, so it cannot reach a log.
pub struct Redacted(Zeroizing<String>);

impl Redacted {
    pub(crate) fn new(token: &str) -> Self {
        Self(Zeroizing::new(token.to_owned()))
    }

    pub(crate) fn expose(&self) -> &str {
        &self.0
    }
}

impl fmt::Debug for Redacted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("[redacted]")
    }
}

impl Error {
    /// Whether the error says that a request's token is no good, and not that something has failed.
    pub(crate) fn is_refusal_of_token(&self) -> bool {
        self.code().status() == http::StatusCode::UNAUTHORIZED
    }
}

impl From<Invalid> for Error {
    fn from(invalid: Invalid) -> Self {
        Self::InvalidRequest(invalid.to_string())
    }
}

impl From<Rejection> for Error {
    fn from(rejection: Rejection) -> Self {
        match rejection {
            Rejection::Missing => Self::AccessTokenMissing,
            Rejection::Expired => Self::AccessTokenExpired,
            _ => Self::AccessTokenInvalid(rejection),
        }
    }
}
