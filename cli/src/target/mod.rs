//! The Pawl that a command acts on, and its settings. It is either a local one or a deployed stack.

mod args;
mod audit_buffer;
mod embedded;
mod folder;
mod http_client;
mod log_group;
mod oauth;
mod stack;

use std::collections::HashMap;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Once};

pub use args::TargetArgs;
pub use audit_buffer::AuditBuffer;
use folder::DataFolder;
pub use log_group::LogGroup;
use pawl_core::aws::{Aws, DYNAMODB_ENDPOINT, SES_ENDPOINT};
use pawl_core::internal::settings::{
    PAWL_EMAIL_CODE_SECRET, PAWL_ID_TOKEN_SECRET, PAWL_OAUTH, PAWL_WEBHOOK_URL, start_without_pages,
};
use pawl_core::service::{Needs, Service, World};
use pawl_core::settings::{
    ACCESS_SECRET, EVENT_BUS, FACTOR_SECRET, HASH_KEYS, MAIL_FROM, PROVIDERS, REFRESH_SECRET,
    TABLE, Variables,
};
use pawl_core::store::Store;
use pawl_mail::{Composer, Mailer, SMTP_URL};

use crate::{Error, Exit, output};

/// The name of the table in the embedded database.
const LOCAL_TABLE: &str = "pawl";
const FACTOR_SECRET_FILE: &str = "factor-secret";
const EMAIL_CODE_SECRET_FILE: &str = "email-code-secret";
const ID_TOKEN_SECRET_FILE: &str = "id-token-secret";
const HASH_KEYS_FILE: &str = "hash-keys";
/// The default sender. Mail is always on in a local Pawl.
const LOCAL_SENDER: &str = "no-reply@pawl.localhost";
/// A placeholder that switches events on in a local Pawl. Nothing is sent to a bus of this name.
const LOCAL_BUS: &str = "local";

#[derive(Debug)]
pub struct Target {
    location: Location,
    /// The values of the variables that the environment leaves unset. For a stack, these are all
    /// its settings.
    defaults: HashMap<String, String>,
    /// Whether the provider settings are visible. They hold client secrets, so a command must ask
    /// for them.
    reads_providers: bool,
    /// The audit lines of a command.
    audit_buffer: Arc<AuditBuffer>,
}

#[derive(Debug)]
enum Location {
    /// A local Pawl. Its data folder is opened only when something in it is needed.
    Local {
        data: PathBuf,
        folder: Option<DataFolder>,
    },
    Stack {
        title: String,
        aws: Box<Aws>,
        log_group: Box<LogGroup>,
    },
}

/// Whether this process hosts the data folder's database as the server, or joins it as a command.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum DatabaseRole {
    Server,
    Command,
}

impl Target {
    pub fn local(data: &Path) -> Self {
        warn_of_unknown_variables();
        let mut target = Self {
            location: Location::Local { data: data.to_owned(), folder: None },
            defaults: HashMap::from([
                (MAIL_FROM.to_owned(), LOCAL_SENDER.to_owned()),
                (EVENT_BUS.to_owned(), LOCAL_BUS.to_owned()),
            ]),
            reads_providers: false,
            audit_buffer: Arc::default(),
        };
        if data.join(HASH_KEYS_FILE).exists() {
            target.use_hash_keys_file(data);
        }
        target
    }

    /// Uses the data folder's hash keys file, unless the keys are given in another way. The file
    /// need not exist, because an import may create it while the server runs.
    pub fn use_hash_keys_file(&mut self, data: &Path) {
        if !self.has_hash_keys() {
            self.set_default(
                &format!("{HASH_KEYS}_FILE"),
                data.join(HASH_KEYS_FILE).to_string_lossy(),
            );
        }
    }

    fn has_hash_keys(&self) -> bool {
        ["", "_FILE", "_ARN"]
            .iter()
            .any(|ending| self.variable(&format!("{HASH_KEYS}{ending}")).is_some())
    }

    pub fn with_providers(self) -> Self {
        Self { reads_providers: true, ..self }
    }

    /// Starts or joins the data folder's database, unless a stack or the environment names another
    /// table.
    pub async fn open_table(&mut self, role: DatabaseRole) -> Result<(), Error> {
        let endpoint = self.variable(DYNAMODB_ENDPOINT);
        let any_endpoint = endpoint.is_some() || self.variable("AWS_ENDPOINT_URL").is_some();
        match self.variable(TABLE) {
            Some(_) if any_endpoint || matches!(self.location, Location::Stack { .. }) => Ok(()),
            None if endpoint.is_none() => {
                let folder = self.folder()?;
                let endpoint = if role == DatabaseRole::Server {
                    folder.host().await?
                } else {
                    folder.join().await?
                };
                self.set_default(DYNAMODB_ENDPOINT, endpoint).set_default(TABLE, LOCAL_TABLE);
                Ok(())
            }
            // Only one of the two is set. Falling back to the data folder would act on the wrong
            // users.
            _ => Err(Exit::Usage.because(format!(
                "set both {TABLE} and {DYNAMODB_ENDPOINT} for a local DynamoDB, or neither for the \
                 data folder. For a deployed table, use --stack."
            ))),
        }
    }

