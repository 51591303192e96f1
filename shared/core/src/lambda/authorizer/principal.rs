//! Finding out whom a token stands for, and that they are still live.

use jsonwebtoken::dangerous::insecure_decode_claims;
use pawl_verify::{Claims, Rejection};

use crate::error::Error;
use crate::flows::Call;
use crate::flows::access::Bearer;
use crate::flows::oauth::access::LiveAccess;
use crate::model::oauth::{Resource, Scopes};
use crate::model::{Account, AuthMethods, SessionId};
use crate::token::oauth::ClientAccess;

/// The holder of a valid token whose session, or whose client and grant, are live.
pub(super) struct Principal {
    /// A session has no client.
    pub client: Option<OAuthClient>,
    pub scopes: Scopes,
    pub expires_at: u64,
    /// A machine has no user.
    pub user: Option<SignedInUser>,
}

pub(super) struct OAuthClient {
    pub id: String,
    pub kind: Kind,
}

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(super) enum Kind {
    FirstParty,
    ThirdParty,
    Machine,
}

pub(super) struct SignedInUser {
    pub account: Account,
    /// The id of the session or of the grant.
    pub sid: String,
    pub auth_methods: AuthMethods,
    pub auth_time: u64,
}

impl Kind {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::FirstParty => "first-party",
            Self::ThirdParty => "third-party",
            Self::Machine => "machine",
        }
    }
}

impl Principal {
    /// Checks a token for the API that is this resource, or for `PAWL_AUDIENCE` if there is none.
    pub async fn check(
        call: &Call<'_>,
        token: &str,
        resource: Option<&str>,
    ) -> Result<Self, Error> {
        // The unverified claims only choose the check, and refuse a token before it costs a read.
        let unverified = insecure_decode_claims::<ClientAccess>(token).ok();
        let of_client = unverified.filter(|claims| {
            call.service.has_oauth && claims.sid.as_deref().and_then(SessionId::parse).is_none()
        });
        match (of_client.map(|claims| claims.aud), resource) {
            (None, None) => Self::of_session(call, token).await,
            (Some(aud), None) if aud == call.settings.audience => {
                Self::of_client(call, token).await
            }
            (Some(aud), Some(uri)) if Resource::key_of(&aud) == Resource::key_of(uri) => {
                Self::of_client(call, token).await
            }
            _ => Err(Rejection::Invalid("is for another audience").into()),
        }
    }

    pub fn client_kind(&self) -> Option<Kind> {
        self.client.as_ref().map(|client| client.kind)
    }

    async fn of_session(call: &Call<'_>, token: &str) -> Result<Self, Error> {
        let bearer = Bearer::check_for(call, token, &call.settings.audience).await?;
        let caller = bearer.into_caller(call).await?;
        // The signature has been checked above.
        let Claims { exp, .. } =
            insecure_decode_claims(token).map_err(|_| Rejection::Invalid("lacks a claim"))?;
        let user = SignedInUser {
            account: caller.account().clone(),
            sid: caller.session().to_string(),
            auth_methods: caller.auth_methods(),
            auth_time: caller.auth_methods().auth_time(caller.session()),
        };
        Ok(Self { client: None, scopes: Scopes::default(), expires_at: exp, user: Some(user) })
    }

    async fn of_client(call: &Call<'_>, token: &str) -> Result<Self, Error> {
        let live = LiveAccess::check(call, token).await?;
        let LiveAccess { claims, client, user } = live.ok_or(Error::SessionEnded)?;
        let kind = match user {
            None => Kind::Machine,
            Some(_) if client.metadata.first_party => Kind::FirstParty,
            Some(_) => Kind::ThirdParty,
        };
        let user = user.map(|(account, grant)| SignedInUser {
            account,
            sid: grant.id().to_string(),
            auth_methods: grant.line.auth_methods,
            auth_time: grant.auth_time,
        });
        let client = Some(OAuthClient { id: claims.client_id, kind });
        Ok(Self { client, scopes: claims.scope, expires_at: claims.exp, user })
    }
}
