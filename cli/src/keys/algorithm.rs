//! The signing algorithms, and how to generate a key for each.

use aws_lc_rs::encoding::AsDer;
use aws_lc_rs::rsa::{KeyPair, KeySize};
use pawl_core::failure::Outage;
use pawl_core::keys::KeyMaterial;

#[derive(Clone, Copy, Debug, Eq, PartialEq, clap::ValueEnum)]
#[value(rename_all = "UPPER")]
pub enum Algorithm {
    /// Small and fast
    Es256,
    /// The only algorithm that API Gateway's own JWT authorizer accepts
    Rs256,
}

impl Algorithm {
    pub fn of(material: &KeyMaterial) -> Self {
        if material.is_pem() { Self::Rs256 } else { Self::Es256 }
    }

    pub fn name(self) -> &'static str {
        if self == Self::Rs256 { "RS256" } else { "ES256" }
    }

    /// Generates a key. An ES256 key is random text, so it also serves the other secrets.
    pub fn generate(self) -> Result<KeyMaterial, Outage> {
        const DOING: &str = "generating an RSA key";
        if self == Self::Es256 {
            return KeyMaterial::generate();
        }
        let der = KeyPair::generate(KeySize::Rsa2048).and_then(|pair| pair.as_der());
        let pem =
            pem::Pem::new("PRIVATE KEY", der.map_err(|error| Outage::new(DOING, error))?.as_ref());
        KeyMaterial::parse(&pem::encode(&pem)).map_err(|error| Outage::new(DOING, error))
    }
}
