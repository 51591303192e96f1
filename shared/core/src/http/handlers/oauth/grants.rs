//! The routes by which users see the apps that they are signed in to, and sign one out.

use super::shown::ShownClient;
use crate::error::{Error, ErrorCode};
use crate::flows::oauth::apps::{self, ConnectedApp};
use crate::flows::{Call, oauth};
use crate::http::spec::{
    Access, Answer, Function, Gateway, Incoming, Message, Parameter, RouteSpec, Schema, Success,
    answer, handler,
};

pub(super) const ROUTES: &[RouteSpec] = &[
    RouteSpec {
        id: "listGrants",
        method: "GET",
        path: "/grants",
        function: Function::OAuth,
        access: Access::AccessToken,
        summary: "List the apps that the user is signed in to, or has given consent",
        handler: handler!(list),
        success: Success::new(200, "One entry for each app, the last used first"),
        errors: &[ErrorCode::FEATURE_OFF],
        gateway: Gateway::Named("Grants"),
        ..RouteSpec::DEFAULTS
    },
    RouteSpec {
        id: "endGrant",
        method: "DELETE",
        path: "/grants/{id}",
        function: Function::OAuth,
        access: Access::AccessToken,
        summary: "Sign an app out on every device, and withdraw its consent",
        parameters: &[Parameter::path("id", Schema::NON_EMPTY)
            .described("An `id` from the list, or the `sid` of one of the app's access tokens.")],
        handler: handler!(end),
        errors: &[ErrorCode::FEATURE_OFF, ErrorCode::NOT_FOUND],
        gateway: Gateway::Named("EndGrant"),
        ..RouteSpec::DEFAULTS
    },
];

answer! {
    struct GrantList {
        grants: Vec<ListedGrant>,
    }
}

answer! {
    pub struct ListedGrant {
        id: String,
        client: ShownClient,
        scopes: Vec<String>,
        #[schema(Schema::TIME)]
        created_at as "createdAt": String,
        #[schema(Schema::TIME)]
        last_used_at as "lastUsedAt": String,
    }
}

impl ListedGrant {
    pub fn of(app: &ConnectedApp) -> Self {
        Self {
            id: app.client.key().to_string(),
            client: ShownClient::of(&app.client),
            scopes: app.scopes.iter().map(str::to_owned).collect(),
            created_at: app.created_at.to_string(),
            last_used_at: app.last_used_at.to_string(),
        }
    }
}

async fn list(call: &Call<'_>, request: Incoming<'_>) -> Result<Answer<GrantList>, Error> {
    oauth::demand_enabled(call)?;
    let apps = apps::list(call, request.caller(call).await?.account()).await?;
    Ok(Answer::json(GrantList { grants: apps.iter().map(ListedGrant::of).collect() }))
}

async fn end(call: &Call<'_>, request: Incoming<'_>) -> Result<Answer<Message>, Error> {
    oauth::demand_enabled(call)?;
    apps::disconnect(call, &request.caller(call).await?, request.path_parameter("id")).await?;
    Ok(Answer::message("The app is signed out."))
}
