//! As much of a browser as a trip to a provider needs: cookies, and where it was sent.

use std::sync::{Arc, Mutex};

use pawl_core::time::Clock;
use reqwest::Url;
use serde_json::{Value, json};

use crate::stand_in::{Callback, parse_form, write_form};
use crate::{Answer, Client, ISSUER, Pawl, Request, StandIn, TestClock, Tokens};

pub struct Browser {
    /// Each as `name=value`, oldest first.
    pub cookies: Mutex<Vec<String>>,
    pub(crate) client: Client,
    clock: Arc<TestClock>,
}

/// Where Pawl has sent a browser.
#[derive(Debug)]
pub struct Landing {
    pub url: String,
    pub answer: Answer,
    client: Client,
}

impl Pawl {
    /// One without cookies.
    pub fn browser(&self) -> Browser {
        Browser {
            cookies: Mutex::default(),
            client: Client::clone(self),
            clock: self.clock.clone(),
        }
    }

    /// Logs in with the provider's SDK.
    pub fn native(&self, provider: &StandIn, person: &Value) -> Request {
        let body = provider.native(person, self.clock.now().seconds());
        self.post(&format!("/providers/{}/token", provider.name)).json(body)
    }
}

impl Browser {
    /// Another with the same cookies, which it goes on to keep for itself.
    pub fn copy(&self) -> Self {
        let cookies = self.cookies.lock().unwrap().clone().into();
        Self { cookies, client: self.client.clone(), clock: self.clock.clone() }
    }

    /// A whole trip.
    pub async fn log_in(&self, provider: &StandIn, person: &Value) -> Landing {
        let departure = self.depart(provider, "").await;
        if departure.error().is_some() {
            return departure;
        }
        self.finish(provider, &departure.url, person).await
    }

    pub async fn depart(&self, provider: &StandIn, query: &str) -> Landing {
        self.depart_from("same-origin", provider, query).await
    }

    /// `site` is the `Sec-Fetch-Site` of the page with the link.
    pub async fn depart_from(&self, site: &str, provider: &StandIn, query: &str) -> Landing {
        self.visit_from(
            site,
            self.client.get(&format!("/providers/{}/login?{query}", provider.name)),
        )
        .await
    }

    /// Asks to link an identity, and to come back to `/linked`.
    pub async fn ask_to_link(&self, provider: &StandIn, user: &Tokens) -> Answer {
        let request = self.client.post(&format!("/providers/{}/link", provider.name));
        self.send(request.bearer(&user.access).json(json!({ "returnTo": "/linked" }))).await
    }

    /// The person consents at `url`, and comes back.
    pub async fn finish(&self, provider: &StandIn, url: &str, person: &Value) -> Landing {
        self.arrive(&provider.approve(url, person, self.clock.now().seconds())).await
    }

    pub async fn arrive(&self, callback: &Callback) -> Landing {
        let (path, form) = (&callback.url[ISSUER.len()..], write_form(&callback.fields));
        let Some(origin) = &callback.posted_from else {
            return self.visit(self.client.get(&format!("{path}?{form}"))).await;
        };
        // From another site, so without the cookies.
        let request = self.client.post(path).header("origin", origin);
        let request = request.header("sec-fetch-site", "cross-site");
        let posted =
            request.header("content-type", "application/x-www-form-urlencoded").body(form).await;
        let onward = posted.is(303).header("location").unwrap().strip_prefix(ISSUER).unwrap();
        self.visit(self.client.get(onward)).await
    }

    async fn visit(&self, request: Request) -> Landing {
        self.visit_from("cross-site", request).await
    }

    async fn visit_from(&self, site: &str, request: Request) -> Landing {
        let answer = self.send(request.header("sec-fetch-site", site)).await;
        assert_eq!(answer.is(303).header("cache-control"), Some("no-store"));
        let url = answer.header("location").unwrap().trim_end_matches('#').to_owned();
        Landing { url, answer, client: self.client.clone() }
    }

    /// Sends a request with the cookies, and keeps those that its answer sets.
    pub async fn send(&self, request: Request) -> Answer {
        let held = self.cookies.lock().unwrap().join("; ");
        let answer = request.header("cookie", held).await;
        let mut cookies = self.cookies.lock().unwrap();
        for pair in answer.set_cookies().iter().map(|line| line.split(';').next().unwrap()) {
            let name = pair.split_inclusive('=').next().unwrap();
            cookies.retain(|old| !old.starts_with(name));
            cookies.extend((pair != name).then(|| pair.to_owned()));
        }
        answer
    }
}

impl Landing {
    /// A parameter of the query or the fragment.
    pub fn parameter(&self, name: &str) -> Option<String> {
        let url = Url::parse(&self.url).unwrap();
        let mut parts = url.query().into_iter().chain(url.fragment());
        parts.find_map(|part| parse_form(part).remove(name))
    }

    pub fn error(&self) -> Option<String> {
        self.parameter("error")
    }

    pub fn refresh_token(&self) -> Option<&str> {
        let mut cookies = self.answer.set_cookies().into_iter();
        cookies.find_map(|line| line.strip_prefix("__Secure-refreshToken=")?.split(';').next())
    }

    /// Asserts that the login page is told why, and that there is no session.
    #[track_caller]
    pub fn fails(&self, code: &str) -> &Self {
        assert!(self.url.starts_with(&format!("{ISSUER}/ui/login?")), "{}", self.url);
        assert_eq!((self.error().as_deref(), self.refresh_token()), (Some(code), None));
        self
    }

    /// Refreshes, as the app does once it has loaded.
    pub async fn tokens(&self) -> Tokens {
        let token = self.refresh_token().unwrap_or_else(|| panic!("no session at {}", self.url));
        self.client.refresh(token).await.tokens()
    }
}
