//! Users. Each has one item, and their email has an item that points to it.

mod attributes;
pub(super) mod profile;
mod scan;
mod stamp;

pub(super) use attributes::{new_item, read, read_account};
pub use scan::UserScan;
pub use stamp::Restamp;

use super::item::{Key, number, text};
use super::{Store, Updated};
use crate::model::{Account, Email, PasswordHash, User, UserId};
use crate::outage::Outage;
use crate::time::Timestamp;

impl Store {
    pub async fn user(&self, id: &UserId) -> Result<Option<User>, Outage> {
        Ok(self.account(id).await?.map(|account| account.user))
    }

    pub async fn user_by_email(&self, email: &Email) -> Result<Option<User>, Outage> {
        Ok(self.account_by_email(email).await?.map(|account| account.user))
    }

    pub(crate) async fn account(&self, id: &UserId) -> Result<Option<Account>, Outage> {
        self.get("reading a user", Key::user(id)).await?.as_ref().map(read_account).transpose()
    }

    pub(crate) async fn account_by_email(&self, email: &Email) -> Result<Option<Account>, Outage> {
        let pointer = self.get("reading an email", Key::email(email)).await?;
        // An unknown email gets a second read too, so that timing does not reveal which emails
        // exist.
        let key = match &pointer {
            Some(pointer) => Key::user(&pointer.pointed_user()?),
            None => Key { sk: "NOBODY".to_owned(), ..Key::email(email) },
        };
        let item = self.get("reading a user", key).await?;
        let account = item.as_ref().map(read_account).transpose()?;
        Ok(account.filter(|account| account.user.email.key() == email.key()))
    }

    /// Stores the time of the user's last login, unless they are gone or a parallel login has stored
    /// its own.
    pub(crate) async fn store_last_login(&self, id: &UserId, at: Timestamp) -> Result<(), Outage> {
        let request = self
            .update_request(Key::user(id))
            .condition_expression(
                "attribute_exists(pk) \
                 AND (attribute_not_exists(last_login_at) OR last_login_at <= :stale)",
            )
            .update_expression("SET last_login_at = :at")
            .expression_attribute_values(":stale", number((at - Account::LAST_LOGIN_PRECISION).0))
            .expression_attribute_values(":at", number(at.0));
        self.update("storing the last login", request).await.map(drop)
    }

    /// Replaces the hash that was read with a stronger hash of the same password. It returns this
    /// password's stored hash, which a parallel login may have written first.
    pub(crate) async fn store_upgraded_hash(
        &self,
        user: &User,
        new: PasswordHash,
    ) -> Result<PasswordHash, Outage> {
        let request = self
            .update_request(Key::user(&user.id))
            .condition_expression("password_hash = :old")
            .update_expression("SET password_hash = :new")
            .expression_attribute_values(":old", text(user.password_hash.expose()))
            .expression_attribute_values(":new", text(new.expose()));
        let Updated::Refused(Some(item)) =
            self.update("upgrading a password hash", request).await?
        else {
            return Ok(new);
        };
        // A new password comes with a new stamp, so the same stamp means the same password.
        let found = read(&item)?;
        Ok(if found.stamp == user.stamp { found.password_hash } else { new })
    }
}
