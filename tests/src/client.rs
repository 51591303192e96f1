//! Requests to a Pawl, and what tests ask of its answers.

use futures_util::future::BoxFuture;
use reqwest::header::{HeaderMap, HeaderValue};
use serde_json::{Value, json};

pub const PASSWORD: &str = "a long enough phrase";
pub(crate) const PROXY_SECRET: &str = "the secret of the tests' own CloudFront";
const HTML: &str = "text/html; charset=utf-8";

pub(crate) fn http() -> reqwest::Client {
    // Plain HTTP on loopback needs no roots, and loading the system's takes long.
    let builder = reqwest::Client::builder().no_proxy().tls_certs_only([]);
    // A redirect may lead off this machine.
    builder.redirect(reqwest::redirect::Policy::none()).build().unwrap()
}

#[derive(Clone, Debug)]
pub struct Client {
    pub origin: String,
    cookie_name: &'static str,
    http: reqwest::Client,
}

/// What a client holds after a sign-in.
#[derive(Clone, Debug)]
pub struct Tokens {
    pub access: String,
    pub refresh: String,
    pub user_id: String,
}

impl Client {
    pub fn new(origin: &str, cookie_name: &'static str) -> Self {
        Self { origin: origin.to_owned(), cookie_name, http: http() }
    }

    /// `path` is under `/api/auth`.
    pub fn request(&self, method: &str, path: &str) -> Request {
        Request(
            self.http.request(method.parse().unwrap(), format!("{}/api/auth{path}", self.origin)),
        )
    }

    pub fn get(&self, path: &str) -> Request {
        self.request("GET", path)
    }

    pub fn post(&self, path: &str) -> Request {
        self.request("POST", path)
    }

    pub fn register(&self, email: &str, password: &str) -> Request {
        self.post("/register").json(json!({ "email": email, "password": password }))
    }

    pub fn login(&self, email: &str, password: &str) -> Request {
        self.post("/login").json(json!({ "email": email, "password": password }))
    }

    pub fn refresh(&self, token: &str) -> Request {
        self.post("/refresh").header("cookie", format!("{}={token}", self.cookie_name))
    }

    pub fn logout(&self, token: &str) -> Request {
        self.post("/logout").header("cookie", format!("{}={token}", self.cookie_name))
    }

    pub fn logout_all(&self, access: &str) -> Request {
        self.post("/logout-all").bearer(access)
    }

    pub fn change_password(&self, access: &str, current: &str, new: &str) -> Request {
        self.post("/password")
            .bearer(access)
            .json(json!({ "currentPassword": current, "newPassword": new }))
    }

    /// Asks for a link at `/signup`, `/password/forgot` or `/login/email`.
    pub fn ask(&self, path: &str, email: &str) -> Request {
        self.post(path).json(json!({ "email": email }))
    }

    pub fn confirm_sign_up(&self, token: &str, password: &str) -> Request {
        self.post("/signup/confirm").json(json!({ "token": token, "password": password }))
    }

    pub fn reset(&self, token: &str, password: &str) -> Request {
        self.post("/password/reset").json(json!({ "token": token, "newPassword": password }))
    }

    pub fn confirm_login(&self, token: &str) -> Request {
        self.post("/login/email/confirm").json(json!({ "token": token }))
    }

    pub fn change_email(&self, access: &str, new: &str) -> Request {
        self.post("/email/change").bearer(access).json(json!({ "newEmail": new }))
    }

    pub fn confirm_email(&self, access: &str, token: &str) -> Request {
        self.post("/email/confirm").bearer(access).json(json!({ "token": token }))
    }

    pub fn inspect(&self, token: &str) -> Request {
        self.post("/link").json(json!({ "token": token }))
    }

    pub fn delete_account(&self, access: &str) -> Request {
        self.request("DELETE", "/account").bearer(access)
    }

    pub async fn account(&self, access: &str) -> Value {
        self.get("/account").bearer(access).await.is(200).body.clone()
    }

    pub fn me(&self, access: &str) -> Request {
        self.get("/me").bearer(access)
    }

    /// Registers `name@example.com`.
    pub async fn new_user(&self, name: &str) -> Tokens {
        self.register(&format!("{name}@example.com"), PASSWORD).await.tokens()
    }

    /// Logs `name@example.com` in.
    pub async fn new_session(&self, name: &str) -> Tokens {
        self.login(&format!("{name}@example.com"), PASSWORD).await.tokens()
    }

    pub async fn session_id(&self, tokens: &Tokens) -> String {
        self.me(&tokens.access).await.is(200).body["sessionId"].as_str().unwrap().to_owned()
    }

    /// Logs in as a browser that holds this device cookie.
    pub fn login_from(&self, device: &str, email: &str, password: &str) -> Request {
        self.login(email, password).header("cookie", format!("__Secure-deviceToken={device}"))
    }

    /// The ids of the user's live sessions.
    pub async fn live_sessions(&self, access: &str) -> Vec<String> {
        let listed = self.get("/sessions").bearer(access).await;
        let sessions = listed.is(200).body["sessions"].as_array().unwrap().iter();
        sessions.map(|session| session["id"].as_str().unwrap().to_owned()).collect()
    }

