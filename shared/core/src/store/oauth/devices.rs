//! The requests of the device flow.

use aws_sdk_dynamodb::operation::update_item::builders::UpdateItemFluentBuilder;
use aws_sdk_dynamodb::types::ReturnValue;

use crate::model::oauth::{DeviceRequest, DeviceState, GrantId, UserCode};
use crate::model::{Address, Digest, UserId};
use crate::outage::Outage;
use crate::store::item::{Item, Key, binary, json, number, text, ttl};
use crate::store::{CounterKey, Store, Updated};
use crate::time::Timestamp;

impl CounterKey {
    pub fn device_requests_from(ip: Address) -> Self {
        Self::of_ip_address(ip, "DEVICES")
    }

    pub fn wrong_user_codes_from(ip: Address) -> Self {
        Self::of_ip_address(ip, "USER_CODES")
    }
}

impl Store {
    /// Stores a request. If its user code is taken, which is very rare, the other request stays and
    /// this one's device is told that its code has expired.
    pub(crate) async fn create_device_request(
        &self,
        code: UserCode,
        request: &DeviceRequest,
    ) -> Result<(), Outage> {
        let item = key(code).into_item([
            ("digest", binary(&request.digest.0)),
            ("client_id", text(&request.client_id)),
            ("asks_for", json(&request.permission)),
            ("expires_at", number(request.expires_at.0)),
            ("ttl", ttl(request.expires_at)),
        ]);
        self.put_new("storing a device's request", item).await
    }

    pub(crate) async fn device_request(
        &self,
        code: UserCode,
    ) -> Result<Option<DeviceRequest>, Outage> {
        self.get("reading a device's request", key(code)).await?.as_ref().map(read).transpose()
    }

    /// Records a poll by the device whose code has this digest. It returns the request as it was
    /// before.
    pub(crate) async fn record_poll(
        &self,
        code: UserCode,
        digest: Digest,
        now: Timestamp,
    ) -> Result<Option<DeviceRequest>, Outage> {
        let request = self
            .update_request(key(code))
            .condition_expression("digest = :digest")
            .update_expression("SET polled_at = :now")
            .expression_attribute_values(":digest", binary(&digest.0))
            .expression_attribute_values(":now", number(now.0))
            .return_values(ReturnValue::AllOld);
        match self.update("recording a device's poll", request).await? {
            Updated::Applied(item) => read(&item).map(Some),
            Updated::Refused(_) => Ok(None),
        }
    }

    /// Denies a request that is still pending. It returns whether the request is now denied.
    pub(crate) async fn deny_device(&self, code: UserCode, digest: Digest) -> Result<bool, Outage> {
        let request = self.device_settling(code, digest, None);
        Ok(match self.update("denying a device", request).await? {
            Updated::Applied(_) => true,
            Updated::Refused(Some(item)) => read(&item)?.state == DeviceState::Denied,
            Updated::Refused(None) => false,
        })
    }

    /// Builds the update that approves a pending request with this grant, or else denies it.
    pub(super) fn device_settling(
        &self,
        code: UserCode,
        digest: Digest,
        approval: Option<(&UserId, GrantId)>,
    ) -> UpdateItemFluentBuilder {
        let request = self
            .update_request(key(code))
            .condition_expression("digest = :digest AND attribute_not_exists(verdict)")
            .expression_attribute_values(":digest", binary(&digest.0));
        match approval {
            Some((user, grant)) => request
                .update_expression("SET verdict = :verdict, user_id = :user, grant_id = :grant")
                .expression_attribute_values(":verdict", text("approved"))
                .expression_attribute_values(":user", text(user.as_str()))
                .expression_attribute_values(":grant", text(grant.to_string())),
            None => request
                .update_expression("SET verdict = :verdict")
                .expression_attribute_values(":verdict", text("denied")),
        }
    }
}

fn read(item: &Item) -> Result<DeviceRequest, Outage> {
    item.check_schema()?;
    let state = match item.optional_text("verdict")?.as_deref() {
        None => DeviceState::Pending,
        Some("approved") => DeviceState::Approved(
            item.parsed("user_id", |id| UserId::parse(id).ok())?,
            item.parsed("grant_id", GrantId::parse)?,
        ),
        Some(_) => DeviceState::Denied,
    };
    Ok(DeviceRequest {
        digest: Digest(item.bytes("digest")?),
        client_id: item.text("client_id")?.to_owned(),
        permission: item.json("asks_for")?,
        expires_at: item.time("expires_at")?,
        polled_at: item.optional_time("polled_at")?,
        state,
    })
}

fn key(code: UserCode) -> Key {
    let digest = Digest::of(&code.to_string());
    Key { pk: format!("D#{}", hex::encode(digest.0)), sk: "DEVICE".to_owned() }
}
