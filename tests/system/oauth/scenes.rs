//! The flows of OAuth, for the fault matrix.

use OAuthFlow::*;
use pawl_tests::oauth::{claims, waiting_request};
use pawl_tests::stand_in::merged;
use pawl_tests::{DeviceKey, PASSWORD, Receiver};

use super::*;
use crate::flows::Scene;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum OAuthFlow {
    Authorize,
    /// After a login, for a third party that has an earlier consent.
    Continue,
    ShowRequest,
    Consent,
    Code,
    CodeReplayed,
    RefreshConfidential,
    RefreshRotating,
    /// A public client sends a token that is still within its grace period.
    RefreshKept,
    RefreshBound,
    Reuse,
    Machine,
    Userinfo,
    Revoke,
    Introspect,
    ClientLogout,
    BeginDevice,
    InspectDevice,
    ApproveDevice,
    DenyDevice,
    PollPending,
    PollApproved,
    ListApps,
    Disconnect,
    Logout,
    StepUp,
    OtherUsersLogin,
    SessionReuse,
    EndSession,
    LogoutAll,
    /// The outbox finishes a logout, and then sends its logout token.
    Deliver,
}

/// What the flow's client and the phone's browser hold.
pub struct Props {
    app: App,
    /// A grant that the phone has given.
    grant: Grant,
    /// A grant that the laptop has given, whose refresh fills a new instance's caches.
    spare: Grant,
    cookies: Vec<String>,
    /// The code, the device code, the spent token or the URL that the flow is about.
    subject: String,
    user_code: String,
    page_token: String,
    key: DeviceKey,
}

impl OAuthFlow {
    /// Whether the flow ends the phone's grant, and tells its client.
    fn notifies(self) -> bool {
        matches!(self, ClientLogout | Disconnect | Logout | OtherUsersLogin | SessionReuse)
            || matches!(self, EndSession | LogoutAll | Deliver)
    }

    /// Whether the instance has yet to read the client, the resources and the key of ID tokens. Most
    /// flows read those in the same way, so a few stand for all.
    fn is_cold(self) -> bool {
        matches!(self, Authorize | Code | Machine | ClientLogout | Deliver)
    }

    fn client(self) -> Value {
        let grant_types = ["authorization_code", "refresh_token", DEVICE_GRANT];
        let kind = match self {
            Continue | ShowRequest | Consent | ListApps | Disconnect => third_party(),
            RefreshRotating | RefreshKept | RefreshBound | Reuse | PollApproved => public(),
            _ => confidential(),
        };
        merged(kind, &json!({ "grant_types": grant_types }))
    }
}

pub async fn prepare(flow: OAuthFlow, pawl: &Pawl, phone: &Tokens, laptop: &Tokens) -> Props {
    register_resources(pawl).await;
    let receiver = Receiver::start().await;
    let logout_uri = json!({ "backchannel_logout_uri": flow.notifies().then_some(&receiver.url) });
    let mut app = pawl.new_app(merged(flow.client(), &logout_uri)).await;
    let browser = with_cookies(pawl, &[cookie(phone)]);
    let key = DeviceKey::default();
    let spare = app.log_in(&with_cookies(pawl, &[cookie(laptop)]), &[]).await;
    let mut subject = app.code(&browser, &[]).await;
    let redeem = app.redeem(&subject, &[]);
    let redeem = if flow == RefreshBound { key.prove(pawl, redeem) } else { redeem };
    let mut grant = redeem.await.grant();
    let mut user_code = String::new();
    match flow {
        Continue => subject = after_login(&app.authorize(&browser, &[("prompt", "login")]).await),
        ShowRequest | Consent => {
            let more = [("scope", "openid notes:read")];
            subject = waiting_request(&app.authorize(&browser, &more).await.location());
        }
        Code => subject = app.code(&browser, &[]).await,
        RefreshKept | Reuse => {
            subject = grant.refresh;
            grant = app.refresh(&subject).await.grant();
        }
        Machine => app = pawl.new_app(machine(&[NOTES])).await,
        InspectDevice | ApproveDevice | DenyDevice | PollPending | PollApproved => {
            (subject, user_code) = device_codes(&app).await;
        }
        OtherUsersLogin => drop(pawl.new_user("kim").await),
        _ => {}
    }
    if flow == PollApproved {
        answer_device(pawl, &phone.access, &user_code, true).await.is(200);
    }
    let page_token = browser.page_token().await;
    pawl.deliver().await;
    if flow == Deliver {
        let is_query = |call: &pawl_tests::proxy::Call| call.operation == "Query";
        pawl.proxy.inject(move |call| is_query(call).then_some(pawl_tests::proxy::Fault::Error));
        pawl.logout(&phone.refresh).await.is(503);
    }
    let cookies = browser.cookies.into_inner().unwrap();
    Props { app, grant, spare, cookies, subject, user_code, page_token, key }
}

