//! Changing one's own profile.

use super::changes;
use crate::audit::Name;
use crate::error::Error;
use crate::flows::Call;
use crate::flows::access::Bearer;
use crate::flows::attempts::{CountedAttempt, UserAction};
use crate::model::{Account, ProfileEdit};
use crate::store::Change;

const PROFILE_CHANGED: Name = Name("profile_changed", None);

/// Stores the edit, and returns the account afterwards. An edit that changes nothing writes nothing.
pub(crate) async fn edit(
    call: &Call<'_>,
    bearer: &Bearer,
    edit: &ProfileEdit,
) -> Result<Account, Error> {
    changes::retry_if_overtaken(|| async {
        let caller = bearer.clone().into_caller(call).await?;
        let before = caller.account();
        let after = Account { profile: edit.applied_to(&before.profile), ..before.clone() };
        if after.profile != before.profile {
            CountedAttempt::user_action(call, &before.user.id, UserAction::PROFILE_EDIT).await?;
            changes::apply(call, Change::between(before, &after)).await?;
            call.audit(PROFILE_CHANGED.of(&before.user.id).session(caller.session()));
        }
        Ok(after)
    })
    .await
}
