//! How common OpenID providers differ from the standard, as their manuals and their users report it.

use axum::http::StatusCode;
use serde_json::{Value, json};

use super::{Fields, State, merged};

/// The reason why a provider gives no tokens.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rejection {
    Client,
    /// The client's secret is not where the provider looks for it.
    MissingSecret,
    Code,
}

impl State {
    pub fn wants_secret_in_form(&self) -> bool {
        !self.is_standard() || matches!(self.name, "linkedin" | "twitch")
    }

    /// LinkedIn takes a verifier for the sign of a native app, and then refuses the client.
    pub fn refuses_pkce(&self) -> bool {
        self.name == "linkedin"
    }

    /// Such a provider answers a made-up code without looking at the client's secret.
    pub fn judges_code_first(&self) -> bool {
        matches!(self.name, "microsoft" | "b2c")
    }

    /// RFC 9207.
    pub fn sends_iss(&self) -> bool {
        self.is_standard() && !matches!(self.name, "linkedin" | "b2c" | "twitch" | "slack" | "adfs")
    }

    pub fn needed_scopes(&self) -> &'static [&'static str] {
        match self.name {
            "github" => &["user:email"],
            "microsoft" => &["openid", "email", "profile"],
            "twitch" => &["openid", "user:read:email"],
            "b2c" | "adfs" => &["openid"],
            _ => &["openid", "email"],
        }
    }

    pub fn refuses_scope(&self, scope: &str) -> bool {
        self.name == "twitch" && scope == "email"
    }

    /// Azure AD B2C has a document for each user flow, and none below its issuer.
    pub fn document_path(&self) -> String {
        let folder = match self.name {
            "b2c" => "/shop.onmicrosoft.com/B2C_1_login/v2.0",
            _ => self.issuer[self.origin.len()..].trim_end_matches('/'),
        };
        format!("{folder}/.well-known/openid-configuration")
    }

    /// The members that replace those of a standard discovery document.
    pub fn document_quirks(&self) -> Value {
        match self.name {
            "linkedin" => json!({
                "token_endpoint_auth_methods_supported": null,
                "code_challenge_methods_supported": null,
            }),
            "b2c" => json!({ "userinfo_endpoint": null, "claims_supported": ["sub", "emails"] }),
            _ => json!({}),
        }
    }

    /// The claims that replace the standard ones about a person.
    pub fn person_quirks(&self, email: &str) -> Value {
        match self.name {
            "b2c" => json!({ "email": null, "email_verified": null, "emails": [email] }),
            "adfs" => json!({ "email": null, "email_verified": null, "upn": email }),
            "cognito" | "linkedin" => json!({ "email_verified": "true" }),
            _ => json!({}),
        }
    }

    /// The claims that the ID token of a code lacks, for the login that was `asked` for.
    pub fn withheld_claims(&self, asked: &Fields) -> &'static [&'static str] {
        match self.name {
            "google" if !asked["scope"].contains("profile") => &["name", "picture", "locale"],
            _ if !self.is_standard() => &[],
            "terse" => &["name", "picture", "locale"],
            "okta" => &["email_verified"],
            "linkedin" => &["nonce"],
            "twitch" if asks_for_email(asked, "id_token") => &[],
            "b2c" | "adfs" | "auth0" | "keycloak" | "cognito" | "slack" => &[],
            // The standard lets a provider keep the email for `userinfo`.
            _ => &["email", "email_verified"],
        }
    }

    /// What `userinfo` says. AD FS gives only the subject, and Twitch what the login asked for.
    pub fn userinfo(&self, person: &Value, asked: &Fields) -> Value {
        match self.name {
            "adfs" => json!({ "sub": person["sub"] }),
            "twitch" if !asks_for_email(asked, "userinfo") => json!({ "sub": person["sub"] }),
            _ => merged(person.clone(), &json!({ "emails": null })),
        }
    }

    pub fn refusal(&self, rejection: Rejection) -> (StatusCode, Value) {
        let (status, body) = match (self.name, rejection) {
            ("github", Rejection::Code) => (200, json!({ "error": "bad_verification_code" })),
            ("github", _) => (200, json!({ "error": "incorrect_client_credentials" })),
            ("slack", Rejection::Code) => (200, json!({ "ok": false, "error": "invalid_code" })),
            ("slack", _) => (200, json!({ "ok": false, "error": "bad_client_secret" })),
            ("twitch", Rejection::Code) => {
                (400, json!({ "status": 400, "message": "Invalid authorization code" }))
            }
            ("twitch", _) => (403, json!({ "status": 403, "message": "invalid client secret" })),
            ("linkedin", Rejection::Code) => {
                let text = "Unable to retrieve access token: authorization code not found";
                (401, json!({ "error": "invalid_request", "error_description": text }))
            }
            ("linkedin", Rejection::MissingSecret) => {
                let text = r#"A required parameter "client_secret" is missing"#;
                (400, json!({ "error": "invalid_request", "error_description": text }))
            }
            (_, Rejection::Code) => (400, json!({ "error": "invalid_grant" })),
            _ => (400, json!({ "error": "invalid_client" })),
        };
        (StatusCode::from_u16(status).unwrap(), body)
    }
}

/// Whether the `claims` parameter asks for the email and its flag in `place`.
fn asks_for_email(asked: &Fields, place: &str) -> bool {
    let claims = asked.get("claims").and_then(|text| serde_json::from_str::<Value>(text).ok());
    claims.is_some_and(|it| {
        ["email", "email_verified"].iter().all(|name| it[place].get(name).is_some())
    })
}
