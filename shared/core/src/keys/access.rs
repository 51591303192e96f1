//! A key of the access secret.

use aws_lc_rs::rand::SystemRandom;
use aws_lc_rs::signature::{
    ECDSA_P256_SHA256_FIXED, ECDSA_P256_SHA256_FIXED_SIGNING, EcdsaKeyPair, KeyPair,
    RSA_PKCS1_2048_8192_SHA256, RSA_PKCS1_SHA256, RsaKeyPair, UnparsedPublicKey,
};
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use jsonwebtoken::jwk::{Jwk, PublicKeyUse};
use jsonwebtoken::{Algorithm, EncodingKey, Header};
use pawl_verify::TOKEN_TYPE;
use serde::de::DeserializeOwned;
use zeroize::Zeroizing;

use super::{Key, KeyError, KeyMaterial};
use crate::model::KeyId;
use crate::outage::Outage;

/// An ES256 key derived from random text, or an RS256 key read from PEM.
#[derive(Debug)]
pub struct AccessKey {
    id: KeyId,
    /// The JWT header in base64url, with the dot that follows it.
    header: String,
    private: PrivateKey,
    public: Jwk,
}

/// A private key that is parsed once. `jsonwebtoken::encode` would parse and check the key again
/// for every token, which costs more than the signature.
#[derive(Debug)]
enum PrivateKey {
    Es256(EcdsaKeyPair),
    Rs256(RsaKeyPair),
}

impl Key for AccessKey {
    fn derive(material: &KeyMaterial) -> Result<Self, KeyError> {
        let (algorithm, (private, encoded)) = if material.is_pem() {
            (Algorithm::RS256, read_rsa(material)?)
        } else {
            (Algorithm::ES256, derive_p256(material)?)
        };
        let id = material.id();
        let mut public = Jwk::from_encoding_key(&encoded, algorithm)
            .map_err(|_| KeyError("yields no public key"))?;
        public.common.key_id = Some(id.to_string());
        public.common.public_key_use = Some(PublicKeyUse::Signature);
        Ok(Self { id, header: header(algorithm, TOKEN_TYPE, id)?, private, public })
    }

    fn id(&self) -> KeyId {
        self.id
    }
}

impl AccessKey {
    /// Signs an access token's claims, and returns a JWS in its compact form (RFC 7515 §7.1).
    pub(crate) fn sign_payload(&self, claims: &impl serde::Serialize) -> Result<String, Outage> {
        self.sign_after(self.header.clone(), claims)
    }

    /// Signs a JWT of another type, such as an ID token.
    pub(crate) fn sign_as(
        &self,
        kind: &str,
        claims: &impl serde::Serialize,
    ) -> Result<String, Outage> {
        let header = header(self.algorithm(), kind, self.id);
        self.sign_after(header.map_err(|error| Outage::new("signing a token", error))?, claims)
    }

    /// Returns the claims of a JWT of this type that this key has signed. It checks no claim.
    pub(crate) fn signed_claims<T: DeserializeOwned>(&self, kind: &str, token: &str) -> Option<T> {
        let (signed, signature) = token.rsplit_once('.')?;
        // Pawl writes each header in one way, so comparing the text checks every field of it.
        let claims = signed.strip_prefix(&header(self.algorithm(), kind, self.id).ok()?)?;
        let key = match &self.private {
            PrivateKey::Es256(key) => {
                UnparsedPublicKey::new(&ECDSA_P256_SHA256_FIXED, key.public_key().as_ref())
            }
            PrivateKey::Rs256(key) => {
                UnparsedPublicKey::new(&RSA_PKCS1_2048_8192_SHA256, key.public_key().as_ref())
            }
        };
        key.verify(signed.as_bytes(), &URL_SAFE_NO_PAD.decode(signature).ok()?).ok()?;
        serde_json::from_slice(&URL_SAFE_NO_PAD.decode(claims).ok()?).ok()
    }

    fn algorithm(&self) -> Algorithm {
        match self.private {
            PrivateKey::Es256(_) => Algorithm::ES256,
            PrivateKey::Rs256(_) => Algorithm::RS256,
        }
    }

    /// Appends the claims and the signature to `token`, which holds the header.
    fn sign_after(
        &self,
        mut token: String,
        claims: &impl serde::Serialize,
    ) -> Result<String, Outage> {
        const DOING: &str = "signing a token";
        let claims = serde_json::to_vec(claims).map_err(|error| Outage::new(DOING, error))?;
        URL_SAFE_NO_PAD.encode_string(claims, &mut token);
        let message = token.as_bytes();
        let random = SystemRandom::new();
        let signature = match &self.private {
            PrivateKey::Es256(key) => key.sign(&random, message).map(|made| made.as_ref().to_vec()),
            PrivateKey::Rs256(key) => {
                let mut made = vec![0; key.public_modulus_len()];
                key.sign(&RSA_PKCS1_SHA256, &random, message, &mut made).map(|()| made)
            }
        };
        token.push('.');
        URL_SAFE_NO_PAD
            .encode_string(signature.map_err(|error| Outage::new(DOING, error))?, &mut token);
        Ok(token)
    }

    pub fn public(&self) -> &Jwk {
        &self.public
    }
}

/// Returns a JWT's header in base64url, with the dot that follows it.
fn header(algorithm: Algorithm, kind: &str, id: KeyId) -> Result<String, KeyError> {
    let mut header = Header::new(algorithm);
    header.typ = Some(kind.to_owned());
    header.kid = Some(id.to_string());
    let header = serde_json::to_vec(&header).map_err(|_| KeyError("yields no header"))?;
    Ok(URL_SAFE_NO_PAD.encode(header) + ".")
}

fn read_rsa(material: &KeyMaterial) -> Result<(PrivateKey, EncodingKey), KeyError> {
    EncodingKey::from_rsa_pem(material.expose().as_bytes())
        .ok()
        .and_then(|key| Some((PrivateKey::Rs256(RsaKeyPair::from_der(key.as_bytes()).ok()?), key)))
        .ok_or(KeyError("is PEM, but not an unencrypted RSA private key of 2048 bits or more"))
}

/// Derives a P-256 key by rejection sampling, as in FIPS 186-5 A.2.2. aws-lc refuses a candidate
/// that is not below the group's order, which happens once in 2³² tries.
fn derive_p256(material: &KeyMaterial) -> Result<(PrivateKey, EncodingKey), KeyError> {
    // The DER of an `ECPrivateKey` on P-256 (RFC 5915), before and after its 32-byte scalar.
    const BEFORE: &[u8] = b"\x30\x31\x02\x01\x01\x04\x20";
    const AFTER: &[u8] = b"\xa0\x0a\x06\x08\x2a\x86\x48\xce\x3d\x03\x01\x07";
    (0..8)
        .find_map(|round: u8| {
            let scalar = material.derive(&format!("pawl v1 es256 key {round}"));
            let der = Zeroizing::new([BEFORE, &*scalar, AFTER].concat());
            let pair = EcdsaKeyPair::from_private_key_der(&ECDSA_P256_SHA256_FIXED_SIGNING, &der);
            let pair = pair.ok()?;
            let encoded = EncodingKey::from_ec_der(pair.to_pkcs8v1().ok()?.as_ref());
            Some((PrivateKey::Es256(pair), encoded))
        })
        .ok_or(KeyError("yields no P-256 key"))
}
