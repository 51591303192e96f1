//! Which parts of a user's profile go into their access tokens.

use super::declared::PAWL_TOKEN_CLAIMS;
use super::{Section, SettingError, Settings, Variables};
use crate::model::{Account, Locale, Name, Picture};

/// The claims that can be chosen. The later ones are the first to be left out of a large token.
const CLAIMS: [&str; 4] = ["email", "locale", "name", "picture"];

#[derive(Debug, Default)]
pub(crate) struct TokenClaims {
    /// Whether each of [`CLAIMS`] is chosen.
    chosen: [bool; CLAIMS.len()],
}

impl TokenClaims {
    /// Returns the name and the value of each chosen claim that the account has.
    pub fn of<'a>(&self, account: &'a Account) -> Vec<(&'static str, &'a str)> {
        let profile = &account.profile;
        let values = [
            Some(account.user.email.as_str()),
            profile.locale.as_ref().map(Locale::as_str),
            profile.name.as_ref().map(Name::as_str),
            profile.picture.as_ref().map(Picture::as_str),
        ];
        let claims = CLAIMS.into_iter().zip(values).zip(self.chosen);
        claims
            .filter_map(|((name, value), is_chosen)| is_chosen.then_some((name, value?)))
            .collect()
    }

    fn parse(list: &str) -> Option<Self> {
        let mut claims = Self::default();
        for name in list.split(',').map(str::trim).filter(|name| !name.is_empty()) {
            claims.chosen[CLAIMS.iter().position(|known| *known == name)?] = true;
        }
        Some(claims)
    }
}

impl Section for TokenClaims {
    fn read(vars: Variables<'_>, _: &Settings) -> Result<Self, SettingError> {
        PAWL_TOKEN_CLAIMS.read(vars, Self::parse)
    }
}
