//! Validates the values of one row.

use pawl_core::flows::factors::portable::Portable;
use pawl_core::internal::Profile;
use pawl_core::internal::accounts::Times;
use pawl_core::model::{CustomClaims, Email, Invalid, Role, UserId};
use pawl_core::password::PasswordHash;
use pawl_core::time::{Clock, SystemClock};

use crate::identities::{self, Identities};
use crate::import::barred::is_yes;
use crate::import::credentials::factors;
use crate::import::record::mapping::Field;
use crate::import::record::values::Values;
use crate::parse::{clean_text, id, role};

/// One user from the file, with every field validated.
#[derive(Debug)]
pub struct Row {
    pub email: Email,
    pub hash: PasswordHash,
    pub id: Option<UserId>,
    pub role: Option<Role>,
    pub disabled: bool,
    pub(crate) verified: bool,
    pub(crate) factors: Option<Box<Portable>>,
    /// Whether the user must enrol a factor. This depends on the whole file, so it is set after
    /// parsing.
    pub(crate) must_enrol: bool,
    pub(crate) identities: Identities,
    pub(crate) claims: CustomClaims,
    pub(crate) profile: Box<(Profile, Times)>,
    /// Warnings about this user. Each completes a sentence that begins with their email.
    pub(crate) warnings: Vec<String>,
}

impl Row {
    pub(crate) fn parse(values: &Values, disabled: bool) -> Result<Self, String> {
        let email = email(values)?;
        let row = Self::check(values, email, disabled).map_err(|invalid| invalid.to_string())?;
        match clean_text(values.get(Field::Claims)).map_err(|invalid| invalid.to_string())? {
            "" => Ok(row),
            json => Ok(Self { claims: CustomClaims::parse(json)?, ..row }),
        }
    }

    fn check(values: &Values, email: Email, disabled: bool) -> Result<Self, Invalid> {
        let given = |field: Field| Some(values.get(field)).filter(|text| !text.is_empty());
        Ok(Self {
            email,
            hash: given(Field::Hash).map_or(Ok(PasswordHash::none()), PasswordHash::import)?,
            id: given(Field::Id).map(id).transpose()?,
            role: given(Field::Role).map(role).transpose()?,
            disabled,
            verified: is_yes(values.get(Field::Verified), SystemClock.now()),
            factors: factors::read(values)?,
            must_enrol: false,
            identities: given(Field::Identities)
                .map(identities::parse)
                .transpose()?
                .unwrap_or_default(),
            claims: CustomClaims::default(),
            profile: Box::new((values.profile.profile.clone(), values.profile.times)),
            warnings: values.warnings.clone(),
        })
    }
}

fn email(values: &Values) -> Result<Email, String> {
    let text = values.get(Field::Email);
    if text.is_empty() {
        // An email in another column is only suggested. If it were used, a username could take the
        // email of a user further down the file.
        let other = values.other_cells.iter().find(|(_, text)| Email::parse(text).is_ok());
        return Err(match other {
            Some((name, _)) => format!(
                "The email is empty, but {name:?} holds one. If that is the user's, copy it into the email."
            ),
            None => "The email is empty. Every user needs one, since nobody logs in to Pawl by a \
                     phone number or a username."
                .to_owned(),
        });
    }
    clean_text(text).and_then(Email::parse).map_err(|invalid| match text.matches('@').count() {
        2.. => "The email has more than one @. If the user has several emails, keep the main one."
            .to_owned(),
        _ => invalid.to_string(),
    })
}
