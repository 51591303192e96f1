//! A client, a resource and scopes, as the pages show them to a user.

use crate::error::Error;
use crate::flows::Call;
use crate::flows::oauth::registry;
use crate::http::spec::{OrNull, answer};
use crate::model::oauth::{Client, Permission};

answer! {
    pub struct ShownClient as "App" {
        id: String,
        name: String,
        first_party as "firstParty": bool,
    }
}

impl ShownClient {
    pub fn of(client: &Client) -> Self {
        Self {
            id: client.id.clone(),
            name: client.metadata.client_name.clone(),
            first_party: client.metadata.first_party,
        }
    }
}

answer! {
    /// Who is asking, and for what.
    pub struct ShownRequest {
        client: ShownClient,
        resource: OrNull<ShownResource>,
        scopes: Vec<ShownScope>,
    }
}

answer! {
    pub struct ShownResource as "RequestedResource" {
        resource: String,
        name: String,
    }
}

answer! {
    pub struct ShownScope as "RequestedScope" {
        scope: String,
        /// It is `null` for a scope of OpenID Connect, which the pages have their own words for.
        description: OrNull<String>,
    }
}

impl ShownRequest {
    pub async fn of(
        call: &Call<'_>,
        client: &Client,
        permission: &Permission,
    ) -> Result<Self, Error> {
        let resource = registry::resource_of(call, permission).await?;
        let describe = |scope: &str| resource.as_ref()?.scopes.get(scope).cloned();
        let scopes = permission.scopes.iter();
        let scopes =
            scopes.map(|it| ShownScope { scope: it.to_owned(), description: OrNull(describe(it)) });
        Ok(Self {
            client: ShownClient::of(client),
            scopes: scopes.collect(),
            resource: OrNull(resource.map(|it| ShownResource { resource: it.uri, name: it.name })),
        })
    }
}
