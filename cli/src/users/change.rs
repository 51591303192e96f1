//! The commands that change one user.

use clap::Subcommand;
use pawl_core::flows::Call;
use pawl_core::internal::Error as CoreError;
use pawl_core::internal::Profile;
use pawl_core::internal::operator::{self, Update};
use pawl_core::model::{Account, Email, Role, UserId};

use super::profile::ProfileArgs;
use super::{claims, factors, identities, prompt};
use crate::named_user::NamedUser;
use crate::output::printable;
use crate::target::Target;
use crate::{Error, Exit, parse};

const INVITED: &str = "The invitation is on its way.";
const INVITED_LOCALLY: &str = "The invitation is on its way, or will be once `pawl serve` runs.";
const VERIFIED: &str = "The email is verified.";
const EMAIL_SET: &str = "The email is set, and is verified. Sessions go on.";
const EMAIL_SET_UNVERIFIED: &str = "The email is set, and is not verified. Sessions go on. \
    If you know that the mailbox is the user's, run `pawl users verify`.";

#[derive(Debug, Subcommand)]
pub enum Change {
    /// Add a user. The password is read from a prompt or standard input
    Create {
        email: Email,
        #[arg(long, default_value = "user", value_parser = parse::role)]
        role: Role,
        /// The user's id [default: a random one]
        #[arg(long, value_parser = parse::id)]
        id: Option<UserId>,
        #[command(flatten)]
        profile: ProfileArgs,
    },
    /// Add a user without a password, and mail them a link to choose one. Run it again for a new
    /// link
    Invite {
        #[command(flatten)]
        user: NamedUser,
        #[arg(long, default_value = "user", value_parser = parse::role)]
        role: Role,
        /// The user's id [default: a random one]
        #[arg(long, value_parser = parse::id)]
        id: Option<UserId>,
        #[command(flatten)]
        profile: ProfileArgs,
    },
    /// Mark a user's email as verified, if you know that the mailbox is theirs
    Verify {
        #[command(flatten)]
        user: NamedUser,
    },
    /// Change a user's email
    SetEmail {
        #[command(flatten)]
        user: NamedUser,
        /// The new email
        email: Email,
        /// Mark the new email as verified, if you know that the mailbox is the user's
        #[arg(long)]
        verified: bool,
    },
    /// Set a password, from a prompt or standard input, and end every session
    SetPassword {
        #[command(flatten)]
        user: NamedUser,
    },
    /// Set the role, which tokens show from their next refresh
    SetRole {
        #[command(flatten)]
        user: NamedUser,
        #[arg(value_parser = parse::role)]
        role: Role,
    },
    /// Set the name, the picture or the language. An empty value removes one
    SetProfile {
        #[command(flatten)]
        user: NamedUser,
        #[command(flatten)]
        profile: ProfileArgs,
    },
    /// Replace the claims, which tokens show from their next refresh
    SetClaims {
        #[command(flatten)]
        user: NamedUser,
        /// A JSON object of up to 1,024 bytes. `{}` removes the claims, and `-` reads standard
        /// input
        #[arg(value_name = "JSON")]
        claims: String,
    },
    /// Stop a user from logging in, and end every session
    Disable {
        #[command(flatten)]
        user: NamedUser,
    },
    /// Let a user log in again. Their old sessions stay ended
    Enable {
        #[command(flatten)]
        user: NamedUser,
    },
    /// Remove a user's TOTP, recovery codes and passkeys, and end every session
    RemoveFactors {
        #[command(flatten)]
        user: NamedUser,
        /// Do not ask for confirmation
        #[arg(long, short)]
        yes: bool,
    },
    /// Remove a user's identity at a provider, and end every session
    Unlink {
        #[command(flatten)]
        user: NamedUser,
        /// The provider's name, as `pawl users show` prints it
        provider: String,
    },
    /// Permanently delete a user and all their data
    Delete {
        #[command(flatten)]
        user: NamedUser,
        /// Do not ask for confirmation
        #[arg(long, short)]
        yes: bool,
    },
}

