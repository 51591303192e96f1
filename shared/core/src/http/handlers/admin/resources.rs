//! The admin routes of resources. A resource's URI goes in the query, because a gateway's path cannot
//! carry it.

use serde_json::{Value, json};

use super::fields::{NoFields, known_fields};
use crate::error::{Error, ErrorCode};
use crate::flows::oauth::operator::resources;
use crate::flows::{Call, oauth};
use crate::http::Request;
use crate::http::body::invalid;
use crate::http::spec::{
    Access, Answer, Content, Function, Incoming, Object, Parameter, RequestBody, RouteSpec, Schema,
    Success, answer, field, handler,
};
use crate::model::oauth::Resource;
use crate::rules::oauth::registration::Fields;

pub(super) const ROUTES: &[RouteSpec] = &[
    RouteSpec {
        id: "createResource",
        method: "POST",
        path: "/admin/resources",
        function: Function::Admin,
        access: Access::Admin,
        summary: "Register an API that clients can get tokens for",
        handler: handler!(create),
        success: Success::new(201, "The resource"),
        errors: &[ErrorCode::FEATURE_OFF, ErrorCode::ID_TAKEN],
        ..RouteSpec::DEFAULTS
    },
    RouteSpec {
        id: "listResources",
        method: "GET",
        path: "/admin/resources",
        function: Function::Admin,
        access: Access::Admin,
        summary: "List the resources",
        handler: handler!(list),
        success: Success::new(200, "All resources"),
        errors: &[ErrorCode::FEATURE_OFF],
        ..RouteSpec::DEFAULTS
    },
    RouteSpec {
        id: "updateResource",
        method: "PATCH",
        path: "/admin/resources",
        function: Function::Admin,
        access: Access::Admin,
        summary: "Change a resource",
        description: "A field that is not given stays as it is. `scopes` replaces all the scopes.",
        parameters: &[URI],
        handler: handler!(update),
        success: THE_RESOURCE,
        errors: &[ErrorCode::FEATURE_OFF, ErrorCode::NOT_FOUND],
        ..RouteSpec::DEFAULTS
    },
    RouteSpec {
        id: "deleteResource",
        method: "DELETE",
        path: "/admin/resources",
        function: Function::Admin,
        access: Access::Admin,
        summary: "Delete a resource",
        parameters: &[URI],
        handler: handler!(delete),
        success: THE_RESOURCE,
        errors: &[ErrorCode::FEATURE_OFF, ErrorCode::NOT_FOUND],
        ..RouteSpec::DEFAULTS
    },
];

const THE_RESOURCE: Success = Success::new(200, "The resource");
const URI: Parameter = Parameter::query("resource", Schema::NON_EMPTY)
    .described("The resource's URI. It is required.");
const SCOPES: Schema =
    Schema::Json(r#"{ "type": "object", "additionalProperties": { "type": "string" } }"#);

answer! {
    struct ManagedResource {
        resource: String,
        name: String,
        #[schema(SCOPES)]
        scopes: Value,
    }
}

impl ManagedResource {
    fn of(resource: Resource) -> Self {
        Self { resource: resource.uri, name: resource.name, scopes: json!(resource.scopes) }
    }
}

struct CreateResourceRequest(Fields);

impl CreateResourceRequest {
    const OBJECT: &Object = &Object {
        name: "CreateResourceRequest",
        fields: &[
            field!(resource, String, ["The API's URI, which is the `aud` of its tokens."]),
            field!(name, String, ["The name that users see, of up to 64 characters."]),
            field!(scopes, Option<Value>, ["Each scope, with the words that describe it."] SCOPES),
        ],
        allows_other_fields: false,
    };
}

impl RequestBody for CreateResourceRequest {
    const CONTENT: Content = Content::Json(Schema::Object(Self::OBJECT));

    fn read(request: &Request) -> Result<Self, Error> {
        known_fields(request, Self::OBJECT).map(Self)
    }
}

async fn create(
    call: &Call<'_>,
    request: Incoming<'_, CreateResourceRequest>,
) -> Result<Answer<ManagedResource>, Error> {
    oauth::demand_enabled(call)?;
    Ok(Answer::json(ManagedResource::of(resources::create(call, &request.body()?.0).await?)))
}

answer! {
    struct ManagedResourceList {
        resources: Vec<ManagedResource>,
    }
}

async fn list(call: &Call<'_>, _: Incoming<'_>) -> Result<Answer<ManagedResourceList>, Error> {
    oauth::demand_enabled(call)?;
    let resources = resources::list(call).await?.into_iter().map(ManagedResource::of).collect();
    Ok(Answer::json(ManagedResourceList { resources }))
}

struct UpdateResourceRequest(Fields);

impl UpdateResourceRequest {
    const OBJECT: &Object = &Object {
        name: "UpdateResourceRequest",
        fields: &[field!(name, Option<String>, []), field!(scopes, Option<Value>, [] SCOPES)],
        allows_other_fields: false,
    };
}

impl RequestBody for UpdateResourceRequest {
    const CONTENT: Content = Content::Json(Schema::Object(Self::OBJECT));

    fn read(request: &Request) -> Result<Self, Error> {
        known_fields(request, Self::OBJECT).map(Self)
    }
}

async fn update(
    call: &Call<'_>,
    request: Incoming<'_, UpdateResourceRequest>,
) -> Result<Answer<ManagedResource>, Error> {
    oauth::demand_enabled(call)?;
    let resource = resources::edit(call, &uri(&request)?, &request.body()?.0).await?;
    Ok(Answer::json(ManagedResource::of(resource)))
}

async fn delete(
    call: &Call<'_>,
    request: Incoming<'_, NoFields>,
) -> Result<Answer<ManagedResource>, Error> {
    oauth::demand_enabled(call)?;
    request.body()?;
    Ok(Answer::json(ManagedResource::of(resources::delete(call, &uri(&request)?).await?)))
}

fn uri(request: &Request) -> Result<String, Error> {
    request.query_value("resource").ok_or_else(|| invalid("The query has no `resource`."))
}
