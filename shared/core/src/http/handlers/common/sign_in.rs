//! What every route that signs a user in reads from its request, besides the credential.

use super::transport::{SignedInBody, Transport};
use crate::error::Error;
use crate::flows::Call;
use crate::flows::gate::{LoginContext, SignUpDetails, StartedSession};
use crate::http::body::{Body, invalid};
use crate::http::spec::{Answer, Deferred, Described, FromField, Schema, request};
use crate::http::state_cookies::OAUTH_REQUESTS;
use crate::http::{Reply, Request, cookie, device_label, dpop};
use crate::model::{Binding, LifetimeClass, Thumbprint};
use crate::token::{DeviceToken, LoginOptions};

pub const REMEMBER: Schema = Schema::Named("Remember");

request! {
    /// The fields that every route that signs in has. [`ClientOptions`] reports a fault in `transport`.
    pub struct SignInOptions {
        transport: Deferred<Option<Transport>>,
        #[schema(REMEMBER)]
        remember: Option<bool> = ignore_fault,
        #[schema(Schema::Hidden)]
        device_token as "deviceToken": Option<String> = ignore_fault,
    }
}

impl Described for SignInOptions {
    const SCHEMA: Schema = Schema::Flattened(Self::OBJECT);
}

impl FromField for SignInOptions {
    fn read(body: &Body, _: &str) -> Result<Self, Error> {
        Self::from_body(body)
    }
}

/// Treats a value of the wrong type as absent. The first release ignored these fields, so its clients
/// may send them with any value.
pub fn ignore_fault<T: FromField>(body: &Body, name: &str) -> Result<Option<T>, Error> {
    Ok(T::read(body, name).ok())
}

/// The kind of session that a request asks for, and the tokens that its device already holds.
pub struct ClientOptions<'a> {
    pub transport: Transport,
    pub remember: bool,
    device_label: String,
    /// The refresh tokens in the request's cookies. The new session ends their sessions.
    replaced: Vec<&'a str>,
    device_tokens: Vec<&'a str>,
    binding: Binding,
    sign_up: SignUpDetails,
    is_for_oauth: bool,
}

impl<'a> ClientOptions<'a> {
    /// Reads the first step of a login. If `PAWL_BINDING` requires a DPoP proof, a missing one is
    /// refused at once, because the gate would do so only after the password has been checked.
    pub async fn with_required_dpop(
        call: &Call<'_>,
        request: &'a Request,
        options: &'a SignInOptions,
    ) -> Result<Self, Error> {
        let client = Self::with_optional_dpop(call, request, options).await?;
        client.context().demand_key_if_required(call)?;
        Ok(client)
    }

    /// Reads a request whose DPoP key may be named elsewhere, such as in its challenge.
    pub async fn with_optional_dpop(
        call: &Call<'_>,
        request: &'a Request,
        options: &'a SignInOptions,
    ) -> Result<Self, Error> {
        let unbound = Self::without_dpop(call, request, options)?;
        let binding = dpop::proven_key(call, request).await?.map_or(Binding::None, Binding::Proven);
        Ok(Self { binding, ..unbound })
    }

    /// Reads a request without looking at its `DPoP` header. A reset starts no session, so needs none.
    pub fn without_dpop(
        call: &Call<'_>,
        request: &'a Request,
        options: &'a SignInOptions,
    ) -> Result<Self, Error> {
        let transport = options.transport.as_ref().map_err(|fault| invalid(fault.to_string()))?;
        let mut device_tokens = cookie::device_tokens(&call.settings.cookie, request);
        device_tokens.extend(options.device_token.as_deref().map(str::trim));
        Ok(Self {
            transport: transport.unwrap_or_default(),
            remember: options.remember.unwrap_or(true),
            device_label: device_label::of(request.header("user-agent")),
            replaced: cookie::refresh_tokens(&call.settings.cookie, request),
            device_tokens,
            binding: Binding::None,
            sign_up: SignUpDetails::default(),
            is_for_oauth: OAUTH_REQUESTS.any_in(&call.settings.cookie, request),
        })
    }

    /// Reads the request of a browser that is going to a provider, or coming back from one.
    pub fn of_navigation(call: &Call<'_>, request: &'a Request, options: &LoginOptions) -> Self {
        Self {
            transport: Transport::Cookie,
            remember: !options.is_brief,
            device_label: device_label::of(request.header("user-agent")),
            replaced: cookie::refresh_tokens(&call.settings.cookie, request),
            device_tokens: Vec::new(),
            binding: options.bind_to.map_or(Binding::None, Binding::Named),
            sign_up: SignUpDetails {
                profile: options.profile(),
                accepts_terms: options.accepts_terms,
            },
            is_for_oauth: OAUTH_REQUESTS.any_in(&call.settings.cookie, request),
        }
    }

    /// Binds the session to a key by its thumbprint. An app's backend does not hold the device's key.
    pub fn bound_to(self, key: Option<Thumbprint>) -> Result<Self, Error> {
        Ok(Self { binding: self.context().continuing(key)?.binding, ..self })
    }

    /// Marks a sign-up. It ends the sessions in the request's cookies only if it overwrites the cookie.
    pub fn of_new_account(mut self) -> Self {
        self.replaced.retain(|_| self.transport == Transport::Cookie);
        self
    }

    /// Adds what the gate needs if this login creates an account.
    pub fn with_sign_up(self, sign_up: SignUpDetails) -> Self {
        Self { sign_up, ..self }
    }

    /// What the gate needs to know about the request.
    pub fn context(&self) -> LoginContext<'_> {
        LoginContext {
            label: self.device_label.clone(),
            replaced: &self.replaced,
            device_tokens: &self.device_tokens,
            lifetime_class: LifetimeClass {
                is_native: self.transport == Transport::Body,
                is_brief: !self.remember,
            },
            binding: self.binding,
            logged_in_at: None,
            sign_up: self.sign_up.clone(),
            is_for_oauth: self.is_for_oauth,
        }
    }

    /// Answers with the tokens of the new session.
    pub fn answer(&self, call: &Call<'_>, started: &StartedSession) -> Answer<SignedInBody> {
        self.transport.answer(call, &started.signed_in, device_token(started))
    }

    /// The body of [`Self::answer`], for a route that adds fields to it.
    pub fn body(&self, started: &StartedSession) -> SignedInBody {
        self.transport.body(&started.signed_in, device_token(started))
    }

    /// Sets the cookies of [`Self::answer`] on another reply.
    pub fn set_cookies(&self, call: &Call<'_>, reply: Reply, started: &StartedSession) -> Reply {
        self.transport.set_cookies(call, reply, &started.signed_in, device_token(started))
    }
}

/// The new device token. A user who asked not to be remembered gets none.
fn device_token(started: &StartedSession) -> Option<&DeviceToken> {
    let is_brief = started.signed_in.refresh.token.lifetime_class().is_brief;
    (!is_brief).then_some(&started.device_token)
}
