//! The flags that choose a local or a deployed Pawl, and the ways to connect to it.

use std::path::PathBuf;
use std::sync::Arc;

use pawl_core::aws::Aws;
use pawl_core::internal::settings::{PAWL_EMAIL_CODE_SECRET, PAWL_ID_TOKEN_SECRET, PAWL_OAUTH};
use pawl_core::service::Service;
use pawl_core::settings::{FACTOR_SECRET, ISSUER, TABLE};
use pawl_core::store::Store;
use pawl_hashes::Keys;

use super::log_group::LogGroup;
use super::{
    DatabaseRole, EMAIL_CODE_SECRET_FILE, FACTOR_SECRET_FILE, HASH_KEYS_FILE, ID_TOKEN_SECRET_FILE,
    Location, Target, stack,
};
use crate::Error;
use crate::private_file::PrivateFile;

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Which Pawl")]
pub struct TargetArgs {
    /// The data folder. It is not used for users if PAWL_TABLE and AWS_ENDPOINT_URL_DYNAMODB name a
    /// DynamoDB Local
    #[arg(long, global = true, value_name = "FOLDER", default_value = ".pawl")]
    data: PathBuf,
    /// The name of a deployed stack
    #[arg(long, global = true, value_name = "NAME", conflicts_with = "data")]
    stack: Option<String>,
    /// The stack's Region
    #[arg(long, global = true, requires = "stack")]
    region: Option<String>,
    /// The AWS profile for the stack
    #[arg(long, global = true, requires = "stack")]
    profile: Option<String>,
    /// A table to use instead of the stack's own, such as a restored backup
    #[arg(long, global = true, value_name = "NAME", requires = "stack")]
    table: Option<String>,
}

impl TargetArgs {
    /// Starts the service for a command that signs no token. Keep the target for as long as the
    /// service is in use, because it holds the data folder's lock.
    pub async fn connect(&self) -> Result<(Target, Service), Error> {
        let mut target = self.target().await?;
        target.open_table(DatabaseRole::Command).await?;
        let service = target.start_command().await?;
        Ok((target, service))
    }

    /// Connects like [`Self::connect`], and creates the data folder's factor secret and hash keys
    /// file if an import needs them.
    pub async fn connect_to_import(
        &self,
        needs_hash_keys: bool,
    ) -> Result<(Target, Service), Error> {
        let mut target = self.target().await?;
        target.open_table(DatabaseRole::Command).await?;
        if target.has_users_in_folder() {
            target.ensure_secret(FACTOR_SECRET, FACTOR_SECRET_FILE)?;
            if needs_hash_keys && !target.has_hash_keys() {
                PrivateFile::create_once(
                    &self.data.join(HASH_KEYS_FILE),
                    &Keys::default().to_json(),
                )?;
                target.use_hash_keys_file(&self.data);
            }
        }
        let service = target.start_command().await?;
        Ok((target, service))
    }

    /// Returns the store if its table exists. It creates no folder and no table.
    pub async fn existing_store(&self) -> Result<(Target, Option<Store>), Error> {
        let mut target = self.target().await?;
        let store = target.existing_store().await?;
        Ok((target, store))
    }

    /// Returns these flags, preceded by the same without `--table` if that was given. Both tables
    /// use the stack's secrets.
    pub fn with_stack_table(&self) -> impl Iterator<Item = Self> {
        let own = self.table.is_some().then(|| Self { table: None, ..self.clone() });
        own.into_iter().chain([self.clone()])
    }

    pub async fn target(&self) -> Result<Target, Error> {
        let Some(name) = &self.stack else {
            let mut target = Target::local(&self.data);
            // The issuer is a required setting, although these commands issue no token.
            target.set_default(ISSUER, "http://127.0.0.1/api/auth");
            // Use the secrets that `pawl serve` would use. They are not created here, because a new
            // factor secret could open no seed.
            for (variable, file) in [
                (FACTOR_SECRET, FACTOR_SECRET_FILE),
                (PAWL_EMAIL_CODE_SECRET.name, EMAIL_CODE_SECRET_FILE),
                (PAWL_ID_TOKEN_SECRET.name, ID_TOKEN_SECRET_FILE),
            ] {
                let path = self.data.join(file);
                if path.exists() && !target.has_secret(variable)? {
                    target.set_default(&format!("{variable}_FILE"), path.to_string_lossy());
                }
            }
            // OAuth is on as it is under `pawl serve`, so that a command tells the clients of the
            // sessions that it ends.
            if target.has_users_in_folder() || target.has_secret(PAWL_ID_TOKEN_SECRET.name)? {
                target.set_default(PAWL_OAUTH.name, "true");
            }
            return Ok(target);
        };
        super::warn_of_unknown_variables();
        let config = stack::configuration(self.region.as_deref(), self.profile.as_deref()).await?;
        let stack::Deployed { variables: mut defaults, log_group } =
            stack::read(&config, name).await?;
        let mut title = format!("the stack {name}");
        if let Some(table) = &self.table {
            defaults.insert(TABLE.to_owned(), table.clone());
            // Switch mail, events and OAuth off. The outbox function would look the users up in
            // the stack's own table, and an app would take each event to be about that table.
            stack::switch_outbox_off(&mut defaults);
            title += &format!(" (table {table})");
        }
        let table = defaults.get(TABLE).map_or("", String::as_str);
        let log_group = Box::new(LogGroup::new(&config, log_group, table));
        Ok(Target {
            location: Location::Stack { title, aws: Box::new(Aws::from_config(config)), log_group },
            audit_buffer: Arc::default(),
            defaults,
            reads_providers: false,
        })
    }
}
