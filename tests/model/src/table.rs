//! The table, with small numbers for its random values. Each write is one step, as in DynamoDB.

use pawl_core::model::{
    Digest, EndReason, Ending, KeyId, Rotation, Salt, Session, SessionId, Stamp,
};
use pawl_core::store::RotationWrite;
use pawl_core::time::Timestamp;

/// A millisecond since the first login.
pub type Tick = u8;

/// In 2100, so that no database's TTL collects a copy of a row.
const START: u64 = 4_102_444_800_000;

pub const ENDING: Ending = Ending { at: Timestamp(START), reason: EndReason::Logout };

pub fn time(tick: Tick) -> Timestamp {
    Timestamp(START + u64::from(tick))
}

pub fn tick(time: Timestamp) -> Tick {
    (time.0 - START).try_into().unwrap()
}

pub fn stamp(number: u8) -> Stamp {
    Stamp([number; 16])
}

pub fn session_id() -> SessionId {
    SessionId::new(time(0), [0; 10])
}

/// Two tokens of one generation differ if different salts made them.
#[derive(Clone, Copy, Debug, Default, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct Token {
    pub generation: u8,
    pub salt: u8,
}

impl Token {
    pub fn successor(self, salt: u8) -> Self {
        Self { generation: self.generation + 1, salt }
    }

    pub fn digest(self) -> Digest {
        let mut bytes = [0; 32];
        [bytes[0], bytes[1]] = [self.generation, self.salt];
        Digest(bytes)
    }
}

#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct Turn {
    pub salt: u8,
    pub at: Tick,
    pub key: Option<u8>,
}

impl Turn {
    pub fn rotation(self) -> Rotation {
        Rotation {
            salt: Salt([self.salt; 16]),
            key_id: KeyId([0; 8]),
            at: time(self.at),
            idempotency_key: self.key.map(|key| Digest([key; 32])),
        }
    }
}

/// The write of a refresh.
#[derive(Clone, Copy, Debug)]
pub struct Write {
    pub spends: Token,
    pub turn: Turn,
    pub expires_at: Tick,
}

impl Write {
    pub fn real(self) -> RotationWrite {
        let successor = self.spends.successor(self.turn.salt);
        RotationWrite {
            spends: self.spends.digest(),
            digest: successor.digest(),
            generation: successor.generation.into(),
            rotation: self.turn.rotation(),
            expires_at: time(self.expires_at),
        }
    }
}

/// A session's item.
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct Row {
    pub token: Token,
    pub stamp: u8,
    pub turn: Option<Turn>,
    pub expires_at: Tick,
    pub ended: bool,
}

impl Row {
    pub fn new(stamp: u8, expires_at: Tick) -> Self {
        Self { token: Token::default(), stamp, turn: None, expires_at, ended: false }
    }

    /// Returns whether the condition of a refresh's write holds. Sessions and grants share it.
    pub fn accepts(&self, write: Write) -> bool {
        self.token == write.spends && !self.ended && self.expires_at > write.turn.at
    }

    pub fn rotate(&mut self, write: Write) {
        self.token = write.spends.successor(write.turn.salt);
        (self.turn, self.expires_at) = (Some(write.turn), write.expires_at);
    }

    pub fn session(&self) -> Session {
        Session {
            id: session_id(),
            stamp: stamp(self.stamp),
            generation: self.token.generation.into(),
            digest: self.token.digest(),
            rotation: self.turn.map(Turn::rotation),
            expires_at: time(self.expires_at),
            device: String::new(),
            ended: self.ended.then_some(ENDING),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, Eq, Hash, PartialEq)]
pub struct Table {
    /// The browser's, and a second device's.
    pub sessions: [Option<Row>; 2],
    pub stamp: u8,
    /// Named by the stamp that was written with it.
    pub password: u8,
}

impl Table {
    pub fn create(&mut self, device: usize, row: Row) {
        self.sessions[device].get_or_insert(row);
    }

    /// Returns whether the write applied.
    pub fn rotate(&mut self, write: Write) -> bool {
        let Some(row) = self.sessions[0].as_mut().filter(|row| row.accepts(write)) else {
            return false;
        };
        row.rotate(write);
        true
    }

    pub fn end(&mut self) {
        if let Some(row) = &mut self.sessions[0] {
            row.ended = true;
        }
    }

    /// Returns whether the new stamp is the stored one.
    pub fn restamp(&mut self, old: u8, new: u8, changes_password: bool) -> bool {
        if self.stamp == old {
            self.stamp = new;
            self.password = if changes_password { new } else { self.password };
        }
        self.stamp == new
    }
}
