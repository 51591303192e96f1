//! Mailed links and their series.
//!
//! The links of one email and purpose share a random value, the series. Spending a link replaces
//! that value, which voids the other links.

use aws_sdk_dynamodb::operation::update_item::builders::UpdateItemFluentBuilder;
use aws_sdk_dynamodb::types::ReturnValue;

use crate::model::{Digest, Link, LinkId, Purpose, Stamp, Topic};
use crate::outage::Outage;
use crate::store::item::{Attributes, Item, Key, SCHEMA, binary, number, text, ttl};
use crate::store::{Store, Updated};
use crate::time::Timestamp;

impl Store {
    /// Returns the series that a new link joins. If none exists, it stores `fresh` as the series,
    /// with a TTL of `until`.
    pub(crate) async fn open_series(
        &self,
        email: Digest,
        purpose: Purpose,
        fresh: Stamp,
        until: Timestamp,
    ) -> Result<Stamp, Outage> {
        const DOING: &str = "opening a series of links";
        let request = self
            .update_request(series_key(email, purpose))
            .update_expression("SET series = if_not_exists(series, :fresh), v = :v, #ttl = if_not_exists(#ttl, :ttl)")
            .expression_attribute_names("#ttl", "ttl")
            .expression_attribute_values(":fresh", binary(&fresh.0))
            .expression_attribute_values(":v", number(SCHEMA))
            .expression_attribute_values(":ttl", ttl(until))
            .return_values(ReturnValue::AllNew);
        match self.update(DOING, request).await? {
            Updated::Applied(item) => item.bytes("series").map(Stamp),
            Updated::Refused(_) => {
                Err(Outage::new(DOING, "a write without a condition was refused"))
            }
        }
    }

    /// Extends a series to the expiry of its new link.
    ///
    /// This is a separate step, because a deletion chooses what to keep by the TTL. A series that
    /// was extended without a new link would be kept while its links are deleted.
    pub(crate) async fn extend_series(&self, link: &Link) -> Result<(), Outage> {
        let request = self
            .update_request(series_key(link.id.email, link.purpose))
            .condition_expression("attribute_exists(pk)")
            .update_expression("SET #ttl = :ttl")
            .expression_attribute_names("#ttl", "ttl")
            .expression_attribute_values(":ttl", ttl(link.expires_at));
        self.update("extending a series of links", request).await.map(drop)
    }

    pub(crate) async fn series_of(&self, link: &Link) -> Result<Option<Stamp>, Outage> {
        let item = self.get("reading a series", series_key(link.id.email, link.purpose)).await?;
        item.map(|item| item.check_schema().and(item.bytes("series").map(Stamp))).transpose()
    }

    pub(crate) async fn create_link(&self, link: &Link) -> Result<(), Outage> {
        self.put("storing a link", new_item(key(link.id), link, link.expires_at)).await
    }

    pub(crate) async fn link(&self, id: LinkId) -> Result<Option<Link>, Outage> {
        self.get("reading a link", key(id)).await?.map(|item| read(id, &item)).transpose()
    }

    /// Builds the update that spends a link. Of all requests with links of one series, the
    /// condition lets only one through. Spending an undo link also ends its reservation of the
    /// email.
    pub(in crate::store) fn link_spending(
        &self,
        link: &Link,
        next: Stamp,
    ) -> UpdateItemFluentBuilder {
        self.update_request(series_key(link.id.email, link.purpose))
            .condition_expression("series = :spends")
            .update_expression("SET series = :next REMOVE held_until")
            .expression_attribute_values(":spends", binary(&link.series.0))
            .expression_attribute_values(":next", binary(&next.0))
    }
}

/// Returns whether the item is a link, a code or a series that was made after `time`. The email must have
/// had no account since then, so that any later link is for a sign-up or an undo.
pub(in crate::store) fn is_sign_up_after(item: &Item, time: Timestamp) -> bool {
    let latest = (time + Purpose::SignUp.lifetime()).seconds() + 1;
    let kinds = ["LINK#", "CODE#", "SERIES#"];
    item.text("sk").is_ok_and(|sk| kinds.iter().any(|kind| sk.starts_with(kind)))
        && item.number("ttl").is_ok_and(|ttl| ttl > latest)
}

fn key(id: LinkId) -> Key {
    Key::under_email_digest(id.email, format!("LINK#{}", hex::encode(id.token.0)))
}

pub(super) fn series_key(email: Digest, purpose: Purpose) -> Key {
    Key::under_email_digest(email, format!("SERIES#{}", purpose.as_str()))
}

pub(super) fn new_item(key: Key, link: &Link, kept_until: Timestamp) -> Attributes {
    let mut item = key.into_item([
        ("purpose", text(link.purpose.as_str())),
        ("series", binary(&link.series.0)),
        ("expires_at", number(link.expires_at.0)),
        ("ttl", ttl(kept_until)),
    ]);
    item.extend(link.owner.iter().flat_map(Item::owner_attributes));
    item.extend(link.link_stamp.map(|stamp| ("link_stamp".to_owned(), binary(&stamp.0))));
    item.extend(link.new_email.iter().flat_map(Item::email_attributes));
    item.extend(link.return_to.iter().map(|url| ("return_to".to_owned(), text(url))));
    item
}

pub(super) fn read(id: LinkId, item: &Item) -> Result<Link, Outage> {
    item.check_schema()?;
    Ok(Link {
        id,
        purpose: item.parsed("purpose", |name| match Topic::parse(name)? {
            Topic::Link(purpose) => Some(purpose),
            Topic::Notice(_) | Topic::Code(_) => None,
        })?,
        series: Stamp(item.bytes("series")?),
        expires_at: item.time("expires_at")?,
        owner: item.owner()?,
        link_stamp: item.optional_stamp("link_stamp")?,
        new_email: item.has("email").then(|| item.email()).transpose()?,
        return_to: item.optional_text("return_to")?,
    })
}