/// Readies a new instance that has a copy of the scene's tables.
pub async fn set_stage(flow: OAuthFlow, props: &Props, pawl: &Pawl, receiver: &Receiver) {
    if flow.notifies() {
        let edit = json!({ "backchannel_logout_uri": receiver.url });
        pawl.admin("PATCH", &format!("/clients/{}", props.app.id)).json(edit).await.is(200);
    }
    if flow == Reuse {
        pawl.clock.advance(60);
    }
    if !flow.is_cold() {
        props.app.on(pawl).refresh(&props.spare.refresh).await.is(200);
    }
    pawl.proxy.take_calls();
}

pub async fn play(flow: OAuthFlow, scene: &Scene, pawl: &Pawl) -> Answer {
    let Props { app, grant, cookies, subject, user_code, page_token, key, .. } = props(scene);
    let (app, browser, phone) = (app.on(pawl), with_cookies(pawl, cookies), &scene.phone);
    let request = match flow {
        Authorize => return app.authorize(&browser, &[]).await,
        Continue => return browser.open(subject).await,
        ClientLogout => return browser.open(&logout_url(&grant.id_token, &[])).await,
        Deliver => {
            let status = if pawl.run_outbox().await == 0 { 200 } else { 503 };
            return Answer { status, headers: Default::default(), body: Default::default() };
        }
        ShowRequest => pawl.get(subject).bearer(page_token),
        Consent => pawl.post(subject).bearer(page_token).json(json!({ "allow": true })),
        Code | CodeReplayed => app.redeem(subject, &[]),
        RefreshConfidential | RefreshRotating | RefreshKept => app.refresh(&grant.refresh),
        RefreshBound => key.prove(pawl, app.refresh(&grant.refresh)),
        Reuse => app.refresh(subject),
        Machine => app.machine_token(&[]),
        Userinfo => pawl.userinfo(&grant.access),
        Revoke => app.post("/oauth/revoke", &[("token", &grant.refresh)]),
        Introspect => app.post("/oauth/introspect", &[("token", &grant.access)]),
        BeginDevice => app.post("/oauth/device", &[]),
        InspectDevice => {
            let body = json!({ "userCode": user_code });
            pawl.post("/oauth/device/inspect").bearer(page_token).json(body)
        }
        ApproveDevice | DenyDevice => {
            answer_device(pawl, page_token, user_code, flow == ApproveDevice)
        }
        PollPending | PollApproved => app.poll(subject),
        ListApps => pawl.get("/grants").bearer(&phone.access),
        Disconnect => disconnect(pawl, &phone.access, &claims(&grant.access)["sid"]),
        Logout => pawl.post("/logout"),
        StepUp => pawl.login(PAT, PASSWORD),
        OtherUsersLogin => pawl.login("kim@example.com", PASSWORD),
        SessionReuse => return pawl.refresh(&scene.spent).await,
        EndSession => {
            let path = format!("/sessions/{}", claims(&phone.access)["sid"].as_str().unwrap());
            pawl.request("DELETE", &path).bearer(&scene.laptop.access)
        }
        LogoutAll => pawl.logout_all(&phone.access),
    };
    browser.send(request).await
}

