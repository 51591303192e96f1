//! The webhook that gets the events.

use futures_util::FutureExt;
use futures_util::future::BoxFuture;

use super::declared::PAWL_WEBHOOK_URL;
use super::error::StartError;
use super::{Section, SettingError, Settings, Variables};
use crate::aws::Aws;
use crate::time::Timestamp;
use crate::webhook::Endpoint;

#[derive(Debug)]
pub(crate) struct WebhookSettings {
    pub endpoint: Option<Endpoint>,
}

impl Section for WebhookSettings {
    fn read(vars: Variables<'_>, _: &Settings) -> Result<Self, SettingError> {
        Ok(Self { endpoint: Endpoint::read(vars, PAWL_WEBHOOK_URL.name)? })
    }

    fn start<'a>(
        &'a self,
        aws: &'a Aws,
        now: Timestamp,
    ) -> Option<BoxFuture<'a, Result<(), StartError>>> {
        Some(self.endpoint.as_ref()?.check_secret(aws, now).boxed())
    }
}
