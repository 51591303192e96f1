//! The device flow (RFC 8628). A device shows a code, and its user approves it in a browser.

use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::chain::Replay;
use super::give::{Approval, FirstToken, Offer, earlier_consent};
use super::registry::{self, Authenticated};
use super::token::{self, Tokens};
use crate::audit::Name;
use crate::error::{Error, OAuthCode};
use crate::flows::Call;
use crate::flows::access::{Caller, Recent};
use crate::flows::attempts::CountedAttempt;
use crate::model::oauth::{Client, DeviceRequest, DeviceState, GrantType, UserCode};
use crate::model::{Digest, LifetimeClass, Thumbprint};
use crate::random;
use crate::rules::oauth::permission::Wish;
use crate::store::GrantCreated;
use crate::token::oauth::{GrantFields, GrantToken, Signed};

const DEVICE_DENIED: Name = Name("device_denied", None);
const WRONG_USER_CODE: Name = Name("wrong_user_code", None);
/// A poll may come this much too early, because the network delays some polls more than others.
const JITTER: Duration = Duration::from_secs(1);

/// What a device code holds. The table has only a digest of the whole code.
#[derive(Deserialize, Serialize)]
struct DeviceCode {
    user_code: String,
    client: String,
    secret: String,
}

impl Signed for DeviceCode {
    const PREFIX: &str = "pawl_dc1_";
}

/// A request whose user code someone has typed.
pub(crate) struct TypedCode {
    pub code: UserCode,
    pub request: DeviceRequest,
    pub client: Arc<Client>,
}

/// Stores a device's request, and returns its device code and its user code.
pub(crate) async fn begin(
    call: &Call<'_>,
    client: &Authenticated,
    wish: &Wish,
) -> Result<(String, UserCode), Error> {
    let client = &*client.demand(call, GrantType::DeviceCode).await?;
    let permission = registry::permission_for_user(call, client, wish).await?;
    CountedAttempt::device_request(call).await?;
    let keys = call.refresh_keys().await?;
    let now = call.now();
    let expires_at = now + DeviceRequest::LIFETIME;
    let user_code = UserCode::random()?;
    let device_code = DeviceCode {
        user_code: user_code.to_string(),
        client: client.key().to_string(),
        secret: hex::encode(random::bytes::<32>()?),
    };
    let device_code = device_code.sign(keys.signer(now), expires_at);
    let request = DeviceRequest {
        digest: Digest::of(&device_code),
        client_id: client.id.clone(),
        permission,
        expires_at,
        polled_at: None,
        state: DeviceState::Pending,
    };
    call.store.create_device_request(user_code, &request).await?;
    Ok((device_code, user_code))
}

/// Finds the request that still waits for an answer under a user code.
pub(crate) async fn look_up(
    call: &Call<'_>,
    caller: &Caller,
    typed: &str,
) -> Result<TypedCode, Error> {
    guess(call, caller, typed, |state| *state == DeviceState::Pending).await
}

/// Approves a device. Doing so again succeeds, which makes a retry safe.
pub(crate) async fn approve(call: &Call<'_>, caller: &Recent, typed: &str) -> Result<(), Error> {
    let is_ours = |state: &DeviceState| matches!(state, DeviceState::Approved(user, _) if *user == caller.user().id);
    let is_open = |state: &DeviceState| *state == DeviceState::Pending || is_ours(state);
    let TypedCode { code, request, client } = guess(call, caller, typed, is_open).await?;
    if is_ours(&request.state) {
        return Ok(());
    }
    let first = FirstToken {
        digest: request.digest,
        expires_at: request.expires_at,
        nonce: None,
        user_code: Some(code),
    };
    let approval = Approval::Click(earlier_consent(call, caller, &client).await?);
    let offer = Offer::new(call, caller, &client, &request.permission, true)?;
    match offer.store(call, first, approval).await? {
        GrantCreated::Yes => Ok(()),
        GrantCreated::SessionEnded => Err(Error::SessionEnded),
        GrantCreated::DeviceSettled | GrantCreated::ConsentWithdrawn => {
            let settled = call.store.device_request(code).await?;
            settled.filter(|it| is_ours(&it.state)).map(drop).ok_or(Error::WrongCode)
        }
    }
}

