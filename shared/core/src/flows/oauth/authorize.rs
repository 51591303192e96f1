//! The first half of the code flow: checking a request, and giving it a code once its user has
//! logged in and agreed.

use std::sync::Arc;

use super::give::{Approval, FirstToken, Offer, earlier_consent};
use super::{id_keys, registry};
use crate::error::{Error, OAuthCode};
use crate::flows::Call;
use crate::flows::access::Caller;
use crate::flows::attempts::CountedAttempt;
use crate::model::Digest;
use crate::model::oauth::{AuthorizationRequest, Client, ResponseTarget};
use crate::outage::Outage;
use crate::rules::oauth::authorize::{LoginCheck, check_login, is_offline, needs_consent};
use crate::rules::oauth::parameters::Parameters;
use crate::rules::oauth::request::{self, ParsedRequest};
use crate::rules::oauth::{pkce, redirect};
use crate::store::GrantCreated;
use crate::token::oauth::{AuthorizationCode, GrantFields};

/// A client, and a redirect URI that it has registered. Only this lets a browser be sent there.
pub(crate) struct Recipient {
    pub client: Arc<Client>,
    pub target: ResponseTarget,
}

/// Why no answer may be sent to a request's redirect URI.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(crate) enum NoRecipient {
    UnknownClient,
    UnknownRedirect,
}

/// What a request has come to.
pub(crate) enum Progress {
    Code(String),
    NeedsLogin,
    NeedsConsent,
}

impl Recipient {
    pub async fn find(
        call: &Call<'_>,
        client_id: &str,
        target: ResponseTarget,
    ) -> Result<Result<Self, NoRecipient>, Outage> {
        let has_uri = |client: &Client| {
            redirect::is_registered(&client.metadata.redirect_uris, &target.redirect_uri)
        };
        Ok(match registry::client_that(call, client_id, has_uri).await? {
            Some(client) if has_uri(&client) => Ok(Self { client, target }),
            Some(_) => Err(NoRecipient::UnknownRedirect),
            None => Err(NoRecipient::UnknownClient),
        })
    }
}

/// Checks the parameters of a request.
pub(crate) async fn check(
    call: &Call<'_>,
    recipient: &Recipient,
    parameters: &Parameters,
) -> Result<ParsedRequest, Error> {
    let Recipient { client, target } = recipient;
    let mut parsed = request::parse(parameters, client, target.clone(), call.now())?;
    parsed.request.permission = registry::permission_for_user(call, client, &parsed.wish).await?;
    if let Some(token) = &parsed.id_token_hint {
        let hint = id_keys::read_hint(call, token).await?.filter(|hint| hint.aud == client.id);
        let cause = "`id_token_hint` is not an ID token that this client got from Pawl.";
        parsed.request.expected_user =
            Some(hint.ok_or_else(|| OAuthCode::InvalidRequest.because(cause))?.sub);
    }
    Ok(parsed)
}

/// Returns what a request still needs from the caller, or `None` if it can have its code.
pub(crate) async fn still_needed(
    call: &Call<'_>,
    client: &Client,
    request: &AuthorizationRequest,
    caller: &Caller,
) -> Result<Option<Progress>, Error> {
    if needs_login(request, caller)? {
        return Ok(Some(Progress::NeedsLogin));
    }
    let consent = earlier_consent(call, caller, client).await?;
    Ok(needs_consent(request, client, consent.as_ref()).then_some(Progress::NeedsConsent))
}

/// Gives the request its code, unless the user must first log in again or be asked.
pub(crate) async fn give_code_without_asking(
    call: &Call<'_>,
    client: &Client,
    request: &AuthorizationRequest,
    caller: &Caller,
) -> Result<Progress, Error> {
    if needs_login(request, caller)? {
        return Ok(Progress::NeedsLogin);
    }
    let consent = earlier_consent(call, caller, client).await?;
    if needs_consent(request, client, consent.as_ref()) {
        return Ok(Progress::NeedsConsent);
    }
    give_code(call, client, request, caller, Approval::EarlierConsent(consent)).await
}

/// Gives the request its code after the user has agreed, unless they must first log in again.
pub(crate) async fn give_code_with_consent(
    call: &Call<'_>,
    client: &Client,
    request: &AuthorizationRequest,
    caller: &Caller,
) -> Result<Progress, Error> {
    // Support staff may not consent for the user.
    let may_consent = client.metadata.first_party || caller.auth_methods().can_be_recent();
    if needs_login(request, caller)? || !may_consent {
        return Ok(Progress::NeedsLogin);
    }
    let approval = Approval::Click(earlier_consent(call, caller, client).await?);
    give_code(call, client, request, caller, approval).await
}

fn needs_login(request: &AuthorizationRequest, caller: &Caller) -> Result<bool, Error> {
    match check_login(request, caller.user(), caller.session_record()) {
        LoginCheck::WillDo => Ok(false),
        LoginCheck::NeedsNew => Ok(true),
        LoginCheck::OtherUser => Err(OAuthCode::LoginRequired
            .because("Another user has logged in than the one in `id_token_hint`.")),
    }
}

async fn give_code(
    call: &Call<'_>,
    client: &Client,
    request: &AuthorizationRequest,
    caller: &Caller,
    approval: Approval,
) -> Result<Progress, Error> {
    CountedAttempt::authorization(call, caller).await?;
    let permission = &request.permission;
    let offer =
        Offer::new(call, caller, client, permission, is_offline(client, &permission.scopes))?;
    let keys = call.refresh_keys().await?;
    let now = call.now();
    let code = AuthorizationCode {
        fields: GrantFields {
            user: caller.user().id.clone(),
            grant: offer.id,
            client: client.key(),
            generation: 0,
            issued_at: now,
            lifetime_class: offer.lifetime_class,
            bound_to: request.dpop_key,
        },
        redirect_uri: Digest::of(&request.response.redirect_uri),
        challenge: request.code_challenge.as_deref().and_then(pkce::parse_challenge),
    };
    let code = code.seal(keys.signer(now))?;
    let first = FirstToken {
        digest: Digest::of(&code),
        expires_at: now + AuthorizationCode::LIFETIME,
        nonce: request.nonce.clone(),
        user_code: None,
    };
    Ok(match offer.store(call, first, approval).await? {
        GrantCreated::Yes => Progress::Code(code),
        GrantCreated::ConsentWithdrawn => Progress::NeedsConsent,
        GrantCreated::SessionEnded | GrantCreated::DeviceSettled => Progress::NeedsLogin,
    })
}
