//! The choice of lifetimes that a session gets at login.

/// Selects the lifetimes of a session. Its refresh tokens carry this too, because a rotation writes
/// the next expiry before it has read the session.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub(crate) struct LifetimeClass {
    /// Whether the session has the lifetimes of native apps.
    pub is_native: bool,
    /// Whether the user asked not to be remembered.
    pub is_brief: bool,
}

impl LifetimeClass {
    /// An OAuth grant that outlives a logout has the lifetimes of native apps.
    pub const OFFLINE_GRANT: Self = Self { is_native: true, is_brief: false };

    pub fn to_byte(self) -> u8 {
        u8::from(self.is_native) | u8::from(self.is_brief) << 1
    }

    pub fn from_byte(byte: u8) -> Option<Self> {
        (byte < 4).then_some(Self { is_native: byte & 1 != 0, is_brief: byte & 2 != 0 })
    }
}
