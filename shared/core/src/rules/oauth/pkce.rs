//! Proof Key for Code Exchange (RFC 7636), with S256 only.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;

use crate::error::{OAuthCode, OAuthError};
use crate::model::Digest;

/// Returns the digest that a challenge spells, or `None` if it is not one.
pub(crate) fn parse_challenge(text: &str) -> Option<Digest> {
    URL_SAFE_NO_PAD.decode(text).ok()?.try_into().ok().map(Digest)
}

/// Checks a token request's verifier against the challenge of its code.
///
/// A verifier for a code without a challenge is refused too, because an attacker may have removed
/// the challenge from the request (RFC 9700 §2.1.1).
pub(crate) fn check(challenge: Option<Digest>, verifier: Option<&str>) -> Result<(), OAuthError> {
    let is_unreserved = |byte: u8| byte.is_ascii_alphanumeric() || b"-._~".contains(&byte);
    let cause = match (challenge, verifier) {
        (None, None) => return Ok(()),
        (None, Some(_)) => {
            "The code was asked for without `code_challenge`, so it has no verifier."
        }
        (Some(_), None) => "`code_verifier` is missing.",
        (Some(_), Some(text))
            if !(43..=128).contains(&text.len()) || !text.bytes().all(is_unreserved) =>
        {
            "`code_verifier` must have 43 to 128 letters, digits and the signs - . _ ~."
        }
        (Some(challenge), Some(text)) if Digest::of(text) == challenge => return Ok(()),
        (Some(_), Some(_)) => "`code_verifier` does not match the code's challenge.",
    };
    Err(OAuthCode::InvalidGrant.with(cause))
}
