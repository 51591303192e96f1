//! Converts an account to and from the user's item.

use aws_sdk_dynamodb::types::AttributeValue;

use super::profile;
use crate::model::{Account, CustomClaims, PasswordHash, Role, Stamp, User, UserId};
use crate::outage::Outage;
use crate::store::item::{Attributes, Item, Key, binary, number, text};
use crate::store::{credentials, factors, identities, mail};

pub(in crate::store) fn new_item(account: &Account) -> Attributes {
    let Account {
        user,
        email_verified,
        is_email_weakly_verified,
        link_stamp,
        undos,
        password_stamp,
        factors,
        identities,
        credential_history,
        has_unlinked,
        claims,
        edit_version,
        had_factor_elsewhere: _,
        profile,
        created_at,
        last_login_at,
        terms_accepted_at,
        // Only the write that creates a grant sets this.
        has_clients_to_notify: _,
    } = account;
    let mut item = Key::user(&user.id).into_item([
        ("email_verified", AttributeValue::Bool(*email_verified)),
        ("password_hash", text(user.password_hash.expose())),
        ("user_role", text(user.role.as_str())),
        ("is_disabled", AttributeValue::Bool(user.disabled)),
        ("stamp", binary(&user.stamp.0)),
    ]);
    item.extend(Item::email_attributes(&user.email));
    item.extend(factors::attributes(factors));
    item.extend(identities::attribute(identities));
    item.extend(credentials::history_attributes(credential_history));
    item.extend(mail::undos_attribute(undos));
    item.extend(
        is_email_weakly_verified.then(|| ("email_attested".to_owned(), AttributeValue::Bool(true))),
    );
    item.extend(
        (*link_stamp != Stamp::NONE).then(|| ("link_stamp".to_owned(), binary(&link_stamp.0))),
    );
    item.extend(has_unlinked.then(|| ("has_unlinked".to_owned(), AttributeValue::Bool(true))));
    item.extend(password_stamp.map(|stamp| ("password_stamp".to_owned(), binary(&stamp.0))));
    item.extend((!claims.is_empty()).then(|| ("claims".to_owned(), text(claims.to_json()))));
    item.extend((*edit_version > 0).then(|| ("role_version".to_owned(), number(*edit_version))));
    item.extend(profile::attributes(profile));
    for (name, time) in [
        ("created_at", created_at),
        ("last_login_at", last_login_at),
        ("terms_accepted_at", terms_accepted_at),
    ] {
        item.extend(time.map(|time| (name.to_owned(), number(time.0))));
    }
    if account.must_enrol() {
        item.insert("must_enrol".to_owned(), AttributeValue::Bool(true));
        item.insert("v".to_owned(), number(factors::SCHEMA));
    }
    item
}

pub(in crate::store) fn read_account(item: &Item) -> Result<Account, Outage> {
    let claims = item.has("claims").then(|| item.parsed("claims", CustomClaims::stored));
    let edit_version = item.has("role_version").then(|| item.number("role_version"));
    Ok(Account {
        user: read(item)?,
        email_verified: item.has("email_verified") && item.flag("email_verified")?,
        is_email_weakly_verified: item.has("email_attested"),
        link_stamp: item.optional_stamp("link_stamp")?.unwrap_or(Stamp::NONE),
        undos: mail::read_undos(item)?,
        password_stamp: item.optional_stamp("password_stamp")?,
        factors: factors::read(item)?,
        identities: identities::read(item)?,
        credential_history: credentials::read_history(item)?,
        has_unlinked: item.has("has_unlinked"),
        claims: claims.transpose()?.unwrap_or_default(),
        edit_version: edit_version.transpose()?.unwrap_or(0),
        had_factor_elsewhere: item.has("must_enrol"),
        profile: profile::read(item)?,
        created_at: item.optional_time("created_at")?,
        last_login_at: item.optional_time("last_login_at")?,
        terms_accepted_at: item.optional_time("terms_accepted_at")?,
        has_clients_to_notify: item.has("has_clients_to_notify"),
    })
}

pub(in crate::store) fn read(item: &Item) -> Result<User, Outage> {
    if item.number("v")? != factors::SCHEMA {
        item.check_schema()?;
    }
    Ok(User {
        id: item.parsed("pk", |pk| UserId::parse(pk.strip_prefix("U#")?).ok())?,
        email: item.email()?,
        password_hash: PasswordHash::stored(item.text("password_hash")?.to_owned()),
        role: item.parsed("user_role", |role| Role::parse(role).ok())?,
        disabled: item.flag("is_disabled")?,
        stamp: Stamp(item.bytes("stamp")?),
    })
}
