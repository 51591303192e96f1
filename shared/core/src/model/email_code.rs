//! The codes that a mail carries in place of a link.

use std::fmt;
use std::time::Duration;

use unicode_normalization::UnicodeNormalization;
use zeroize::Zeroizing;

use super::code::as_ascii_digit;
use super::{Digest, Link, Purpose};

/// What a mailed code is for. These are the purposes of the links that anyone may ask for.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub enum CodePurpose {
    SignUp,
    Reset,
    Login,
}

impl CodePurpose {
    pub const ALL: &[Self] = &[Self::SignUp, Self::Reset, Self::Login];

    pub fn as_str(self) -> &'static str {
        match self {
            Self::SignUp => "signup_code",
            Self::Reset => "reset_code",
            Self::Login => "login_code",
        }
    }

    /// Returns how long a code lasts, from the time of its request.
    pub fn lifetime(self) -> Duration {
        Duration::from_secs(600)
    }

    /// Returns the purpose of the link that the code stands in for.
    pub(crate) fn of_link(self) -> Purpose {
        match self {
            Self::SignUp => Purpose::SignUp,
            Self::Reset => Purpose::Reset,
            Self::Login => Purpose::Login,
        }
    }
}

/// A code of eight digits, or someone's guess at one.
pub(crate) struct EmailCode(Zeroizing<String>);

impl EmailCode {
    pub const DIGITS: usize = 8;
    /// How many wrong codes one challenge allows.
    pub const TRIES: u32 = 5;

    /// Makes a code from the last digits of a random number.
    pub fn new(random: u64) -> Self {
        let number = random % 10_u64.pow(Self::DIGITS as u32);
        Self(Zeroizing::new(format!("{number:0width$}", width = Self::DIGITS)))
    }

    /// Reads what a user has typed. It ignores spaces, dashes and invisible marks, and takes the
    /// digits of other scripts. Text that is no code is treated like any other wrong code.
    pub fn parse(text: &str) -> Self {
        let chars = text.nfkc().filter(|character| character.is_alphanumeric());
        Self(Zeroizing::new(chars.map(as_ascii_digit).collect()))
    }

    pub fn expose(&self) -> &str {
        &self.0
    }
}

impl fmt::Debug for EmailCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("EmailCode([redacted])")
    }
}

/// What a queued mail needs in order to make its code. It gives neither the code nor the challenge
/// away.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CodeRequest {
    /// The digest of the challenge that the request was given.
    pub challenge: Digest,
    /// A random value from which the code is derived, so that each delivery mails the same code.
    pub salt: [u8; 32],
}

/// A code that has been mailed, as the table has it.
#[derive(Clone, Debug)]
pub(crate) struct StoredCode {
    /// The link that the code stands in for. The challenge takes the place of its token.
    pub link: Link,
    pub mac: Digest,
}
