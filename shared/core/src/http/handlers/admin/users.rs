//! The admin routes of users.

use super::fields::{ID_IN_PATH, ID_IN_QUERY, NoFields, user_id};
use crate::error::{Error, ErrorCode};
use crate::flows::Call;
use crate::flows::account::UserRef;
use crate::flows::factors;
use crate::flows::operator::{self, Edit, NewUser, listing};
use crate::http::body::invalid;
use crate::http::handlers::common::fields::{AccountTimes, Claims, User, provider_names};
use crate::http::handlers::common::lists::{
    CURSOR, IGNORED_PARAMETERS, cursor, ignored_parameters, invalid_cursor,
};
use crate::http::handlers::common::profile::{Removable, blank_as_absent};
use crate::http::spec::{
    Access, Answer, Described, Flatten, Function, Incoming, OrNull, Parameter, RouteSpec, Success,
    Throttle, Unknown, answer, handler, request,
};
use crate::model::{
    Account, CustomClaims, Email, Locale, Name, Picture, Profile, ProfileEdit, Role, UserId,
};
use crate::password::Password;
use crate::store::UserScan;

pub(super) const ROUTES: &[RouteSpec] = &[
    RouteSpec {
        id: "createUser",
        method: "POST",
        path: "/admin/users",
        function: Function::Admin,
        access: Access::Admin,
        summary: "Create a user",
        handler: handler!(create),
        success: Success::new(201, "The user"),
        errors: &[ErrorCode::WEAK_PASSWORD, ErrorCode::EMAIL_TAKEN, ErrorCode::ID_TAKEN],
        throttle: Throttle::Password,
        ..RouteSpec::DEFAULTS
    },
    RouteSpec {
        id: "listUsers",
        method: "GET",
        path: "/admin/users",
        function: Function::Admin,
        access: Access::Admin,
        summary: "List the users, or find one by email",
        description: "Give `email` or `cursor`, and not both.",
        parameters: &[Parameter::query("email", Email::SCHEMA), CURSOR],
        handler: handler!(list),
        success: Success::new(200, "Up to 100, in no particular order"),
        ..RouteSpec::DEFAULTS
    },
    RouteSpec {
        id: "getUser",
        method: "GET",
        path: "/admin/users/{id}",
        function: Function::Admin,
        access: Access::Admin,
        summary: "Show a user",
        parameters: &[ID_IN_PATH, ID_IN_QUERY],
        handler: handler!(show),
        success: THE_USER,
        errors: &[ErrorCode::NOT_FOUND],
        ..RouteSpec::DEFAULTS
    },
    RouteSpec {
        id: "updateUser",
        method: "PATCH",
        path: "/admin/users/{id}",
        function: Function::Admin,
        access: Access::Admin,
        summary: "Change a user",
        description: "A field that is not given stays as it is. `null` removes a `name`, a `picture` or a `locale`. `claims` replaces all the claims. A change of `disabled` ends every session. A new `email` is not verified, unless the request says so.",
        parameters: &[ID_IN_PATH, ID_IN_QUERY],
        handler: handler!(update),
        success: THE_USER,
        errors: &[ErrorCode::NOT_FOUND, ErrorCode::EMAIL_TAKEN],
        ..RouteSpec::DEFAULTS
    },
    RouteSpec {
        id: "deleteUser",
        method: "DELETE",
        path: "/admin/users/{id}",
        function: Function::Admin,
        access: Access::Admin,
        summary: "Delete a user",
        parameters: &[ID_IN_PATH, ID_IN_QUERY],
        handler: handler!(delete),
        success: THE_USER,
        errors: &[ErrorCode::NOT_FOUND],
        ..RouteSpec::DEFAULTS
    },
    RouteSpec {
        id: "removeUserFactors",
        method: "DELETE",
        path: "/admin/users/{id}/factors",
        function: Function::Admin,
        access: Access::Admin,
        summary: "Remove a user's factors, and end all their sessions",
        parameters: &[ID_IN_PATH, ID_IN_QUERY],
        handler: handler!(remove_factors),
        success: THE_USER,
        errors: &[ErrorCode::NOT_FOUND],
        ..RouteSpec::DEFAULTS
    },
];

const THE_USER: Success = Success::new(200, "The user");

answer! {
    struct ManagedUserAnswer {
        user: ManagedUser,
    }
}

answer! {
    struct ManagedUser {
        user: Flatten<User>,
        times: Flatten<AccountTimes>,
        disabled: bool,
        email_verified as "emailVerified": bool,
        claims: Claims,
        has_password as "hasPassword": bool,
        has_factor as "hasFactor": bool,
        providers: Vec<String>,
    }
}

