//! The rules that a stranger must pass to get an account.

use futures_util::FutureExt;
use futures_util::future::BoxFuture;

use super::branding::web_url;
use super::declared::{PAWL_SIGNUP_DOMAINS, PAWL_SIGNUP_HOOK_URL, PAWL_TERMS_URL};
use super::error::StartError;
use super::{Section, SettingError, Settings, Variables};
use crate::aws::Aws;
use crate::rules::domains::DomainList;
use crate::time::Timestamp;
use crate::webhook::Endpoint;

#[derive(Debug)]
pub(crate) struct SignUpRules {
    pub domains: DomainList,
    pub has_terms: bool,
    pub hook: Option<Endpoint>,
}

impl SignUpRules {
    /// Whether a proved email at the right domain may get someone in, or get them a role.
    pub fn may_trust_a_domain(&self) -> bool {
        self.hook.is_some() || self.domains.is_allow_list()
    }
}

impl Section for SignUpRules {
    fn read(vars: Variables<'_>, _: &Settings) -> Result<Self, SettingError> {
        Ok(Self {
            domains: PAWL_SIGNUP_DOMAINS.read(vars, DomainList::parse)?.unwrap_or_default(),
            has_terms: PAWL_TERMS_URL.read(vars, web_url)?.is_some(),
            hook: Endpoint::read(vars, PAWL_SIGNUP_HOOK_URL.name)?,
        })
    }

    fn start<'a>(
        &'a self,
        aws: &'a Aws,
        now: Timestamp,
    ) -> Option<BoxFuture<'a, Result<(), StartError>>> {
        Some(self.hook.as_ref()?.check_secret(aws, now).boxed())
    }
}
