//! Prints a client, with the settings that its library needs.

use pawl_core::internal::oauth::{Client, GrantType, Resource, Scopes, client_json};
use serde_json::{Value, json};

use crate::output::{self, Format, printable};

pub struct Description<'a> {
    pub issuer: &'a str,
    pub client: &'a Client,
    pub new_secret: Option<&'a str>,
    /// All registered resources.
    pub resources: &'a [Resource],
}

impl Description<'_> {
    pub fn print(&self, format: Format) {
        if format.json {
            let mut object = client_json(self.client, self.new_secret);
            object["issuer"] = self.issuer.into();
            object["discovery_url"] = self.discovery_url().into();
            output::result(object);
        } else {
            for (label, values) in self.rows() {
                for value in values {
                    output::result(format_args!("{label:26}{}", printable(&value)));
                }
            }
        }
        if self.new_secret.is_some() {
            output::note("Copy the secret now. Pawl cannot show it again.");
        }
        for uri in &self.client.metadata.resources {
            if !self.resources.iter().any(|resource| resource.is_named_by(uri)) {
                output::note(format_args!(
                    "warning: {uri} is not registered. Add it with `pawl resources create`."
                ));
            }
        }
    }

    fn rows(&self) -> Vec<(&'static str, Vec<String>)> {
        let metadata = &self.client.metadata;
        let one = |value: &str| vec![value.to_owned()];
        let secrets = self.client.secrets.iter().map(|secret| match self.new_secret {
            Some(new) if new.starts_with(&secret.id) => new.to_owned(),
            _ => format!("{}... (added {})", secret.id, secret.created_at),
        });
        let if_used = |grant_type, value: &str| {
            Vec::from_iter(self.client.may_use(grant_type).then(|| value.to_owned()))
        };
        let token_url = format!("{}/oauth/token", self.issuer);
        let pkce = if metadata.require_pkce { "required, with S256" } else { "optional" };
        let grant_types = Vec::from_iter(metadata.grant_types.iter().map(|it| it.as_str()));
        vec![
            ("Name", one(&metadata.client_name)),
            ("Kind", one(&kind(self.client))),
            ("Issuer", one(self.issuer)),
            ("Discovery URL", one(&self.discovery_url())),
            ("Token URL", if_used(GrantType::ClientCredentials, &token_url)),
            ("Client ID", one(&self.client.id)),
            ("Client secret", secrets.collect()),
            ("Redirect URI", metadata.redirect_uris.clone()),
            ("Post-logout redirect URI", metadata.post_logout_redirect_uris.clone()),
            ("Back-channel logout URI", Vec::from_iter(metadata.backchannel_logout_uri.clone())),
            ("Resource", metadata.resources.clone()),
            ("Scopes", Vec::from_iter(Some(self.scopes().join(" ")).filter(|it| !it.is_empty()))),
            ("Grant types", one(&grant_types.join(" "))),
            ("PKCE", if_used(GrantType::AuthorizationCode, pkce)),
        ]
    }

    fn discovery_url(&self) -> String {
        format!("{}/.well-known/openid-configuration", self.issuer)
    }

    /// Returns the usual scopes of a login, and those of the resources that the client lists.
    fn scopes(&self) -> Vec<&str> {
        let metadata = &self.client.metadata;
        let mut scopes = Vec::new();
        if self.client.may_use(GrantType::AuthorizationCode)
            || self.client.may_use(GrantType::DeviceCode)
        {
            scopes.extend([Scopes::OPENID, Scopes::EMAIL, Scopes::PROFILE]);
        }
        if let Some(allowed) = &metadata.scope {
            scopes.extend(allowed.of_resource());
        } else {
            let is_listed =
                |it: &&Resource| metadata.resources.iter().any(|uri| it.is_named_by(uri));
            let listed = self.resources.iter().filter(is_listed);
            scopes.extend(listed.flat_map(|resource| resource.scopes.keys().map(String::as_str)));
        }
        scopes
    }
}

pub fn print_list(clients: &[Client], format: Format) {
    let row = |client: &Client| -> Value {
        if format.json {
            return client_json(client, None);
        }
        json!({ "id": client.id, "name": client.metadata.client_name, "kind": kind(client) })
    };
    format.table(&["id", "name", "kind"], &Vec::from_iter(clients.iter().map(row)));
}

fn kind(client: &Client) -> String {
    let party = if client.metadata.first_party { "first-party" } else { "third-party" };
    format!("{party}, {}", if client.is_public() { "public" } else { "confidential" })
}