request! {
    #[unknown(Unknown::Refuse)]
    struct CreateUserRequest {
        email: Email,
        password: Option<Password>,
        id: Option<UserId>,
        role: Option<Role>,
        claims: Option<CustomClaims>,
        email_verified as "emailVerified": Option<bool>,
        name: Option<Name> = blank_as_absent,
        picture: Option<Picture> = blank_as_absent,
        locale: Option<Locale> = blank_as_absent,
        /// In place of `password`: mails a link that sets one.
        invite: Option<bool>,
    }
}

async fn create(
    call: &Call<'_>,
    request: Incoming<'_, CreateUserRequest>,
) -> Result<Answer<ManagedUserAnswer>, Error> {
    let body = request.body()?;
    let new = NewUser {
        email: body.email,
        password: body.password,
        id: body.id,
        role: body.role,
        claims: body.claims.unwrap_or_default(),
        email_verified: body.email_verified.unwrap_or(false),
        profile: Profile { name: body.name, picture: body.picture, locale: body.locale },
        is_invited: body.invite.unwrap_or(false),
    };
    if new.is_invited && new.password.is_some() {
        return Err(invalid("Give `invite` or `password`: an invited user chooses their own."));
    }
    Ok(answer_with(&operator::add(call, new).await?))
}

answer! {
    struct ManagedUserPage {
        users: Vec<ManagedUser>,
        cursor: OrNull<String>,
        #[schema(IGNORED_PARAMETERS)]
        ignored_parameters as "ignoredParameters": Option<Vec<String>>,
    }
}

async fn list(call: &Call<'_>, request: Incoming<'_>) -> Result<Answer<ManagedUserPage>, Error> {
    let (accounts, next) = match (request.query_value("email"), cursor(&request)) {
        (Some(_), Some(_)) => return Err(invalid("Give `email` or `cursor`, not both.")),
        (Some(email), None) => match UserRef::Email(&Email::parse(&email)?).find(call).await {
            Err(Error::NotFound(_)) => (Vec::new(), None),
            found => (vec![found?], None),
        },
        (None, Some(cursor)) => {
            listing::page(call, UserScan::at(&cursor).ok_or_else(invalid_cursor)?).await?
        }
        (None, None) => listing::page(call, UserScan::default()).await?,
    };
    Ok(Answer::json(ManagedUserPage {
        users: accounts.iter().map(managed_user).collect(),
        cursor: OrNull(next),
        ignored_parameters: ignored_parameters(&request, &["email", "cursor"]),
    }))
}

async fn show(call: &Call<'_>, request: Incoming<'_>) -> Result<Answer<ManagedUserAnswer>, Error> {
    Ok(answer_with(&UserRef::Id(&user_id(&request)?).find(call).await?))
}

request! {
    #[unknown(Unknown::RefuseWithNull)]
    struct UpdateUserRequest {
        role: Option<Role>,
        disabled: Option<bool>,
        email: Option<Email>,
        email_verified as "emailVerified": Option<bool>,
        claims: Option<CustomClaims>,
        name: Removable<Name>,
        picture: Removable<Picture>,
        locale: Removable<Locale>,
    }
}

async fn update(
    call: &Call<'_>,
    request: Incoming<'_, UpdateUserRequest>,
) -> Result<Answer<ManagedUserAnswer>, Error> {
    let UpdateUserRequest { role, disabled, email, email_verified, claims, name, picture, locale } =
        request.body()?;
    let profile = ProfileEdit { name: name.0, picture: picture.0, locale: locale.0 };
    let edit = Edit { role, disabled, email, email_verified, claims, profile };
    Ok(answer_with(&operator::edit(call, UserRef::Id(&user_id(&request)?), &edit).await?))
}

async fn delete(
    call: &Call<'_>,
    request: Incoming<'_, NoFields>,
) -> Result<Answer<ManagedUserAnswer>, Error> {
    request.body()?;
    Ok(answer_with(&operator::remove(call, UserRef::Id(&user_id(&request)?)).await?))
}

async fn remove_factors(
    call: &Call<'_>,
    request: Incoming<'_, NoFields>,
) -> Result<Answer<ManagedUserAnswer>, Error> {
    request.body()?;
    let id = user_id(&request)?;
    Ok(answer_with(&factors::operator::remove_factors(call, UserRef::Id(&id)).await?))
}

fn answer_with(account: &Account) -> Answer<ManagedUserAnswer> {
    Answer::json(ManagedUserAnswer { user: managed_user(account) })
}

fn managed_user(account: &Account) -> ManagedUser {
    ManagedUser {
        user: Flatten(User::of(account)),
        times: Flatten(AccountTimes::of(account)),
        disabled: account.user.disabled,
        email_verified: account.email_verified,
        claims: account.claims.members().clone(),
        has_password: account.has_password(),
        has_factor: account.has_factor(),
        providers: provider_names(account),
    }
}
