//! Reading the parameters of `/oauth/authorize`, once its client and its redirect URI are known.
//!
//! Parameters that Pawl has no use for, such as `display`, `claims` and `acr_values`, are ignored.

use std::time::Duration;

use super::parameters::Parameters;
use super::permission::Wish;
use super::pkce;
use crate::error::OAuthCode::{
    InvalidRequest, RequestNotSupported, RequestUriNotSupported, UnauthorizedClient,
    UnsupportedResponseType,
};
use crate::error::OAuthError;
use crate::model::oauth::{AuthorizationRequest, Client, GrantType, Permission, ResponseTarget};
use crate::model::{Email, Locale, Thumbprint};
use crate::time::Timestamp;

pub(crate) const PROMPTS: [&str; 5] = ["none", "login", "consent", "select_account", "create"];

/// The nonce is stored with the grant, whose item must stay small.
const MAX_NONCE_BYTES: usize = 512;

/// A request whose form is right. Its wish and its hint are still to be checked.
#[derive(Clone, Debug)]
pub(crate) struct ParsedRequest {
    /// The request, with no permission and no expected user yet.
    pub request: AuthorizationRequest,
    pub wish: Wish,
    pub id_token_hint: Option<String>,
    pub login_hint: Option<Email>,
    /// The page that must be shown even to someone who is signed in.
    pub first_page: Option<FirstPage>,
}

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(crate) enum FirstPage {
    Login,
    SignUp,
}

/// Returns where an answer goes. This cannot fail, so that every other error can be sent there.
pub(crate) fn response_target(parameters: &Parameters, redirect_uri: &str) -> ResponseTarget {
    ResponseTarget {
        redirect_uri: redirect_uri.to_owned(),
        state: parameters.get("state").ok().flatten().map(str::to_owned),
        is_form_post: parameters.get("response_mode") == Ok(Some("form_post")),
    }
}

pub(crate) fn parse(
    parameters: &Parameters,
    client: &Client,
    response: ResponseTarget,
    now: Timestamp,
) -> Result<ParsedRequest, OAuthError> {
    check_flow(parameters, client)?;
    let prompts = prompts(parameters)?;
    let max_age =
        if prompts.contains(&"login") { Some(Duration::ZERO) } else { max_age(parameters)? };
    let is_silent = prompts.contains(&"none");
    let first_page = if prompts.contains(&"create") {
        Some(FirstPage::SignUp)
    } else {
        let needs_login = max_age == Some(Duration::ZERO) || prompts.contains(&"select_account");
        needs_login.then_some(FirstPage::Login)
    };
    let request = AuthorizationRequest {
        client_id: client.id.clone(),
        response,
        permission: Permission::default(),
        nonce: nonce(parameters)?,
        code_challenge: code_challenge(parameters, client)?,
        dpop_key: dpop_key(parameters)?,
        made_at: now.0,
        login_since: max_age.map(|age| (now - age).0),
        expected_user: None,
        is_silent,
        asks_for_consent: prompts.contains(&"consent"),
        ui_locales: ui_locales(parameters),
    };
    Ok(ParsedRequest {
        request,
        wish: Wish::parse(parameters.get("resource")?, parameters.get("scope")?)?,
        id_token_hint: parameters.get("id_token_hint")?.map(str::to_owned),
        login_hint: parameters.get("login_hint")?.and_then(|hint| Email::parse(hint).ok()),
        first_page,
    })
}

/// Returns the first few well-formed tags of `ui_locales`.
pub(crate) fn ui_locales(parameters: &Parameters) -> Option<String> {
    let tags = parameters.get("ui_locales").ok()??.split(' ');
    let locales = Vec::from_iter(tags.filter_map(|tag| Locale::parse(tag).ok()).take(4));
    let list = Vec::from_iter(locales.iter().map(Locale::as_str)).join(" ");
    (!list.is_empty()).then_some(list)
}

/// Checks that the request is for the code flow, which is the only one that Pawl has.
fn check_flow(parameters: &Parameters, client: &Client) -> Result<(), OAuthError> {
    // OpenID Connect Core §6. These come first, because a request object may hold the other
    // parameters.
    if parameters.get("request")?.is_some() {
        return Err(RequestNotSupported.with("Request objects are not supported."));
    }
    if parameters.get("request_uri")?.is_some() {
        return Err(RequestUriNotSupported.with("`request_uri` is not supported."));
    }
    parameters.get("state")?;
    if parameters.required("response_type")? != "code" {
        return Err(UnsupportedResponseType.with("`response_type` must be code."));
    }
    if !matches!(parameters.get("response_mode")?, None | Some("query" | "form_post")) {
        return Err(InvalidRequest.with("`response_mode` must be query or form_post."));
    }
    if !client.may_use(GrantType::AuthorizationCode) {
        return Err(UnauthorizedClient.with("The client's `grant_types` lack authorization_code."));
    }
    Ok(())
}

fn prompts(parameters: &Parameters) -> Result<Vec<&str>, OAuthError> {
    let prompts = Vec::from_iter(parameters.get("prompt")?.unwrap_or_default().split_whitespace());
    if !prompts.iter().all(|prompt| PROMPTS.contains(prompt)) {
        return Err(InvalidRequest.with(format!("`prompt` takes only {}.", PROMPTS.join(", "))));
    }
    if prompts.contains(&"none") && prompts.iter().any(|prompt| *prompt != "none") {
        return Err(InvalidRequest.with("`prompt=none` goes with no other value."));
    }
    Ok(prompts)
}

fn max_age(parameters: &Parameters) -> Result<Option<Duration>, OAuthError> {
    let seconds = parameters.get("max_age")?.map(str::parse).transpose();
    let seconds =
        seconds.map_err(|_| InvalidRequest.with("`max_age` must be a number of seconds."))?;
    Ok(seconds.map(Duration::from_secs))
}

fn nonce(parameters: &Parameters) -> Result<Option<String>, OAuthError> {
    match parameters.get("nonce")? {
        Some(nonce) if nonce.len() > MAX_NONCE_BYTES => {
            Err(InvalidRequest.with("`nonce` may have 512 bytes."))
        }
        nonce => Ok(nonce.map(str::to_owned)),
    }
}

fn code_challenge(parameters: &Parameters, client: &Client) -> Result<Option<String>, OAuthError> {
    let cause = match (parameters.get("code_challenge")?, parameters.get("code_challenge_method")?)
    {
        (None, None) if !client.metadata.require_pkce && !client.is_public() => return Ok(None),
        (None, _) if client.is_public() => {
            "`code_challenge` is missing. A public client needs PKCE."
        }
        (None, _) => {
            "`code_challenge` is missing. Switch on PKCE in your library, or set the client's `require_pkce` to false."
        }
        (Some(challenge), Some("S256")) if pkce::parse_challenge(challenge).is_some() => {
            return Ok(Some(challenge.to_owned()));
        }
        (Some(_), Some("S256")) => "`code_challenge` must be 43 characters of base64url.",
        (Some(_), _) => "`code_challenge_method` must be S256.",
    };
    Err(InvalidRequest.with(cause))
}

fn dpop_key(parameters: &Parameters) -> Result<Option<Thumbprint>, OAuthError> {
    let malformed = || InvalidRequest.with("`dpop_jkt` must be 43 characters of base64url.");
    parameters
        .get("dpop_jkt")?
        .map(|text| Thumbprint::parse(text).ok_or_else(malformed))
        .transpose()
}
