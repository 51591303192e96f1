//! The released form of a session. Its fields are public, so it cannot grow.

use crate::model::{
    AuthMethods, Digest, Ending, LifetimeClass, Rotation, SessionId, SessionRecord, Stamp,
};
use crate::time::Timestamp;

#[derive(Clone, Debug, Eq, PartialEq)]
pub struct Session {
    pub id: SessionId,
    /// The user's stamp at login.
    pub stamp: Stamp,
    /// How often the session has rotated.
    pub generation: u64,
    /// The digest of the current refresh token.
    pub digest: Digest,
    /// The last rotation, if there has been one.
    pub rotation: Option<Rotation>,
    pub expires_at: Timestamp,
    pub device: String,
    pub ended: Option<Ending>,
}

impl Session {
    pub fn last_used_at(&self) -> Timestamp {
        self.to_record().last_used_at()
    }

    /// Converts to the live type, as an unbound password login with a browser's lifetimes.
    pub(crate) fn to_record(&self) -> SessionRecord {
        SessionRecord {
            id: self.id,
            stamp: self.stamp,
            generation: self.generation,
            digest: self.digest,
            rotation: self.rotation,
            expires_at: self.expires_at,
            device: self.device.clone(),
            ended: self.ended,
            auth_methods: AuthMethods::default(),
            lifetime_class: LifetimeClass::default(),
            bound_to: None,
            browser: None,
        }
    }

    pub(crate) fn from_record(record: SessionRecord) -> Self {
        Self {
            id: record.id,
            stamp: record.stamp,
            generation: record.generation,
            digest: record.digest,
            rotation: record.rotation,
            expires_at: record.expires_at,
            device: record.device,
            ended: record.ended,
        }
    }
}
