//! The Lambda functions behind the gateway. Each binary names one, and links only that one's routes.

use super::action::{Action, Selection, actions};
#[cfg(feature = "set-password")]
use super::{factors, mail, providers, sessions};
use crate::failure::Failure;
use crate::flows::Call;
use crate::http::routes::Target;
use crate::http::spec::Function;
use crate::http::{Reply, Request};
use crate::released;
use crate::service::Needs;
use crate::settings::{
    ALL_SECTIONS, AppSettings, Branding, DeviceSettings, FactorSettings, IdTokenSettings,
    ImportedSettings, Languages, MailSettings, MailSwitch, OAuthLogin, PageSettings,
    PlainPageSettings, ProviderSettings, ProviderSwitch, Reader, RefreshSettings, RegistryCache,
    Section, SignUpForm, SignUpRules, TokenClaims,
};
#[cfg(feature = "set-password")]
use crate::settings::{EmailCodeSettings, PwnedSettings};

/// Describes a function: the routes that it serves, and what it must load when it starts.
pub trait Handler {
    const NEEDS: Needs;
    /// Whether the function also starts without the access secret. It then ignores access tokens.
    const CAN_LACK_ACCESS_SECRET: bool = false;
    /// The routes that the function serves, with their handlers, in one list for each capability.
    ///
    /// A program may pick lists by their index, so the lists of Pawl's functions keep their order.
    const ACTIONS: &'static [&'static [Action]] = &[];
    /// The sections of settings that the function reads. The default is all of them.
    const SETTINGS: &'static [Reader] = ALL_SECTIONS;

    /// Answers one of the first release's routes, without checking the request's origin.
    ///
    /// Pawl itself does not call this. It looks a route up in [`Self::ACTIONS`].
    fn answer(
        call: &Call<'_>,
        target: Target<'_>,
        request: &Request,
    ) -> impl Future<Output = Result<Reply, Failure>> + Send {
        released::routes::answer::<Self>(call, target, request)
    }
}

#[derive(Debug)]
pub struct Login;

impl Handler for Login {
    const NEEDS: Needs = Needs::ALL;
    const ACTIONS: &'static [&'static [Action]] = &[actions!(Selection::Of(Function::Login))];
    const SETTINGS: &'static [Reader] =
        &[DeviceSettings::READER, ImportedSettings::READER, TokenClaims::READER];
}

#[derive(Debug)]
pub struct Refresh;

impl Handler for Refresh {
    const NEEDS: Needs = Needs::ALL;
    const ACTIONS: &'static [&'static [Action]] = &[actions!(Selection::Of(Function::Refresh))];
    const SETTINGS: &'static [Reader] =
        &[MailSwitch::READER, RefreshSettings::READER, TokenClaims::READER];
}

#[derive(Debug)]
pub struct Logout;

impl Handler for Logout {
    const NEEDS: Needs = Needs::ALL;
    const CAN_LACK_ACCESS_SECRET: bool = true;
    const ACTIONS: &'static [&'static [Action]] = &[actions!(Selection::Of(Function::Logout))];
    const SETTINGS: &'static [Reader] = &[];
}

#[derive(Debug)]
pub struct LogoutAll;

impl Handler for LogoutAll {
    const NEEDS: Needs = Needs { access_secret: true, ..Needs::TABLE };
    const ACTIONS: &'static [&'static [Action]] = &[actions!(Selection::Of(Function::LogoutAll))];
    const SETTINGS: &'static [Reader] = &[];
}

#[cfg(feature = "set-password")]
#[derive(Debug)]
pub struct Account;

#[cfg(feature = "set-password")]
impl Handler for Account {
    const NEEDS: Needs = Needs::ALL;
    const ACTIONS: &'static [&'static [Action]] = &[
        actions!(Selection::Of(Function::Account), &[sessions::GROUP, providers::GROUP]),
        actions!(Selection::Of(Function::Account), &[mail::GROUP]),
        actions!(Selection::Of(Function::Account), &[factors::GROUP]),
    ];
    const SETTINGS: &'static [Reader] = &[
        AppSettings::READER,
        EmailCodeSettings::READER,
        FactorSettings::READER,
        ImportedSettings::READER,
        MailSettings::READER,
        MailSwitch::READER,
        ProviderSwitch::READER,
        PwnedSettings::READER,
        SignUpRules::READER,
        RefreshSettings::READER,
        RegistryCache::READER,
        TokenClaims::READER,
    ];
}

