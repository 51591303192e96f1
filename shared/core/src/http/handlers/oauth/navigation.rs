//! What the routes that a browser navigates to share.

use ::cookie::SameSite;
use url::Url;

use crate::error::Error;
use crate::flows::Call;
use crate::http::body::check_size;
use crate::http::spec::{Content, RequestBody, Schema};
use crate::http::{Request, cookie};
use crate::outage::Outage;
use crate::rules::oauth::parameters::Parameters;
use crate::settings::AppSettings;

/// The parameters of a navigation that comes as a posted form.
pub(super) struct PostedParameters(pub Parameters);

impl RequestBody for PostedParameters {
    const CONTENT: Content = Content::Form(Schema::Json(
        r#"{ "type": "object", "additionalProperties": { "type": "string" } }"#,
    ));

    fn read(request: &Request) -> Result<Self, Error> {
        Ok(Self(Parameters::parse(check_size(request)?)))
    }
}

/// Returns the URL of one of Pawl's routes, under the host name that the browser is using. A
/// parameter without a value is left out.
pub(super) fn own_url(
    call: &Call<'_>,
    request: &Request,
    path: &str,
    query: &[(&str, Option<&str>)],
) -> Result<Url, Outage> {
    let app = call.section::<AppSettings>()?.at_host(request.header("host"));
    Ok(with_query(app.route(path), query))
}

pub(super) fn with_query(mut url: Url, query: &[(&str, Option<&str>)]) -> Url {
    for (name, value) in query {
        if let Some(value) = value {
            url.query_pairs_mut().append_pair(name, value);
        }
    }
    url
}

/// Whether the browser has posted a form from another site. It then sends no `Lax` cookie, but it
/// does with the redirect that follows.
pub(super) fn is_posted_without_cookies(call: &Call<'_>, request: &Request) -> bool {
    request.method == "POST"
        && request.header("origin").is_some()
        && has_no_refresh_cookie(call, request)
}

/// Whether the browser may hold a `Strict` refresh cookie that it has not sent. Only one of Pawl's own
/// pages can find out.
pub(super) fn may_hide_its_cookie(call: &Call<'_>, request: &Request) -> bool {
    call.settings.cookie.same_site == SameSite::Strict && has_no_refresh_cookie(call, request)
}

fn has_no_refresh_cookie(call: &Call<'_>, request: &Request) -> bool {
    cookie::refresh_tokens(&call.settings.cookie, request).is_empty()
}
