//! Signing up with a password, and changing a password.

use crate::error::{Error, ErrorCode};
use crate::flows::Call;
use crate::flows::account::change_password::change_password;
use crate::flows::register::sign_up;
use crate::http::cookie;
use crate::http::handlers::common::fields::{DPOP, plain_email, plain_password};
use crate::http::handlers::common::profile::SignUpFields;
use crate::http::handlers::common::sign_in::{ClientOptions, SignInOptions};
use crate::http::handlers::common::transport::SignedInBody;
use crate::http::spec::{
    Access, Answer, Function, Gateway, Incoming, Message, RouteSpec, Success, Throttle, handler,
    request,
};
use crate::model::Email;
use crate::password::Password;

pub(super) const ROUTES: &[RouteSpec] = &[
    RouteSpec {
        id: "register",
        method: "POST",
        path: "/register",
        function: Function::Account,
        access: Access::Anyone,
        summary: "Create an account with a password",
        parameters: &[DPOP],
        handler: handler!(register),
        success: Success::SIGNED_UP,
        errors: &[
            ErrorCode::INVALID_CREDENTIALS,
            ErrorCode::SECOND_FACTOR_REQUIRED,
            ErrorCode::PROOF_INVALID,
            ErrorCode::WEAK_PASSWORD,
            ErrorCode::REGISTRATION_CLOSED,
            ErrorCode::EMAIL_TAKEN,
            ErrorCode::RATE_LIMITED,
            ErrorCode::SIGNUP_REFUSED,
        ],
        throttle: Throttle::Password,
        ..RouteSpec::DEFAULTS
    },
    RouteSpec {
        id: "changePassword",
        method: "POST",
        path: "/password",
        function: Function::Account,
        access: Access::AccessToken,
        summary: "Change the password, and end every session",
        handler: handler!(change),
        errors: &[ErrorCode::WEAK_PASSWORD, ErrorCode::WRONG_PASSWORD],
        throttle: Throttle::Password,
        gateway: Gateway::Named("Password"),
        ..RouteSpec::DEFAULTS
    },
];

request! {
    struct RegisterRequest {
        email: Email = plain_email,
        password: Password = plain_password,
        sign_up: SignUpFields,
        options: SignInOptions,
    }
}

async fn register(
    call: &Call<'_>,
    request: Incoming<'_, RegisterRequest>,
) -> Result<Answer<SignedInBody>, Error> {
    let body = request.body()?;
    let client =
        ClientOptions::with_required_dpop(call, &request, &body.options).await?.of_new_account();
    let client = client.with_sign_up(body.sign_up.into_details());
    let started = sign_up(call, body.email, body.password, &client.context()).await?;
    Ok(client.answer(call, &started))
}

request! {
    struct ChangePasswordRequest {
        current_password as "currentPassword": Password = plain_password,
        new_password as "newPassword": Password = plain_password,
    }
}

async fn change(
    call: &Call<'_>,
    request: Incoming<'_, ChangePasswordRequest>,
) -> Result<Answer<Message>, Error> {
    let bearer = request.bearer(call).await?;
    let body = request.body()?;
    let caller = bearer.into_caller(call).await?;
    change_password(call, &caller, body.current_password, body.new_password).await?;
    let answer = Answer::message("The password is changed, and every session has ended.");
    Ok(answer.with(|reply| cookie::clear_session(reply, call)))
}
