//! Giving a client a grant, for a user who is signed in. The code flow and the device flow share
//! this.

use crate::audit::Name;
use crate::error::Error;
use crate::flows::access::Caller;
use crate::flows::account::changes;
use crate::flows::{Call, mail};
use crate::model::oauth::{Client, Consent, Grant, GrantId, Permission, UserCode};
use crate::model::{Digest, LifetimeClass, Notice, SessionId, SessionRecord};
use crate::outage::Outage;
use crate::random;
use crate::rules::oauth::authorize::extended_expiry;
use crate::store::{ConsentUse, GrantCreated, NewGrant};
use crate::time::Timestamp;

const GRANT_CREATED: Name = Name("grant_created", None);
const CONSENT_GIVEN: Name = Name("consent_given", None);

/// A grant that has its id, and is not stored yet.
pub(super) struct Offer<'a> {
    pub caller: &'a Caller,
    pub client: &'a Client,
    pub permission: &'a Permission,
    pub id: GrantId,
    pub lifetime_class: LifetimeClass,
    is_offline: bool,
}

/// Generation 0 of a grant's chain: an authorization code or a device code.
#[derive(Clone)]
pub(super) struct FirstToken {
    pub digest: Digest,
    pub expires_at: Timestamp,
    pub nonce: Option<String>,
    /// The user code, if this is a device code.
    pub user_code: Option<UserCode>,
}

/// On whose word a third party gets its grant.
pub(super) enum Approval {
    /// The user was not asked. The value is their consent, which a first party does not need.
    EarlierConsent(Option<Consent>),
    /// The user has just clicked. The value is what they had allowed this client before.
    Click(Option<Consent>),
}

impl<'a> Offer<'a> {
    /// An online grant has its session's lifetimes and absolute end. An offline one has the
    /// lifetimes of native apps, counted from now. Nothing that support staff do as a user may outlast
    /// their session, so such a session gives only online grants.
    pub fn new(
        call: &Call<'_>,
        caller: &'a Caller,
        client: &'a Client,
        permission: &'a Permission,
        is_offline: bool,
    ) -> Result<Self, Outage> {
        let session = caller.session_record();
        let is_offline = is_offline && session.auth_methods.can_be_recent();
        let (start, lifetime_class) = if is_offline {
            (call.now(), LifetimeClass::OFFLINE_GRANT)
        } else {
            (session.id.started_at(), session.lifetime_class)
        };
        let id = GrantId {
            browser: session.browser_id(),
            line: SessionId::new(start, random::bytes()?),
        };
        Ok(Self { caller, client, permission, id, lifetime_class, is_offline })
    }

    /// Stores the grant if its session is still live. The user gets a notice of a device's approval
    /// and of a first consent, because a copy of their cookie could have given either.
    pub async fn store(
        &self,
        call: &Call<'_>,
        first: FirstToken,
        approval: Approval,
    ) -> Result<GrantCreated, Error> {
        let earlier = match &approval {
            _ if self.client.metadata.first_party => {
                return self.store_with(call, first, ConsentUse::NotNeeded).await;
            }
            Approval::EarlierConsent(Some(consent)) => {
                return self.store_with(call, first, ConsentUse::Earlier(consent)).await;
            }
            Approval::EarlierConsent(None) => return Ok(GrantCreated::ConsentWithdrawn),
            Approval::Click(earlier) => earlier.clone(),
        };
        if let Some(earlier) = earlier {
            let consent = earlier.with(self.permission);
            let created =
                self.store_with(call, first.clone(), ConsentUse::Extended(&consent)).await?;
            // If the earlier consent has just been withdrawn, the click counts as a first one.
            if created != GrantCreated::ConsentWithdrawn {
                return Ok(created);
            }
        }
        self.store_with(call, first, ConsentUse::First(&self.first_consent(call))).await
    }

    async fn store_with(
        &self,
        call: &Call<'_>,
        first: FirstToken,
        consent: ConsentUse<'_>,
    ) -> Result<GrantCreated, Error> {
        let account = self.caller.account();
        let session = self.caller.session_record();
        let is_first_consent = matches!(consent, ConsentUse::First(_));
        let is_click = is_first_consent || matches!(consent, ConsentUse::Extended(_));
        let name = Some(self.client.metadata.client_name.as_str());
        let notice = mail::notice(call, account, Notice::AppConnected, name)?;
        let device = first.user_code.map(|code| (code, first.digest));
        let needs_notice =
            is_first_consent || device.is_some() || self.is_lasting_without_login(call).await?;
        let grant = self.grant(call, first, consent);
        let new = NewGrant {
            account,
            grant: &grant,
            session,
            extends_session_to: extended_expiry(
                session,
                call.lifetime(session.lifetime_class),
                call.now(),
            ),
            consent,
            device,
            notice: notice.as_ref().filter(|_| needs_notice),
        };
        let write = || async { changes::or_overtaken(call, call.store.create_grant(new).await) };
        let created = changes::retry_if_overtaken(write).await?;
        if created == GrantCreated::Yes {
            let detail = format!("{} {}", self.client.id, self.permission.scopes);
            for name in is_click.then_some(CONSENT_GIVEN).into_iter().chain([GRANT_CREATED]) {
                call.audit(name.of(&account.user.id).session(session.id).detail(detail.trim_end()));
            }
        }
        Ok(created)
    }

    /// Whether a cookie alone gets a public client its first offline grant in this browser. A thief can
    /// pose as that client, and then log the copied cookie out to hide the theft.
    async fn is_lasting_without_login(&self, call: &Call<'_>) -> Result<bool, Outage> {
        if !self.is_offline || !self.client.is_public() || self.caller.is_recent(call)? {
            return Ok(false);
        }
        let grants = call.store.grants(&self.caller.user().id, Some(self.id.browser)).await?;
        Ok(!grants.iter().any(|grant| grant.is_offline && grant.client_id == self.client.id))
    }

    fn grant(&self, call: &Call<'_>, first: FirstToken, consent: ConsentUse<'_>) -> Grant {
        let session = self.caller.session_record();
        Grant {
            browser: self.id.browser,
            line: SessionRecord {
                id: self.id.line,
                generation: 0,
                digest: first.digest,
                rotation: None,
                expires_at: first.expires_at,
                lifetime_class: self.lifetime_class,
                // A grant's DPoP key is its client's, and only its tokens carry it.
                bound_to: None,
                browser: None,
                ..session.clone()
            },
            client_id: self.client.id.clone(),
            permission: self.permission.clone(),
            is_offline: self.is_offline,
            nonce: first.nonce,
            auth_time: session.auth_methods.auth_time(session.id),
            created_at: call.now(),
            consented_at: consent.first_given_at(),
            kept_at: None,
            awaits_logout_notice: self.client.metadata.backchannel_logout_uri.is_some(),
        }
    }

    fn first_consent(&self, call: &Call<'_>) -> Consent {
        let empty = Consent {
            client_id: self.client.id.clone(),
            stamp: self.caller.user().stamp,
            allowed: Default::default(),
            created_at: call.now(),
        };
        empty.with(self.permission)
    }
}

/// Reads what the caller has allowed this client before. A first-party client needs no consent.
pub(super) async fn earlier_consent(
    call: &Call<'_>,
    caller: &Caller,
    client: &Client,
) -> Result<Option<Consent>, Outage> {
    if client.metadata.first_party {
        return Ok(None);
    }
    call.store.consent(caller.account(), client.key()).await
}
