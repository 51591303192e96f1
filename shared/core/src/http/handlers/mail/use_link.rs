//! The routes that take the token of a mailed link, or a mailed code.

use super::mailed_secret::LINK_TOKEN;
use crate::error::{Error, ErrorCode};
use crate::flows::Call;
use crate::flows::account::{email, recovery};
use crate::flows::mail::confirm;
use crate::flows::mail::link::{self, MailedSecret, ValidLink};
use crate::http::body::invalid;
use crate::http::cookie;
use crate::http::handlers::common::auth::TokenOrChallenge;
use crate::http::handlers::common::codes::{at_most_one, deferred_code};
use crate::http::handlers::common::fields::{DPOP, ENROLMENT_CHALLENGE};
use crate::http::handlers::common::profile::SignUpFields;
use crate::http::handlers::common::sign_in::{ClientOptions, SignInOptions};
use crate::http::handlers::common::transport::{SignedInBody, Transport};
use crate::http::spec::{
    Access, Answer, Deferred, Function, Gateway, Incoming, Message, OrNull, RouteSpec, Schema,
    Success, Throttle, answer, handler, request,
};
use crate::model::{Code, Purpose};
use crate::password::Password;
use crate::rules::mail::WayIn;
use crate::settings::MailSettings;
use crate::token::DeviceToken;

pub(super) const ROUTES: &[RouteSpec] = &[
    RouteSpec {
        id: "confirmSignUp",
        method: "POST",
        path: "/signup/confirm",
        function: Function::Account,
        access: Access::Anyone,
        summary: "Create an account from a sign-up link or code",
        parameters: &[DPOP],
        handler: handler!(sign_up),
        success: Success::SIGNED_UP,
        errors: &[
            ErrorCode::LINK_INVALID,
            ErrorCode::FEATURE_OFF,
            ErrorCode::INVALID_CREDENTIALS,
            ErrorCode::SECOND_FACTOR_REQUIRED,
            ErrorCode::PROOF_INVALID,
            ErrorCode::WEAK_PASSWORD,
            ErrorCode::REGISTRATION_CLOSED,
            ErrorCode::SIGNUP_REFUSED,
            ErrorCode::WRONG_CODE,
            ErrorCode::RATE_LIMITED,
        ],
        throttle: Throttle::Password,
        gateway: Gateway::Via("SignUpSlash"),
        ..RouteSpec::DEFAULTS
    },
    RouteSpec {
        id: "resetPassword",
        method: "POST",
        path: "/password/reset",
        function: Function::Account,
        access: Access::Anyone,
        summary: "Set a password from a reset link, a mailed code or an invitation",
        description: "A user with TOTP adds `code` or `recoveryCode`.",
        handler: handler!(reset),
        success: PASSWORD_SET,
        errors: &[
            ErrorCode::LINK_INVALID,
            ErrorCode::FEATURE_OFF,
            ErrorCode::WEAK_PASSWORD,
            ErrorCode::SECOND_FACTOR_REQUIRED,
            ErrorCode::WRONG_CODE,
            ErrorCode::RATE_LIMITED,
        ],
        throttle: Throttle::Password,
        gateway: Gateway::Via("PasswordSlash"),
        ..RouteSpec::DEFAULTS
    },
    RouteSpec {
        id: "loginWithLink",
        method: "POST",
        path: "/login/email/confirm",
        function: Function::Account,
        access: Access::Anyone,
        summary: "Log in with a link or a mailed code",
        parameters: &[DPOP],
        handler: handler!(login),
        success: Success::SIGNED_IN,
        errors: &[
            ErrorCode::LINK_INVALID,
            ErrorCode::FEATURE_OFF,
            ErrorCode::INVALID_CREDENTIALS,
            ErrorCode::SECOND_FACTOR_REQUIRED,
            ErrorCode::PROOF_INVALID,
            ErrorCode::WRONG_CODE,
            ErrorCode::RATE_LIMITED,
        ],
        gateway: Gateway::Via("EmailLoginSlash"),
        ..RouteSpec::DEFAULTS
    },
    RouteSpec {
        id: "confirmEmail",
        method: "POST",
        path: "/email/confirm",
        function: Function::Account,
        access: Access::AccessTokenOrChallenge,
        summary: "Verify or change the user's email with a link",
        handler: handler!(confirm_email),
        errors: &[
            ErrorCode::LINK_INVALID,
            ErrorCode::FEATURE_OFF,
            ErrorCode::EMAIL_TAKEN,
            ErrorCode::RECENT_LOGIN_REQUIRED,
            ErrorCode::SIGNUP_REFUSED,
        ],
        gateway: Gateway::Via("Email"),
        ..RouteSpec::DEFAULTS
    },
    RouteSpec {
        id: "undoEmailChange",
        method: "POST",
        path: "/email/undo",
        function: Function::Account,
        access: Access::Anyone,
        summary: "Undo a change of email, with the link that the old email got",
        description: "Restores that email, sets the password, and removes every provider and factor.",
        handler: handler!(undo),
        success: PASSWORD_SET,
        errors: &[
            ErrorCode::LINK_INVALID,
            ErrorCode::FEATURE_OFF,
            ErrorCode::WEAK_PASSWORD,
            ErrorCode::EMAIL_TAKEN,
        ],
        throttle: Throttle::Password,
        ..RouteSpec::DEFAULTS
    },
    RouteSpec {
        id: "inspectLink",
        method: "POST",
        path: "/link",
        function: Function::Account,
        access: Access::Anyone,
        summary: "Say what a link or a mailed code is for, without using it up",
        handler: handler!(inspect),
        success: Success::new(200, "The link is good"),
        errors: &[
            ErrorCode::LINK_INVALID,
            ErrorCode::FEATURE_OFF,
            ErrorCode::WRONG_CODE,
            ErrorCode::RATE_LIMITED,
        ],
        gateway: Gateway::Named("Link"),
        ..RouteSpec::DEFAULTS
    },
];

