//! Opens the URL at which a login begins. A provider answers an unknown client or callback URL with
//! an error page, and sends any other error to the callback URL (RFC 6749 §4.1.2.1).

use http::header::{ACCEPT, LOCATION};
use http::{Request, Response, StatusCode};
use url::Url;

use super::Report;
use crate::config::Config;
use crate::discovery::Metadata;
use crate::web::{self, Web};
use crate::{Attempt, Error, authorization};

pub(super) async fn check(
    web: &dyn Web,
    config: &Config,
    metadata: &Metadata,
    attempt: &Attempt,
    report: &mut Report,
) {
    let endpoint = &metadata.authorization_endpoint;
    let untested = |cause: String| format!("The check could not test the login page: {cause}.");
    let answer = match open(web, config, metadata, attempt).await {
        Ok(answer) => answer,
        Err(error) => return report.note(untested(error.to_string())),
    };
    let status = answer.status();
    if let Some(error) = error_sent_to(&attempt.callback, &answer) {
        report.problem(format!("{endpoint} turns a login away with the error {error:.64}"));
    } else if status == StatusCode::BAD_REQUEST {
        report.problem(format!(
            "{endpoint} answered 400, as it does if the callback URL is not registered or the client id is wrong"
        ));
    } else if !status.is_success() && !status.is_redirection() {
        // A firewall may refuse this program and still let a browser through.
        report.note(untested(format!("{endpoint} answered {}", status.as_u16())));
    }
}

async fn open(
    web: &dyn Web,
    config: &Config,
    metadata: &Metadata,
    attempt: &Attempt,
) -> Result<Response<Vec<u8>>, Error> {
    let url = authorization::url(config, metadata, attempt, &[])?;
    let request = Request::get(url).header(ACCEPT, "text/html");
    web::send(web, &metadata.authorization_endpoint, request, Vec::new()).await
}

fn error_sent_to(callback: &str, answer: &Response<Vec<u8>>) -> Option<String> {
    let location = answer.headers().get(LOCATION)?.to_str().ok()?;
    let url = Url::parse(location).ok().filter(|_| location.starts_with(callback))?;
    url.query_pairs().find(|(name, _)| name == "error").map(|(_, error)| error.into_owned())
}
