//! Converts a session to and from its item.

use aws_sdk_dynamodb::types::AttributeValue;

use crate::model::{
    AuthMethods, Digest, EndReason, Ending, KeyId, LifetimeClass, Method, Rotation, Salt,
    SessionId, SessionRecord, Stamp, UserId,
};
use crate::outage::Outage;
use crate::store::credentials;
use crate::store::item::{Attributes, Item, Key, binary, number, text, ttl};

pub(in crate::store) fn new_item(user: &UserId, session: &SessionRecord) -> Attributes {
    let SessionRecord { auth_methods, lifetime_class, bound_to, .. } = *session;
    let mut item = Key::session(user, session.id).into_item([
        ("stamp", binary(&session.stamp.0)),
        ("generation", number(session.generation)),
        ("digest", binary(&session.digest.0)),
        ("expires_at", number(session.expires_at.0)),
        ("device", text(&session.device)),
        ("ttl", ttl(session.expires_at)),
    ]);
    if auth_methods != AuthMethods::default() {
        item.insert("way_in".to_owned(), text(auth_methods.first.as_str()));
        item.insert("has_code".to_owned(), AttributeValue::Bool(auth_methods.has_code));
    }
    item.extend(credentials::attribute(auth_methods.credential));
    if lifetime_class != LifetimeClass::default() {
        item.insert("tenure".to_owned(), binary(&[lifetime_class.to_byte()]));
    }
    item.extend(session.browser.map(|id| ("browser_id".to_owned(), text(id.to_string()))));
    item.extend(Item::binding_attributes(bound_to));
    item.extend(Item::schema_attribute_for(auth_methods.first));
    item
}

pub(super) fn read(item: &Item) -> Result<SessionRecord, Outage> {
    read_with_id(item, read_id(item)?)
}

/// Reads the attributes that a session and a grant share.
pub(in crate::store) fn read_with_id(item: &Item, id: SessionId) -> Result<SessionRecord, Outage> {
    let browser = item.has("browser_id").then(|| item.parsed("browser_id", SessionId::parse));
    Ok(SessionRecord {
        // This also checks the item's schema version, so it comes first.
        bound_to: item.bound_to()?,
        auth_methods: read_auth_methods(item)?,
        lifetime_class: read_lifetime_class(item)?,
        id,
        browser: browser.transpose()?,
        stamp: Stamp(item.bytes("stamp")?),
        generation: item.number("generation")?,
        digest: Digest(item.bytes("digest")?),
        rotation: item.has("rotated_at").then(|| read_rotation(item)).transpose()?,
        expires_at: item.time("expires_at")?,
        device: item.text("device")?.to_owned(),
        ended: item.has("ended_at").then(|| read_ending(item)).transpose()?,
    })
}

fn read_auth_methods(item: &Item) -> Result<AuthMethods, Outage> {
    if !item.has("way_in") {
        return Ok(AuthMethods::default());
    }
    Ok(AuthMethods {
        first: item.parsed("way_in", Method::parse)?,
        credential: credentials::read(item)?,
        has_code: item.flag("has_code")?,
    })
}

fn read_lifetime_class(item: &Item) -> Result<LifetimeClass, Outage> {
    if !item.has("tenure") {
        return Ok(LifetimeClass::default());
    }
    item.read("tenure", |value| LifetimeClass::from_byte(*value.as_b().ok()?.as_ref().first()?))
}

pub(super) fn read_id(item: &Item) -> Result<SessionId, Outage> {
    item.parsed("sk", |sk| SessionId::parse(sk.strip_prefix("S#")?))
}

fn read_rotation(item: &Item) -> Result<Rotation, Outage> {
    let key = item.has("idempotency_key").then(|| item.bytes("idempotency_key"));
    Ok(Rotation {
        salt: Salt(item.bytes("salt")?),
        key_id: KeyId(item.bytes("key_id")?),
        at: item.time("rotated_at")?,
        idempotency_key: key.transpose()?.map(Digest),
    })
}

fn read_ending(item: &Item) -> Result<Ending, Outage> {
    let reason = |name: &str| EndReason::ALL.into_iter().find(|reason| reason.as_str() == name);
    Ok(Ending { at: item.time("ended_at")?, reason: item.parsed("end_reason", reason)? })
}
