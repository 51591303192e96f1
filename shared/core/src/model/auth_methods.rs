//! How the user of a session logged in.

use super::{Credential, SessionId};

/// The first factor of a login. The gate's rule matches on it without a wildcard, so a new method
/// does not compile until the rule covers it.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(crate) enum Method {
    Password,
    /// A link or a code that came by mail.
    Link,
    /// A passkey with user verification.
    Passkey,
    /// A login at a provider. It counts as one factor, whatever the provider asked for.
    Provider,
    /// The app's backend started the session through the admin API.
    Admin,
    /// The backend started the session with `"recent": false`. The session can make no sensitive
    /// change.
    AdminNotRecent,
    /// A passkey or an identity that the session itself has since removed. It counts as no factor.
    Removed,
}

impl Method {
    pub const ALL: [Self; 7] = [
        Self::Password,
        Self::Link,
        Self::Passkey,
        Self::Provider,
        Self::Admin,
        Self::AdminNotRecent,
        Self::Removed,
    ];

    /// Returns the name that the table stores. A release that does not know a name refuses the
    /// item.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Password => "password",
            Self::Link => "link",
            Self::Passkey => "passkey",
            Self::Provider => "provider",
            Self::Admin => "admin",
            Self::AdminNotRecent => "admin_not_recent",
            Self::Removed => "removed",
        }
    }

    pub fn parse(text: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|method| method.as_str() == text)
    }

    /// Returns the auth methods of a login with this first factor and no code.
    pub const fn alone(self) -> AuthMethods {
        AuthMethods { first: self, credential: None, has_code: false }
    }

    /// Does what [`Self::alone`] does, and records which passkey or identity was used.
    pub const fn by(self, credential: Option<Credential>) -> AuthMethods {
        AuthMethods { first: self, credential, has_code: false }
    }

    pub fn is_admin(self) -> bool {
        matches!(self, Self::Admin | Self::AdminNotRecent)
    }
}

/// The factors that a login used.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(crate) struct AuthMethods {
    pub first: Method,
    /// Which passkey or identity the first factor was. Earlier releases did not record it.
    pub credential: Option<Credential>,
    /// Whether the user gave a code from an authenticator app, or a recovery code.
    pub has_code: bool,
}

/// A session whose item names no method began with a password alone.
impl Default for AuthMethods {
    fn default() -> Self {
        Method::Password.alone()
    }
}

impl AuthMethods {
    pub const fn and_code(self) -> Self {
        Self { has_code: true, ..self }
    }

    pub fn are_two_factors(self) -> bool {
        use Method::{Admin, AdminNotRecent, Link, Passkey, Password, Provider, Removed};

        match self.first {
            Passkey => true,
            Password | Link | Provider | Admin | AdminNotRecent => self.has_code,
            Removed => false,
        }
    }

    /// Returns whether the login counts as recent for its first minutes.
    pub fn can_be_recent(self) -> bool {
        self.first != Method::AdminNotRecent
    }

    /// Returns the `auth_time` claim. It is 0 for a login that no verifier may treat as recent.
    pub fn auth_time(self, session: SessionId) -> u64 {
        if self.can_be_recent() { session.started_at().seconds() } else { 0 }
    }

    /// Returns the `amr` claim. The values are those of RFC 8176, plus Microsoft's `fed` for a
    /// provider and Pawl's own `admin`. A passkey is `swk`, because `hwk` would need attestation.
    pub fn amr(self) -> &'static [&'static str] {
        match (self.first, self.has_code) {
            (Method::Password, false) => &["pwd"],
            (Method::Password, true) => &["pwd", "otp", "mfa"],
            (Method::Link, false) => &["otp"],
            (Method::Link, true) => &["otp", "mfa"],
            (Method::Passkey, false) => &["swk", "user", "mfa"],
            (Method::Passkey, true) => &["swk", "user", "otp", "mfa"],
            (Method::Provider, false) => &["fed"],
            (Method::Provider, true) => &["fed", "otp", "mfa"],
            (Method::Admin | Method::AdminNotRecent, false) => &["admin"],
            (Method::Admin | Method::AdminNotRecent, true) => &["admin", "otp", "mfa"],
            (Method::Removed, false) => &[],
            (Method::Removed, true) => &["otp"],
        }
    }
}
