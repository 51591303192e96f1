//! Known devices and known IP addresses. They let an owner past the counters that strangers have
//! filled.

use super::item::{Key, binary, number, ttl};
use super::{CounterKey, Store};
use crate::model::{Address, DeviceId, Digest, Email, PasswordHash, User};
use crate::outage::Outage;
use crate::time::Timestamp;

impl CounterKey {
    pub fn failures_of_device(email: &Email, device: DeviceId) -> Self {
        Self::of_email(email, format!("DEVICE#{}", hex::encode(device.0)))
    }
}

impl Store {
    /// Records that someone at this IP address knew the user's password. A new password voids the
    /// record.
    pub async fn remember_address(
        &self,
        user: &User,
        address: Address,
        until: Timestamp,
    ) -> Result<(), Outage> {
        let item = Key::known_address(&user.email, address).into_item([
            ("hash_digest", binary(&hash_digest(user).0)),
            ("expires_at", number(until.0)),
            ("ttl", ttl(until)),
        ]);
        self.put("remembering an address", item).await
    }

    /// Returns whether the user has logged in from this IP address with their current password. It
    /// reads the table for an unknown email too, so that timing reveals nothing.
    pub(crate) async fn is_known_ip_address(
        &self,
        user: Option<&User>,
        email: &Email,
        address: Address,
        now: Timestamp,
    ) -> Result<bool, Outage> {
        let key = Key::known_address(email, address);
        let Some(item) = self.get("reading a known address", key).await? else {
            return Ok(false);
        };
        item.check_schema()?;
        let expires_at = item.time("expires_at")?;
        let stored_digest = Digest(item.bytes("hash_digest")?);
        Ok(now < expires_at && user.is_some_and(|user| hash_digest(user) == stored_digest))
    }

    /// Lists the IP addresses that are stored for a user, each with its expiry. It leaves out those
    /// of an earlier password, which may be another person's who had this email.
    pub(crate) async fn known_ip_addresses(
        &self,
        user: &User,
    ) -> Result<Vec<(String, Timestamp)>, Outage> {
        const PREFIX: &str = "KNOWN#";
        let prefix = Key::under_email(&user.email, PREFIX.to_owned());
        let mut known = Vec::new();
        for item in self.all_with_prefix("listing known IP addresses", prefix).await? {
            if Digest(item.bytes("hash_digest")?) == hash_digest(user) {
                let address = item.text("sk")?.trim_start_matches(PREFIX);
                known.push((address.to_owned(), item.time("expires_at")?));
            }
        }
        Ok(known)
    }
}

/// All users without a password have the same hash, so their stamp stands in for it.
fn hash_digest(user: &User) -> Digest {
    if user.password_hash == PasswordHash::none() {
        return Digest::of(&hex::encode(user.stamp.0));
    }
    Digest::of(user.password_hash.expose())
}