    async fn existing_store(&mut self) -> Result<Option<Store>, Error> {
        if matches!(&self.location, Location::Local { data, .. } if !DataFolder::has_database(data))
            && self.has_users_in_folder()
        {
            return Ok(None);
        }
        self.open_table(DatabaseRole::Command).await?;
        let store = Store::new(&self.aws(), &self.read(|vars| vars.required(TABLE))?);
        Ok(store.table_exists().await?.then_some(store))
    }

    /// Takes each secret that is not given otherwise from the data folder, and generates it there
    /// if needed.
    pub fn ensure_secrets(&mut self) -> Result<(), Error> {
        self.ensure_signing_secrets()?;
        self.ensure_secret(FACTOR_SECRET, FACTOR_SECRET_FILE)?;
        // A server that is given its table and its other secrets needs no folder, and gets none for
        // this secret alone.
        if matches!(self.location, Location::Local { folder: Some(_), .. }) {
            self.ensure_secret(PAWL_EMAIL_CODE_SECRET.name, EMAIL_CODE_SECRET_FILE)?;
            self.set_default(PAWL_OAUTH.name, "true");
        }
        if self.has_oauth()? {
            self.ensure_secret(PAWL_ID_TOKEN_SECRET.name, ID_TOKEN_SECRET_FILE)?;
        }
        Ok(())
    }

    pub fn ensure_signing_secrets(&mut self) -> Result<(), Error> {
        self.ensure_secret(ACCESS_SECRET, "access-secret")?;
        self.ensure_secret(REFRESH_SECRET, "refresh-secret")
    }

    pub fn has_oauth(&self) -> Result<bool, Error> {
        Ok(self.read(|vars| PAWL_OAUTH.read(vars))?)
    }

    pub fn has_factor_secret(&self) -> Result<bool, Error> {
        self.has_secret(FACTOR_SECRET)
    }

    pub fn has_secret(&self, variable: &str) -> Result<bool, Error> {
        Ok(self.read(|vars| vars.secret(variable))?.is_some())
    }

    /// Whether the users are in the data folder, because neither a stack nor the environment names
    /// a table.
    pub fn has_users_in_folder(&self) -> bool {
        let is_named = |name: &str| Variables::PROCESS.text(name).is_some();
        self.is_local() && !is_named(TABLE) && !is_named(DYNAMODB_ENDPOINT)
    }

    pub fn set_default(&mut self, variable: &str, value: impl Into<String>) -> &mut Self {
        self.defaults.insert(variable.to_owned(), value.into());
        self
    }

    pub fn remove_default(&mut self, variable: &str) {
        self.defaults.remove(variable);
    }

