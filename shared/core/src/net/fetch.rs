//! Calls a service without the AWS SDK, with a limit on the answer's size. It follows no redirects
//! and never retries.

use aws_smithy_types::body::SdkBody;
use http::header::USER_AGENT;
use http::{HeaderValue, Request, Response};
use url::{Host, Url};

use super::connection::{Connection, ConnectionError};

/// Why a fetch failed. It carries no cause, because a cause could quote the URL.
#[derive(Clone, Copy, Debug, Eq, PartialEq, thiserror::Error)]
pub(crate) enum FetchError {
    #[error("could not be reached")]
    Connection,
    #[error("gave an answer that is too large")]
    TooLarge,
}

/// Sends one request. The caller must set the deadline. The connection is not kept, because it may
/// die while Lambda has frozen the instance.
pub(crate) async fn fetch(
    mut request: Request<Vec<u8>>,
    max_bytes: usize,
) -> Result<Response<Vec<u8>>, FetchError> {
    // AWS WAF's core rules block a request without this header.
    request.headers_mut().entry(USER_AGENT).or_insert(HeaderValue::from_static("pawl"));
    let mut connection = Connection::open(request.uri()).await?;
    Ok(connection.send(request.map(SdkBody::from), max_bytes).await?)
}

/// Returns whether nobody on the network can read a call to the URL. That needs `https`, or `http`
/// on loopback.
pub(crate) fn is_private(url: &Url) -> bool {
    let is_loopback = url.host().is_some_and(|host| match host {
        Host::Domain(name) => name == "localhost",
        Host::Ipv4(address) => address.is_loopback(),
        Host::Ipv6(address) => address.is_loopback(),
    });
    url.scheme() == "https" || (url.scheme() == "http" && is_loopback)
}

impl From<ConnectionError> for FetchError {
    fn from(error: ConnectionError) -> Self {
        match error {
            ConnectionError::TooLarge => Self::TooLarge,
            ConnectionError::Url
            | ConnectionError::Connect(_)
            | ConnectionError::Http(_)
            | ConnectionError::CutOff(_) => Self::Connection,
        }
    }
}
