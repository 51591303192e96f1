//! Checks an access token against known keys, without a network call. Pawl's own routes use this
//! same code.

use jsonwebtoken::crypto::{CryptoProvider, aws_lc};
use jsonwebtoken::jwk::{AlgorithmParameters, Jwk, KeyAlgorithm};
use jsonwebtoken::{Algorithm, DecodingKey, Validation};
use serde::de::DeserializeOwned;

use crate::payload::{UNREADABLE, UserPayload, into_principal};
use crate::{Access, Claims, Login, Principal, TOKEN_TYPE};

/// The longest token that is accepted. Pawl's tokens are shorter, even with custom claims and a
/// 4096-bit RSA key.
pub const MAX_TOKEN_BYTES: usize = 4096;

/// Why a token was refused. The messages are safe to show to the caller.
#[derive(Clone, Copy, Debug, Eq, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Rejection {
    /// The request has no Bearer token.
    #[error("The request has no access token. Send one as `Authorization: Bearer <token>`.")]
    Missing,
    /// The token is malformed, forged, or meant for someone else.
    #[error("The access token {0}.")]
    Invalid(&'static str),
    /// The token names a key that is not in the set. A newer set may have it.
    #[error("The access token was signed with an unknown key.")]
    UnknownKey,
    /// The token is valid in every other way. The caller should refresh.
    #[error("The access token has expired.")]
    Expired,
}

impl Rejection {
    /// Returns Pawl's error code for this rejection.
    pub fn code(self) -> &'static str {
        match self {
            Self::Missing => "TOKEN_MISSING",
            Self::Invalid(_) | Self::UnknownKey => "TOKEN_INVALID",
            Self::Expired => "TOKEN_EXPIRED",
        }
    }

    /// Returns the `WWW-Authenticate` value for this rejection (RFC 6750 §3).
    pub fn challenge(self) -> &'static str {
        match self {
            Self::Missing => "Bearer",
            _ => "Bearer error=\"invalid_token\"",
        }
    }
}

/// Takes the token out of an `Authorization` header. The scheme's case does not matter.
pub fn bearer(authorization: Option<&str>) -> Result<&str, Rejection> {
    match authorization.and_then(|value| value.trim().split_once([' ', '\t'])) {
        Some((scheme, token)) if scheme.eq_ignore_ascii_case("bearer") => Ok(token.trim_start()),
        _ => Err(Rejection::Missing),
    }
}

/// The issuer and the audience that a token must have.
#[derive(Clone, Copy, Debug)]
pub struct Expected<'a> {
    /// The value that the `iss` claim must have.
    pub issuer: &'a str,
    /// The value that the `aud` claim must have.
    pub audience: &'a str,
    /// How many seconds after its expiry a token still passes. This allows for a clock that runs
    /// ahead.
    pub leeway_seconds: u64,
}

/// A set of public keys. Each key works with only one algorithm (RFC 8725 §3.1).
#[derive(Debug, Default)]
pub struct KeySet(Vec<PublicKey>);

impl KeySet {
    /// Makes a set of the ES256 and RS256 keys that have an id. It ignores any other key.
    pub fn new<'a>(jwks: impl IntoIterator<Item = &'a Jwk>) -> Self {
        // jsonwebtoken panics without a provider when a program enables both of its backends.
        if CryptoProvider::try_get_default().is_none() {
            let _ = aws_lc::DEFAULT_PROVIDER.install_default();
        }
        Self(jwks.into_iter().filter_map(PublicKey::new).collect())
    }

    /// Whether the set has no usable key.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Checks a token and returns its claims. `now` is in seconds since the epoch.
    ///
    /// The expiry is checked last, so [`Rejection::Expired`] means that the token is otherwise
    /// valid.
    pub fn check(
        &self,
        token: &str,
        expected: Expected<'_>,
        now: u64,
    ) -> Result<Claims, Rejection> {
        self.check_with_login(token, expected, now).map(|(claims, _)| claims)
    }

    /// Checks a token like [`Self::check`], and also returns how and when the user logged in.
    pub fn check_with_login(
        &self,
        token: &str,
        expected: Expected<'_>,
        now: u64,
    ) -> Result<(Claims, Login), Rejection> {
        self.check_all(token, expected, now).map(|access| (access.claims, access.login))
    }

    /// Checks a token like [`Self::check`], and returns everything that it says, including the
    /// custom claims.
    pub fn check_all(
        &self,
        token: &str,
        expected: Expected<'_>,
        now: u64,
    ) -> Result<Access, Rejection> {
        self.signed_claims::<UserPayload>(token)?.into_access(expected, now)
    }

    /// Checks a token like [`Self::check_all`], but also accepts a third party's or a machine's.
    pub fn check_principal(
        &self,
        token: &str,
        expected: Expected<'_>,
        now: u64,
    ) -> Result<Principal, Rejection> {
        into_principal(self.signed_claims(token)?, expected, now)
    }

    fn signed_claims<T: DeserializeOwned>(&self, token: &str) -> Result<T, Rejection> {
        let key = self.key_for(token)?;
        let decoded = jsonwebtoken::decode(token, &key.key, &key.signature_only);
        decoded.map(|data| data.claims).map_err(|_| UNREADABLE)
    }

    fn key_for(&self, token: &str) -> Result<&PublicKey, Rejection> {
        if token.len() > MAX_TOKEN_BYTES {
            return Err(Rejection::Invalid("is too long"));
        }
        let header = jsonwebtoken::decode_header(token)
            .map_err(|_| Rejection::Invalid("is not a signed JWT"))?;
        // RFC 9068 §4: no other kind of JWT may pass as an access token.
        let kind = header.typ.unwrap_or_default().to_ascii_lowercase();
        if kind.strip_prefix("application/").unwrap_or(&kind) != TOKEN_TYPE {
            return Err(Rejection::Invalid("is not of type at+jwt"));
        }
        // RFC 7515 §4.1.11: Pawl understands no extension.
        if header.crit.is_some() {
            return Err(Rejection::Invalid("needs an unknown extension"));
        }
        let id = header.kid.ok_or(Rejection::Invalid("names no key"))?;
        let key = self.0.iter().find(|key| key.id == id);
        key.ok_or(Rejection::UnknownKey)
    }
}

#[derive(Debug)]
struct PublicKey {
    id: String,
    key: DecodingKey,
    /// The library checks the algorithm and the signature. Its claim checks are off, because it
    /// reads the system clock and reports expiry before issuer and audience.
    signature_only: Validation,
}

impl PublicKey {
    fn new(jwk: &Jwk) -> Option<Self> {
        let algorithm = match (&jwk.algorithm, jwk.common.key_algorithm.as_ref()?) {
            (AlgorithmParameters::EllipticCurve(_), KeyAlgorithm::ES256) => Algorithm::ES256,
            (AlgorithmParameters::RSA(_), KeyAlgorithm::RS256) => Algorithm::RS256,
            _ => return None,
        };
        let mut signature_only = Validation::new(algorithm);
        signature_only.required_spec_claims.clear();
        signature_only.validate_exp = false;
        signature_only.validate_aud = false;
        Some(Self {
            id: jwk.common.key_id.clone()?,
            key: DecodingKey::from_jwk(jwk).ok()?,
            signature_only,
        })
    }
}
