//! The page for a navigation that cannot be sent back to its client.

use http::StatusCode;
use http::header::{CONTENT_SECURITY_POLICY, REFERRER_POLICY};

use crate::error::Error;
use crate::flows::Call;
use crate::flows::oauth::authorize::NoRecipient;
use crate::http::html::escape;
use crate::http::{Reply, Request, error};

pub(super) enum Problem {
    NoRecipient(NoRecipient),
    /// The request has expired, has been answered, or was begun in another browser.
    Expired,
    /// An outage or a rate limit has stopped the request. Loading the page again may work.
    TryAgain(Error),
}

impl Problem {
    pub fn page(
        self,
        call: &Call<'_>,
        _: &Request,
        _ui_locales: Option<&str>,
    ) -> Result<Reply, Error> {
        let (status, text) = match self {
            Self::NoRecipient(NoRecipient::UnknownClient) => {
                (StatusCode::BAD_REQUEST, "`client_id` is missing, or names no client.".to_owned())
            }
            Self::NoRecipient(NoRecipient::UnknownRedirect) => (
                StatusCode::BAD_REQUEST,
                "`redirect_uri` is missing, or is not one that the client has registered."
                    .to_owned(),
            ),
            Self::Expired => {
                (StatusCode::BAD_REQUEST, "This login has expired. Go back to the app.".to_owned())
            }
            Self::TryAgain(cause) => {
                let cause = error::audit(cause, call);
                (cause.code().status(), cause.to_string())
            }
        };
        let html = format!("<!doctype html><p>{}</p>", escape(&text));
        Ok(Reply::text("text/html; charset=utf-8", html)
            .with_status(status)
            .with(CONTENT_SECURITY_POLICY, "default-src 'none'; frame-ancestors 'none'")
            .with(REFERRER_POLICY, "no-referrer"))
    }
}