    /// Asserts that neither token of a session works any more.
    pub async fn assert_ended(&self, tokens: &Tokens) {
        self.refresh(&tokens.refresh).await.refuses(401, "SESSION_ENDED");
        self.me(&tokens.access).await.refuses(401, "SESSION_ENDED");
    }
}

/// Awaiting a request sends it.
#[must_use]
pub struct Request(reqwest::RequestBuilder);

impl Request {
    pub fn header(self, name: &str, value: impl AsRef<[u8]>) -> Self {
        Self(self.0.header(name, HeaderValue::from_bytes(value.as_ref()).unwrap()))
    }

    pub fn bearer(self, token: &str) -> Self {
        self.header("authorization", format!("Bearer {token}"))
    }

    /// Pads `key` to the least length of an `Idempotency-Key`.
    pub fn key(self, key: &str) -> Self {
        self.header("idempotency-key", format!("{key:-<16}"))
    }

    /// Sends the request as the owner's CloudFront distribution would, for a viewer at `address`.
    pub fn at(self, address: &str) -> Self {
        self.header("x-pawl-proxy-secret", PROXY_SECRET)
            .header("cloudfront-viewer-address", format!("{address}:4711"))
    }

    pub fn json(self, body: Value) -> Self {
        Self(self.0.json(&body))
    }

    pub fn body(self, body: impl Into<Vec<u8>>) -> Self {
        Self(self.0.body(body.into()))
    }

    /// Its path under `/api/auth`.
    pub(crate) fn route(&self) -> String {
        let request = self.0.try_clone().unwrap().build().unwrap();
        request.url().path().strip_prefix("/api/auth").unwrap().to_owned()
    }

    /// Fails if the connection does.
    pub async fn try_send(self) -> reqwest::Result<Answer> {
        let response = self.0.send().await?;
        let (status, headers) = (response.status().as_u16(), response.headers().clone());
        let is_page = headers.get("content-type").is_some_and(|it| it == HTML);
        let text = response.text().await?;
        let body =
            if is_page { text.into() } else { serde_json::from_str(&text).unwrap_or_default() };
        Ok(Answer { status, headers, body })
    }

    /// Returns the body of an answer that is not JSON.
    pub async fn text(self) -> String {
        self.0.send().await.unwrap().text().await.unwrap()
    }
}

impl IntoFuture for Request {
    type Output = Answer;
    type IntoFuture = BoxFuture<'static, Answer>;

    fn into_future(self) -> Self::IntoFuture {
        Box::pin(async { self.try_send().await.unwrap() })
    }
}

#[derive(Clone, Debug)]
pub struct Answer {
    pub status: u16,
    pub headers: HeaderMap,
    /// The JSON, or the text of an HTML page.
    pub body: Value,
}

impl Answer {
    #[track_caller]
    pub fn is(&self, status: u16) -> &Self {
        assert_eq!(self.status, status, "{}", self.body);
        self
    }

    /// Asserts all that the contract says of an error.
    #[track_caller]
    pub fn refuses(&self, status: u16, code: &str) -> &Self {
        assert_eq!((self.status, self.code()), (status, code), "{}", self.body);
        assert!(
            self.body["error"].as_str().is_some_and(|sentence| sentence.ends_with('.')),
            "{}",
            self.body
        );
        assert_eq!(self.header("cache-control"), Some("no-store"));
        assert_eq!(self.header("retry-after").is_some(), matches!(status, 429 | 503));
        assert!(status == 503 || self.header("set-cookie").is_none(), "a refusal set a cookie");
        self
    }

    #[track_caller]
    pub fn naming(&self, cause: &str) {
        assert!(
            self.body["error"].as_str().unwrap().contains(cause),
            "{} lacks {cause:?}",
            self.body
        );
    }

    #[track_caller]
    pub fn tokens(&self) -> Tokens {
        assert!(matches!(self.status, 200 | 201), "{}: {}", self.status, self.body);
        Tokens {
            access: self.body["accessToken"].as_str().unwrap().to_owned(),
            refresh: self.body["refreshToken"].as_str().or(self.cookie()).unwrap().to_owned(),
            user_id: self.body["user"]["id"].as_str().unwrap().to_owned(),
        }
    }

    pub fn code(&self) -> &str {
        self.body["code"].as_str().unwrap_or_default()
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name).map(|value| value.to_str().unwrap())
    }

    pub fn set_cookies(&self) -> Vec<&str> {
        self.headers.get_all("set-cookie").iter().map(|value| value.to_str().unwrap()).collect()
    }

    /// The device token, from the body or the second cookie.
    #[track_caller]
    pub fn device(&self) -> String {
        let cookie = || self.set_cookies().get(1)?.split(['=', ';']).nth(1);
        self.body["deviceToken"].as_str().or_else(cookie).expect("no device token").to_owned()
    }

    /// The value that the first `Set-Cookie` gives.
    pub fn cookie(&self) -> Option<&str> {
        Some(self.header("set-cookie")?.split(';').next()?.split_once('=')?.1)
    }
}
