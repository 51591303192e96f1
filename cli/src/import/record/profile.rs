//! The fields of a profile and of an account's times, and what a row has for them.
//!
//! They stand apart from the other fields, because none of them can refuse a row.

use pawl_core::internal::Profile;
use pawl_core::internal::accounts::Times;

#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub enum ProfileField {
    Name,
    FirstName,
    LastName,
    Picture,
    Locale,
    Created,
    LastLogin,
    Terms,
}

/// Each field, its name in `--column`, and its usual headers in order of preference.
#[rustfmt::skip]
pub const PROFILE_FIELDS: [(ProfileField, &str, &[&str]); 8] = [
    (ProfileField::Name, "name", &["fullname", "displayname", "name", "realname"]),
    (ProfileField::FirstName, "first-name", &["firstname", "givenname", "forename"]),
    (ProfileField::LastName, "last-name", &["lastname", "familyname", "surname"]),
    (ProfileField::Picture, "picture", &["picture", "pictureurl", "avatarurl", "avatar", "photourl", "photo", "imageurl", "image", "profileimageurl", "profilepicture"]),
    (ProfileField::Locale, "locale", &["locale", "language", "preferredlanguage", "lang"]),
    (ProfileField::Created, "created", &["createdat", "createdon", "created", "createdtimestamp", "creationtime", "datecreated", "datejoined", "insertedat", "registeredat", "usercreatedate", "userregistered"]),
    // Devise has the latest login in `current_sign_in_at`, and the one before in `last_sign_in_at`.
    (ProfileField::LastLogin, "last-login", &["lastloginat", "lastlogin", "currentsigninat", "lastsigninat", "lastsignedinat", "lastsignintime"]),
    (ProfileField::Terms, "terms", &["termsacceptedat", "legalacceptedat"]),
];

impl ProfileField {
    /// Returns the field's name in `--column`.
    pub fn name(self) -> &'static str {
        PROFILE_FIELDS[self as usize].1
    }

    pub fn usual_headers(self) -> &'static [&'static str] {
        PROFILE_FIELDS[self as usize].2
    }

    pub fn is_time(self) -> bool {
        matches!(self, Self::Created | Self::LastLogin | Self::Terms)
    }
}

/// The usable part of one row's profile, and what to tell the operator about it.
#[derive(Debug, Default)]
pub struct ProfileValues {
    pub profile: Profile,
    pub times: Times,
    /// The columns that each field came from.
    pub sources: Vec<(ProfileField, String)>,
    /// Each column whose value is not taken as it stands, and a sentence that says what happens.
    pub losses: Vec<(String, &'static str)>,
}
