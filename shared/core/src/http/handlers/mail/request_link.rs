//! The routes that ask Pawl to mail a link or a code.

use crate::error::{Error, ErrorCode};
use crate::flows::Call;
use crate::flows::access::Recent;
use crate::flows::access::factor_owner::FactorOwner;
use crate::flows::mail::request::PublicRequest;
use crate::flows::mail::{self, link};
use crate::http::Request;
use crate::http::body::{Body, invalid};
use crate::http::handlers::common::auth::TokenOrChallenge;
use crate::http::handlers::common::fields::{ENROLMENT_CHALLENGE, RETURN_TO, check_return_to};
use crate::http::handlers::common::profile::blank_as_absent;
use crate::http::spec::{
    Access, Answer, Deferred, Described, FromField, Function, Gateway, Incoming, Message,
    RouteSpec, Schema, Success, answer, handler, request,
};
use crate::model::{CodePurpose, Email, Locale, Purpose};
use crate::settings::{AppSettings, MailSettings};

pub(super) const ROUTES: &[RouteSpec] = &[
    RouteSpec {
        id: "requestSignUpLink",
        method: "POST",
        path: "/signup",
        function: Function::Account,
        access: Access::Anyone,
        summary: "Mail a sign-up link or code",
        handler: handler!(sign_up),
        success: ACCEPTED,
        errors: &[
            ErrorCode::FEATURE_OFF,
            ErrorCode::RATE_LIMITED,
            ErrorCode::REGISTRATION_CLOSED,
            ErrorCode::SIGNUP_REFUSED,
        ],
        gateway: Gateway::Named("SignUp"),
        ..RouteSpec::DEFAULTS
    },
    RouteSpec {
        id: "requestResetLink",
        method: "POST",
        path: "/password/forgot",
        function: Function::Account,
        access: Access::Anyone,
        summary: "Mail a link or a code that resets the password",
        handler: handler!(reset),
        success: ACCEPTED,
        errors: &[ErrorCode::FEATURE_OFF, ErrorCode::RATE_LIMITED],
        gateway: Gateway::Via("PasswordSlash"),
        ..RouteSpec::DEFAULTS
    },
    RouteSpec {
        id: "requestLoginLink",
        method: "POST",
        path: "/login/email",
        function: Function::Account,
        access: Access::Anyone,
        summary: "Mail a login link or code",
        handler: handler!(login),
        success: ACCEPTED,
        errors: &[ErrorCode::FEATURE_OFF, ErrorCode::RATE_LIMITED],
        gateway: Gateway::Named("EmailLogin"),
        ..RouteSpec::DEFAULTS
    },
    RouteSpec {
        id: "requestVerifyLink",
        method: "POST",
        path: "/email/verify",
        function: Function::Account,
        access: Access::AccessTokenOrChallenge,
        summary: "Mail a link that verifies the user's email",
        handler: handler!(verify),
        success: ACCEPTED,
        errors: &[ErrorCode::FEATURE_OFF],
        gateway: Gateway::Exact(&[("Email", "POST", "/email/{proxy+}")]),
        ..RouteSpec::DEFAULTS
    },
    RouteSpec {
        id: "requestChangeLink",
        method: "POST",
        path: "/email/change",
        function: Function::Account,
        access: Access::RecentLogin,
        summary: "Mail a link that confirms a new email",
        handler: handler!(change),
        success: ACCEPTED,
        errors: &[ErrorCode::FEATURE_OFF, ErrorCode::SIGNUP_REFUSED],
        gateway: Gateway::Via("Email"),
        ..RouteSpec::DEFAULTS
    },
];

const ACCEPTED: Success =
    Success::new(202, "Accepted. The answer does not say whether the email has an account.");
const MAY_BE_SENT: &str = "If that address has an account, a mail is on its way to it.";

/// What the mail is to carry.
#[derive(Clone, Copy)]
enum MailMethod {
    Link,
    Code,
}