const PASSWORD_SET: Success = Success::new(200, "Every session has ended, and none has started");

request! {
    struct ConfirmSignUpRequest {
        secret: MailedSecret,
        /// It may be left out if `PAWL_EMAIL_LOGIN` is on.
        password: Option<Password>,
        sign_up: SignUpFields,
        options: SignInOptions,
    }
}

async fn sign_up(
    call: &Call<'_>,
    request: Incoming<'_, ConfirmSignUpRequest>,
) -> Result<Answer<SignedInBody>, Error> {
    link::demand_enabled(call, Purpose::SignUp)?;
    let body = request.body()?;
    if body.password.is_none() && !call.section::<MailSettings>()?.has_login_links {
        return Err(invalid("The body has no `password`."));
    }
    let client =
        ClientOptions::with_required_dpop(call, &request, &body.options).await?.of_new_account();
    let client = client.with_sign_up(body.sign_up.into_details());
    let started = confirm::sign_up(call, &body.secret, body.password, &client.context()).await?;
    Ok(client.answer(call, &started))
}

request! {
    struct ResetPasswordRequest {
        secret: MailedSecret,
        new_password as "newPassword": Password,
        code: Deferred<Option<Code>> = deferred_code,
        #[schema(Schema::STRING)]
        recovery_code as "recoveryCode": Deferred<Option<Code>> = deferred_code,
        options: SignInOptions,
    }
}

answer! {
    struct PasswordReset {
        message: &'static str,
        /// With the body transport.
        device_token as "deviceToken": Option<String>,
    }
}

async fn reset(
    call: &Call<'_>,
    request: Incoming<'_, ResetPasswordRequest>,
) -> Result<Answer<PasswordReset>, Error> {
    link::demand_enabled(call, Purpose::Reset)?;
    let body = request.body()?;
    let client = ClientOptions::without_dpop(call, &request, &body.options)?;
    let code = at_most_one(body.code?, body.recovery_code?)?;
    let device = recovery::reset(call, &body.secret, body.new_password, code).await?;
    let message = "The password is set, and every session has ended. Log in.";
    Ok(password_reset(call, &client, message, &device))
}

request! {
    struct LinkLoginRequest {
        secret: Deferred<MailedSecret>,
        options: SignInOptions,
    }
}

