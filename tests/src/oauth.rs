//! An OAuth client, and what a browser does for one. Other people's libraries hold Pawl to the
//! standards in the end-to-end tests.

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use reqwest::Url;
use serde_json::{Value, json};
use tokio::sync::OnceCell;

use crate::stand_in::{Fields, merged, parse_form, write_form};
use crate::{Answer, Browser, Client, ISSUER, PASSWORD, Pawl, Request, Tokens};

pub const ADMIN_TOKEN: &str = "the admin token of Pawl's tests";
pub const SETTINGS: [(&str, &str); 3] = [
    ("PAWL_OAUTH", "true"),
    ("PAWL_ID_TOKEN_SECRET", "the ID token secret of Pawl's tests, and of nothing else"),
    ("PAWL_ADMIN_TOKEN", ADMIN_TOKEN),
];
pub const REDIRECT_URI: &str = "https://app.test/cb";
pub const STATE: &str = "a state & more";
/// The verifier and the challenge are the example of RFC 7636, appendix B.
pub const VERIFIER: &str = "dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk";
pub const CHALLENGE: &str = "E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM";
pub const DEVICE_GRANT: &str = "urn:ietf:params:oauth:grant-type:device_code";

/// Parameters that replace the usual ones of a request. An empty value leaves one out.
pub type Changes<'a> = &'a [(&'a str, &'a str)];

/// A registered client. It sends its secret, if it has one, in a Basic header.
#[derive(Clone, Debug)]
pub struct App {
    pub id: String,
    pub secret: Option<String>,
    pub redirect_uri: String,
    server: Client,
}

/// What a client holds after an answer of the token endpoint. A token that it lacks is empty.
#[derive(Clone, Debug)]
pub struct Grant {
    pub access: String,
    pub refresh: String,
    pub id_token: String,
}

impl Pawl {
    /// Starts a Pawl with OAuth and the admin API on.
    ///
    /// Generating an RSA key is slow, so every table gets a copy of the same one.
    pub async fn with_oauth(settings: &[(&str, &str)]) -> Self {
        static ID_KEY: OnceCell<Vec<Value>> = OnceCell::const_new();
        let generate = async || {
            let pawl = Self::with(&SETTINGS).await;
            pawl.get("/oauth/logout?id_token_hint=unreadable").await.is(303);
            pawl.dynamo.dump().await
        };
        let pawl = Self::with(&[&SETTINGS, settings].concat()).await;
        pawl.dynamo.restore(ID_KEY.get_or_init(generate).await).await;
        pawl
    }

    /// Makes a request of the admin API. `path` is under `/admin`.
    pub fn admin(&self, method: &str, path: &str) -> Request {
        self.request(method, &format!("/admin{path}")).bearer(ADMIN_TOKEN)
    }

    /// Registers a confidential first-party web app, unless `metadata` says otherwise.
    pub async fn new_app(&self, metadata: Value) -> App {
        let usual = json!({
            "client_name": "Notes",
            "redirect_uris": [REDIRECT_URI],
            "grant_types": ["authorization_code", "refresh_token"],
        });
        let metadata = merged(usual, &metadata);
        let created = self.admin("POST", "/clients").json(metadata.clone()).await;
        App {
            id: created.is(201).text("client_id"),
            secret: created.body["client_secret"].as_str().map(str::to_owned),
            redirect_uri: metadata["redirect_uris"][0].as_str().unwrap_or_default().to_owned(),
            server: Client::clone(self),
        }
    }

    pub async fn new_resource(&self, uri: &str, scopes: &[&str]) {
        let scopes = Value::from_iter(scopes.iter().map(|it| (*it, format!("May use {it}"))));
        let resource = json!({ "resource": uri, "name": "An API", "scopes": scopes });
        self.admin("POST", "/resources").json(resource).await.is(201);
    }

    /// Registers `name@example.com` in a new browser.
    pub async fn new_user_in_browser(&self, name: &str) -> (Browser, Tokens) {
        let browser = self.browser();
        let answer = browser.send(self.register(&format!("{name}@example.com"), PASSWORD)).await;
        (browser, answer.tokens())
    }

    pub fn userinfo(&self, access: &str) -> Request {
        self.get("/oauth/userinfo").bearer(access)
    }
}

impl App {
    /// Returns the same client, which now talks to another instance.
    pub fn on(&self, pawl: &Pawl) -> Self {
        Self { server: Client::clone(pawl), ..self.clone() }
    }

    /// Returns the query of a request for `openid email`, with PKCE and a state.
    pub fn query(&self, changes: Changes<'_>) -> String {
        let usual = [
            ("client_id", self.id.as_str()),
            ("redirect_uri", &self.redirect_uri),
            ("response_type", "code"),
            ("scope", "openid email"),
            ("state", STATE),
            ("code_challenge", CHALLENGE),
            ("code_challenge_method", "S256"),
        ];
        form(&[&usual, changes].concat())
    }

    /// Sends the browser to `/oauth/authorize`.
    pub async fn authorize(&self, browser: &Browser, changes: Changes<'_>) -> Answer {
        browser.open(&format!("/oauth/authorize?{}", self.query(changes))).await
    }

