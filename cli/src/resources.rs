//! `pawl resources`, which manages the APIs that OAuth clients can get tokens for.

use clap::Subcommand;
use pawl_core::flows::Call;
use pawl_core::internal::oauth::{Resource, resources};
use serde_json::{Map, Value, json};

use crate::Error;
use crate::audit::audited;
use crate::output::{self, Format};
use crate::target::{Target, TargetArgs};

const EXAMPLES: &str = "\
Examples:
  pawl resources create https://api.example.com --name Notes --scope 'notes:read=Read your notes'
  pawl resources list --stack pawl";

/// Manage the APIs that OAuth clients can get tokens for
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Resources {
    #[command(subcommand)]
    action: Action,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    target_args: TargetArgs,
}

#[derive(Debug, Subcommand)]
enum Action {
    /// Register an API
    #[command(after_help = EXAMPLES)]
    Create {
        /// The API's URI, which is the audience of its tokens
        uri: String,
        /// The name that users see
        #[arg(long)]
        name: String,
        /// A scope, and the words that describe it to users. Repeat it for several
        #[arg(long, value_name = "SCOPE=WORDS", value_parser = described_scope)]
        scope: Vec<(String, String)>,
    },
    /// List the resources
    List,
    /// Print a resource with its scopes
    Show {
        /// The API's URI
        uri: String,
    },
    /// Change a resource's name, or replace all its scopes
    Update {
        /// The API's URI
        uri: String,
        /// The name that users see
        #[arg(long, required_unless_present_any = ["scope", "no_scopes"])]
        name: Option<String>,
        /// A scope, and the words that describe it to users. Repeat it for each that should stay
        #[arg(long, value_name = "SCOPE=WORDS", value_parser = described_scope)]
        scope: Vec<(String, String)>,
        /// Remove all the scopes
        #[arg(long, conflicts_with = "scope")]
        no_scopes: bool,
    },
    /// Delete a resource, so that no client gets a token for it
    Delete {
        /// The API's URI
        uri: String,
    },
}

impl Resources {
    pub(crate) async fn run(self) -> Result<(), Error> {
        let (target, service) = self.target_args.connect_for_oauth().await?;
        audited(&target, &service, async |call, _| {
            self.action.run(call, &target, self.format).await
        })
        .await
    }
}

impl Action {
    async fn run(self, call: &Call<'_>, target: &Target, format: Format) -> Result<(), Error> {
        let mut fields = Map::new();
        match self {
            Self::Create { uri, name, scope } => {
                fields.insert("resource".to_owned(), uri.into());
                fields.insert("name".to_owned(), name.into());
                fields.insert("scopes".to_owned(), Value::from_iter(scope));
                print(&resources::create(call, &fields).await?, format);
            }
            Self::List => print_list(&resources::list(call).await?, format),
            Self::Show { uri } => print(&resources::find(call, &uri).await?, format),
            Self::Update { uri, name, scope, no_scopes } => {
                fields.extend(name.map(|name| ("name".to_owned(), name.into())));
                if no_scopes || !scope.is_empty() {
                    fields.insert("scopes".to_owned(), Value::from_iter(scope));
                }
                print(&resources::edit(call, &uri, &fields).await?, format);
                target.note_cache();
            }
            Self::Delete { uri } => {
                let resource = resources::delete(call, &uri).await?;
                output::result(if format.json {
                    json!(resource).to_string()
                } else {
                    format!("Deleted the resource {}.", resource.uri)
                });
                target.note_cache();
            }
        }
        Ok(())
    }
}

fn print(resource: &Resource, format: Format) {
    format.object(&["resource", "name"], &json!(resource));
    if !format.json {
        for (scope, description) in &resource.scopes {
            output::result(format_args!("{:10}{scope}: {description}", "scope"));
        }
    }
}

fn print_list(resources: &[Resource], format: Format) {
    let row = |resource: &Resource| {
        let mut row = json!(resource);
        if !format.json {
            let scopes = Vec::from_iter(resource.scopes.keys().map(String::as_str));
            row["scopes"] = scopes.join(" ").into();
        }
        row
    };
    format.table(&["resource", "name", "scopes"], &Vec::from_iter(resources.iter().map(row)));
}

fn described_scope(text: &str) -> Result<(String, String), &'static str> {
    let (scope, description) = text
        .split_once('=')
        .ok_or("give the scope and its description, as in 'notes:read=Read your notes'")?;
    Ok((scope.to_owned(), description.to_owned()))
}
