//! A request to `/oauth/authorize` that waits for a login or a consent.
//!
//! It waits in a cookie, and its URLs have only its id. So it belongs to the browser that began it,
//! and a stranger's request costs no write.

use std::time::Duration;

use crate::error::{Error, OAuthCode};
use crate::flows::Call;
use crate::http::state_cookies::{OAUTH_REQUESTS, StateCookies};
use crate::http::{Reply, Request};
use crate::model::oauth::AuthorizationRequest;
use crate::outage::Outage;
use crate::random;
use crate::token::oauth::Signed;

/// The lifetime leaves time to sign up by mail, or to reset a password.
const LIFETIME: Duration = Duration::from_hours(1);

pub(super) struct PendingRequest {
    pub id: String,
    pub request: AuthorizationRequest,
    /// Whether the browser has the cookie already.
    is_saved: bool,
}

impl Signed for AuthorizationRequest {
    const PREFIX: &str = "pawl_ar1_";
}

impl PendingRequest {
    pub fn new(request: AuthorizationRequest) -> Result<Self, Outage> {
        Ok(Self { id: hex::encode(random::bytes::<16>()?), request, is_saved: false })
    }

    /// Finds a request among the browser's cookies. It returns `None` if the request has expired, has
    /// been answered, or is another browser's.
    pub async fn find(call: &Call<'_>, http: &Request, id: &str) -> Result<Option<Self>, Outage> {
        let keys = call.refresh_keys().await?;
        let cookies = OAUTH_REQUESTS.in_request(&call.settings.cookie, http).into_iter();
        let mut with_id = cookies.filter(|(own_id, _)| *own_id == id);
        let request = with_id.find_map(|(_, text)| Signed::open_unexpired(text, &keys, call.now()));
        Ok(request.map(|request| Self { id: id.to_owned(), request, is_saved: true }))
    }

    /// Returns `login` if a login for this request must be a new one, also at a provider.
    pub fn prompt(&self) -> Option<&'static str> {
        let request = &self.request;
        (request.login_since.is_some() || request.expected_user.is_some()).then_some("login")
    }

    /// Sets the cookie, unless the browser has it already.
    pub async fn save(
        &self,
        call: &Call<'_>,
        http: &Request,
        reply: Reply,
    ) -> Result<Reply, Error> {
        if self.is_saved {
            return Ok(reply);
        }
        let now = call.now();
        let value = self.request.sign(call.refresh_keys().await?.signer(now), now + LIFETIME);
        if value.len() > StateCookies::MAX_VALUE_BYTES {
            let cause = "The request is too long. Send a `state` of at most 2,000 bytes.";
            return Err(OAuthCode::InvalidRequest.because(cause));
        }
        Ok(OAUTH_REQUESTS.set(reply, &call.settings.cookie, http, &self.id, &value, LIFETIME))
    }

    pub fn clear(&self, call: &Call<'_>, reply: Reply) -> Reply {
        if self.is_saved {
            OAUTH_REQUESTS.clear(reply, &call.settings.cookie, &self.id)
        } else {
            reply
        }
    }
}
