//! Pawl as an OAuth server and an OpenID provider.
//!
//! No flow here logs anyone in. A user who is signed in gives a client a grant, in [`authorize`] or
//! in [`device`]. The client then exchanges the grant's code and refresh tokens in [`token`].

pub(crate) mod access;
pub(crate) mod apps;
pub(crate) mod authorize;
mod chain;
pub(crate) mod device;
mod give;
pub(crate) mod id_keys;
pub(crate) mod introspect;
pub(crate) mod logout;
#[cfg(feature = "set-password")]
pub(crate) mod operator;
pub(crate) mod registry;
pub(crate) mod revoke;
pub(crate) mod token;

use super::Call;
use crate::error::Error;
use crate::settings::declared::PAWL_OAUTH;

pub(crate) fn demand_enabled(call: &Call<'_>) -> Result<(), Error> {
    call.service.has_oauth.then_some(()).ok_or(Error::FeatureOff(PAWL_OAUTH.name))
}
