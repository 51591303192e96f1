//! Guarantee 7 for grants, and what OAuth costs those who do not use it.

use pawl_tests::DeviceKey;

use super::*;

#[tokio::test]
async fn a_grants_refresh_is_one_write_and_one_read_sent_together() {
    let key = DeviceKey::default();
    for (metadata, is_bound) in
        [(confidential(), false), (third_party(), false), (public(), false), (public(), true)]
    {
        let (pawl, app, browser, _) = start(metadata).await;
        register_resources(&pawl).await;
        let prove = |request| if is_bound { key.prove(&pawl, request) } else { request };
        let code = app.code(&browser, &[("scope", "openid notes:read")]).await;
        let first = prove(app.redeem(&code, &[])).await.grant().refresh;
        let refresh = async |token: &str| {
            let wish = [("scope", "notes:read"), ("resource", NOTES)];
            let request = prove(app.refresh_with(token, &wish));
            let (answer, rounds) = pawl.proxy.in_rounds(&[2], request).await;
            let mut operations = Vec::from_iter(rounds.concat().into_iter().map(|it| it.operation));
            operations.sort();
            assert_eq!(operations, ["GetItem", "UpdateItem"]);
            answer.grant().refresh
        };
        // For a public client these are a rotation, a repeat, and a refresh that keeps its token.
        refresh(&first).await;
        refresh(&refresh(&first).await).await;
    }
}

#[tokio::test]
async fn a_warm_instance_gives_a_machine_its_token_without_a_call() {
    let pawl = Pawl::with_oauth(&[]).await;
    register_resources(&pawl).await;
    let app = pawl.new_app(machine(&[NOTES])).await;
    app.machine_token(&[]).await.is(200);
    pawl.proxy.in_rounds(&[], app.machine_token(&[])).await.0.is(200);
}

#[tokio::test]
async fn a_strangers_authorization_request_costs_no_write() {
    let (pawl, app, ..) = start(confidential()).await;
    pawl.proxy.take_calls();
    page_of(&app.authorize(&pawl.browser(), &[]).await, "login");
    assert!(pawl.proxy.take_calls().iter().all(|call| call.is_read()));
}

#[tokio::test]
async fn a_session_without_grants_makes_the_same_calls_with_oauth_as_without() {
    let operations_of = async |pawl: Pawl| {
        let pat = pawl.new_user("pat").await;
        pawl.proxy.take_calls();
        let other = pawl.new_session("pat").await;
        let login = pawl.proxy.take_operations();
        let refreshed = pawl.refresh(&pat.refresh).await.tokens();
        let refresh = pawl.proxy.take_operations();
        pawl.logout(&refreshed.refresh).await.is(200);
        let logout = pawl.proxy.take_operations();
        pawl.logout_all(&other.access).await.is(200);
        [login, refresh, logout, pawl.proxy.take_operations()]
    };
    let with_oauth = operations_of(Pawl::with_oauth(&[]).await).await;
    assert_eq!(with_oauth, operations_of(Pawl::start().await).await);
    assert_eq!(with_oauth[2], ["UpdateItem"]);
}

#[tokio::test]
async fn with_oauth_off_its_routes_refuse_without_a_call_and_a_logout_still_ends_grants() {
    let (on, app, browser, pat) = start(confidential()).await;
    let grant = app.log_in(&browser, &[]).await;
    let off = on.sibling(&[]).await;
    off.proxy.take_calls();
    let token = [("token", grant.refresh.as_str())];
    for request in [
        off.get(&format!("/oauth/authorize?{}", app.query(&[]))),
        off.get("/oauth/continue?request=00"),
        off.get(&logout_url(&grant.id_token, &[])),
        app.on(&off).refresh(&grant.refresh),
        app.on(&off).post("/oauth/revoke", &token),
        app.on(&off).post("/oauth/introspect", &token),
        app.on(&off).post("/oauth/device", &[]),
        answer_device(&off, &pat.access, "BCDF-GHJK", true),
        off.userinfo(&grant.access),
        off.get("/grants").bearer(&pat.access),
    ] {
        request.await.refuses(403, "FEATURE_OFF").naming("PAWL_OAUTH");
    }
    assert!(off.proxy.take_calls().is_empty());
    off.request("OPTIONS", "/oauth/token").header("origin", "https://app.test").await.is(403);

    off.logout(&pat.refresh).await.is(200);
    assert_grant(&on, &app, &grant, false).await;
}
