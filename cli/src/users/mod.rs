//! `pawl users`, which shows, changes, imports and exports users.

mod change;
mod claims;
mod describe;
mod export;
mod factors;
mod hashes;
mod identities;
mod list;
mod profile;
mod prompt;

use change::Change;
use clap::Subcommand;
use describe::describe;
use pawl_core::flows::Call;
use pawl_core::internal::accounts::must_enrol;
use serde_json::json;

use crate::Error;
use crate::audit::audited;
use crate::import::Import;
use crate::named_user::NamedUser;
use crate::output::{self, Format};
use crate::target::TargetArgs;

const EXAMPLES: &str = "\
Examples:
  pawl users create pat@example.com --role admin      Asks for the password
  pawl users invite sam@example.com                   Mails a link to choose one
  pawl users set-password pat@example.com < password.txt
  pawl users set-email 42 pat@example.com --verified  A user is named by email or by id
  pawl users set-profile pat@example.com --name 'Pat Lee' --locale de
  pawl users set-claims pat@example.com '{\"tenant\":\"acme\"}'
  pawl users disable pat@example.com --stack pawl
  pawl users remove-factors pat@example.com           For someone who has lost them all
  pawl users unlink pat@example.com google            For a login that a thief has linked
  pawl users import users.csv --dry-run
  pawl users hashes                                   How many are still to move
  pawl users export users.jsonl";

/// Create, change, import and export users
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Users {
    #[command(subcommand)]
    action: Action,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    target_args: TargetArgs,
}

#[derive(Debug, Subcommand)]
enum Action {
    /// Show a user, their profile, their claims, their factors and their identities at providers,
    /// without the password hash
    Show {
        #[command(flatten)]
        user: NamedUser,
    },
    /// List every user, in no particular order
    List,
    /// Count the imported users who still have another system's hash. Pawl replaces it at their
    /// first login
    Hashes,
    #[command(flatten)]
    Change(Change),
    Import(Import),
    Export(export::Export),
}

impl Users {
    pub(crate) async fn run(self) -> Result<(), Error> {
        let Self { action, format, target_args } = self;
        if let Action::Import(import) = action {
            return import.run(&target_args, format).await;
        }
        let (target, service) = target_args.connect().await?;
        let call = Call::unhurried(&service);
        let shows_login_methods = matches!(
            action,
            Action::Show { .. }
                | Action::Change(Change::RemoveFactors { .. } | Change::Unlink { .. })
        );
        let (account, message) = match action {
            Action::Show { user } => (user.find(&call).await?, ""),
            Action::Change(change) => {
                audited(&target, &service, async |call, _| change.apply(call, &target).await)
                    .await?
            }
            Action::Export(export) => return export.run(&target, &service, format).await,
            Action::Hashes => return hashes::count(&service, format).await,
            Action::List | Action::Import(_) => return list::print(&service, format).await,
        };
        let mut user = describe(&account);
        if shows_login_methods {
            user["identities"] = crate::identities::to_json(account.identities());
            user["factors"] = pawl_core::flows::factors::describe(&call, &account).await?;
            if must_enrol(&account) {
                user["mustEnrol"] = true.into();
            }
        }
        format.object(&["id", "email", "role", "disabled"], &user);
        if !format.json {
            format.object(&["verified"], &json!({ "verified": account.email_verified }));
            profile::print(&account, format);
            if !account.claims.is_empty() {
                format.object(&["claims"], &user);
            }
            if shows_login_methods {
                if must_enrol(&account) {
                    format.object(&["mfa"], &json!({ "mfa": "must enrol at the next login" }));
                }
                factors::print(&user["factors"], format);
                identities::print(account.identities(), format);
            }
        }
        if !message.is_empty() {
            output::note(message);
        }
        Ok(())
    }
}
