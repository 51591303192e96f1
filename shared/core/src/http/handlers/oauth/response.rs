//! Sending a browser back to a client, by a redirect or by a form that posts itself.

use std::time::Duration;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use http::header::{CONTENT_SECURITY_POLICY, REFERRER_POLICY};
use serde::{Deserialize, Serialize};
use url::form_urlencoded::Serializer;

use super::navigation::own_url;
use super::problem::Problem;
use crate::error::{Error, OAuthError};
use crate::flows::{Call, oauth};
use crate::http::html::escape;
use crate::http::spec::{
    Access, Answer, Function, Incoming, Parameter, Redirect, RouteSpec, Schema, Success, handler,
};
use crate::http::{Reply, Request};
use crate::model::Digest;
use crate::model::oauth::ResponseTarget;
use crate::outage::Outage;
use crate::settings::PlainPageSettings;
use crate::token::oauth::Signed;

pub(super) const ROUTES: &[RouteSpec] = &[RouteSpec {
    id: "returnToClient",
    method: "GET",
    path: "/oauth/return",
    function: Function::OAuth,
    access: Access::OAuthNavigation,
    summary: "Send the browser from one of Pawl's pages back to a client",
    description: "Only Pawl makes these URLs.",
    parameters: &[Parameter::query("response", Schema::NON_EMPTY)],
    handler: handler!(send_signed),
    success: Success::new(303, "To the client"),
    ..RouteSpec::DEFAULTS
}];

/// A user may take this long to confirm a logout.
const SIGNED_LIFETIME: Duration = Duration::from_hours(1);
const SUBMIT: &str = "document.forms[0].submit()";

/// The parameters for a client, and the registered URI that they go to.
#[derive(Deserialize, Serialize)]
pub(super) struct ClientResponse {
    uri: String,
    fields: Vec<(String, String)>,
    is_form_post: bool,
}

impl Signed for ClientResponse {
    const PREFIX: &str = "pawl_rs1_";
}

impl ClientResponse {
    pub fn code(call: &Call<'_>, target: &ResponseTarget, code: &str) -> Self {
        // `iss` tells a client of several providers which one has answered (RFC 9207).
        Self::new(target, &[("code", code), ("iss", &call.settings.issuer)])
    }

    pub fn error(call: &Call<'_>, target: &ResponseTarget, error: &OAuthError) -> Self {
        let description = error.ascii_description();
        let issuer = &call.settings.issuer;
        Self::new(
            target,
            &[("error", error.code.as_str()), ("error_description", &description), ("iss", issuer)],
        )
    }

    /// Makes a response with these fields and the target's `state`.
    pub fn new(target: &ResponseTarget, fields: &[(&str, &str)]) -> Self {
        let state = target.state.as_deref().map(|state| ("state", state));
        let fields = fields.iter().copied().chain(state);
        Self {
            uri: target.redirect_uri.clone(),
            fields: fields.map(|(name, value)| (name.to_owned(), value.to_owned())).collect(),
            is_form_post: target.is_form_post,
        }
    }

    pub fn reply(&self, call: &Call<'_>) -> Reply {
        if self.is_form_post { self.form(call) } else { Reply::redirect(&self.url()) }
    }

    /// Returns a URL that a page's script can go to.
    pub async fn url_for_page(&self, call: &Call<'_>, request: &Request) -> Result<String, Outage> {
        if self.is_form_post { self.url_through_pawl(call, request).await } else { Ok(self.url()) }
    }

    /// Returns a URL on Pawl's own origin that leads to the client.
    pub async fn url_through_pawl(
        &self,
        call: &Call<'_>,
        request: &Request,
    ) -> Result<String, Outage> {
        let now = call.now();
        let signed = self.sign(call.refresh_keys().await?.signer(now), now + SIGNED_LIFETIME);
        Ok(own_url(call, request, "/oauth/return", &[("response", Some(&signed))])?.into())
    }

    /// Appends the fields to the URI as it is spelled, because clients compare it as text.
    fn url(&self) -> String {
        let query = Serializer::new(String::new()).extend_pairs(&self.fields).finish();
        match (query.as_str(), self.uri.contains('?')) {
            ("", _) => self.uri.clone(),
            (_, true) => format!("{}&{query}", self.uri),
            (_, false) => format!("{}?{query}", self.uri),
        }
    }

    /// Renders `response_mode=form_post`. The policy has no `form-action`, because browsers would
    /// apply that to the client's own redirects too.
    ///
    /// Its one word is a built-in one, because no login should wait for the team's words to be read.
    fn form(&self, call: &Call<'_>) -> Reply {
        let settings = call.section::<PlainPageSettings>().ok();
        let words = settings.map(|settings| settings.built_in_words(None, call.accept_language));
        let language = words.as_ref().map_or("en", |words| words.language.as_str());
        let word = escape(words.as_ref().map_or("Continue", |words| words.get("/continue")));
        let inputs = String::from_iter(self.fields.iter().map(|(name, value)| {
            format!(r#"<input type="hidden" name="{}" value="{}">"#, escape(name), escape(value))
        }));
        let action = escape(&self.uri);
        let html = format!(
            r#"<!doctype html><html lang="{language}"><meta charset="utf-8"><title>{word}</title><form method="post" action="{action}">{inputs}<noscript><button>{word}</button></noscript></form><script>{SUBMIT}</script>"#
        );
        let script = STANDARD.encode(Digest::of(SUBMIT).0);
        let policy = format!("default-src 'none'; script-src 'sha256-{script}'; base-uri 'none'");
        Reply::text("text/html; charset=utf-8", html)
            .with(CONTENT_SECURITY_POLICY, &policy)
            .with(REFERRER_POLICY, "strict-origin")
    }
}

async fn send_signed(call: &Call<'_>, request: Incoming<'_>) -> Result<Answer<Redirect>, Error> {
    oauth::demand_enabled(call)?;
    let text = request.query_value("response").unwrap_or_default();
    let response = ClientResponse::open_unexpired(&text, &*call.refresh_keys().await?, call.now());
    Ok(Answer::from_reply(match response {
        Some(response) => response.reply(call),
        None => Problem::Expired.page(call, &request, None).await?,
    }))
}
