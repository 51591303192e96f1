//! The admin routes of OAuth clients.

use super::client_fields::{ClientRequest, ManagedClient};
use super::fields::NoFields;
use crate::error::{Error, ErrorCode};
use crate::flows::oauth::operator::clients;
use crate::flows::{Call, oauth};
use crate::http::spec::{
    Access, Answer, Function, Incoming, Parameter, RouteSpec, Schema, Success, answer, handler,
};

pub(super) const ROUTES: &[RouteSpec] = &[
    RouteSpec {
        id: "createClient",
        method: "POST",
        path: "/admin/clients",
        function: Function::Admin,
        access: Access::Admin,
        summary: "Create an OAuth client",
        handler: handler!(create),
        success: Success::new(201, "The client, with its secret unless it is public"),
        errors: &[ErrorCode::FEATURE_OFF],
        ..RouteSpec::DEFAULTS
    },
    RouteSpec {
        id: "listClients",
        method: "GET",
        path: "/admin/clients",
        function: Function::Admin,
        access: Access::Admin,
        summary: "List the OAuth clients",
        handler: handler!(list),
        success: Success::new(200, "All clients, oldest first"),
        errors: &[ErrorCode::FEATURE_OFF],
        ..RouteSpec::DEFAULTS
    },
    RouteSpec {
        id: "getClient",
        method: "GET",
        path: "/admin/clients/{id}",
        function: Function::Admin,
        access: Access::Admin,
        summary: "Show an OAuth client",
        parameters: &[ID],
        handler: handler!(show),
        success: THE_CLIENT,
        errors: &[ErrorCode::FEATURE_OFF, ErrorCode::NOT_FOUND],
        ..RouteSpec::DEFAULTS
    },
    RouteSpec {
        id: "updateClient",
        method: "PATCH",
        path: "/admin/clients/{id}",
        function: Function::Admin,
        access: Access::Admin,
        summary: "Change an OAuth client",
        description: "A field that is not given stays as it is, and a list replaces the whole list. `null` removes `backchannel_logout_uri` or `scope`. `first_party` cannot change, and nor can whether the client is public.",
        parameters: &[ID],
        handler: handler!(update),
        success: THE_CLIENT,
        errors: &[ErrorCode::FEATURE_OFF, ErrorCode::NOT_FOUND],
        ..RouteSpec::DEFAULTS
    },
    RouteSpec {
        id: "deleteClient",
        method: "DELETE",
        path: "/admin/clients/{id}",
        function: Function::Admin,
        access: Access::Admin,
        summary: "Delete an OAuth client",
        parameters: &[ID],
        handler: handler!(delete),
        success: THE_CLIENT,
        errors: &[ErrorCode::FEATURE_OFF, ErrorCode::NOT_FOUND],
        ..RouteSpec::DEFAULTS
    },
    RouteSpec {
        id: "addClientSecret",
        method: "POST",
        path: "/admin/clients/{id}/secrets",
        function: Function::Admin,
        access: Access::Admin,
        summary: "Give a client a second secret",
        description: "Both secrets work until you retire one.",
        parameters: &[ID],
        handler: handler!(add_secret),
        success: Success::new(201, "The client, with its new secret"),
        errors: &[ErrorCode::FEATURE_OFF, ErrorCode::NOT_FOUND],
        ..RouteSpec::DEFAULTS
    },
    RouteSpec {
        id: "retireClientSecret",
        method: "DELETE",
        path: "/admin/clients/{id}/secrets/{secretId}",
        function: Function::Admin,
        access: Access::Admin,
        summary: "Retire one of a client's two secrets",
        parameters: &[ID, SECRET_ID],
        handler: handler!(retire_secret),
        success: THE_CLIENT,
        errors: &[ErrorCode::FEATURE_OFF, ErrorCode::NOT_FOUND],
        ..RouteSpec::DEFAULTS
    },
];

const THE_CLIENT: Success = Success::new(200, "The client");
const ID: Parameter = Parameter::path("id", Schema::NON_EMPTY).described("The `client_id`.");
const SECRET_ID: Parameter = Parameter::path("secretId", Schema::NON_EMPTY)
    .described("The secret's first eight characters.");

async fn create(
    call: &Call<'_>,
    request: Incoming<'_, ClientRequest>,
) -> Result<Answer<ManagedClient>, Error> {
    oauth::demand_enabled(call)?;
    let (client, secret) = clients::create(call, &request.body()?.0).await?;
    Ok(Answer::json(ManagedClient::of(&client, secret.as_deref().map(String::as_str))))
}

answer! {
    struct ManagedClientList {
        clients: Vec<ManagedClient>,
    }
}

async fn list(call: &Call<'_>, _: Incoming<'_>) -> Result<Answer<ManagedClientList>, Error> {
    oauth::demand_enabled(call)?;
    let all = clients::list(call).await?;
    let clients = all.iter().map(|client| ManagedClient::of(client, None)).collect();
    Ok(Answer::json(ManagedClientList { clients }))
}

async fn show(call: &Call<'_>, request: Incoming<'_>) -> Result<Answer<ManagedClient>, Error> {
    oauth::demand_enabled(call)?;
    let client = clients::find(call, request.path_parameter("id")).await?;
    Ok(Answer::json(ManagedClient::of(&client, None)))
}

async fn update(
    call: &Call<'_>,
    request: Incoming<'_, ClientRequest>,
) -> Result<Answer<ManagedClient>, Error> {
    oauth::demand_enabled(call)?;
    let client = clients::edit(call, request.path_parameter("id"), &request.body()?.0).await?;
    Ok(Answer::json(ManagedClient::of(&client, None)))
}

async fn delete(
    call: &Call<'_>,
    request: Incoming<'_, NoFields>,
) -> Result<Answer<ManagedClient>, Error> {
    oauth::demand_enabled(call)?;
    request.body()?;
    let client = clients::delete(call, request.path_parameter("id")).await?;
    Ok(Answer::json(ManagedClient::of(&client, None)))
}

async fn add_secret(
    call: &Call<'_>,
    request: Incoming<'_, NoFields>,
) -> Result<Answer<ManagedClient>, Error> {
    oauth::demand_enabled(call)?;
    request.body()?;
    let (client, secret) = clients::add_secret(call, request.path_parameter("id")).await?;
    Ok(Answer::json(ManagedClient::of(&client, Some(&secret))))
}

async fn retire_secret(
    call: &Call<'_>,
    request: Incoming<'_, NoFields>,
) -> Result<Answer<ManagedClient>, Error> {
    oauth::demand_enabled(call)?;
    request.body()?;
    let secret_id = request.path_parameter("secretId");
    let client = clients::retire_secret(call, request.path_parameter("id"), secret_id).await?;
    Ok(Answer::json(ManagedClient::of(&client, None)))
}
