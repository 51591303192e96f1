//! Showing, editing and deleting the caller's own account.

use crate::error::{Error, ErrorCode};
use crate::flows::Call;
use crate::flows::account::{delete, profile};
use crate::flows::factors;
use crate::http::cookie;
use crate::http::handlers::common::fields::{AccountTimes, Claims, Passkey, User, provider_names};
use crate::http::handlers::common::profile::Removable;
use crate::http::spec::{
    Access, Answer, Flatten, Function, Gateway, Incoming, Message, RouteSpec, Success, Unknown,
    answer, handler, request,
};
use crate::model::{self, Locale, Name, Picture, ProfileEdit};

pub(super) const ROUTES: &[RouteSpec] = &[
    RouteSpec {
        id: "getAccount",
        method: "GET",
        path: "/account",
        function: Function::Account,
        access: Access::AccessToken,
        summary: "Show the account and its ways to log in",
        handler: handler!(show),
        success: Success::new(200, "The account"),
        gateway: Gateway::Named("Account"),
        ..RouteSpec::DEFAULTS
    },
    RouteSpec {
        id: "updateAccount",
        method: "PATCH",
        path: "/account",
        function: Function::Account,
        access: Access::AccessToken,
        summary: "Change the name, the picture or the language",
        description: "A field that is not given stays as it is, and `null` removes one.",
        handler: handler!(update),
        success: Success::new(200, "The account"),
        errors: &[ErrorCode::RATE_LIMITED],
        ..RouteSpec::DEFAULTS
    },
    RouteSpec {
        id: "deleteAccount",
        method: "DELETE",
        path: "/account",
        function: Function::Account,
        access: Access::RecentLogin,
        summary: "Delete the account",
        description: "A user who has a factor must have logged in with two factors.",
        handler: handler!(delete),
        errors: &[ErrorCode::FEATURE_OFF],
        ..RouteSpec::DEFAULTS
    },
];

answer! {
    pub(super) struct Account {
        user: User,
        times: Flatten<AccountTimes>,
        email_verified as "emailVerified": bool,
        has_password as "hasPassword": bool,
        totp: bool,
        recovery_codes_left as "recoveryCodesLeft": usize,
        passkeys: Vec<Passkey>,
        providers: Vec<String>,
        claims: Claims,
    }
}

impl Account {
    pub fn new(account: &model::Account, passkeys: &[model::Passkey]) -> Self {
        let totp = account.factors.totp.as_ref();
        Self {
            user: User::of(account),
            times: Flatten(AccountTimes::of(account)),
            email_verified: account.email_verified,
            has_password: account.has_password(),
            totp: totp.is_some(),
            recovery_codes_left: totp.map_or(0, |totp| totp.recovery_codes.len()),
            passkeys: passkeys.iter().map(Passkey::of).collect(),
            providers: provider_names(account),
            claims: account.claims.members().clone(),
        }
    }
}

async fn show(call: &Call<'_>, request: Incoming<'_>) -> Result<Answer<Account>, Error> {
    answer_with(call, request.caller(call).await?.account()).await
}

request! {
    #[unknown(Unknown::Refuse)]
    struct UpdateAccountRequest {
        name: Removable<Name>,
        picture: Removable<Picture>,
        locale: Removable<Locale>,
    }
}

async fn update(
    call: &Call<'_>,
    request: Incoming<'_, UpdateAccountRequest>,
) -> Result<Answer<Account>, Error> {
    let bearer = request.bearer(call).await?;
    let UpdateAccountRequest { name, picture, locale } = request.body()?;
    let edit = ProfileEdit { name: name.0, picture: picture.0, locale: locale.0 };
    answer_with(call, &profile::edit(call, &bearer, &edit).await?).await
}

async fn delete(call: &Call<'_>, request: Incoming<'_>) -> Result<Answer<Message>, Error> {
    delete::demand_enabled(call)?;
    delete::delete_own_account(call, &request.bearer(call).await?).await?;
    Ok(Answer::message("The account is deleted.").with(|reply| cookie::clear_session(reply, call)))
}

async fn answer_with(call: &Call<'_>, account: &model::Account) -> Result<Answer<Account>, Error> {
    let passkeys = factors::passkeys::list(call, account).await?;
    Ok(Answer::json(Account::new(account, &passkeys)))
}
