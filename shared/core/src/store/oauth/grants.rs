//! Grants. Each is one item in its user's partition, with a session's attributes and its own.

use aws_sdk_dynamodb::types::{AttributeValue, ReturnValue};

use crate::model::oauth::{Grant, GrantId, LogoutNotice, Permission, Resource, Scopes};
use crate::model::{AuthMethods, Ending, Rotation, SessionId, UserId};
use crate::outage::Outage;
use crate::rules::oauth::grant::Step;
use crate::store::item::{Attributes, Item, Key, SCHEMA, binary, number, text};
use crate::store::transaction::Part;
use crate::store::{OutboxWrites, RotationWrite, Store, Updated, sessions};

const PREFIX: &str = "G#";

/// The one write of a token request.
#[derive(Clone, Copy, Debug)]
pub(crate) struct GrantWrite<'a> {
    pub step: Step,
    pub rotation: &'a RotationWrite,
    /// The resource and the scopes that the request names. The write fails unless the grant has
    /// them, so that a wrong request spends nothing.
    pub resource: Option<&'a str>,
    pub scopes: Option<&'a Scopes>,
}

impl Store {
    pub(crate) async fn grant(&self, user: &UserId, id: GrantId) -> Result<Option<Grant>, Outage> {
        self.get("reading a grant", key(user, id)).await?.as_ref().map(read).transpose()
    }

    /// Lists a user's grants, live or not. With `browser`, it lists only that browser's.
    pub(crate) async fn grants(
        &self,
        user: &UserId,
        browser: Option<SessionId>,
    ) -> Result<Vec<Grant>, Outage> {
        let browser = browser.map(|browser| browser.to_string()).unwrap_or_default();
        let prefix = Key { sk: format!("{PREFIX}{browser}"), ..Key::user(user) };
        self.all_with_prefix("listing grants", prefix).await?.iter().map(read).collect()
    }

    /// Rotates or keeps a grant's current token. It returns the grant as the write left it, or as
    /// the failed condition found it.
    pub(crate) async fn use_grant(
        &self,
        user: &UserId,
        id: GrantId,
        write: GrantWrite<'_>,
    ) -> Result<Option<Grant>, Outage> {
        let mut request = match write.step {
            Step::Rotate => self.rotation_request(key(user, id), write.rotation, SCHEMA),
            Step::Keep => {
                self.extension_request(key(user, id), write.rotation, SCHEMA, "kept_at = :at")
            }
            Step::KeepNew => {
                self.extension_request(key(user, id), write.rotation, SCHEMA, "digest = :spends")
            }
        };
        let mut condition = request.get_condition_expression().clone().unwrap_or_default();
        if let Some(resource) = write.resource {
            condition += " AND resource_key = :resource";
            request =
                request.expression_attribute_values(":resource", text(Resource::key_of(resource)));
        }
        for (index, scope) in write.scopes.iter().flat_map(|scopes| scopes.iter()).enumerate() {
            condition += &format!(" AND contains(scopes,:s{index})");
            request = request
                .expression_attribute_values(format!(":s{index}"), text(format!(" {scope} ")));
        }
        let request = request.condition_expression(condition).return_values(ReturnValue::AllNew);
        match self.update("refreshing a grant", request).await? {
            Updated::Applied(item) | Updated::Refused(Some(item)) => read(&item).map(Some),
            Updated::Refused(None) => Ok(None),
        }
    }

    /// If `rotation` is the grant's last, this records its spent token as kept just before it.
    pub(crate) async fn keep_spent_token(
        &self,
        user: &UserId,
        id: GrantId,
        rotation: Rotation,
    ) -> Result<(), Outage> {
        let request = self
            .update_request(key(user, id))
            .condition_expression("salt = :salt")
            .update_expression("SET kept_at = :before")
            .expression_attribute_values(":salt", binary(&rotation.salt.0))
            .expression_attribute_values(":before", number(rotation.at.0 - 1));
        self.update("keeping a grant's token", request).await.map(drop)
    }

