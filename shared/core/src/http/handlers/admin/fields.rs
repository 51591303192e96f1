//! What several admin routes read from a request.

use crate::error::Error;
use crate::http::Request;
use crate::http::body::{Body, invalid};
use crate::http::spec::{Content, Described, Incoming, Object, Parameter, RequestBody, Unknown};
use crate::model::UserId;
use crate::rules::oauth::registration::Fields;

pub(super) const ID_IN_PATH: Parameter = Parameter::path("id", UserId::SCHEMA)
    .described("The user's id, or `-` if the id is in the query.");
pub(super) const ID_IN_QUERY: Parameter = Parameter::query("id", UserId::SCHEMA)
    .described("For an id with `/`, `%`, `?` or `#`, which a gateway's path cannot carry.");

/// The id of the user whom the request is about.
///
/// An HTTP API decodes a path before Pawl sees it, so an id with `/`, `%`, `?` or `#` cannot travel in
/// the path. Such an id goes in `?id=`, and the path has `-` in its place.
pub(super) fn user_id<B>(request: &Incoming<'_, B>) -> Result<UserId, Error> {
    let id = match (request.path_parameter("id"), request.query_value("id")) {
        (id, None) => id.to_owned(),
        ("-", Some(id)) => id,
        (_, Some(_)) => return Err(invalid("With `?id=`, the id in the path must be `-`.")),
    };
    UserId::parse(&id).or(Err(Error::NotFound("user")))
}

/// A body that must have no fields. A backend that names one session there must not end them all.
pub(super) struct NoFields;

impl RequestBody for NoFields {
    const CONTENT: Content = Content::Empty;

    fn read(request: &Request) -> Result<Self, Error> {
        match Body::parse(request)?.names().next() {
            Some(_) => Err(invalid("This route takes no field in its body.")),
            None => Ok(Self),
        }
    }
}

/// Reads a body whose values a rule checks. It refuses any field that `object` does not declare.
pub(super) fn known_fields(request: &Request, object: &Object) -> Result<Fields, Error> {
    let body = Body::parse(request)?;
    Unknown::Refuse.check(&body, object)?;
    Ok(body.into_fields())
}
