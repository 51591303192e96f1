//! Creates a grant, in one transaction with everything that it depends on.

use aws_sdk_dynamodb::types::AttributeValue;

use super::grants;
use crate::model::oauth::{Consent, Grant, UserCode};
use crate::model::{Account, Digest, Intent, SessionRecord};
use crate::outage::Outage;
use crate::store::Store;
use crate::store::item::{Key, binary, number, text};
use crate::store::transaction::Part;
use crate::time::Timestamp;

#[derive(Clone, Copy)]
pub(crate) struct NewGrant<'a> {
    pub account: &'a Account,
    pub grant: &'a Grant,
    /// The session that gives the grant. It must still be live.
    pub session: &'a SessionRecord,
    pub extends_session_to: Option<Timestamp>,
    pub consent: ConsentUse<'a>,
    /// The device request that the grant approves, and the digest of its device code.
    pub device: Option<(UserCode, Digest)>,
    pub notice: Option<&'a Intent>,
}

/// How a new grant depends on its user's consent.
#[derive(Clone, Copy)]
pub(crate) enum ConsentUse<'a> {
    /// The client is the operator's own.
    NotNeeded,
    /// The stored consent must still be there.
    Earlier(&'a Consent),
    /// The user has just added scopes to the stored consent, which must still be there.
    Extended(&'a Consent),
    /// The user has just given their first consent.
    First(&'a Consent),
}

impl ConsentUse<'_> {
    pub fn first_given_at(self) -> Option<Timestamp> {
        match self {
            Self::NotNeeded => None,
            Self::Earlier(it) | Self::Extended(it) | Self::First(it) => Some(it.created_at),
        }
    }
}

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(crate) enum GrantCreated {
    Yes,
    SessionEnded,
    ConsentWithdrawn,
    /// Another request has approved or denied the device.
    DeviceSettled,
}

impl Store {
    /// Stores the grant, and marks its session as having grants.
    ///
    /// A logout that races this either ends the session first, or finds the mark and then the
    /// grant. The same goes for a withdrawal of the consent.
    pub(crate) async fn create_grant(&self, new: NewGrant<'_>) -> Result<GrantCreated, Outage> {
        use GrantCreated::{ConsentWithdrawn, DeviceSettled, SessionEnded, Yes};

        let NewGrant { account, grant, .. } = new;
        let user = &account.user.id;
        // Each part's label is the outcome if its condition fails. The grant's id is random, so
        // finding it means that an earlier try has stored everything.
        let mut parts = vec![
            (Yes, Part::create(&self.table, grants::new_item(user, grant))),
            (SessionEnded, self.session_marking(new)),
        ];
        if grant.awaits_logout_notice && !account.has_clients_to_notify {
            parts.push((SessionEnded, self.user_marking(account)));
        }
        let consent = match new.consent {
            ConsentUse::NotNeeded => None,
            ConsentUse::Earlier(consent) => Some(self.consent_check(user, consent)),
            ConsentUse::Extended(consent) => Some(self.consent_extension(user, consent)),
            ConsentUse::First(consent) => Some(self.consent_creation(user, consent)),
        };
        parts.extend(consent.map(|part| (ConsentWithdrawn, part)));
        if let Some((code, digest)) = new.device {
            let approval = self.device_settling(code, digest, Some((user, grant.id())));
            parts.push((DeviceSettled, Part::update(&approval)));
        }
        parts.extend(new.notice.map(|notice| (Yes, self.outbox_creation(notice))));
        let Some(cancelled) = self.transact("creating a grant", parts).await? else {
            return Ok(Yes);
        };
        let outcomes = [Yes, SessionEnded, ConsentWithdrawn];
        Ok(outcomes.into_iter().find(|it| cancelled.has_failed(*it)).unwrap_or(DeviceSettled))
    }

    fn session_marking(&self, new: NewGrant<'_>) -> Part {
        let SessionRecord { id, expires_at, .. } = *new.session;
        let expiry = new.extends_session_to.unwrap_or(expires_at);
        let request = self
            .update_request(Key::session(&new.account.user.id, id))
            .condition_expression("attribute_not_exists(ended_at) AND expires_at > :now")
            .expression_attribute_names("#ttl", "ttl")
            .expression_attribute_values(":now", number(new.grant.created_at.0))
            .expression_attribute_values(":browser", text(new.grant.browser.to_string()))
            .expression_attribute_values(":ttl", self.ttl_with_grants(id, expiry));
        Part::update(&match new.extends_session_to {
            None => request.update_expression("SET browser_id = :browser, #ttl = :ttl"),
            Some(expiry) => request
                .update_expression("SET browser_id = :browser, #ttl = :ttl, expires_at = :expiry")
                .expression_attribute_values(":expiry", number(expiry.0)),
        })
    }

    fn user_marking(&self, account: &Account) -> Part {
        Part::update(
            &self
                .update_request(Key::user(&account.user.id))
                .condition_expression("stamp = :stamp")
                .update_expression("SET has_clients_to_notify = :yes")
                .expression_attribute_values(":stamp", binary(&account.user.stamp.0))
                .expression_attribute_values(":yes", AttributeValue::Bool(true)),
        )
    }
}
