//! The values that Pawl stores and decides on. Their constructors check them, so a value that
//! exists is valid.

mod account;
mod address;
mod auth_methods;
mod binding;
mod claims;
mod code;
mod credential;
mod email;
mod email_code;
mod event;
mod factors;
mod identity;
mod lifetime_class;
pub(crate) mod locale;
mod mail;
pub(crate) mod oauth;
mod opaque;
mod password_hash;
pub(crate) mod profile;
mod session;
mod undo;
mod user;

pub use account::Account;
pub use address::Address;
pub(crate) use auth_methods::{AuthMethods, Method};
pub(crate) use binding::{Binding, Thumbprint};
pub use claims::CustomClaims;
pub(crate) use code::{Code, RecoveryCode};
pub(crate) use credential::{Credential, CredentialHistory, CredentialId};
pub use email::Email;
pub use email_code::CodePurpose;
pub(crate) use email_code::{CodeRequest, EmailCode, StoredCode};
pub use event::{Event, EventKind};
pub(crate) use factors::{
    Ceremony, Challenge, ChallengeId, Enrolment, Factors, Passkey, PasskeyId, SealedSeed, Totp,
};
pub use identity::Identity;
pub(crate) use lifetime_class::LifetimeClass;
pub(crate) use locale::Locale;
pub(crate) use mail::{AccountRef, Link, LinkId};
pub use mail::{Intent, IntentId, Notice, Purpose, Topic};
pub(crate) use opaque::DeviceId;
pub use opaque::{Digest, KeyId, Salt, Stamp};
pub use password_hash::PasswordHash;
pub(crate) use profile::{Name, Picture, Profile, ProfileEdit};
pub(crate) use session::SessionRecord;
pub use session::{EndReason, Ending, Rotation, SessionId};
pub(crate) use undo::Undo;
pub use user::{Role, User, UserId};

pub use crate::released::session::Session;

/// The error for input that is not a valid value. The message names the cause, and never repeats
/// the input.
#[derive(Clone, Copy, Debug, Eq, PartialEq, thiserror::Error)]
#[error("{0}")]
pub struct Invalid(pub &'static str);
