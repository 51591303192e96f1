//! The declarations of settings, for `./generate` and for the crates that send mail and events.

use crate::aws::Aws;
use crate::capabilities::FUNCTIONS;
use crate::service::{Needs, Service, StartError, World};
pub use crate::settings::catalog::{Entry, OnStack};
pub use crate::settings::declared::{
    PAWL_AUDIENCE, PAWL_EMAIL_CODE_SECRET, PAWL_EVENT_BUS, PAWL_ID_TOKEN_SECRET, PAWL_LANGUAGES,
    PAWL_MAIL_FROM, PAWL_MAIL_WORDING, PAWL_OAUTH, PAWL_SMTP_URL, PAWL_WEBHOOK_URL, catalog,
};
use crate::settings::{ALL_SECTIONS, PageSettings, Variables};

/// Returns the names of the functions' binaries.
pub fn functions() -> impl Iterator<Item = &'static str> {
    FUNCTIONS.iter().map(|function| function.name)
}

/// Reads the settings that a deployed function reads. With `None`, it reads only those that every
/// function reads. It needs neither a table nor a secret.
pub async fn read_as(function: Option<&str>, vars: Variables<'_>) -> Result<(), StartError> {
    let listed = FUNCTIONS.iter().find(|listed| Some(listed.name) == function);
    let sections = listed.map_or(&[][..], |listed| listed.sections);
    let needs = Needs { table: false, access_secret: false, refresh_secret: false };
    let aws = Aws::for_local(vars);
    Service::start_with(vars, &aws, needs, sections, World::default()).await.map(drop)
}

/// Starts the service for an operator's command. It leaves out the pages' words, which no command
/// needs, and which a stack without the hosted pages does not have in its own languages.
pub async fn start_without_pages(
    vars: Variables<'_>,
    aws: &Aws,
    needs: Needs,
    world: World,
) -> Result<Service, StartError> {
    let sections = ALL_SECTIONS.iter().copied().filter(|reader| !reader.reads::<PageSettings>());
    Service::stand_in(vars, aws, needs, &Vec::from_iter(sections), world).await
}
