//! Signed calls to an app's backend, as [Standard Webhooks](https://www.standardwebhooks.com)
//! specifies them. The sign-up hook and the webhook for events both go through here.

mod secret;

use std::fmt;
use std::time::Duration;

use futures_util::FutureExt;
use http::header::CONTENT_TYPE;
use http::{Request, Response, Uri};
use secret::SigningSecret;
use serde_json::Value;
use url::Url;

use crate::aws::Aws;
use crate::net::{FetchError, fetch, is_private};
use crate::settings::error::StartError;
use crate::time::Timestamp;
use crate::variables::{SettingError, Variables};

/// A URL of the app's, and the secret that signs the calls to it.
pub(crate) struct Endpoint {
    url: Uri,
    secret: SigningSecret,
}

/// One call to an [`Endpoint`].
pub(crate) struct Message<'a> {
    /// The `webhook-id`, by which the receiver recognises a repeat.
    pub id: &'a str,
    pub body: &'a Value,
    pub sent_at: Timestamp,
}

/// How long a caller waits for an answer, and how much of it the caller reads.
#[derive(Clone, Copy)]
pub(crate) struct AnswerLimits {
    pub deadline: Duration,
    pub max_bytes: usize,
}

/// Why a call got no answer. The message follows the endpoint's name, and never holds its URL.
#[derive(Debug, thiserror::Error)]
pub(crate) enum CallError {
    #[error("was not called, because its secret could not be read: {0}")]
    Secret(#[from] StartError),
    #[error("did not answer within {} seconds", .0.as_secs())]
    Late(Duration),
    #[error(transparent)]
    Fetch(#[from] FetchError),
}

impl Endpoint {
    /// Makes the endpoint whose URL is in `variable`. It returns `None` if that is not set.
    pub fn read(vars: Variables<'_>, variable: &str) -> Result<Option<Self>, SettingError> {
        let secret = SigningSecret::find(vars)?;
        let Some(url) = vars.text(variable) else { return Ok(None) };
        let error = |problem| SettingError::new(variable, problem);
        // The error does not repeat the value, whose path or query may be a secret.
        let url = parse_url(&url).ok_or_else(|| {
            error("must be an https URL, or http on loopback, with no user, password or fragment")
        })?;
        let secret =
            secret.ok_or_else(|| error("needs PAWL_WEBHOOK_SECRET, which signs the calls"))?;
        Ok(Some(Self { url, secret }))
    }

    /// Checks the secret at the start, unless it is in Secrets Manager. That one is read at the
    /// first call, so that a problem with it stops no login and no mail.
    pub async fn check_secret(&self, aws: &Aws, now: Timestamp) -> Result<(), StartError> {
        if self.secret.is_in_secrets_manager() {
            return Ok(());
        }
        self.secret.keys(aws, now).await.map(drop)
    }

    /// Signs the message and posts it once. A redirect is returned as the answer.
    pub async fn post(
        &self,
        aws: &Aws,
        message: Message<'_>,
        limits: AnswerLimits,
    ) -> Result<Response<Vec<u8>>, CallError> {
        let body = message.body.to_string();
        let timestamp = message.sent_at.seconds();
        let keys = self.secret.keys(aws, message.sent_at).await?;
        let request = Request::post(self.url.clone())
            .header(CONTENT_TYPE, "application/json")
            .header("webhook-id", message.id)
            .header("webhook-timestamp", timestamp)
            .header("webhook-signature", keys.sign(&format!("{}.{timestamp}.{body}", message.id)))
            .body(body.into_bytes())
            .map_err(|_| FetchError::Connection)?;
        let answer = fetch(request, limits.max_bytes).boxed();
        let answer = tokio::time::timeout(limits.deadline, answer).await;
        Ok(answer.map_err(|_| CallError::Late(limits.deadline))??)
    }
}

/// Shows only the host, because the rest of the URL may be a secret.
impl fmt::Debug for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Endpoint({})", self.url.host().unwrap_or_default())
    }
}

fn parse_url(text: &str) -> Option<Uri> {
    let url = Url::parse(text).ok().filter(is_private)?;
    let is_plain = url.username().is_empty() && url.password().or(url.fragment()).is_none();
    url.as_str().parse().ok().filter(|_| is_plain)
}
