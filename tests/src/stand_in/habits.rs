//! What each provider demands of a client, and says of a person.

use aws_lc_rs::digest::{SHA256, digest};
use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use serde_json::{Value, json};

use super::{CLIENT_SECRET, Callback, Fields, Grant, NATIVE_APP, State, merged, parse_form};
use crate::ISSUER;

/// Of the people at Microsoft, unless their claims name another.
pub const TENANT: &str = "11111111-2222-4333-8444-555555555555";
/// Of personal Microsoft accounts.
pub const CONSUMERS: &str = "9188040d-6c67-4c5b-b112-36a304b66dad";
const TEAM: &str = "TEAM123456";
const SIX_MONTHS: u64 = 15_777_000;

impl State {
    pub fn is_standard(&self) -> bool {
        !matches!(self.name, "google" | "apple" | "microsoft" | "github")
    }

    pub fn client_id(&self) -> String {
        format!("pawl-at-{}", self.name)
    }

    pub fn settings(&self) -> Value {
        let own = match self.name {
            "apple" => {
                let key = &self.client_key;
                json!({ "teamId": TEAM, "keyId": key.id, "privateKey": key.pem() })
            }
            _ if self.is_standard() => json!({ "clientSecret": CLIENT_SECRET, "trustEmail": true }),
            _ => json!({ "clientSecret": CLIENT_SECRET }),
        };
        let id = self.client_id();
        merged(json!({ "issuer": self.issuer, "clientId": id, "audiences": [NATIVE_APP] }), &own)
    }

    pub fn person(&self, subject: u64, email: &str) -> Value {
        let common = json!({ "sub": subject.to_string(), "email": email, "email_verified": true });
        let own = match self.name {
            "google" => json!({ "hd": email.rsplit('@').next().filter(|it| *it != "gmail.com") }),
            "apple" => json!({ "email_verified": "true" }),
            "microsoft" => json!({
                "tid": TENANT,
                "oid": format!("00000000-0000-0000-0000-{subject:012}"),
                "email_verified": null,
                "xms_edov": true,
            }),
            "github" => {
                let emails = json!([{ "email": email, "primary": true, "verified": true }]);
                return json!({ "id": subject, "login": "octopat", "emails": emails });
            }
            _ => self.person_quirks(email),
        };
        merged(common, &own)
    }

    /// As its metadata has it.
    pub fn published_issuer(&self) -> String {
        let template =
            self.issuer.replace("common", "{tenantid}").replace("organizations", "{tenantid}");
        template.replace("consumers", CONSUMERS)
    }

    pub fn authorization_endpoint(&self) -> String {
        let path = if self.name == "github" { "/login/oauth/authorize" } else { "/authorize" };
        format!("{}{path}", self.origin)
    }

    /// Panics where the provider would show its error page.
    pub fn read_request(&self, url: &str) -> Fields {
        let (endpoint, query) = url.split_once('?').unwrap();
        let asked = parse_form(query);
        assert_eq!(endpoint, self.authorization_endpoint());
        assert_eq!(asked["client_id"], self.client_id());
        assert_eq!(asked["redirect_uri"], format!("{ISSUER}/providers/{}/callback", self.name));
        assert_eq!(asked["response_type"], "code");
        let scopes = Vec::from_iter(asked["scope"].split(' '));
        assert!(self.needed_scopes().iter().all(|scope| scopes.contains(scope)), "{scopes:?}");
        assert!(!scopes.iter().any(|scope| self.refuses_scope(scope)), "{scopes:?}");
        if self.name == "apple" {
            assert_eq!(asked["response_mode"], "form_post");
            assert!(!query.contains('+') && !asked.contains_key("code_challenge"), "{query}");
        } else if !self.refuses_pkce() {
            assert_eq!(asked["code_challenge_method"], "S256");
        }
        asked
    }

    pub fn callback(&self, asked: &Fields, outcome: (&str, &str)) -> Callback {
        let mut fields = vec![("state", asked["state"].as_str()), outcome];
        fields.extend(self.sends_iss().then_some(("iss", self.issuer.as_str())));
        let is_posted = self.name == "apple";
        fields.extend(is_posted.then_some(("user", r#"{"email":"unsigned@example.com"}"#)));
        Callback {
            url: asked["redirect_uri"].clone(),
            fields: fields.into_iter().map(|(name, it)| (name.to_owned(), it.to_owned())).collect(),
            posted_from: is_posted.then(|| self.origin.clone()),
        }
    }

    /// Apple's `user` field. It has the name only if that is asked for, and only the first time.
    pub fn first_consent(&mut self, asked: &Fields, person: &Value) -> Option<Value> {
        let wants_name = self.name == "apple" && asked["scope"].split(' ').any(|it| it == "name");
        if !wants_name || person["given_name"].is_null() || self.named.contains(&person["sub"]) {
            return None;
        }
        self.named.push(person["sub"].clone());
        let name = json!({ "firstName": person["given_name"], "lastName": person["family_name"] });
        Some(json!({ "name": name, "email": person["email"] }))
    }

    /// `now` is not known for a code that it never gave.
    pub fn knows_client(&mut self, form: &Fields, authorization: &str, now: Option<u64>) -> bool {
        if !self.wants_secret_in_form() {
            let pair = STANDARD.decode(authorization.trim_start_matches("Basic ")).unwrap();
            let pair = parse_form(&String::from_utf8(pair).unwrap().replacen(':', "=", 1));
            return pair == Fields::from([(self.client_id(), CLIENT_SECRET.to_owned())])
                && !form.contains_key("client_secret");
        }
        let secret = &form["client_secret"];
        self.secrets.push(secret.clone());
        let is_apples = |claims: Value| {
            let [from, until] = ["iat", "exp"].map(|name| claims[name].as_u64().unwrap());
            claims["iss"] == TEAM
                && claims["sub"] == self.client_id()
                && claims["aud"] == self.issuer
                && until - from <= SIX_MONTHS
                && now.is_none_or(|now| (from..until).contains(&now))
        };
        form["client_id"] == self.client_id()
            && match self.name {
                "apple" => self.client_key.open(secret).is_some_and(is_apples),
                _ => secret == CLIENT_SECRET,
            }
    }

    pub fn native_nonce(&self, nonce: &str) -> String {
        let hash = data_encoding::HEXLOWER.encode(digest(&SHA256, nonce.as_bytes()).as_ref());
        if self.name == "apple" { hash } else { nonce.to_owned() }
    }

    pub fn id_token(&mut self, audience: &str, nonce: &str, person: &Value, now: u64) -> String {
        let issuer = match person["tid"].as_str() {
            Some(tenant) => format!("{}/{tenant}/v2.0", self.origin),
            None => self.issuer.clone(),
        };
        let own =
            json!({ "iss": issuer, "aud": audience, "nonce": nonce, "iat": now, "exp": now + 600 });
        let mut claims = merged(own, person);
        if self.name == "apple" {
            claims = merged(claims, &json!({ "given_name": null, "family_name": null }));
        }
        self.secrets.push(self.key.jwt(&claims, self.seal));
        self.secrets.last().unwrap().clone()
    }
}

impl Grant {
    pub fn is_for(&self, form: &Fields) -> bool {
        let hash = |verifier: &String| URL_SAFE_NO_PAD.encode(digest(&SHA256, verifier.as_bytes()));
        form["grant_type"] == "authorization_code"
            && form["redirect_uri"] == self.asked["redirect_uri"]
            && form.get("code_verifier").map(hash).as_ref() == self.asked.get("code_challenge")
    }
}
