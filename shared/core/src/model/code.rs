//! One-time codes, as they are shown and as people enter them.

use std::fmt;

use unicode_normalization::UnicodeNormalization;
use zeroize::Zeroizing;

use super::Digest;

/// Crockford's base 32, which has no I, L, O or U.
const ALPHABET: &[u8; 32] = b"0123456789ABCDEFGHJKMNPQRSTVWXYZ";
/// The length of a recovery code. Each character holds five bits.
const RECOVERY_CHARS: usize = 24;

/// A code that a user has entered. Its form decides its kind, whichever field it came in.
#[derive(Clone, Copy)]
pub(crate) enum Code {
    Totp(u32),
    Recovery(Digest),
    /// The text has neither form. It is treated like any other wrong code.
    Neither,
}

impl Code {
    pub fn parse(text: &str) -> Self {
        let plain = Zeroizing::new(text.nfkc().collect::<String>());
        match Self::of(&plain) {
            // The user may have pasted a line of a numbered list, such as "3. 7GQ2-…".
            Self::Neither => match plain.split_once(['.', ')']) {
                Some((number, rest)) if number.trim().parse::<u8>().is_ok() => Self::of(rest),
                _ => Self::Neither,
            },
            code => code,
        }
    }

    /// Ignores spaces, dashes, quotes and invisible marks.
    fn of(text: &str) -> Self {
        let chars = text.chars().filter(|c| c.is_alphanumeric()).map(|c| match c {
            'o' | 'O' => '0',
            'i' | 'I' | 'l' | 'L' => '1',
            other => as_ascii_digit(other).to_ascii_uppercase(),
        });
        let bare = Zeroizing::new(chars.collect::<String>());
        match (bare.len(), bare.parse()) {
            (6, Ok(number)) => Self::Totp(number),
            (RECOVERY_CHARS, _) => Self::Recovery(Digest::of(&bare)),
            _ => Self::Neither,
        }
    }
}

/// Converts the digits of Arabic, Persian, Devanagari, Bengali and Thai keyboards, which NFKC
/// leaves alone.
pub(super) fn as_ascii_digit(c: char) -> char {
    const ZEROS: [u32; 5] = [0x660, 0x6f0, 0x966, 0x9e6, 0xe50];
    let digit = |zero: u32| char::from_digit(u32::from(c).checked_sub(zero)?, 10);
    ZEROS.into_iter().find_map(digit).unwrap_or(c)
}

impl fmt::Debug for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Code([redacted])")
    }
}

/// A recovery code. It has 120 random bits, so a plain hash is enough to store it (NIST SP 800-63B
/// §3.1.2.2).
pub(crate) struct RecoveryCode(Zeroizing<String>);

impl RecoveryCode {
    pub const COUNT: usize = 10;

    pub fn new(random: [u8; RECOVERY_CHARS]) -> Self {
        let chars = random.iter().map(|byte| char::from(ALPHABET[usize::from(byte % 32)]));
        Self(Zeroizing::new(chars.collect()))
    }

    pub fn digest(&self) -> Digest {
        Digest::of(&self.0)
    }

    /// Returns the code in groups of four characters.
    pub fn expose(&self) -> String {
        Vec::from_iter((0..RECOVERY_CHARS).step_by(4).map(|at| &self.0[at..at + 4])).join("-")
    }
}
