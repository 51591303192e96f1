//! The document that describes Pawl to libraries (OpenID Connect Discovery and RFC 8414).

use super::{cacheable, open_to_clients};
use crate::error::{Error, ErrorCode};
use crate::flows::Call;
use crate::http::routes::{JWKS_PATH, OAUTH_METADATA_PATH, OPENID_METADATA_PATH};
use crate::http::spec::{
    Access, Answer, AnswerBody, AnswerObject, Content, Function, Gateway, Incoming, Object,
    RouteSpec, Schema, Success, answer, handler,
};
use crate::model::oauth::{GrantType, Scopes};
use crate::rules::oauth::request::PROMPTS;
use crate::settings::Languages;

pub(super) const ROUTES: &[RouteSpec] = &[
    RouteSpec {
        id: "getOpenIdConfiguration",
        method: "GET",
        path: OPENID_METADATA_PATH,
        function: Function::Discovery,
        access: Access::Anyone,
        summary: "Get the issuer and the URL of its keys",
        description: "With OAuth on, it has every field of `/.well-known/oauth-authorization-server`.",
        handler: handler!(configuration),
        success: Success::new(200, "The issuer, and where its keys are"),
        errors: &[ErrorCode::UNAVAILABLE],
        allows_any_origin: true,
        gateway: Gateway::Exact(&[("OpenId", "GET", "/.well-known/openid-configuration")]),
        ..RouteSpec::DEFAULTS
    },
    RouteSpec {
        id: "getOAuthMetadata",
        method: "GET",
        path: OAUTH_METADATA_PATH,
        function: Function::Discovery,
        access: Access::Anyone,
        summary: "Get the endpoints and features of OAuth, if it is on",
        description: "The host's root has it too, at `/.well-known/oauth-authorization-server/api/auth`.",
        handler: handler!(metadata),
        success: Success::new(200, "The metadata of RFC 8414 and OpenID Connect Discovery"),
        errors: &[ErrorCode::NOT_FOUND, ErrorCode::UNAVAILABLE],
        allows_any_origin: true,
        ..RouteSpec::DEFAULTS
    },
];

const SECRET_METHODS: [&str; 2] = ["client_secret_basic", "client_secret_post"];

/// The claims of ID tokens. A first-party client also gets the user's custom claims.
#[rustfmt::skip]
const CLAIMS: [&str; 15] = [
    "iss", "sub", "aud", "exp", "iat", "auth_time", "nonce", "amr", "sid",
    "email", "email_verified", "name", "picture", "locale", "role",
];

answer! {
    /// The part of OpenID Connect Discovery that verifiers read. With OAuth off, it is the whole
    /// document.
    struct OpenIdConfiguration {
        issuer: String,
        jwks_uri: String,
        response_types_supported: Vec<&'static str>,
        subject_types_supported: Vec<&'static str>,
        #[schema(Schema::List(&Schema::Json(r#"{ "type": "string", "enum": ["ES256", "RS256"] }"#)))]
        id_token_signing_alg_values_supported: Vec<String>,
    }
}

answer! {
    struct OAuthMetadata {
        issuer: String,
        jwks_uri: String,
        authorization_endpoint: String,
        token_endpoint: String,
        userinfo_endpoint: String,
        revocation_endpoint: String,
        introspection_endpoint: String,
        end_session_endpoint: String,
        device_authorization_endpoint: String,
        grant_types_supported: Vec<&'static str>,
        response_types_supported: Vec<&'static str>,
        response_modes_supported: Vec<&'static str>,
        code_challenge_methods_supported: Vec<&'static str>,
        token_endpoint_auth_methods_supported: Vec<&'static str>,
        revocation_endpoint_auth_methods_supported: Vec<&'static str>,
        introspection_endpoint_auth_methods_supported: Vec<&'static str>,
        /// The scopes of resources are not listed.
        scopes_supported: Vec<&'static str>,
        claims_supported: Vec<&'static str>,
        subject_types_supported: Vec<&'static str>,
        prompt_values_supported: Vec<&'static str>,
        ui_locales_supported: Vec<String>,
        id_token_signing_alg_values_supported: Vec<&'static str>,
        dpop_signing_alg_values_supported: Vec<&'static str>,
        authorization_response_iss_parameter_supported: bool,
        backchannel_logout_supported: bool,
        backchannel_logout_session_supported: bool,
        claims_parameter_supported: bool,
        request_parameter_supported: bool,
        request_uri_parameter_supported: bool,
    }
}

