//! An account's factors, and the logins that wait for one.

use std::fmt;

use sha2::{Digest as _, Sha256};

use super::{
    AuthMethods, Credential, Digest, Identity, Invalid, KeyId, Method, Profile, Stamp, Thumbprint,
    UserId,
};
use crate::time::Timestamp;

/// The part of a user's item that says which factors there are.
#[derive(Clone, Debug, Default, Eq, PartialEq)]
pub(crate) struct Factors {
    pub totp: Option<Totp>,
    /// A passkey counts only while it is listed here.
    pub passkeys: Vec<PasskeyId>,
    /// A random value that the store replaces whenever the ways in change. A change to them fails
    /// if it read an older revision.
    pub revision: Option<Stamp>,
}

impl Factors {
    pub fn is_empty(&self) -> bool {
        self.totp.is_none() && self.passkeys.is_empty()
    }
}

#[derive(Clone, Debug, Eq, PartialEq)]
pub(crate) struct Totp {
    pub seed: SealedSeed,
    /// The time step of the last code that was accepted.
    pub last_step: u64,
    /// The digests of the unused recovery codes.
    pub recovery_codes: Vec<Digest>,
}

/// A TOTP seed, encrypted for one user.
#[derive(Clone, Debug, Eq, PartialEq)]
pub(crate) struct SealedSeed {
    pub key: KeyId,
    pub nonce: [u8; 12],
    pub ciphertext: Vec<u8>,
}

/// A TOTP seed that the user has been shown, and has not yet confirmed with a code.
#[derive(Clone, Debug)]
pub(crate) struct Enrolment {
    pub seed: SealedSeed,
    pub stamp: Stamp,
    pub expires_at: Timestamp,
}

/// The first half of the SHA-256 of a WebAuthn credential id, which can itself have a thousand
/// bytes.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(crate) struct PasskeyId(pub [u8; 16]);

impl PasskeyId {
    pub fn of(credential_id: &[u8]) -> Self {
        let mut id = [0; 16];
        id.copy_from_slice(&Sha256::digest(credential_id)[..16]);
        Self(id)
    }

    pub fn parse(text: &str) -> Option<Self> {
        let mut id = [0; 16];
        hex::decode_to_slice(text, &mut id).ok().map(|()| Self(id))
    }
}

impl fmt::Display for PasskeyId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&hex::encode(self.0))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Passkey {
    pub owner: UserId,
    pub credential_id: Vec<u8>,
    /// The public key in COSE format.
    pub public_key: Vec<u8>,
    /// A random value that all of a user's passkeys share.
    pub user_handle: Vec<u8>,
    pub counter: u32,
    pub name: String,
    pub created_at: Timestamp,
    pub last_used_at: Option<Timestamp>,
}

impl Passkey {
    /// The limit keeps all passkeys within the one transaction that deletes their user.
    pub const MAX_PER_ACCOUNT: usize = 20;

    pub fn id(&self) -> PasskeyId {
        PasskeyId::of(&self.credential_id)
    }

    pub fn parse_name(text: &str) -> Result<String, Invalid> {
        let name = text.trim();
        let is_line = name.chars().count() <= 64 && !name.contains(char::is_control);
        is_line
            .then(|| name.to_owned())
            .ok_or(Invalid("A passkey's name is one line of at most 64 characters."))
    }
}

/// A login that has one factor and needs two.
#[derive(Clone, Debug)]
pub(crate) struct Challenge {
    pub id: ChallengeId,
    /// The user's stamp when the first factor was checked.
    pub stamp: Stamp,
    pub first: Method,
    /// Which identity the first factor was, if the account had it already.
    pub credential: Option<Credential>,
    /// The digest of an unverified email that a login link has proved. The proof takes effect only
    /// when the login succeeds.
    pub proved_email: Option<Digest>,
    /// An identity that is linked to the account only once the code is given.
    pub pending_identity: Option<Identity>,
    /// The profile that came with that identity.
    pub pending_profile: Profile,
    /// The DPoP key of the first step. The session will be bound to it.
    pub bound_to: Option<Thumbprint>,
    pub expires_at: Timestamp,
    pub is_spent: bool,
}

impl Challenge {
    /// Returns the factors that the login has used so far.
    pub fn auth_methods(&self) -> AuthMethods {
        self.first.by(self.credential)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct ChallengeId {
    pub user: UserId,
    /// The digest of the challenge's token.
    pub token: Digest,
}

/// Identifies a passkey ceremony, a login at a provider, or an ID token. Each works once, and is
/// stored only when it is spent.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ceremony {
    pub nonce: [u8; 16],
    pub expires_at: Timestamp,
}
