//! Registration, and the routes by which users look after their own account.

use http::StatusCode;
use serde_json::{Value, json};

use super::transport::{Transport, UserBody};
use super::{Call, Endpoint, Failure, Handler, NOT_HERE, Needs, Reply, Request, Target};
use crate::flows::access::{Bearer, Caller};
use crate::flows::change_password::change_password;
use crate::flows::{register, sessions};
use crate::http::body::{Body, invalid};
use crate::http::cookie;
use crate::model::SessionId;
use crate::password::Password;

#[derive(Debug)]
pub struct Account;

impl Handler for Account {
    const NEEDS: Needs = Needs::ALL;

    async fn answer(
        call: &Call<'_>,
        target: Target<'_>,
        request: &Request,
    ) -> Result<Reply, Failure> {
        let bearer = Bearer::verify(call, request.header("authorization"));
        match target.route.endpoint {
            Endpoint::Register => register(call, request).await,
            Endpoint::Password => password(call, bearer.await?, request).await,
            Endpoint::Me => Ok(me(&bearer.await?.into_live(call).await?)),
            Endpoint::Sessions => list_sessions(call, bearer.await?, request).await,
            Endpoint::EndSession => end_session(call, bearer.await?, target.id).await,
            _ => Err(NOT_HERE),
        }
    }
}

async fn register(call: &Call<'_>, request: &Request) -> Result<Reply, Failure> {
    let (transport, credentials) = Transport::credentials(request)?;
    let replaced = match transport {
        Transport::Cookie => cookie::tokens(&call.settings.cookie, request),
        Transport::Body => Vec::new(),
    };
    let signed_in = register::register(call, credentials, &replaced).await?;
    Ok(transport.signed_in(call, StatusCode::CREATED, &signed_in))
}

async fn password(call: &Call<'_>, bearer: Bearer, request: &Request) -> Result<Reply, Failure> {
    let body = Body::parse(request)?;
    let current = Password::parse(body.required("currentPassword")?)?;
    let new = Password::parse(body.required("newPassword")?)?;
    change_password(call, &bearer.into_live(call).await?, current, new).await?;
    let reply = Reply::message("The password is changed, and every session has ended.");
    Ok(cookie::clear(reply, &call.settings.cookie))
}

fn me(caller: &Caller) -> Reply {
    let body =
        json!({ "user": UserBody::of(caller.user()), "sessionId": caller.session().to_string() });
    Reply::json(StatusCode::OK, &body)
}

async fn list_sessions(
    call: &Call<'_>,
    bearer: Bearer,
    request: &Request,
) -> Result<Reply, Failure> {
    let cursor = request.query_value("cursor").filter(|cursor| !cursor.is_empty());
    let cursor = cursor.map(|cursor| {
        SessionId::parse(&cursor)
            .ok_or_else(|| invalid("`cursor` is not one that this route gave out."))
    });
    let cursor = cursor.transpose()?;
    let caller = bearer.into_live(call).await?;
    let page = sessions::list(call, caller.user(), cursor).await?;
    let sessions = page.sessions.iter().map(|session| {
        let mut shown = sessions::describe(call, session);
        shown["current"] = (session.id == caller.session()).into();
        shown
    });
    let cursor = page.cursor.map(|cursor| cursor.to_string());
    Ok(Reply::json(
        StatusCode::OK,
        &json!({ "sessions": Value::from_iter(sessions), "cursor": cursor }),
    ))
}

async fn end_session(call: &Call<'_>, bearer: Bearer, id: &str) -> Result<Reply, Failure> {
    let caller = bearer.into_live(call).await?;
    let id = SessionId::parse(id).ok_or(Failure::NotFound("session"))?;
    sessions::revoke(call, caller.user(), id).await?;
    Ok(Reply::message("The session has ended."))
}
