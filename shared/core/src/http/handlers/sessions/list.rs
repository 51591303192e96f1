//! The routes by which users see and end their own sessions.

use crate::error::{Error, ErrorCode};
use crate::flows::Call;
use crate::flows::sessions;
use crate::http::cookie;
use crate::http::handlers::common::fields::User;
use crate::http::handlers::common::lists::{
    CURSOR, IGNORED_PARAMETERS, ManagedSession, ignored_parameters, session_cursor, session_page,
};
use crate::http::spec::{
    Access, Answer, Flatten, Function, Gateway, Incoming, Message, OrNull, Parameter, RouteSpec,
    Schema, Success, answer, handler,
};
use crate::model::SessionId;

pub(super) const ROUTES: &[RouteSpec] = &[
    RouteSpec {
        id: "getMe",
        method: "GET",
        path: "/me",
        function: Function::Account,
        access: Access::AccessToken,
        summary: "Show the user and the session",
        handler: handler!(me),
        success: Success::new(200, "The user as stored now"),
        gateway: Gateway::Named("Me"),
        ..RouteSpec::DEFAULTS
    },
    RouteSpec {
        id: "listSessions",
        method: "GET",
        path: "/sessions",
        function: Function::Account,
        access: Access::AccessToken,
        summary: "List the live sessions",
        parameters: &[CURSOR],
        handler: handler!(list),
        success: Success::new(200, "Up to 50, newest first"),
        errors: &[ErrorCode::INVALID_REQUEST],
        gateway: Gateway::Named("Sessions"),
        ..RouteSpec::DEFAULTS
    },
    RouteSpec {
        id: "endSession",
        method: "DELETE",
        path: "/sessions/{id}",
        function: Function::Account,
        access: Access::AccessToken,
        summary: "End one session",
        parameters: &[Parameter::path("id", Schema::HEX_ID)],
        handler: handler!(end),
        errors: &[ErrorCode::NOT_FOUND],
        ..RouteSpec::DEFAULTS
    },
];

answer! {
    struct Me {
        user: User,
        session_id as "sessionId": String,
    }
}

async fn me(call: &Call<'_>, request: Incoming<'_>) -> Result<Answer<Me>, Error> {
    let caller = request.caller(call).await?;
    Ok(Answer::json(Me {
        user: User::of(caller.account()),
        session_id: caller.session().to_string(),
    }))
}

answer! {
    struct SessionPage {
        sessions: Vec<Session>,
        cursor: OrNull<String>,
        #[schema(IGNORED_PARAMETERS)]
        ignored_parameters as "ignoredParameters": Option<Vec<String>>,
    }
}

answer! {
    struct Session {
        details: Flatten<ManagedSession>,
        current: bool,
    }
}

async fn list(call: &Call<'_>, request: Incoming<'_>) -> Result<Answer<SessionPage>, Error> {
    let bearer = request.bearer(call).await?;
    let cursor = session_cursor(&request)?;
    let caller = bearer.into_caller(call).await?;
    let (sessions, next) = session_page(call, caller.user(), cursor).await?;
    let own_id = caller.session().to_string();
    let sessions = sessions
        .into_iter()
        .map(|details| Session { current: details.id == own_id, details: Flatten(details) });
    Ok(Answer::json(SessionPage {
        sessions: sessions.collect(),
        cursor: next,
        ignored_parameters: ignored_parameters(&request, &["cursor"]),
    }))
}

async fn end(call: &Call<'_>, request: Incoming<'_>) -> Result<Answer<Message>, Error> {
    let caller = request.caller(call).await?;
    let id = SessionId::parse(request.path_parameter("id")).ok_or(Error::NotFound("session"))?;
    sessions::revoke_session(call, caller.user(), id).await?;
    let answer = Answer::message("The session has ended.");
    Ok(if id == caller.session() {
        answer.with(|reply| cookie::clear_access(reply, call))
    } else {
        answer
    })
}
