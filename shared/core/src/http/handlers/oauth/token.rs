//! The token endpoint.

use super::back_channel::{self, ClientCredentials, oauth_form};
use crate::error::{Error, OAuthCode};
use crate::flows::Call;
use crate::flows::oauth::device;
use crate::flows::oauth::token::{self, Redemption, Tokens};
use crate::http::handlers::common::fields::DPOP;
use crate::http::spec::{Access, Answer, Function, Incoming, RouteSpec, Success, answer, handler};
use crate::http::{Request, dpop};
use crate::model::oauth::GrantType;
use crate::rules::oauth::permission::Wish;

pub(super) const ROUTES: &[RouteSpec] = &[RouteSpec {
    id: "getOAuthTokens",
    method: "POST",
    path: "/oauth/token",
    function: Function::OAuth,
    access: Access::OAuthClient,
    summary: "Exchange a code, a refresh token or a client's secret for tokens",
    description: "Only `invalid_grant` means that the user is signed out.",
    parameters: &[DPOP],
    handler: handler!(issue),
    success: Success::new(200, "The tokens"),
    allows_any_origin: true,
    ..RouteSpec::DEFAULTS
}];

oauth_form! {
    struct TokenForm(TokenRequest) {
        grant_type: String,
        code: Option<String>,
        redirect_uri: Option<String>,
        code_verifier: Option<String>,
        refresh_token: Option<String>,
        device_code: Option<String>,
        scope: Option<String>,
        resource: Option<String>,
        client: ClientCredentials,
    }
}

answer! {
    struct OAuthTokens {
        access_token: String,
        token_type: &'static str,
        /// Seconds.
        expires_in: u64,
        scope: String,
        refresh_token: Option<String>,
        /// With the scope `openid`.
        id_token: Option<String>,
    }
}

async fn issue(
    call: &Call<'_>,
    request: Incoming<'_, TokenForm>,
) -> Result<Answer<OAuthTokens>, Error> {
    back_channel::answer(call, &request, async {
        let tokens = tokens_for(call, &request, request.body()?.0).await?;
        Ok(Answer::json_in_order(OAuthTokens {
            access_token: tokens.access_token,
            // A DPoP key binds only the refresh token, which RFC 9449 §5 allows.
            token_type: "Bearer",
            expires_in: tokens.expires_in,
            scope: tokens.scopes.to_string(),
            refresh_token: tokens.refresh_token,
            id_token: tokens.id_token,
        }))
    })
    .await
}

async fn tokens_for(
    call: &Call<'_>,
    request: &Request,
    form: TokenRequest,
) -> Result<Tokens, Error> {
    let grant_type = GrantType::parse(&form.grant_type).ok_or_else(|| {
        let known = GrantType::ALL.map(GrantType::as_str).join(", ");
        OAuthCode::UnsupportedGrantType.because(format!("`grant_type` must be one of {known}."))
    })?;
    let client = &form.client.authenticate(call, request).await?;
    let proven = dpop::proven_key(call, request).await?;
    let resource = form.resource.as_deref();
    match grant_type {
        GrantType::AuthorizationCode => {
            let redemption = Redemption {
                code: required("code", &form.code)?,
                redirect_uri: required("redirect_uri", &form.redirect_uri)?,
                verifier: form.code_verifier.as_deref(),
                resource,
            };
            token::for_code(call, client, redemption, proven).await
        }
        GrantType::RefreshToken => {
            let text = required("refresh_token", &form.refresh_token)?;
            let wish = Wish::parse(resource, form.scope.as_deref())?;
            token::for_refresh_token(call, client, text, &wish, proven).await
        }
        GrantType::ClientCredentials => {
            token::for_machine(call, client, &Wish::parse(resource, form.scope.as_deref())?).await
        }
        GrantType::DeviceCode => {
            let text = required("device_code", &form.device_code)?;
            device::poll(call, client, text, &Wish::parse(resource, None)?, proven).await
        }
    }
}

fn required<'a>(name: &str, value: &'a Option<String>) -> Result<&'a str, Error> {
    value
        .as_deref()
        .ok_or_else(|| OAuthCode::InvalidRequest.because(format!("`{name}` is missing.")))
}
