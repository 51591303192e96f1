//! A request of the device flow (RFC 8628).

use std::fmt;
use std::time::Duration;

use super::{GrantId, Permission};
use crate::model::{Digest, UserId};
use crate::outage::Outage;
use crate::random;
use crate::time::Timestamp;

#[derive(Clone, Debug)]
pub(crate) struct DeviceRequest {
    /// The digest of the device code.
    pub digest: Digest,
    pub client_id: String,
    pub permission: Permission,
    pub expires_at: Timestamp,
    /// When the device last asked for its tokens.
    pub polled_at: Option<Timestamp>,
    pub state: DeviceState,
}

impl DeviceRequest {
    pub const LIFETIME: Duration = Duration::from_mins(10);
    pub const POLLING_INTERVAL: Duration = Duration::from_secs(5);
}

#[derive(Clone, Debug, Eq, PartialEq)]
pub(crate) enum DeviceState {
    Pending,
    Denied,
    Approved(UserId, GrantId),
}

/// The code that a user types. Its letters spell no word, and none looks like a digit (§6.1).
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(crate) struct UserCode([u8; 8]);

impl UserCode {
    const ALPHABET: &[u8; 20] = b"BCDFGHJKLMNPQRSTVWXZ";

    pub fn random() -> Result<Self, Outage> {
        let mut number = u128::from_be_bytes(random::bytes()?);
        Ok(Self(std::array::from_fn(|_| {
            let letter = Self::ALPHABET[(number % 20) as usize];
            number /= 20;
            letter
        })))
    }

    /// Reads a code in any case, with or without dashes and spaces.
    pub fn parse(text: &str) -> Option<Self> {
        let letters = String::from_iter(text.chars().filter(|it| it.is_alphanumeric()));
        let code: [u8; 8] = letters.to_ascii_uppercase().as_bytes().try_into().ok()?;
        code.iter().all(|letter| Self::ALPHABET.contains(letter)).then_some(Self(code))
    }
}

/// Writes the code as `BCDF-GHJK`.
impl fmt::Display for UserCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (first, second) = self.0.split_at(4);
        write!(f, "{}-{}", String::from_utf8_lossy(first), String::from_utf8_lossy(second))
    }
}