pub(crate) async fn deny(call: &Call<'_>, caller: &Caller, typed: &str) -> Result<(), Error> {
    let is_open = |state: &DeviceState| !matches!(state, DeviceState::Approved(..));
    let TypedCode { code, request, client } = guess(call, caller, typed, is_open).await?;
    if !call.store.deny_device(code, request.digest).await? {
        return Err(Error::WrongCode);
    }
    call.audit(DEVICE_DENIED.of(&caller.user().id).session(caller.session()).detail(&client.id));
    Ok(())
}

/// Answers a device's poll. `proven` is the key of the request's DPoP proof.
pub(crate) async fn poll(
    call: &Call<'_>,
    client: &Authenticated,
    text: &str,
    wish: &Wish,
    proven: Option<Thumbprint>,
) -> Result<Tokens, Error> {
    let client = &*client.demand(call, GrantType::DeviceCode).await?;
    let foreign =
        || OAuthCode::InvalidGrant.because("Pawl did not issue this device code to this client.");
    let expired =
        || OAuthCode::ExpiredToken.because("The device code has expired. Ask for a new one.");
    let (code, expires_at) = DeviceCode::open(text, &*call.refresh_keys().await?)
        .filter(|(code, _)| code.client == client.key().to_string())
        .ok_or_else(foreign)?;
    let now = call.now();
    let user_code =
        UserCode::parse(&code.user_code).filter(|_| now < expires_at).ok_or_else(expired)?;
    let request =
        call.store.record_poll(user_code, Digest::of(text), now).await?.ok_or_else(expired)?;
    // The SDK may have repeated this poll's own write, and then its own time comes back.
    let last_poll = request.polled_at.filter(|time| *time != now);
    let is_early =
        last_poll.is_some_and(|last| now + JITTER < last + DeviceRequest::POLLING_INTERVAL);
    let (user, grant) = match request.state {
        DeviceState::Approved(user, grant) => (user, grant),
        DeviceState::Denied => return Err(OAuthCode::AccessDenied.because("The user has said no.")),
        DeviceState::Pending if is_early => {
            return Err(OAuthCode::SlowDown.because("Wait five seconds longer between polls."));
        }
        DeviceState::Pending => {
            return Err(OAuthCode::AuthorizationPending.because("The user has not answered yet."));
        }
    };
    let fields = GrantFields {
        user,
        grant,
        client: client.key(),
        generation: 0,
        issued_at: now,
        lifetime_class: LifetimeClass::OFFLINE_GRANT,
        bound_to: token::binding(client, proven),
    };
    token::exchange(call, client, GrantToken::first(text, fields), wish, Replay::IsRepeat).await
}

/// Finds a request in a state that `is_open`. Anything else counts as a wrong guess.
async fn guess(
    call: &Call<'_>,
    caller: &Caller,
    typed: &str,
    is_open: impl Fn(&DeviceState) -> bool,
) -> Result<TypedCode, Error> {
    let user = &caller.user().id;
    let code = UserCode::parse(typed).ok_or(Error::WrongCode)?;
    let attempt = CountedAttempt::user_code_guess(call, user).await?;
    let found = async {
        let request = call.store.device_request(code).await?;
        let Some(request) = request.filter(|it| call.now() < it.expires_at && is_open(&it.state))
        else {
            return Err(Error::WrongCode);
        };
        let client = registry::client(call, &request.client_id).await?.ok_or(Error::WrongCode)?;
        Ok(TypedCode { code, request, client })
    };
    let found = found.await;
    if matches!(found, Err(Error::WrongCode)) {
        call.audit(WRONG_USER_CODE.of(user).session(caller.session()));
        attempt.charge().await;
    } else {
        attempt.refund().await;
    }
    found
}