#[derive(Debug)]
#[non_exhaustive]
pub struct Providers;

impl Handler for Providers {
    const NEEDS: Needs = Needs::ALL;
    const ACTIONS: &'static [&'static [Action]] = &[actions!(Selection::Of(Function::Providers))];
    const SETTINGS: &'static [Reader] = &[
        AppSettings::READER,
        FactorSettings::READER,
        MailSettings::READER,
        MailSwitch::READER,
        ProviderSettings::READER,
        ProviderSwitch::READER,
        SignUpRules::READER,
        TokenClaims::READER,
    ];
}

/// The `oauth` function. It is public only for its binary.
#[derive(Debug)]
#[doc(hidden)]
#[non_exhaustive]
pub struct OAuth;

impl Handler for OAuth {
    const NEEDS: Needs = Needs::ALL;
    const ACTIONS: &'static [&'static [Action]] = &[actions!(Selection::Of(Function::OAuth))];
    const SETTINGS: &'static [Reader] = &[
        AppSettings::READER,
        IdTokenSettings::READER,
        MailSwitch::READER,
        OAuthLogin::READER,
        PlainPageSettings::READER,
        RefreshSettings::READER,
        RegistryCache::READER,
        TokenClaims::READER,
    ];
}

/// The deployed admin API. It accepts only IAM callers, and does not link the check of the admin token.
#[cfg(feature = "set-password")]
#[derive(Debug)]
pub(crate) struct Admin;

#[cfg(feature = "set-password")]
impl Handler for Admin {
    const NEEDS: Needs = Needs::ALL;
    const ACTIONS: &'static [&'static [Action]] = &[actions!(Selection::Of(Function::Admin))];
    const SETTINGS: &'static [Reader] = &[
        AppSettings::READER,
        MailSwitch::READER,
        PwnedSettings::READER,
        RegistryCache::READER,
        TokenClaims::READER,
    ];
}

#[derive(Debug)]
pub struct Discovery;

impl Handler for Discovery {
    // With OAuth on it uses the table too, which `IdTokenSettings` then demands.
    const NEEDS: Needs = Needs { table: false, access_secret: true, refresh_secret: false };
    const ACTIONS: &'static [&'static [Action]] = &[actions!(Selection::Of(Function::Discovery))];
    const SETTINGS: &'static [Reader] = &[IdTokenSettings::READER, Languages::READER];
}

#[derive(Debug)]
#[non_exhaustive]
pub struct Pages;

impl Handler for Pages {
    const NEEDS: Needs = Needs { table: false, access_secret: false, refresh_secret: false };
    const ACTIONS: &'static [&'static [Action]] = &[actions!(Selection::Of(Function::Pages))];
    const SETTINGS: &'static [Reader] = &[
        AppSettings::READER,
        Branding::READER,
        FactorSettings::READER,
        Languages::READER,
        MailSettings::READER,
        OAuthLogin::READER,
        PageSettings::READER,
        ProviderSwitch::READER,
        SignUpForm::READER,
    ];
}

/// All the functions at once, for the local server.
#[cfg(feature = "set-password")]
#[derive(Debug)]
pub struct Everything;

#[cfg(feature = "set-password")]
impl Handler for Everything {
    const NEEDS: Needs = Needs::ALL;
    const ACTIONS: &'static [&'static [Action]] = &[
        Refresh::ACTIONS[0],
        Login::ACTIONS[0],
        Logout::ACTIONS[0],
        LogoutAll::ACTIONS[0],
        Account::ACTIONS[0],
        Account::ACTIONS[1],
        Account::ACTIONS[2],
        Discovery::ACTIONS[0],
        Pages::ACTIONS[0],
        Providers::ACTIONS[0],
        actions!(Selection::LocalAdmin),
        OAuth::ACTIONS[0],
    ];
}