/// After a 503 the client or the browser tries again. Then the tables say what the answer said.
pub async fn finish(flow: OAuthFlow, scene: &Scene, pawl: &Pawl, answer: &Answer, status: u16) {
    let is_retried = answer.status == 503;
    let answer = if is_retried { &play(flow, scene, pawl).await } else { answer };
    match (flow, answer.status) {
        // The first try has spent the code, so the second is a replay, which has ended the grant.
        (Code, 400) if is_retried => {
            answer.fails(400, "invalid_grant");
            let grants = pawl.dynamo.items("G#").await;
            assert_eq!(grants.iter().filter(|it| it.get("ended_at").is_some()).count(), 1);
        }
        // The first try has ended the session, so it is the outbox that ends the grants.
        (SessionReuse | LogoutAll, 401) if is_retried => drop(pawl.deliver().await),
        _ => assert_stored(flow, scene, pawl, answer.is(status)).await,
    }

    let Props { app, grant, spare, .. } = props(scene);
    let has_ended = flow.notifies() || matches!(flow, CodeReplayed | Reuse | Revoke | StepUp);
    if has_ended {
        assert_grant(pawl, &app.on(pawl), grant, false).await;
    } else {
        pawl.userinfo(&grant.access).await.is(200);
    }
    let ends_all = matches!(flow, Disconnect | LogoutAll);
    pawl.userinfo(&spare.access).await.is(if ends_all { 401 } else { 200 });
    if flow.notifies() {
        pawl.deliver().await;
        assert!(!pawl.trail.events("logout_token_sent").is_empty());
        assert!(pawl.dynamo.outbox().dump().await.is_empty());
    }
}

async fn assert_stored(flow: OAuthFlow, scene: &Scene, pawl: &Pawl, answer: &Answer) {
    let Props { app, grant, subject, key, .. } = props(scene);
    let app = app.on(pawl);
    match flow {
        Authorize | Continue => drop(app.redeem(&code_of(answer), &[]).await.is(200)),
        Consent => {
            app.redeem(&parameter(&answer.text("redirectTo"), "code").unwrap(), &[]).await.is(200);
            let browser = with_cookies(pawl, &[cookie(&scene.phone)]);
            code_of(&app.authorize(&browser, &[("scope", "notes:read")]).await);
        }
        Code | RefreshConfidential | RefreshRotating | RefreshKept | PollApproved => {
            pawl.clock.advance(61);
            assert_grant(pawl, &app, &answer.grant(), true).await;
        }
        RefreshBound => drop(key.prove(pawl, app.refresh(&answer.grant().refresh)).await.is(200)),
        CodeReplayed => drop(answer.fails(400, "invalid_grant")),
        Reuse => {
            answer.fails(400, "invalid_grant");
            assert_eq!(pawl.delivered().await, [format!("theft {PAT}")]);
        }
        Introspect => assert_eq!(answer.body["active"], true),
        ClientLogout => assert!(answer.location().starts_with(LOGGED_OUT_URI)),
        BeginDevice => {
            app.poll(&answer.text("device_code")).await.fails(400, "authorization_pending");
        }
        ApproveDevice => {
            app.poll(subject).await.is(200);
            assert_eq!(pawl.delivered().await, [format!("app_connected {PAT}")]);
        }
        DenyDevice => drop(app.poll(subject).await.fails(400, "access_denied")),
        PollPending => {
            assert!(matches!(&*answer.text("error"), "authorization_pending" | "slow_down"));
        }
        ListApps => assert_eq!(answer.body["grants"][0]["client"]["id"], *app.id),
        StepUp => {
            assert_grant(pawl, &app, grant, true).await;
            pawl.logout(&answer.tokens().refresh).await.is(200);
        }
        _ => {}
    }
}

fn props(scene: &Scene) -> &Props {
    scene.oauth.as_ref().unwrap()
}

fn cookie(session: &Tokens) -> String {
    format!("__Secure-refreshToken={}", session.refresh)
}

fn with_cookies(pawl: &Pawl, cookies: &[String]) -> Browser {
    let browser = pawl.browser();
    browser.cookies.lock().unwrap().extend_from_slice(cookies);
    browser
}
