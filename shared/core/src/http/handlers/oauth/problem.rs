//! The page for a navigation that cannot be sent back to its client.
//!
//! It has no script, and nothing from the request gets into it. Its styles come from the `pages`
//! function, and it can be read without them.

use http::StatusCode;
use http::header::{CONTENT_LANGUAGE, CONTENT_SECURITY_POLICY, REFERRER_POLICY, X_FRAME_OPTIONS};

use crate::error::Error;
use crate::flows::Call;
use crate::flows::oauth::authorize::NoRecipient;
use crate::http::html::{UNVERSIONED, allowing_logo, escape, fill};
use crate::http::{Reply, Request, error};
use crate::settings::{AppSettings, PlainPageSettings};

const POLICY: &str = "default-src 'none'; style-src 'self'; base-uri 'none'; form-action 'none'; \
    frame-ancestors 'none'; img-src 'self'";

pub(super) enum Problem {
    NoRecipient(NoRecipient),
    /// The request has expired, has been answered, or was begun in another browser.
    Expired,
    /// An outage or a rate limit has stopped the request. Loading the page again may work.
    TryAgain(Error),
}

impl Problem {
    pub async fn page(
        self,
        call: &Call<'_>,
        http: &Request,
        ui_locales: Option<&str>,
    ) -> Result<Reply, Error> {
        let problem = match self {
            Self::TryAgain(cause) => Self::TryAgain(error::audit(cause, call)),
            other => other,
        };
        let app = call.section::<AppSettings>()?;
        let settings = call.section::<PlainPageSettings>()?;
        let words = settings.built_in_words(ui_locales, call.accept_language);
        let words = settings.with_own_words(words, &call.service.aws, call.now()).await;
        let word = |pointer: &str| escape(&words.get(pointer).replace("{app}", &app.title()));
        let own_word = |name: &str| word(&format!("/oauth/problem/{name}"));
        let (heading, text) = problem.words();
        // An empty link loads this page again, but cannot repeat a posted form.
        let (href, label) = match (&problem, &app.url) {
            (Self::TryAgain(_), _) if http.method != "POST" => (String::new(), word("/retry")),
            (_, Some(url)) => (escape(url), word("/backToApp")),
            (_, None) => (escape(app.page("account").path()), word("/account/title")),
        };
        let assets = escape(app.route(&format!("/ui/assets/{UNVERSIONED}")).path());
        let logo = settings.logo_url.as_deref().map(escape);
        let values = [
            ("language", words.language.as_str().to_owned()),
            ("direction", word("/direction")),
            ("title", word("/title").replace("{title}", &own_word(heading))),
            ("icon", logo.clone().unwrap_or_else(|| format!("{assets}/icon.svg"))),
            ("assets", assets),
            ("logo", logo.map(|url| format!(r#"<img src="{url}" alt="">"#)).unwrap_or_default()),
            ("name", escape(&app.title())),
            ("heading", own_word(heading)),
            ("text", own_word(text)),
            ("href", href),
            ("label", label),
            ("forDeveloper", own_word("forDeveloper")),
            ("cause", escape(&problem.cause())),
        ];
        let html = fill(pawl_pages_files::PROBLEM_DOCUMENT, &values);
        let reply = Reply::text("text/html; charset=utf-8", html)
            .with_status(problem.status())
            .with(CONTENT_SECURITY_POLICY, &allowing_logo(POLICY, settings.logo_url.as_deref()))
            .with(CONTENT_LANGUAGE, words.language.as_str())
            .varying_by("Accept-Language")
            .with(X_FRAME_OPTIONS, "DENY")
            .with(REFERRER_POLICY, "no-referrer");
        Ok(match &problem {
            Self::TryAgain(cause) => error::header(cause, call)
                .into_iter()
                .fold(reply, |reply, (name, value)| reply.with(name, &value)),
            _ => reply,
        })
    }

    fn status(&self) -> StatusCode {
        match self {
            Self::TryAgain(cause) => cause.code().status(),
            _ => StatusCode::BAD_REQUEST,
        }
    }

    /// Returns the names of the heading and of the text, in the group `oauth.problem` of the words.
    fn words(&self) -> (&'static str, &'static str) {
        match self {
            Self::NoRecipient(_) => ("wrongTitle", "wrong"),
            Self::Expired => ("expiredTitle", "expired"),
            Self::TryAgain(Error::RateLimited { .. }) => ("againTitle", "limited"),
            Self::TryAgain(_) => ("againTitle", "unavailable"),
        }
    }

    /// Returns the line for the client's developer, which is always in English.
    fn cause(&self) -> String {
        let cause = match self {
            Self::NoRecipient(NoRecipient::UnknownClient) => {
                "`client_id` is missing, or names no client."
            }
            Self::NoRecipient(NoRecipient::UnknownRedirect) => {
                "`redirect_uri` is missing, or is not one that the client has registered."
            }
            Self::Expired => {
                "The request is over an hour old, has been answered, or has no cookie in this browser."
            }
            Self::TryAgain(cause) => return format!("{}: {cause}", cause.code().as_str()),
        };
        cause.to_owned()
    }
}
