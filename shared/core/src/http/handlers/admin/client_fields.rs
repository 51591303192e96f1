//! A client in the admin API's requests and answers. The names are those of RFC 7591.

use super::fields::known_fields;
use crate::error::Error;
use crate::http::Request;
use crate::http::spec::{Content, Object, OrNull, RequestBody, Schema, answer, field};
use crate::model::oauth::{ApplicationType, AuthMethod, Client, Scopes};
use crate::rules::oauth::registration::Fields;

const APPLICATION_TYPE: Schema = Schema::Json(r#"{ "enum": ["web", "native"] }"#);
const AUTH_METHOD: Schema =
    Schema::Json(r#"{ "enum": ["client_secret_basic", "client_secret_post", "none"] }"#);
const GRANT_TYPES: Schema = Schema::List(&Schema::Json(
    r#"{ "enum": ["authorization_code", "refresh_token", "client_credentials", "urn:ietf:params:oauth:grant-type:device_code"] }"#,
));
const GRACE_SECONDS: Schema =
    Schema::Json(r#"{ "type": "integer", "minimum": 60, "maximum": 86400 }"#);

/// The metadata of a new client, or the part of it that changes.
pub(super) struct ClientRequest(pub Fields);

impl ClientRequest {
    const OBJECT: &Object = &Object {
        name: "ClientRequest",
        fields: &[
            field!(
                client_name,
                Option<String>,
                ["The name that users see, of up to 64 characters."]
            ),
            field!(application_type, Option<String>, [] APPLICATION_TYPE),
            field!(token_endpoint_auth_method, Option<String>, ["`none` makes a public client."] AUTH_METHOD),
            field!(grant_types, Option<String>, [] GRANT_TYPES),
            field!(redirect_uris, Option<Vec<String>>, []),
            field!(post_logout_redirect_uris, Option<Vec<String>>, []),
            field!(backchannel_logout_uri, Option<OrNull<String>>, []),
            field!(resources, Option<Vec<String>>, ["The only resources that it may ask for."]),
            field!(
                scope,
                Option<OrNull<String>>,
                ["The only scopes of resources that it may ask for."]
            ),
            field!(
                first_party,
                Option<bool>,
                ["Whether the client is your own, and needs no consent."]
            ),
            field!(require_pkce, Option<bool>, []),
            field!(grace_seconds, Option<u64>, [] GRACE_SECONDS),
            field!(response_types, Option<Vec<String>>, ["Only `code` is allowed."]),
            field!(backchannel_logout_session_required, Option<bool>, ["It is ignored."]),
            field!(client_uri, Option<String>, ["It is ignored."]),
            field!(logo_uri, Option<String>, ["It is ignored."]),
            field!(tos_uri, Option<String>, ["It is ignored."]),
            field!(policy_uri, Option<String>, ["It is ignored."]),
            field!(contacts, Option<Vec<String>>, ["It is ignored."]),
            field!(software_id, Option<String>, ["It is ignored."]),
            field!(software_version, Option<String>, ["It is ignored."]),
        ],
        allows_other_fields: false,
    };
}

impl RequestBody for ClientRequest {
    const CONTENT: Content = Content::Json(Schema::Object(Self::OBJECT));

    fn read(request: &Request) -> Result<Self, Error> {
        known_fields(request, Self::OBJECT).map(Self)
    }
}

answer! {
    pub(crate) struct ManagedClient {
        client_id: String,
        /// When the client was created, in seconds since 1970.
        client_id_issued_at: u64,
        /// A new secret. Only the answer that creates it has it.
        client_secret: Option<String>,
        /// It comes with `client_secret`, and is 0 because a secret never expires.
        client_secret_expires_at: Option<u64>,
        /// The secrets that work, oldest first.
        secrets: Vec<ListedSecret>,
        client_name: String,
        #[schema(APPLICATION_TYPE)]
        application_type: &'static str,
        #[schema(AUTH_METHOD)]
        token_endpoint_auth_method: &'static str,
        #[schema(GRANT_TYPES)]
        grant_types: Vec<&'static str>,
        redirect_uris: Vec<String>,
        post_logout_redirect_uris: Vec<String>,
        backchannel_logout_uri: Option<String>,
        resources: Vec<String>,
        scope: Option<String>,
        first_party: bool,
        require_pkce: bool,
        grace_seconds: u64,
    }
}

answer! {
    pub(crate) struct ListedSecret {
        /// The secret's first eight characters.
        id: String,
        #[schema(Schema::TIME)]
        created_at: String,
    }
}

impl ManagedClient {
    pub fn of(client: &Client, new_secret: Option<&str>) -> Self {
        let metadata = client.metadata.clone();
        let secrets = client.secrets.iter().map(|secret| ListedSecret {
            id: secret.id.clone(),
            created_at: secret.created_at.to_string(),
        });
        Self {
            client_id: client.id.clone(),
            client_id_issued_at: client.created_at.seconds(),
            client_secret: new_secret.map(str::to_owned),
            client_secret_expires_at: new_secret.map(|_| 0),
            secrets: secrets.collect(),
            client_name: metadata.client_name,
            application_type: match metadata.application_type {
                ApplicationType::Web => "web",
                ApplicationType::Native => "native",
            },
            token_endpoint_auth_method: match metadata.token_endpoint_auth_method {
                AuthMethod::None => "none",
                AuthMethod::ClientSecretBasic => "client_secret_basic",
                AuthMethod::ClientSecretPost => "client_secret_post",
            },
            grant_types: metadata.grant_types.iter().map(|it| it.as_str()).collect(),
            redirect_uris: metadata.redirect_uris,
            post_logout_redirect_uris: metadata.post_logout_redirect_uris,
            backchannel_logout_uri: metadata.backchannel_logout_uri,
            resources: metadata.resources,
            scope: metadata.scope.as_ref().map(Scopes::to_string),
            first_party: metadata.first_party,
            require_pkce: metadata.require_pkce,
            grace_seconds: metadata.grace_seconds.into(),
        }
    }
}
