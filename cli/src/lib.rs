//! The `pawl` command: a local server, and an operator's commands for a local or a deployed Pawl.

mod accounts;
mod audit;
mod backoff;
mod clients;
mod error;
mod events;
mod hash_keys;
mod identities;
pub mod import;
mod keys;
mod mail;
mod named_user;
mod outbox;
mod output;
mod parse;
mod private_file;
mod providers;
mod resources;
pub mod serve;
mod sessions;
mod spreadsheet;
mod target;
mod users;

use clap::{CommandFactory, Parser, Subcommand};
use clap_complete::Shell;
pub use error::{Error, Exit};

const EXAMPLES: &str = "\
Examples:
  pawl serve                            Run Pawl on http://127.0.0.1:3000
  pawl users create pat@example.com     Add a user to it
  pawl users list --stack pawl          List the users of a deployed one

Exit status: 0 done, 1 refused, 2 bad argument, setting or file, 3 not found, 4 unavailable";

/// A login and session service for your own AWS account.
#[derive(Debug, Parser)]
#[command(name = "pawl", version, after_help = EXAMPLES)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, Subcommand)]
enum Command {
    Serve(serve::Serve),
    Users(users::Users),
    Sessions(sessions::Sessions),
    Keys(keys::Keys),
    Mail(mail::Mail),
    Events(events::Events),
    Providers(providers::Providers),
    Clients(clients::Clients),
    Resources(resources::Resources),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(pawl completions bash)")]
    Completions {
        shell: Shell,
    },
}

impl Cli {
    pub async fn run(self) -> Result<(), Error> {
        match self.command {
            Command::Serve(serve) => serve.run().await,
            Command::Users(users) => users.run().await,
            Command::Sessions(sessions) => sessions.run().await,
            Command::Keys(keys) => keys.run().await,
            Command::Mail(mail) => mail.run().await,
            Command::Events(events) => events.run().await,
            Command::Providers(providers) => providers.run().await,
            Command::Clients(clients) => clients.run().await,
            Command::Resources(resources) => resources.run().await,
            Command::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Self::command(), "pawl", &mut script);
                output::result(String::from_utf8_lossy(&script));
                Ok(())
            }
        }
    }
}

/// What Pawl's tests need. It is not part of the public API, and may change in any release.
#[doc(hidden)]
pub mod internal {
    use std::time::Duration;

    pub const OUTBOX_ITEM_STUCK_AFTER: Duration = crate::outbox::STUCK_AFTER;
}
