//! A provider on loopback. Its name chooses its habits: `google`, `apple`, `microsoft`, `github`, one of
//! those in `quirks.rs`, or for any other name those of the standard.

mod endpoints;
mod habits;
mod keys;
mod quirks;

use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex, MutexGuard};

pub use habits::{CONSUMERS, TENANT};
pub use keys::{Seal, malleated};
use reqwest::Url;
use serde_json::{Value, json};
use tokio::runtime::{Builder, Runtime};
use tokio::task::JoinHandle;

/// The audience of a native app's tokens.
pub const NATIVE_APP: &str = "com.example.app";
/// With characters that basic authentication must encode.
pub const CLIENT_SECRET: &str = "hunter2: a+b/c%d&e";

/// An identity holds its issuer's port, so a stand-in must outlast the runtime of any one Pawl.
static RUNTIME: LazyLock<Runtime> =
    LazyLock::new(|| Builder::new_multi_thread().worker_threads(1).enable_all().build().unwrap());

pub type Fields = HashMap<String, String>;

pub struct StandIn {
    pub name: &'static str,
    pub issuer: String,
    state: Arc<Mutex<State>>,
    server: JoinHandle<()>,
}

#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub enum Endpoint {
    Metadata,
    /// Only `pawl providers check` calls it. A test's browser uses [`StandIn::approve`].
    Authorization,
    Keys,
    Token,
    /// `userinfo`, or GitHub's `/user`.
    User,
    Emails,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Trouble {
    Hang,
    /// The right answer, with a mebibyte of spaces after it.
    Oversized,
    /// A 502 with a page of HTML.
    Down,
    /// To a place where the right answer is.
    Redirect,
    /// This status, with no body.
    Status(u16),
}

/// What a provider has a browser send to the callback.
#[derive(Clone, Debug)]
pub struct Callback {
    pub url: String,
    pub fields: Fields,
    /// The origin of the form, if it is posted.
    pub posted_from: Option<String>,
}

#[derive(Clone)]
struct Grant {
    asked: Fields,
    person: Value,
    now: u64,
}

struct State {
    name: &'static str,
    origin: String,
    issuer: String,
    key: keys::Key,
    /// The client's, with which it signs Apple's kind of secret.
    client_key: keys::Key,
    seal: Seal,
    amendments: HashMap<Endpoint, Value>,
    troubles: HashMap<Endpoint, Trouble>,
    calls: Vec<Endpoint>,
    codes: HashMap<String, Grant>,
    access_tokens: HashMap<String, Grant>,
    secrets: Vec<String>,
    /// The subjects whose name Apple has sent.
    named: Vec<Value>,
}

impl StandIn {
    pub fn start(name: &'static str) -> Self {
        let path = match name {
            "microsoft" => "/common/v2.0",
            "b2c" => &format!("/{TENANT}/v2.0/"),
            "auth0" => "/",
            _ => "",
        };
        Self::at(name, path)
    }

    /// With an issuer that ends in `path`.
    pub fn at(name: &'static str, path: &str) -> Self {
        let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
        listener.set_nonblocking(true).unwrap();
        let origin = format!("http://{}", listener.local_addr().unwrap());
        let issuer = format!("{origin}{path}");
        let is_rsa = matches!(name, "google" | "apple" | "microsoft");
        let state = Arc::new(Mutex::new(State {
            name,
            origin,
            issuer: issuer.clone(),
            key: if is_rsa { keys::Key::rsa() } else { keys::Key::ecdsa() },
            client_key: keys::Key::ecdsa(),
            seal: Seal::Honest,
            amendments: HashMap::new(),
            troubles: HashMap::new(),
            calls: Vec::new(),
            codes: HashMap::new(),
            access_tokens: HashMap::new(),
            secrets: vec![CLIENT_SECRET.to_owned()],
            named: Vec::new(),
        }));
        let app = axum::Router::new().fallback(endpoints::answer).with_state(Arc::clone(&state));
        let server = RUNTIME.spawn(async {
            axum::serve(tokio::net::TcpListener::from_std(listener).unwrap(), app).await.unwrap();
        });
        Self { name, issuer, state, server }
    }

