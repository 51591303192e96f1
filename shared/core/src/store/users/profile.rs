//! The profile in a user's item.

use aws_sdk_dynamodb::types::AttributeValue;

use crate::model::{Locale, Name, Picture, Profile};
use crate::outage::Outage;
use crate::store::item::{Item, text};

pub(in crate::store) fn attributes(
    profile: &Profile,
) -> impl Iterator<Item = (String, AttributeValue)> {
    let fields = [
        ("display_name", profile.name.as_ref().map(Name::as_str)),
        ("picture_url", profile.picture.as_ref().map(Picture::as_str)),
        ("user_locale", profile.locale.as_ref().map(Locale::as_str)),
    ];
    fields.into_iter().filter_map(|(name, value)| Some((name.to_owned(), text(value?))))
}

/// Reads the profile. A field that this release would refuse counts as absent, because no profile
/// is worth failing a login for.
pub(in crate::store) fn read(item: &Item) -> Result<Profile, Outage> {
    Ok(Profile {
        name: item.optional_text("display_name")?.and_then(|name| Name::parse(&name).ok()),
        picture: item.optional_text("picture_url")?.map(Picture::stored),
        locale: item.optional_text("user_locale")?.and_then(|tag| Locale::parse(&tag).ok()),
    })
}
