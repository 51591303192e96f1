//! What an app may show about a user: their name, their picture and their language.

use url::Url;

use super::{Invalid, Locale};

#[derive(Clone, Debug, Default, Eq, PartialEq)]
pub struct Profile {
    pub name: Option<Name>,
    pub picture: Option<Picture>,
    pub locale: Option<Locale>,
}

impl Profile {
    /// Returns this profile, with each missing field taken from `other`.
    #[must_use]
    pub fn or(self, other: Self) -> Self {
        Self {
            name: self.name.or(other.name),
            picture: self.picture.or(other.picture),
            locale: self.locale.or(other.locale),
        }
    }
}

/// An edit of a profile. `None` leaves a field as it is, and `Some(None)` removes it.
#[derive(Clone, Debug, Default, Eq, PartialEq)]
pub struct ProfileEdit {
    pub name: Option<Option<Name>>,
    pub picture: Option<Option<Picture>>,
    pub locale: Option<Option<Locale>>,
}

impl ProfileEdit {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub fn applied_to(&self, profile: &Profile) -> Profile {
        Profile {
            name: self.name.clone().unwrap_or_else(|| profile.name.clone()),
            picture: self.picture.clone().unwrap_or_else(|| profile.picture.clone()),
            locale: self.locale.clone().unwrap_or_else(|| profile.locale.clone()),
        }
    }
}

/// A person's name, on one line. A stranger may have typed it, so it must be shown only as text.
#[derive(Clone, Debug, Eq, PartialEq)]
pub struct Name(String);

impl Name {
    pub const MAX_CHARS: usize = 128;

    /// Checks a name that someone has typed. The spaces around it are dropped.
    pub fn parse(text: &str) -> Result<Self, Invalid> {
        let text = text.trim();
        if !(1..=Self::MAX_CHARS).contains(&text.chars().count()) {
            return Err(Invalid("A name has 1 to 128 characters."));
        }
        if text.contains(disturbs_other_text) {
            return Err(Invalid("A name is one line, and has no control character."));
        }
        Ok(Self(text.to_owned()))
    }

    /// Makes a name from a provider's or another system's text, which the user cannot correct just
    /// now. It drops what [`Self::parse`] would refuse, and returns `None` if nothing is left.
    pub fn cleaned(text: &str) -> Option<Self> {
        let one_line = Vec::from_iter(text.split_whitespace()).join(" ");
        let kept = one_line.chars().filter(|character| !disturbs_other_text(*character));
        Self::parse(&String::from_iter(kept.take(Self::MAX_CHARS))).ok()
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

/// The `https` URL of a user's picture. Pawl never fetches it.
#[derive(Clone, Debug, Eq, PartialEq)]
pub struct Picture(String);

impl Picture {
    /// The size limit. It keeps the largest access token small enough for a cookie.
    pub const MAX_BYTES: usize = 512;

    pub fn parse(text: &str) -> Result<Self, Invalid> {
        let url = Url::parse(text.trim()).ok().filter(|url| {
            url.scheme() == "https" && url.username().is_empty() && url.password().is_none()
        });
        let url = url.ok_or(Invalid("A picture is an https URL, without a user or a password."))?;
        // A URL may keep a backslash in its query, and JSON would need two bytes for it.
        let url = url.as_str().replace('\\', "%5C");
        if url.len() > Self::MAX_BYTES {
            return Err(Invalid("A picture's URL has at most 512 bytes."));
        }
        Ok(Self(url))
    }

    /// Takes a stored URL as it is, so that reading a user does not parse one.
    pub(crate) fn stored(url: String) -> Self {
        Self(url)
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

/// Returns whether a character breaks the line, or changes the direction of the text after it.
fn disturbs_other_text(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}
