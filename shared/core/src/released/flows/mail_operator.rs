//! Inviting a user, and marking an email as verified.

use crate::flows::Call;
use crate::flows::account::UserRef;
use crate::flows::operator::{self, Edit, NewUser, edit};
use crate::model::{Account, Email, Role, UserId};
use crate::released::failure::Failure;

/// Creates an account without a password, and mails a link to choose one. A user who was invited
/// before and has not accepted gets a new link, and is not changed.
pub async fn invite(
    call: &Call<'_>,
    email: Email,
    id: Option<UserId>,
    role: Role,
) -> Result<Account, Failure> {
    let new = NewUser { id, role: Some(role), ..NewUser::new(email) };
    operator::invite_user(call, new).await.map_err(Failure::of)
}

/// Marks the email as verified on the operator's word. The password and the sessions stay.
pub async fn mark_verified(call: &Call<'_>, email: &Email) -> Result<Account, Failure> {
    let verified = Edit { email_verified: Some(true), ..Edit::default() };
    edit(call, UserRef::Email(email), &verified).await.map_err(Failure::of)
}
