//! A client's credentials in a Basic `Authorization` header (RFC 6749 §2.3.1).

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use percent_encoding::percent_decode_str;

use crate::error::{OAuthCode, OAuthError};

/// Returns the client's id and secret, or `None` if the header has another scheme. Both parts are
/// form-encoded, and some libraries send an empty secret for a public client.
pub(crate) fn credentials(header: &str) -> Result<Option<(String, Option<String>)>, OAuthError> {
    let is_basic = |(scheme, _): &(&str, &str)| scheme.eq_ignore_ascii_case("basic");
    let Some((_, encoded)) = header.split_once(' ').filter(is_basic) else { return Ok(None) };
    let decode =
        |part: &str| percent_decode_str(&part.replace('+', " ")).decode_utf8_lossy().into_owned();
    let text = STANDARD.decode(encoded.trim()).ok().and_then(|bytes| String::from_utf8(bytes).ok());
    let (id, secret) = text.as_ref().and_then(|text| text.split_once(':')).ok_or_else(|| {
        OAuthCode::InvalidClient
            .with("The Authorization header is not an id and a secret in base64.")
    })?;
    Ok(Some((decode(id), (!secret.is_empty()).then(|| decode(secret)))))
}
