//! The list of Pawl's functions, and the service that stands in for all of them.
//!
//! This module sits above the functions that it lists, and no deployed function links it.

use crate::aws::Aws;
use crate::http::handlers::{self, Handler};
use crate::lambda::{authorizer, outbox};
use crate::service::{Needs, Service, StartError, World};
use crate::settings::{ALL_SECTIONS, FunctionSections, IdTokenSettings, Reader, Variables};

pub(crate) const FUNCTIONS: &[FunctionSections] = &[
    #[cfg(feature = "set-password")]
    function("account", handlers::Account::SETTINGS),
    #[cfg(feature = "set-password")]
    function("admin", handlers::Admin::SETTINGS),
    function(authorizer::NAME, authorizer::SETTINGS),
    function("discovery", handlers::Discovery::SETTINGS),
    function("login", handlers::Login::SETTINGS),
    function("logout", handlers::Logout::SETTINGS),
    function("logout-all", handlers::LogoutAll::SETTINGS),
    function("oauth", handlers::OAuth::SETTINGS),
    function(outbox::NAME, outbox::SETTINGS),
    function("pages", handlers::Pages::SETTINGS),
    function("providers", handlers::Providers::SETTINGS),
    function("refresh", handlers::Refresh::SETTINGS),
];

impl Service {
    /// Starts a service that can do the work of every function. It checks all the settings, reads
    /// the secrets and connects to DynamoDB.
    pub async fn start(
        vars: Variables<'_>,
        aws: &Aws,
        needs: Needs,
        world: World,
    ) -> Result<Self, StartError> {
        Self::stand_in(vars, aws, needs, ALL_SECTIONS, world).await
    }

    /// Starts a service that stands in for every function, as far as these sections allow.
    pub(crate) async fn stand_in(
        vars: Variables<'_>,
        aws: &Aws,
        needs: Needs,
        sections: &[Reader],
        world: World,
    ) -> Result<Self, StartError> {
        // An operator's command signs no token, so it must not fail for lack of the ID token secret.
        let is_needed = |it: &Reader| needs.access_secret || !it.reads::<IdTokenSettings>();
        let sections = Vec::from_iter(sections.iter().copied().filter(is_needed));
        let mut service = Self::start_with(vars, aws, needs, &sections, world).await?;
        service.sections.functions = FUNCTIONS;
        Ok(service)
    }
}

const fn function(name: &'static str, sections: &'static [Reader]) -> FunctionSections {
    FunctionSections { name, sections }
}