    pub fn read<T>(&self, read: impl FnOnce(Variables<'_>) -> T) -> T {
        read(Variables(&|name| self.variable(name)))
    }

    pub fn aws(&self) -> Aws {
        match &self.location {
            Location::Local { .. } => self.read(Aws::for_local),
            Location::Stack { aws, .. } => Aws::clone(aws),
        }
    }

    pub async fn start(&self, needs: Needs, world: World) -> Result<Service, Error> {
        let lookup = |name: &str| self.variable(name);
        let service = if self.is_local() {
            Service::start(Variables(&lookup), &self.aws(), needs, world).await?
        } else {
            start_without_pages(Variables(&lookup), &self.aws(), needs, world).await?
        };
        if self.is_local() {
            service.store.create_table_if_missing().await?;
            service.store.create_outbox_if_missing().await?;
        } else if !service.store.table_exists().await? {
            return Err(Exit::NotFound.because(format!("the table of {self} is missing")));
        }
        Ok(service)
    }

    pub async fn start_command(&self) -> Result<Service, Error> {
        self.start(Needs::TABLE, self.command_world()).await
    }

    /// Starts the service for a local command that needs the table only for its audit lines.
    /// Returns `None` if there is no table.
    ///
    /// A missing table is created only in the data folder that holds the command's secrets, and
    /// never if there is a factor secret. An empty table would suggest that no TOTP seed needs a
    /// key.
    pub async fn start_for_audit(&mut self) -> Result<Option<Service>, Error> {
        let has_folder = matches!(self.location, Location::Local { folder: Some(_), .. });
        if has_folder && self.has_users_in_folder() && !self.has_factor_secret()? {
            self.open_table(DatabaseRole::Command).await?;
        } else if self.existing_store().await?.is_none() {
            return Ok(None);
        }
        self.start_command().await.map(Some)
    }

    /// Starts the service for a command that needs only the settings. It creates and reads no
    /// folder or table.
    pub async fn start_without_table(&self) -> Result<Service, Error> {
        let lookup = |name: &str| self.variable(name);
        let needs = Needs { table: false, ..Needs::TABLE };
        Ok(start_without_pages(Variables(&lookup), &self.aws(), needs, self.command_world())
            .await?)
    }

    pub fn is_local(&self) -> bool {
        matches!(self.location, Location::Local { .. })
    }

    pub fn log_group(&self) -> Option<&LogGroup> {
        match &self.location {
            Location::Local { .. } => None,
            Location::Stack { log_group, .. } => Some(log_group),
        }
    }

    pub fn audit_buffer(&self) -> Arc<AuditBuffer> {
        Arc::clone(&self.audit_buffer)
    }

    pub fn require_events(&self) -> Result<(), Error> {
        let destination = self.variable(EVENT_BUS).or_else(|| self.variable(PAWL_WEBHOOK_URL.name));
        if destination.is_some() || self.has_oauth()? {
            return Ok(());
        }
        Err(Exit::Refused.because(format!(
            "events are off for {self}. They need the parameter EventBus or WebhookUrl, and no --table."
        )))
    }

    pub fn require_mail(&self) -> Result<(), Error> {
        self.variable(MAIL_FROM).map(drop).ok_or_else(|| {
            Exit::Refused.because(format!(
                "mail is off for {self}. It needs the parameter MailFrom, and no --table."
            ))
        })
    }

    /// Whether mail leaves the process, instead of going to the inbox of `pawl serve`.
    pub fn sends_mail(&self) -> bool {
        let smtp = ["", "_ARN", "_FILE"].map(|suffix| format!("{SMTP_URL}{suffix}"));
        let mut signs = smtp.iter().map(String::as_str).chain([MAIL_FROM, SES_ENDPOINT]);
        !self.is_local() || signs.any(|name| Variables::PROCESS.text(name).is_some())
    }

    /// Whether events leave the process, instead of going to `/dev/events`.
    pub fn sends_events(&self) -> bool {
        !self.is_local() || Variables::PROCESS.text(EVENT_BUS).is_some()
    }

    pub async fn mailer(&self) -> Result<Mailer, Error> {
        Ok(Mailer::open(Variables(&|name| self.variable(name)), &self.aws()).await?)
    }

    pub async fn composer(&self) -> Result<Composer, Error> {
        Ok(Composer::open(Variables(&|name| self.variable(name)), &self.aws()).await?)
    }

    /// Creates and returns the folder for the inbox or the events. Returns `None` unless the users
    /// are in the data folder too.
    pub fn ensure_history_folder(&self, name: &str) -> Result<Option<PathBuf>, Error> {
        match &self.location {
            Location::Local { folder: Some(folder), .. } if self.defaults.contains_key(TABLE) => {
                folder.ensure_subfolder(name).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// Returns a setting. For a stack the environment is ignored, since it may be set up for a
    /// local Pawl.
    fn variable(&self, name: &str) -> Option<String> {
        if name.starts_with(PROVIDERS) && !self.reads_providers {
            return None;
        }
        let set = Variables::PROCESS.0(name).filter(|_| self.is_local());
        set.filter(|value| !value.trim().is_empty()).or_else(|| self.defaults.get(name).cloned())
    }

    fn command_world(&self) -> World {
        World { trail: self.audit_buffer(), ..World::default() }
    }

    fn ensure_secret(&mut self, variable: &str, file: &str) -> Result<(), Error> {
        if !self.has_secret(variable)? {
            let path = self.folder()?.ensure_secret(file)?;
            self.set_default(&format!("{variable}_FILE"), path.to_string_lossy());
        }
        Ok(())
    }

    fn folder(&mut self) -> Result<&DataFolder, Error> {
        match &mut self.location {
            Location::Local { folder: Some(folder), .. } => Ok(folder),
            Location::Local { data, folder } => Ok(folder.insert(DataFolder::open(data)?)),
            Location::Stack { .. } => Err(Exit::Usage.because("a stack has no data folder")),
        }
    }
}

/// Warns of unknown `PAWL_` variables. It does so only once, although a command may open several
/// targets.
fn warn_of_unknown_variables() {
    static WARNED: Once = Once::new();
    WARNED.call_once(|| {
        for warning in pawl_core::internal::variables::warnings() {
            output::note(format_args!("warning: {}", output::printable(&warning)));
        }
    });
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.location {
            Location::Local { data, folder: Some(_) } => {
                write!(f, "the local Pawl in {}", data.display())
            }
            Location::Local { .. } => f.write_str("the Pawl that the environment names"),
            Location::Stack { title, .. } => f.write_str(title),
        }
    }
}
