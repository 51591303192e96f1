//! A user's own export.

use http::header::CONTENT_DISPOSITION;

use super::account::Account;
use crate::error::{Error, ErrorCode};
use crate::flows::Call;
use crate::flows::access::Recent;
use crate::flows::account::export;
use crate::http::handlers::oauth::ListedGrant;
use crate::http::spec::{
    Access, Answer, Flatten, Function, Incoming, OrNull, RouteSpec, Schema, Success, answer,
    handler,
};
use crate::model::{self, SessionRecord};
use crate::rules::lifetime::is_live_as_stored;

pub(super) const ROUTES: &[RouteSpec] = &[RouteSpec {
    id: "exportAccount",
    method: "GET",
    path: "/account/export",
    function: Function::Account,
    access: Access::RecentLogin,
    summary: "Get all that Pawl holds about the user, without secrets",
    handler: handler!(export),
    success: Success::new(200, "The export"),
    errors: &[ErrorCode::RATE_LIMITED],
    ..RouteSpec::DEFAULTS
}];

answer! {
    struct AccountExport {
        #[schema(Schema::TIME)]
        exported_at as "exportedAt": String,
        account: Flatten<Account>,
        identities: Vec<ExportedIdentity>,
        /// The stored sessions, live or not, newest first.
        sessions: Vec<ExportedSession>,
        /// True if the user has more than 10,000 stored sessions, and older ones were left out.
        has_more_sessions as "hasMoreSessions": bool,
        /// The IP addresses that the user has logged in from. Rate limits treat them gently.
        known_ip_addresses as "knownIpAddresses": Vec<KnownIpAddress>,
        /// The apps that the user is signed in to, or has given consent. It needs `PAWL_OAUTH`.
        grants: Option<Vec<ListedGrant>>,
    }
}

answer! {
    struct ExportedIdentity {
        provider: String,
        issuer: String,
        subject: String,
    }
}

answer! {
    struct ExportedSession {
        id: String,
        device: String,
        /// How the user logged in, as in the `amr` claim.
        methods: Vec<&'static str>,
        live: bool,
        #[schema(Schema::TIME)]
        created_at as "createdAt": String,
        #[schema(Schema::TIME)]
        last_used_at as "lastUsedAt": String,
        #[schema(Schema::TIME)]
        expires_at as "expiresAt": String,
        /// It is `null` unless this session alone was ended.
        #[schema(Schema::OrNull(&Schema::TIME))]
        ended_at as "endedAt": OrNull<String>,
        end_reason as "endReason": OrNull<&'static str>,
    }
}

answer! {
    struct KnownIpAddress {
        ip_address as "ipAddress": String,
        #[schema(Schema::TIME)]
        expires_at as "expiresAt": String,
    }
}

async fn export(call: &Call<'_>, request: Incoming<'_>) -> Result<Answer<AccountExport>, Error> {
    let caller = Recent::check(call, request.caller(call).await?)?;
    let account = caller.account();
    let holdings = export::of_caller(call, &caller).await?;
    let identities = account.identities().iter().cloned().map(|identity| ExportedIdentity {
        provider: identity.provider,
        issuer: identity.issuer,
        subject: identity.subject,
    });
    let sessions = holdings.sessions.into_iter().map(|it| exported_session(call, account, it));
    let known = holdings.known_ip_addresses.into_iter();
    let known = known
        .map(|(ip_address, until)| KnownIpAddress { ip_address, expires_at: until.to_string() });
    let answer = Answer::json_in_order(AccountExport {
        exported_at: call.now().to_string(),
        account: Flatten(Account::new(account, &holdings.passkeys)),
        identities: identities.collect(),
        sessions: sessions.collect(),
        has_more_sessions: holdings.has_more_sessions,
        known_ip_addresses: known.collect(),
        grants: holdings.apps.map(|apps| apps.iter().map(ListedGrant::of).collect()),
    });
    Ok(answer
        .with(|reply| reply.with(CONTENT_DISPOSITION, "attachment; filename=\"account.json\"")))
}

fn exported_session(
    call: &Call<'_>,
    account: &model::Account,
    session: SessionRecord,
) -> ExportedSession {
    ExportedSession {
        id: session.id.to_string(),
        methods: session.auth_methods.amr().to_vec(),
        live: is_live_as_stored(&session, &account.user, call.now()),
        created_at: session.id.started_at().to_string(),
        last_used_at: session.last_used_at().to_string(),
        expires_at: session.expires_at.to_string(),
        ended_at: OrNull(session.ended.map(|ending| ending.at.to_string())),
        end_reason: OrNull(session.ended.map(|ending| ending.reason.as_str())),
        device: session.device,
    }
}
