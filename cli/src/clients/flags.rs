//! The flags that describe a client. Each sets a field of the admin API, and the core checks those.

use pawl_core::internal::oauth::GrantType;
use serde_json::{Map, Value, json};

/// What kind of client a new one is.
#[derive(Debug, clap::Args)]
pub struct Kind {
    /// It has no secret, because it runs in a browser
    #[arg(long)]
    public: bool,
    /// It is a mobile or desktop app, and has no secret
    #[arg(long)]
    native: bool,
    /// It logs in with a code that the user enters elsewhere, and has no secret
    #[arg(long)]
    device: bool,
    /// It calls an API in its own name, with no user
    #[arg(long, requires = "resource", conflicts_with_all = ["public", "native", "device"])]
    machine: bool,
    /// It is someone else's app, so each user is asked for consent
    #[arg(long)]
    third_party: bool,
    /// Give a --device client a secret, because it runs on a server
    #[arg(long, requires = "device", conflicts_with_all = ["public", "native"])]
    confidential: bool,
}

/// The settings that can also be changed later.
#[derive(Debug, clap::Args)]
pub struct Settings {
    /// Where a login may return to. Repeat it for several
    #[arg(long, value_name = "URI")]
    redirect_uri: Vec<String>,
    /// Where a logout may return to. Repeat it for several
    #[arg(long, value_name = "URI")]
    post_logout_redirect_uri: Vec<String>,
    /// Where Pawl tells the app of a logout
    #[arg(long, value_name = "URL")]
    backchannel_logout_uri: Option<String>,
    /// Limit the client to this API. Repeat it for several
    #[arg(long, value_name = "URI")]
    resource: Vec<String>,
    /// Limit the client to this scope of an API. Repeat it for several
    #[arg(long, value_name = "SCOPE")]
    scope: Vec<String>,
    /// A grant type, in place of the usual ones. Repeat it for several
    #[arg(long, value_name = "TYPE", value_parser = GrantType::ALL.map(GrantType::as_str))]
    grant_type: Vec<String>,
    /// Allow logins without PKCE, for an old library in a client that has a secret
    #[arg(long)]
    no_pkce: bool,
    /// For how long a public client's used refresh token still works, from 60 to 86400
    #[arg(long, value_name = "SECONDS")]
    grace_seconds: Option<u32>,
}

/// The changes that only an existing client can have.
#[derive(Debug, clap::Args)]
pub struct Changes {
    /// The name that users see
    #[arg(long)]
    name: Option<String>,
    /// Demand PKCE again
    #[arg(long, conflicts_with = "no_pkce")]
    pkce: bool,
    /// Remove every value of a flag. Repeat it for several
    #[arg(long, value_name = "FLAG")]
    clear: Vec<Clearable>,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Clearable {
    RedirectUri,
    PostLogoutRedirectUri,
    BackchannelLogoutUri,
    Resource,
    Scope,
}

impl Kind {
    pub fn fields(&self, name: &str, settings: &Settings) -> Map<String, Value> {
        let has_redirect = !settings.redirect_uri.is_empty();
        let grant_types = [
            (GrantType::AuthorizationCode, has_redirect || !(self.device || self.machine)),
            (GrantType::DeviceCode, self.device),
            (GrantType::RefreshToken, has_redirect || !self.machine),
            (GrantType::ClientCredentials, self.machine),
        ];
        let grant_types = grant_types.iter().filter(|(_, is_used)| *is_used).map(|(it, _)| it);
        let is_native = self.native || (self.device && !self.confidential);
        let mut fields = present([
            ("client_name", Some(json!(name))),
            ("grant_types", Some(json!(Vec::from_iter(grant_types)))),
            ("first_party", Some(json!(!self.third_party))),
            ("application_type", is_native.then(|| json!("native"))),
            ("token_endpoint_auth_method", (self.public || is_native).then(|| json!("none"))),
        ]);
        fields.extend(settings.fields());
        fields
    }
}

impl Changes {
    pub fn fields(&self, settings: &Settings) -> Map<String, Value> {
        let mut fields = present(self.clear.iter().map(|flag| match flag {
            Clearable::RedirectUri => ("redirect_uris", Some(json!([]))),
            Clearable::PostLogoutRedirectUri => ("post_logout_redirect_uris", Some(json!([]))),
            Clearable::BackchannelLogoutUri => ("backchannel_logout_uri", Some(Value::Null)),
            Clearable::Resource => ("resources", Some(json!([]))),
            Clearable::Scope => ("scope", Some(Value::Null)),
        }));
        fields.extend(present([
            ("client_name", self.name.as_deref().map(Value::from)),
            ("require_pkce", self.pkce.then_some(Value::Bool(true))),
        ]));
        fields.extend(settings.fields());
        fields
    }
}

impl Settings {
    fn fields(&self) -> Map<String, Value> {
        let list = |values: &[String]| (!values.is_empty()).then(|| json!(values));
        present([
            ("redirect_uris", list(&self.redirect_uri)),
            ("post_logout_redirect_uris", list(&self.post_logout_redirect_uri)),
            ("backchannel_logout_uri", self.backchannel_logout_uri.as_deref().map(Value::from)),
            ("resources", list(&self.resource)),
            ("scope", (!self.scope.is_empty()).then(|| self.scope.join(" ").into())),
            ("grant_types", list(&self.grant_type)),
            ("require_pkce", self.no_pkce.then_some(Value::Bool(false))),
            ("grace_seconds", self.grace_seconds.map(Value::from)),
        ])
    }
}

fn present(fields: impl IntoIterator<Item = (&'static str, Option<Value>)>) -> Map<String, Value> {
    fields.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?))).collect()
}
