//! The values of OAuth and OpenID Connect: clients, resources, requests and grants.

mod client;
mod device;
mod grant;
mod request;
mod resource;
mod scopes;

pub use client::{
    ApplicationType, AuthMethod, Client, ClientKey, ClientMetadata, GrantType, StoredSecret,
};
pub(crate) use device::{DeviceRequest, DeviceState, UserCode};
pub(crate) use grant::{Consent, Grant, GrantEnding, GrantId, LogoutNotice};
pub use grant::{GrantTarget, Reach};
pub(crate) use request::{AuthorizationRequest, Permission, ResponseTarget};
pub use resource::Resource;
pub use scopes::Scopes;
