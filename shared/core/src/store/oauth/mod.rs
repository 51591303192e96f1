//! The items of OAuth.
//!
//! | Item | `pk` | `sk` |
//! |---|---|---|
//! | client | `OAUTH#CLIENTS` | half the SHA-256 of its id |
//! | resource | `OAUTH#RESOURCES` | its URL, without a final slash |
//! | the revision of all resources | `OAUTH#REVISION` | `RESOURCES` |
//! | an encrypted key of ID tokens | `OAUTH#KEYS` | the id of the key that encrypts it |
//! | grant | `U#<user id>` | `G#<browser id><the rest of its id>` |
//! | consent | `U#<user id>` | `CONSENT#<half the SHA-256 of the client's id>` |
//! | a device's request | `D#<SHA-256 of the user code>` | `DEVICE` |

mod consents;
mod creation;
mod devices;
mod grants;
mod id_keys;
mod outbox_items;
mod registry;
#[cfg(feature = "set-password")]
mod registry_writes;

pub(crate) use creation::{ConsentUse, GrantCreated, NewGrant};
pub(crate) use grants::GrantWrite;