    /// Gets a code in a browser that is signed in. The user agrees if they are asked.
    pub async fn code(&self, browser: &Browser, changes: Changes<'_>) -> String {
        let mut url = self.authorize(browser, changes).await.location();
        if url.starts_with(&format!("{ISSUER}/ui/consent?")) {
            url = browser.decide(&url, true).await.is(200).text("redirectTo");
        }
        parameter(&url, "code").unwrap_or_else(|| panic!("no code in {url}"))
    }

    /// Runs the whole code flow in a browser that is signed in.
    pub async fn log_in(&self, browser: &Browser, changes: Changes<'_>) -> Grant {
        self.redeem(&self.code(browser, changes).await, &[]).await.grant()
    }

    pub fn redeem(&self, code: &str, changes: Changes<'_>) -> Request {
        let usual = [
            ("grant_type", "authorization_code"),
            ("code", code),
            ("redirect_uri", &self.redirect_uri),
            ("code_verifier", VERIFIER),
        ];
        self.post("/oauth/token", &[&usual, changes].concat())
    }

    pub fn refresh(&self, token: &str) -> Request {
        self.refresh_with(token, &[])
    }

    pub fn refresh_with(&self, token: &str, more: Changes<'_>) -> Request {
        let usual = [("grant_type", "refresh_token"), ("refresh_token", token)];
        self.post("/oauth/token", &[&usual, more].concat())
    }

    pub fn machine_token(&self, more: Changes<'_>) -> Request {
        self.post("/oauth/token", &[&[("grant_type", "client_credentials")], more].concat())
    }

    pub fn poll(&self, device_code: &str) -> Request {
        self.post("/oauth/token", &[("grant_type", DEVICE_GRANT), ("device_code", device_code)])
    }

    /// Posts a form with the client's credentials.
    pub fn post(&self, path: &str, fields: Changes<'_>) -> Request {
        let request = self.server.post(path);
        match &self.secret {
            Some(secret) => request.basic(&self.id, secret).form(fields),
            None => request.form(&[&[("client_id", self.id.as_str())], fields].concat()),
        }
    }
}

impl Browser {
    /// Logs `name@example.com` in.
    pub async fn sign_in(&self, name: &str) -> Tokens {
        self.send(self.client.login(&format!("{name}@example.com"), PASSWORD)).await.tokens()
    }

    /// Comes from another site to one of Pawl's URLs, or to a path under the issuer.
    pub async fn open(&self, url: &str) -> Answer {
        let request = self.client.get(url.strip_prefix(ISSUER).unwrap_or(url));
        self.send(request.header("sec-fetch-site", "cross-site")).await
    }

    pub async fn page_token(&self) -> String {
        self.send(self.client.post("/page-token")).await.is(200).text("accessToken")
    }

    /// Answers the request of the consent page at `url`, as that page does.
    pub async fn decide(&self, url: &str, allow: bool) -> Answer {
        let request = self.client.post(&waiting_request(url)).bearer(&self.page_token().await);
        self.send(request.json(json!({ "allow": allow }))).await
    }
}

impl Request {
    pub fn form(self, fields: Changes<'_>) -> Self {
        self.header("content-type", "application/x-www-form-urlencoded").body(form(fields))
    }

    pub fn basic(self, id: &str, secret: &str) -> Self {
        self.header("authorization", format!("Basic {}", STANDARD.encode(format!("{id}:{secret}"))))
    }
}

impl Answer {
    #[track_caller]
    pub fn location(&self) -> String {
        self.is(303).header("location").unwrap().to_owned()
    }

    #[track_caller]
    pub fn grant(&self) -> Grant {
        let optional = |name: &str| self.body[name].as_str().unwrap_or_default().to_owned();
        Grant {
            access: self.is(200).text("access_token"),
            refresh: optional("refresh_token"),
            id_token: optional("id_token"),
        }
    }

    /// Asserts all that RFC 6749 §5.2 says of an error.
    #[track_caller]
    pub fn fails(&self, status: u16, error: &str) -> &Self {
        assert_eq!(self.is(status).body["error"], error, "{}", self.body);
        assert!(self.text("error_description").ends_with('.'), "{}", self.body);
        assert_eq!(self.header("cache-control"), Some("no-store"));
        assert_eq!(self.header("retry-after").is_some(), matches!(status, 429 | 503));
        self
    }
}

/// Encodes a form or a query. Of two values with one name the last counts, and an empty one is left
/// out.
pub fn form(fields: Changes<'_>) -> String {
    let mut fields = Fields::from_iter(fields.iter().map(|&(name, it)| (name.into(), it.into())));
    fields.retain(|_, value| !value.is_empty());
    write_form(&fields)
}

/// Returns a parameter of a URL's query.
pub fn parameter(url: &str, name: &str) -> Option<String> {
    parse_form(Url::parse(url).unwrap().query()?).remove(name)
}

/// Returns the route of the request that the consent page at `url` is about.
#[track_caller]
pub fn waiting_request(url: &str) -> String {
    assert!(url.starts_with(&format!("{ISSUER}/ui/consent?")), "{url}");
    format!("/oauth/requests/{}", parameter(url, "request").unwrap())
}

/// Reads a JWT's claims, without checking its signature.
pub fn claims(jwt: &str) -> Value {
    serde_json::from_slice(&URL_SAFE_NO_PAD.decode(jwt.split('.').nth(1).unwrap()).unwrap())
        .unwrap()
}
