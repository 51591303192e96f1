//! Checking a mailed link, and spending it. A right code stands in for a link, so all the rules of
//! links hold for codes too.

use super::code;
use crate::error::Error;
use crate::flows::Call;
use crate::flows::account::changes;
use crate::model::{Account, Email, EmailCode, Link, Purpose};
use crate::rules::mail::{WayIn, is_valid, removed_by};
use crate::rules::undo;
use crate::settings::{AppSettings, MailSettings};
use crate::store::{Change, SingleUse};
use crate::token::LinkToken;

/// What a request gives to show that its sender has read a mail.
pub(crate) enum MailedSecret {
    Token(String),
    Code { challenge: String, code: EmailCode },
}

/// A link that was valid when it was read. The flows that act on a link demand this type.
pub(crate) struct ValidLink {
    link: Link,
    /// The link's account as it was read. A sign-up link has none.
    account: Option<Account>,
}

/// Fails unless the settings allow links for this purpose.
pub(crate) fn demand_enabled(call: &Call<'_>, purpose: Purpose) -> Result<(), Error> {
    let mail = call.section::<MailSettings>()?.demand()?;
    match purpose {
        Purpose::Login => mail.demand_login_links().map(drop),
        Purpose::SignUp if !call.section::<AppSettings>()?.allows_verified_sign_up => {
            Err(Error::RegistrationClosed)
        }
        _ => Ok(()),
    }
}

impl ValidLink {
    /// Reads the link, and checks that it is valid and has one of these purposes. This does not
    /// spend it.
    pub async fn check(call: &Call<'_>, token: &str, purposes: &[Purpose]) -> Result<Self, Error> {
        let token = LinkToken::parse(token).ok_or(Error::LinkInvalid)?;
        let link = call.store.link(token.id()).await?;
        let link =
            link.filter(|link| purposes.contains(&link.purpose)).ok_or(Error::LinkInvalid)?;
        Self::check_stored(call, link).await
    }

    /// Does the same as [`Self::check`], for a token or a code. A wrong code is counted.
    pub async fn check_secret(
        call: &Call<'_>,
        secret: &MailedSecret,
        purposes: &[Purpose],
    ) -> Result<Self, Error> {
        match secret {
            MailedSecret::Token(token) => Self::check(call, token, purposes).await,
            MailedSecret::Code { challenge, code } => {
                let link = code::count_and_check(call, challenge, code, purposes).await?;
                Self::check_stored(call, link).await.map_err(|error| match error {
                    Error::LinkInvalid => Error::EmailCodeInvalid,
                    other => other,
                })
            }
        }
    }

    async fn check_stored(call: &Call<'_>, link: Link) -> Result<Self, Error> {
        call.attribute_to(link.owner.as_ref().map(|owner| &owner.user));
        // A sign-up link has no owner. Look up its email instead, because the link is void once any
        // account has that email.
        let account = async {
            match (&link.owner, &link.new_email) {
                (Some(owner), _) => call.store.account(&owner.user).await,
                (None, Some(email)) => call.store.account_by_email(email).await,
                (None, None) => Ok(None),
            }
        };
        let (series, account) = tokio::try_join!(call.store.series_of(&link), account)?;
        let is_valid = is_valid(&link, series, account.as_ref(), call.now());
        let valid = is_valid.then_some(Self { link, account }).ok_or(Error::LinkInvalid)?;
        if valid.link.purpose == Purpose::Undo
            && !undo::is_allowed(valid.account()?, &call.service.guarded_roles)
        {
            return Err(Error::UndoNotAllowed);
        }
        Ok(valid)
    }

    /// Stores the change and spends the link in one write, so that the link works only once
    /// (guarantee 9).
    pub async fn spend(&self, call: &Call<'_>, change: Change<'_>) -> Result<(), Error> {
        let single_use = SingleUse::Link(self.link.clone());
        changes::apply(call, Change { single_use: Some(&single_use), ..change }).await
    }

    /// Returns the ways in that using the link would remove.
    pub fn removes(&self) -> Vec<WayIn<'_>> {
        self.account
            .as_ref()
            .map_or_else(Vec::new, |account| removed_by(self.link.purpose, account))
    }

    pub fn link(&self) -> &Link {
        &self.link
    }

    pub fn account(&self) -> Result<&Account, Error> {
        self.account.as_ref().ok_or(Error::LinkInvalid)
    }

    /// Whether using the link needs a code. A reset or an invitation does, if the user has TOTP.
    pub fn needs_code(&self) -> bool {
        matches!(self.link.purpose, Purpose::Reset | Purpose::Invite)
            && self.account.as_ref().is_some_and(|account| account.factors.totp.is_some())
    }

    /// Returns the email that the link was sent to.
    pub fn email(&self) -> Result<&Email, Error> {
        self.link.new_email.as_ref().map_or_else(|| Ok(&self.account()?.user.email), Ok)
    }
}