    /// Its member of `PAWL_PROVIDERS`.
    pub fn settings(&self) -> Value {
        self.state().settings()
    }

    pub fn discovery_url(&self) -> String {
        let state = self.state();
        format!("{}{}", state.origin, state.document_path())
    }

    /// Its signing key, before any amendment.
    pub fn jwk(&self) -> Value {
        self.state().key.jwk()
    }

    /// Withdraws its key for an RSA key.
    pub fn use_rsa(&self) {
        self.state().key = keys::Key::rsa();
    }

    /// The claims of someone whose address the provider vouches for.
    pub fn person(&self, subject: u64, email: &str) -> Value {
        self.state().person(subject, email)
    }

    /// The person consents at `url`. Their claims join or replace the provider's, and a null removes one.
    pub fn approve(&self, url: &str, person: &Value, now: u64) -> Callback {
        let mut state = self.state();
        let (asked, code) = (state.read_request(url), state.new_secret());
        let mut callback = state.callback(&asked, ("code", &code));
        if let Some(user) = state.first_consent(&asked, person) {
            callback.fields.insert("user".to_owned(), user.to_string());
        }
        state.codes.insert(code, Grant { asked, person: person.clone(), now });
        callback
    }

    pub fn decline(&self, url: &str) -> Callback {
        let state = self.state();
        let error = if self.name == "apple" { "user_cancelled_authorize" } else { "access_denied" };
        state.callback(&state.read_request(url), ("error", error))
    }

    /// The body for `/token`, from the provider's SDK.
    pub fn native(&self, person: &Value, now: u64) -> Value {
        let mut state = self.state();
        let nonce = state.new_secret();
        let claimed = state.native_nonce(&nonce);
        json!({ "idToken": state.id_token(NATIVE_APP, &claimed, person, now), "nonce": nonce })
    }

    /// How it signs from now on.
    pub fn seal(&self, seal: Seal) {
        self.state().seal = seal;
    }

    /// Withdraws its key for a new one.
    pub fn change_key(&self) {
        self.state().key = keys::Key::ecdsa();
    }

    /// From now on, these members join or replace those of an endpoint's answers.
    pub fn amend(&self, endpoint: Endpoint, members: Value) {
        self.state().amendments.insert(endpoint, members);
    }

    pub fn suffer(&self, endpoint: Endpoint, trouble: Trouble) {
        self.state().troubles.insert(endpoint, trouble);
    }

    pub fn heal(&self) {
        self.state().troubles.clear();
    }

    pub fn calls(&self, endpoint: Endpoint) -> usize {
        self.state().calls.iter().filter(|called| **called == endpoint).count()
    }

    /// Every code, token and client secret that it has given or been shown.
    pub fn secrets(&self) -> Vec<String> {
        self.state().secrets.clone()
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }
}

impl Drop for StandIn {
    fn drop(&mut self) {
        self.server.abort();
    }
}

impl State {
    fn new_secret(&mut self) -> String {
        self.secrets.push(keys::random_text());
        self.secrets.last().unwrap().clone()
    }
}

/// `members` join or replace those of `object`, and a null removes one.
pub fn merged(mut object: Value, members: &Value) -> Value {
    let own = object.as_object_mut().unwrap();
    own.extend(members.as_object().unwrap().clone());
    own.retain(|_, value| !value.is_null());
    object
}

pub fn parse_form(form: &str) -> Fields {
    let mut url = Url::parse("form:").unwrap();
    url.set_query(Some(form));
    url.query_pairs().into_owned().collect()
}

pub fn write_form(fields: &Fields) -> String {
    Url::parse_with_params("form:", fields).unwrap().query().unwrap_or_default().to_owned()
}
