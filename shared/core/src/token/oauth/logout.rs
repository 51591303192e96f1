//! The claims of a logout token (OpenID Connect Back-Channel Logout 1.0 §2.4).

use std::time::Duration;

use serde_json::{Value, json};

use crate::model::oauth::LogoutNotice;
use crate::time::Timestamp;

pub(crate) const LOGOUT_TOKEN_TYPE: &str = "logout+jwt";
const EVENT: &str = "http://schemas.openid.net/event/backchannel-logout";
/// The specification recommends two minutes at most. Each try sends a new token.
const LIFETIME: Duration = Duration::from_secs(120);

/// Returns the claims. They never include `nonce`, so the token cannot pass for an ID token.
pub(crate) fn logout_token_claims(
    issuer: &str,
    notice: &LogoutNotice,
    token_id: [u8; 16],
    now: Timestamp,
) -> Value {
    json!({
        "iss": issuer,
        "aud": notice.client_id,
        "iat": now.seconds(),
        "exp": (now + LIFETIME).seconds(),
        "jti": hex::encode(token_id),
        "sub": notice.user.as_str(),
        "sid": notice.browser.to_string(),
        "events": { EVENT: {} },
    })
}