/// An [`OpenIdConfiguration`], or an [`OAuthMetadata`], which has the same fields and more.
struct EitherDocument;

impl AnswerBody for EitherDocument {
    const CONTENT: Content = Content::Json(Schema::Object(&Object {
        allows_other_fields: true,
        ..*OpenIdConfiguration::OBJECT
    }));
}

async fn configuration(
    call: &Call<'_>,
    request: Incoming<'_>,
) -> Result<Answer<EitherDocument>, Error> {
    Ok(Answer::from_reply(if call.service.has_oauth {
        metadata(call, request).await?.into_reply()
    } else {
        cacheable(for_verifiers(call).await?).into_reply()
    }))
}

async fn for_verifiers(call: &Call<'_>) -> Result<OpenIdConfiguration, Error> {
    let ring = call.access_keys().await?;
    let algorithms = ring.keys().iter().filter_map(|key| key.public().common.key_algorithm);
    let mut algorithms = Vec::from_iter(algorithms.map(|algorithm| algorithm.to_string()));
    algorithms.sort();
    algorithms.dedup();
    Ok(OpenIdConfiguration {
        issuer: call.settings.issuer.clone(),
        jwks_uri: url(call, JWKS_PATH),
        response_types_supported: vec!["token"],
        subject_types_supported: vec!["public"],
        id_token_signing_alg_values_supported: algorithms,
    })
}

/// With OAuth off this answers 404, which is what makes a library try the next well-known URL.
async fn metadata(call: &Call<'_>, _: Incoming<'_>) -> Result<Answer<OAuthMetadata>, Error> {
    if !call.service.has_oauth {
        return Err(Error::NotFound("route"));
    }
    let languages = call.section::<Languages>()?.offered();
    let any_method = [&SECRET_METHODS[..], &["none"]].concat();
    let document = OAuthMetadata {
        issuer: call.settings.issuer.clone(),
        jwks_uri: url(call, JWKS_PATH),
        authorization_endpoint: url(call, "/oauth/authorize"),
        token_endpoint: url(call, "/oauth/token"),
        userinfo_endpoint: url(call, "/oauth/userinfo"),
        revocation_endpoint: url(call, "/oauth/revoke"),
        introspection_endpoint: url(call, "/oauth/introspect"),
        end_session_endpoint: url(call, "/oauth/logout"),
        device_authorization_endpoint: url(call, "/oauth/device"),
        grant_types_supported: GrantType::ALL.map(GrantType::as_str).into(),
        response_types_supported: vec!["code"],
        response_modes_supported: vec!["query", "form_post"],
        code_challenge_methods_supported: vec!["S256"],
        token_endpoint_auth_methods_supported: any_method.clone(),
        revocation_endpoint_auth_methods_supported: any_method,
        introspection_endpoint_auth_methods_supported: SECRET_METHODS.into(),
        scopes_supported: Scopes::STANDARD.into(),
        claims_supported: CLAIMS.into(),
        subject_types_supported: vec!["public"],
        prompt_values_supported: PROMPTS.into(),
        ui_locales_supported: languages.iter().map(|tag| tag.as_str().to_owned()).collect(),
        id_token_signing_alg_values_supported: vec!["RS256"],
        dpop_signing_alg_values_supported: vec!["ES256"],
        authorization_response_iss_parameter_supported: true,
        backchannel_logout_supported: true,
        backchannel_logout_session_supported: true,
        claims_parameter_supported: false,
        request_parameter_supported: false,
        request_uri_parameter_supported: false,
    };
    Ok(open_to_clients(call, cacheable(document)))
}

fn url(call: &Call<'_>, path: &str) -> String {
    format!("{}{path}", call.settings.issuer.trim_end_matches('/'))
}