async fn login(
    call: &Call<'_>,
    request: Incoming<'_, LinkLoginRequest>,
) -> Result<Answer<SignedInBody>, Error> {
    link::demand_enabled(call, Purpose::Login)?;
    let body = request.body()?;
    let client = ClientOptions::with_required_dpop(call, &request, &body.options).await?;
    let started = confirm::log_in(call, &body.secret?, &client.context()).await?;
    Ok(client.answer(call, &started))
}

request! {
    struct ConfirmEmailRequest {
        #[schema(LINK_TOKEN)]
        token: Deferred<String>,
        #[schema(ENROLMENT_CHALLENGE)]
        challenge: Option<String>,
    }
}

async fn confirm_email(
    call: &Call<'_>,
    request: Incoming<'_, ConfirmEmailRequest>,
) -> Result<Answer<Message>, Error> {
    link::demand_enabled(call, Purpose::Verify)?;
    let body = request.body()?;
    let credential = TokenOrChallenge::read(call, &request, body.challenge).await?;
    Ok(Answer::message(
        match email::confirm(call, credential.owner_token(), &body.token?).await? {
            Purpose::Change => "The address is changed.",
            _ => "The address is verified.",
        },
    ))
}

request! {
    struct UndoEmailChangeRequest {
        #[schema(LINK_TOKEN)]
        token: String,
        new_password as "newPassword": Password,
        options: SignInOptions,
    }
}

async fn undo(
    call: &Call<'_>,
    request: Incoming<'_, UndoEmailChangeRequest>,
) -> Result<Answer<PasswordReset>, Error> {
    link::demand_enabled(call, Purpose::Undo)?;
    let body = request.body()?;
    let client = ClientOptions::without_dpop(call, &request, &body.options)?;
    let device = recovery::undo(call, &body.token, body.new_password).await?;
    let message =
        "The email is restored, the password is set, and every session has ended. Log in.";
    Ok(password_reset(call, &client, message, &device))
}

request! {
    struct LinkRequest {
        secret: MailedSecret,
    }
}

answer! {
    struct Link {
        #[schema(PURPOSE)]
        purpose: &'static str,
        email: String,
        return_to as "returnTo": OrNull<String>,
        needs_code as "needsCode": bool,
        /// The ways to log in that using the link would remove: `password`, `passkey`, `totp` and
        /// `provider:NAME`.
        removes: Vec<String>,
    }
}

const PURPOSE: Schema = Schema::Json(
    r#"{ "type": "string", "enum": ["signup", "reset", "invite", "login", "verify", "change", "undo"] }"#,
);

/// Lets a page say what a link is for, or that it has expired, before the user types a password.
/// A wrong code counts here as it does anywhere else.
async fn inspect(
    call: &Call<'_>,
    request: Incoming<'_, LinkRequest>,
) -> Result<Answer<Link>, Error> {
    call.section::<MailSettings>()?.demand()?;
    let valid = ValidLink::check_secret(call, &request.body()?.secret, Purpose::ALL).await?;
    Ok(Answer::json(Link {
        purpose: valid.link().purpose.as_str(),
        email: valid.email()?.as_str().to_owned(),
        return_to: OrNull(valid.link().return_to.clone()),
        needs_code: valid.needs_code(),
        removes: valid.removes().into_iter().map(name_of).collect(),
    }))
}

/// Answers a reset or an undo. Neither starts a session, but both give a device token.
fn password_reset(
    call: &Call<'_>,
    client: &ClientOptions<'_>,
    message: &'static str,
    device: &DeviceToken,
) -> Answer<PasswordReset> {
    let answer = |device_token| Answer::json(PasswordReset { message, device_token });
    match client.transport {
        _ if !client.remember => answer(None),
        Transport::Cookie => {
            answer(None).with(|reply| cookie::set_device(reply, &call.settings.cookie, device))
        }
        Transport::Body => answer(Some(device.expose().to_owned())),
    }
}

/// The name of a way to log in. A provider's name gets a prefix, because it could be "password".
fn name_of(way_in: WayIn<'_>) -> String {
    let prefix = if matches!(way_in, WayIn::Provider(_)) { "provider:" } else { "" };
    format!("{prefix}{}", way_in.name())
}
