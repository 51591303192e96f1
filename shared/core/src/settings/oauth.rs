//! The settings of OAuth, and what an instance keeps in memory for it.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use tokio::sync::OnceCell;
use url::Url;

use super::declared::{PAWL_ID_TOKEN_SECRET, PAWL_LOGIN_URL, PAWL_OAUTH, PAWL_TABLE};
use super::{AppSettings, Section, SettingError, Settings, Variables};
use crate::keys::{AccessKey, IdTokenKey, Secret, SecretSource};
use crate::model::oauth::{Client, ClientKey, Resource};
use crate::time::Timestamp;

/// The page that a request to `/oauth/authorize` leads to when nobody is signed in.
#[derive(Debug)]
pub(crate) struct OAuthLogin(pub Url);

impl Section for OAuthLogin {
    fn read(vars: Variables<'_>, settings: &Settings) -> Result<Self, SettingError> {
        AppSettings::read(vars, settings)?.read_page(vars, &PAWL_LOGIN_URL).map(Self)
    }
}

/// The ID token secret, and the RSA keys that have been decrypted with it.
#[derive(Debug)]
pub(crate) struct IdTokenSettings {
    pub source: Option<SecretSource>,
    /// The secret is read at its first use, so that no other request waits for it or fails with it.
    pub secret: OnceCell<Secret<IdTokenKey>>,
    /// The RSA keys, by the id of the key that encrypts each.
    pub opened: tokio::sync::Mutex<HashMap<[u8; 8], Arc<AccessKey>>>,
}

impl Section for IdTokenSettings {
    fn read(vars: Variables<'_>, _: &Settings) -> Result<Self, SettingError> {
        let source = PAWL_ID_TOKEN_SECRET.find(vars)?;
        if PAWL_OAUTH.read(vars)? {
            if source.is_none() {
                return Err(PAWL_ID_TOKEN_SECRET.error("is not set, and PAWL_OAUTH needs it"));
            }
            vars.required(PAWL_TABLE.name)?;
        }
        Ok(Self { source, secret: OnceCell::new(), opened: Default::default() })
    }
}

/// The clients and the resources that have been read from the table.
#[derive(Debug, Default)]
pub(crate) struct RegistryCache {
    pub clients: Mutex<HashMap<ClientKey, Cached<Client>>>,
    pub resources: Mutex<Option<Cached<Vec<Resource>>>>,
}

#[derive(Debug)]
pub(crate) struct Cached<T> {
    pub value: Arc<T>,
    pub read_at: Timestamp,
}

impl Section for RegistryCache {
    fn read(_: Variables<'_>, _: &Settings) -> Result<Self, SettingError> {
        Ok(Self::default())
    }
}