    /// Builds the part that leaves a grant with only the `remaining` auth methods.
    pub(in crate::store) fn grant_demotion(
        &self,
        user: &UserId,
        id: GrantId,
        remaining: AuthMethods,
    ) -> Part {
        self.demotion(key(user, id), remaining)
    }

    /// Marks a grant as ended and queues `outbox`, unless it has ended already. It returns whether
    /// the stored ending is this one.
    pub(crate) async fn end_grant(
        &self,
        user: &UserId,
        id: GrantId,
        ending: Ending,
        outbox: &OutboxWrites,
    ) -> Result<bool, Outage> {
        let request = self.ending_request(key(user, id), ending, "");
        Ok(match self.update_and_queue("ending a grant", request, outbox).await? {
            Updated::Applied(_) => true,
            Updated::Refused(Some(item)) => read(&item)?.line.ended == Some(ending),
            Updated::Refused(None) => false,
        })
    }

    /// Records that a grant's client needs no further logout token, and queues `notice` with that.
    /// It does nothing if another request has done so first.
    pub(crate) async fn settle_logout_notice(
        &self,
        user: &UserId,
        id: GrantId,
        notice: Option<&LogoutNotice>,
    ) -> Result<(), Outage> {
        const DOING: &str = "queueing a logout token";
        let request = self
            .update_request(key(user, id))
            .condition_expression("attribute_exists(awaits_logout_notice)")
            .update_expression("REMOVE awaits_logout_notice");
        let Some(notice) = notice else { return self.update(DOING, request).await.map(drop) };
        let parts = vec![Part::update(&request), self.outbox_creation(notice)];
        self.transact_unlabelled(DOING, parts).await.map(drop)
    }
}

pub(super) fn new_item(user: &UserId, grant: &Grant) -> Attributes {
    let mut item = sessions::new_item(user, &grant.line);
    item.extend(Attributes::from(key(user, grant.id())));
    let Permission { resource, scopes } = &grant.permission;
    let own = [
        ("client_id", Some(text(&grant.client_id))),
        // The spaces at both ends let a condition look for a whole scope.
        ("scopes", Some(text(format!(" {scopes} ")))),
        ("resource_uri", resource.as_ref().map(text)),
        ("resource_key", resource.as_deref().map(Resource::key_of).map(text)),
        ("is_offline", Some(AttributeValue::Bool(grant.is_offline))),
        ("nonce", grant.nonce.as_ref().map(text)),
        ("auth_time", Some(number(grant.auth_time))),
        ("created_at", Some(number(grant.created_at.0))),
        ("consented_at", grant.consented_at.map(|at| number(at.0))),
        ("awaits_logout_notice", grant.awaits_logout_notice.then_some(AttributeValue::Bool(true))),
    ];
    item.extend(own.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?))));
    item
}

fn read(item: &Item) -> Result<Grant, Outage> {
    let id = item.parsed("sk", |sk| GrantId::parse(sk.strip_prefix(PREFIX)?))?;
    Ok(Grant {
        browser: id.browser,
        line: sessions::read_with_id(item, id.line)?,
        client_id: item.text("client_id")?.to_owned(),
        permission: Permission {
            resource: item.optional_text("resource_uri")?,
            scopes: item.text("scopes")?.split_whitespace().collect(),
        },
        is_offline: item.flag("is_offline")?,
        nonce: item.optional_text("nonce")?,
        auth_time: item.number("auth_time")?,
        created_at: item.time("created_at")?,
        consented_at: item.optional_time("consented_at")?,
        kept_at: item.optional_time("kept_at")?,
        awaits_logout_notice: item.has("awaits_logout_notice"),
    })
}

fn key(user: &UserId, id: GrantId) -> Key {
    Key { sk: format!("{PREFIX}{id}"), ..Key::user(user) }
}
