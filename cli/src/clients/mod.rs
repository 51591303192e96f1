//! `pawl clients`, which manages the apps that use Pawl as their OpenID provider.

mod describe;
mod flags;

use clap::Subcommand;
use describe::Description;
use flags::{Changes, Kind, Settings};
use pawl_core::flows::Call;
use pawl_core::internal::Error as CoreError;
use pawl_core::internal::oauth::{client_json, clients, resources};

use crate::audit::audited;
use crate::output::{self, Format};
use crate::target::{Target, TargetArgs};
use crate::{Error, Exit};

const EXAMPLES: &str = "\
Examples:
  pawl clients create Wiki --redirect-uri https://wiki.example.com/callback
  pawl clients create 'Notes for iOS' --native --redirect-uri com.example.notes:/callback
  pawl clients create 'Notes CLI' --device
  pawl clients create Backup --machine --resource https://api.example.com
  pawl clients list --stack pawl";

/// Manage the apps that log in through OAuth and OpenID Connect
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Clients {
    #[command(subcommand)]
    action: Action,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    target_args: TargetArgs,
}

#[derive(Debug, Subcommand)]
enum Action {
    /// Create a client, and print the settings for its library
    #[command(after_help = EXAMPLES)]
    Create {
        /// The name that users see
        name: String,
        #[command(flatten)]
        kind: Kind,
        #[command(flatten)]
        settings: Settings,
    },
    /// List the clients, oldest first
    List,
    /// Print a client's settings
    Show {
        /// The client's id
        id: String,
    },
    /// Change a client. A flag replaces all its earlier values, and the rest stays
    Update {
        /// The client's id
        id: String,
        #[command(flatten)]
        changes: Changes,
        #[command(flatten)]
        settings: Settings,
    },
    /// Delete a client, which signs all its users out of it
    Delete {
        /// The client's id
        id: String,
    },
    /// Give a client a second secret. Both work until you retire one
    AddSecret {
        /// The client's id
        id: String,
    },
    /// Retire one of a client's two secrets
    RetireSecret {
        /// The client's id
        id: String,
        /// The secret's first eight characters. `pawl clients show` lists them
        secret_id: String,
    },
}

impl Clients {
    pub(crate) async fn run(self) -> Result<(), Error> {
        let (target, service) = self.target_args.connect_for_oauth().await?;
        audited(&target, &service, async |call, _| {
            self.action.run(call, &target, self.format).await
        })
        .await
    }
}

impl Action {
    async fn run(&self, call: &Call<'_>, target: &Target, format: Format) -> Result<(), Error> {
        // These are read first, so that nothing can fail between storing a secret and printing it.
        let resources = &resources::list(call).await?;
        let (client, secret) = match self {
            Self::Create { name, kind, settings } => {
                clients::create(call, &kind.fields(name, settings)).await?
            }
            Self::List => {
                describe::print_list(&clients::list(call).await?, format);
                return Ok(());
            }
            Self::Show { id } => (clients::find(call, id).await?, None),
            Self::Update { id, changes, settings } => {
                let edit = changes.fields(settings);
                if edit.is_empty() {
                    return Err(Exit::Usage.because("give a flag that says what to change."));
                }
                (clients::edit(call, id, &edit).await?, None)
            }
            Self::Delete { id } => {
                let client = clients::delete(call, id).await?;
                output::result(if format.json {
                    client_json(&client, None).to_string()
                } else {
                    format!("Deleted the client {}.", client.metadata.client_name)
                });
                target.note_cache();
                return Ok(());
            }
            Self::AddSecret { id } => {
                let (client, secret) = clients::add_secret(call, id).await?;
                (client, Some(secret))
            }
            Self::RetireSecret { id, secret_id } => {
                (clients::retire_secret(call, id, secret_id).await.map_err(explain_secret)?, None)
            }
        };
        let new_secret = secret.as_deref().map(String::as_str);
        Description { issuer: &call.settings.issuer, client: &client, new_secret, resources }
            .print(format);
        if matches!(self, Self::Update { .. } | Self::RetireSecret { .. }) {
            target.note_cache();
        }
        Ok(())
    }
}

fn explain_secret(error: CoreError) -> Error {
    match error {
        CoreError::NotFound("secret") => Exit::NotFound
            .because("the client has no such secret. `pawl clients show` lists its secrets."),
        other => other.into(),
    }
}