impl Change {
    /// Makes the change. Returns the account afterwards, and a message for the operator.
    pub async fn apply(
        self,
        call: &Call<'_>,
        target: &Target,
    ) -> Result<(Account, &'static str), Error> {
        let update = async |user: NamedUser, update: Update| {
            let id = user.find(call).await?.user.id;
            Ok::<_, Error>(operator::update(call, &id, update).await?)
        };
        Ok(match self {
            Self::Create { email, role, id, profile } => {
                let password = prompt::password()?;
                let profile = profile.into_profile();
                (operator::create(call, email, password, id, role, profile).await?, "Created.")
            }
            Self::Invite { user, role, id, profile } => {
                target.require_mail()?;
                let message = if target.is_local() { INVITED_LOCALLY } else { INVITED };
                (invite(call, &user, id, role, profile.into_profile()).await?, message)
            }
            Self::Verify { user } => (update(user, Update::Verified).await?, VERIFIED),
            Self::SetEmail { user, email, verified } => {
                let id = user.find(call).await?.user.id;
                let account = set_email(call, &id, email, verified).await?;
                let message = if account.email_verified { EMAIL_SET } else { EMAIL_SET_UNVERIFIED };
                (account, message)
            }
            Self::SetPassword { user } => {
                let account = user.find(call).await?;
                let account = operator::set_password(call, &account, prompt::password()?).await?;
                (account, "The password is set, and every session has ended.")
            }
            Self::SetRole { user, role } => {
                let account = update(user, Update::Role(role)).await?;
                (account, "Tokens show the role from their next refresh.")
            }
            Self::SetProfile { user, profile } => {
                let edit = profile.into_edit();
                if edit.is_empty() {
                    return Err(Exit::Usage.because("give --name, --picture or --locale."));
                }
                (update(user, Update::Profile(edit)).await?, "The profile is set.")
            }
            Self::SetClaims { user, claims } => {
                let account = update(user, Update::Claims(claims::read(&claims)?)).await?;
                (account, "Tokens show the claims from their next refresh.")
            }
            Self::Disable { user } => {
                let account = update(user, Update::Disabled(true)).await?;
                (account, "Disabled, and every session has ended.")
            }
            Self::Enable { user } => (update(user, Update::Disabled(false)).await?, "Enabled."),
            Self::RemoveFactors { user, yes } => {
                factors::remove(call, target, &user.find(call).await?, yes).await?
            }
            Self::Unlink { user, provider } => {
                identities::unlink(call, &user.find(call).await?, &provider).await?
            }
            Self::Delete { user, yes } => {
                let user = user.find(call).await?.user;
                if !yes {
                    let email = user.email.as_str();
                    prompt::confirm(&format!("Delete {email} from {target}, for good?"))?;
                }
                (operator::delete(call, &user.id).await?, "Deleted.")
            }
        })
    }
}

/// Invites a new user, or sends an invited user another link.
async fn invite(
    call: &Call<'_>,
    user: &NamedUser,
    id: Option<UserId>,
    role: Role,
    profile: Profile,
) -> Result<Account, Error> {
    if let Some(account) = user.look_up(call).await? {
        operator::invite_again(call, &account).await?;
        return Ok(account);
    }
    let email = user.email().map_err(|cause| {
        Exit::Usage.because(format!("no user has this id, and a new user needs an email. {cause}"))
    })?;
    Ok(operator::invite(call, email, id, role, profile).await?)
}

async fn set_email(
    call: &Call<'_>,
    id: &UserId,
    email: Email,
    is_verified: bool,
) -> Result<Account, Error> {
    let update = Update::Email { email: email.clone(), is_verified };
    let outcome = operator::update(call, id, update).await;
    if matches!(outcome, Err(CoreError::EmailTaken))
        && let Some(holder) = operator::find_by_email(call, &email).await?
    {
        return Err(Exit::Refused.because(format!(
            "this email belongs to the user {}. Give them another email first, or delete them.",
            printable(holder.user.id.as_str())
        )));
    }
    Ok(outcome?)
}
