//! A resource, which is an API that clients can get tokens for (RFC 8707).

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// The table stores this as JSON.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct Resource {
    /// The API's URL, which is the `aud` of its tokens.
    #[serde(rename = "resource")]
    pub uri: String,
    pub name: String,
    /// The API's scopes, each with the words that describe it to a user.
    pub scopes: BTreeMap<String, String>,
}

impl Resource {
    /// The size limit of a resource's URL. It keeps every access token under 4,096 bytes.
    pub const MAX_URI_BYTES: usize = 200;
    /// The limit is low, because each instance reads all resources at once.
    pub const MAX_COUNT: usize = 100;

    /// Returns the form in which two spellings of one resource are equal. Some clients add a final
    /// slash.
    pub fn key_of(uri: &str) -> &str {
        uri.strip_suffix('/').unwrap_or(uri)
    }

    pub fn is_named_by(&self, uri: &str) -> bool {
        Self::key_of(&self.uri) == Self::key_of(uri)
    }
}