impl Described for MailMethod {
    const SCHEMA: Schema = Schema::Json(r#"{ "type": "string", "enum": ["link", "code"] }"#);
}

impl FromField for MailMethod {
    fn read(body: &Body, name: &str) -> Result<Self, Error> {
        match body.text(name)? {
            "link" => Ok(Self::Link),
            "code" => Ok(Self::Code),
            _ => Err(invalid(format!("`{name}` must be \"link\" or \"code\"."))),
        }
    }
}

request! {
    struct MailRequest {
        email: Email,
        #[schema(RETURN_TO)]
        return_to as "returnTo": Option<String>,
        /// With `code`, the mail has a code of eight digits and no link.
        method: Option<MailMethod>,
        /// The mail's language, unless the account has its own. The default is `Accept-Language`.
        locale: Option<Locale> = blank_as_absent,
    }
}

answer! {
    struct MailRequested {
        message: &'static str,
        /// With `"method": "code"`. Send it back together with the code.
        challenge: Option<String>,
    }
}

async fn sign_up(
    call: &Call<'_>,
    request: Incoming<'_, MailRequest>,
) -> Result<Answer<MailRequested>, Error> {
    let message = "A mail is on its way to that address.";
    request_public_mail(call, &request, CodePurpose::SignUp, message).await
}

async fn reset(
    call: &Call<'_>,
    request: Incoming<'_, MailRequest>,
) -> Result<Answer<MailRequested>, Error> {
    request_public_mail(call, &request, CodePurpose::Reset, MAY_BE_SENT).await
}

async fn login(
    call: &Call<'_>,
    request: Incoming<'_, MailRequest>,
) -> Result<Answer<MailRequested>, Error> {
    request_public_mail(call, &request, CodePurpose::Login, MAY_BE_SENT).await
}

request! {
    struct VerifyEmailRequest {
        #[schema(ENROLMENT_CHALLENGE)]
        challenge: Option<String>,
        #[schema(RETURN_TO)]
        return_to as "returnTo": Deferred<Option<String>>,
    }
}

async fn verify(
    call: &Call<'_>,
    request: Incoming<'_, VerifyEmailRequest>,
) -> Result<Answer<Message>, Error> {
    link::demand_enabled(call, Purpose::Verify)?;
    let body = request.body()?;
    let credential = TokenOrChallenge::read(call, &request, body.challenge).await?;
    let return_to = link_return_to(call, &request, body.return_to?)?;
    let owner = FactorOwner::check(call, credential.owner_token()).await?;
    mail::request::verification_link(call, &owner, return_to).await?;
    Ok(Answer::message("A mail is on its way to your address."))
}

request! {
    struct ChangeEmailRequest {
        new_email as "newEmail": Email,
        #[schema(RETURN_TO)]
        return_to as "returnTo": Option<String>,
    }
}

async fn change(
    call: &Call<'_>,
    request: Incoming<'_, ChangeEmailRequest>,
) -> Result<Answer<Message>, Error> {
    link::demand_enabled(call, Purpose::Change)?;
    let bearer = request.bearer(call).await?;
    let body = request.body()?;
    let return_to = link_return_to(call, &request, body.return_to)?;
    let caller = Recent::check(call, bearer.into_caller(call).await?)?;
    mail::request::email_change_link(call, &caller, body.new_email, return_to).await?;
    Ok(Answer::message("A mail is on its way to the new address."))
}

/// Asks for one of the mails that anyone may ask for.
async fn request_public_mail(
    call: &Call<'_>,
    request: &Incoming<'_, MailRequest>,
    purpose: CodePurpose,
    message: &'static str,
) -> Result<Answer<MailRequested>, Error> {
    link::demand_enabled(call, purpose.of_link())?;
    let body = request.body()?;
    let return_to = link_return_to(call, request, body.return_to)?;
    let mail = PublicRequest { purpose, email: body.email, return_to, locale: body.locale };
    let challenge = match body.method.unwrap_or(MailMethod::Link) {
        MailMethod::Link => mail.queue_link(call).await.map(|()| None)?,
        MailMethod::Code => Some(mail.queue_code(call).await?.expose().to_owned()),
    };
    Ok(Answer::json(MailRequested { message, challenge }))
}

/// The `returnTo` for a link. A request to a local Pawl's second host name always gets one, because
/// the link takes its host from it.
fn link_return_to(
    call: &Call<'_>,
    request: &Request,
    given: Option<String>,
) -> Result<Option<String>, Error> {
    let given = check_return_to(call, request, given)?;
    if !call.section::<MailSettings>()?.has_local_link_page {
        return Ok(given);
    }
    let app = call.section::<AppSettings>()?;
    Ok(given.or_else(|| app.return_to_twin(request.header("host"))))
}
