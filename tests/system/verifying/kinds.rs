//! Guarantee 16: each kind of token, at each kind of route and verifier.

use aws_lc_rs::encoding::AsDer;
use aws_lc_rs::rsa::{KeyPair, KeySize};
use axum::Router;
use pawl_core::internal::routes::{self, Access};
use pawl_core::time::Clock;
use pawl_tests::oauth::{claims, parameter};
use pawl_tests::{ISSUER, PASSWORD, Pawl, StandIn, listen, totp_code};
use pawl_verify::MAX_TOKEN_BYTES;
use serde_json::{Value, json};

use super::{Cast, NOTES, ORDERS, authorize, open_to_all, verifier};

use Place::*;

/// Where a token may be accepted. A text is the audience of an API.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Place<'a> {
    /// Every route of Pawl's that takes a Bearer token.
    Account,
    Userinfo,
    /// The first-party client is told that the token is active.
    Introspection,
    /// The authorizer and `pawl-verify` as they are by default.
    Api(&'a str),
    /// Both of them, when they allow third parties and machines.
    OpenApi(&'a str),
    /// API Gateway's JWT authorizer, which ignores a token's type and needs no `role`.
    GatewayJwt(&'a str),
    Refresh,
}

#[tokio::test]
async fn each_kind_of_token_is_accepted_only_where_it_belongs() {
    let provider = StandIn::start("acme");
    let providers = crate::providers::list(&[&provider]);
    let features = [("PAWL_MAIL_FROM", "login@example.com"), ("PAWL_PROVIDERS", &providers)];
    let cast = Cast::new(&[&features[..], &crate::factors::SETTINGS].concat()).await;
    let pawl = &cast.pawl;
    let namesake = json!({ "email": "sam@example.com", "id": cast.machine.id });
    pawl.admin("POST", "/users").json(namesake).await.is(201);
    let own = cast.grant(&cast.own, "openid").await;
    let own_notes = cast.grant(&cast.own, "openid notes:read").await.access;
    let third_party = cast.grant(&cast.third_party, "openid").await.access;
    let [_, third_party_notes, machine] = cast.notes_tokens().await;

    let at = |audience| [Introspection, Api(audience), OpenApi(audience), GatewayJwt(audience)];
    let only_open = [Introspection, OpenApi(NOTES), GatewayJwt(NOTES)];
    let table: [(&str, &str, &[Place<'_>]); 11] = [
        ("a session's", &cast.pat.access, &[&[Account][..], &at("pawl")].concat()),
        ("a page token", &cast.browser.page_token().await, &[Account]),
        ("a first party's", &own.access, &[&[Userinfo][..], &at("pawl")].concat()),
        ("a first party's for notes", &own_notes, &[&[Userinfo][..], &at(NOTES)].concat()),
        ("a third party's", &third_party, &[Userinfo, Introspection]),
        ("a third party's for notes", &third_party_notes, &only_open),
        ("a machine's", &machine, &only_open),
        ("an ID token", &own.id_token, &[]),
        ("a logout token", &logout_token(pawl).await, &[]),
        ("a grant's refresh token", &own.refresh, &[Introspection]),
        ("a session's refresh token", &pawl.new_session("pat").await.refresh, &[Refresh]),
    ];
    for (kind, token, expected) in table {
        assert_eq!(places_that_accept(&cast, token).await, expected, "{kind}");
        if !expected.contains(&Account) && !expected.contains(&Refresh) {
            pawl.logout(token).bearer(token).await.is(200);
        }
    }
    // None of those logouts has ended anything.
    pawl.me(&cast.pat.access).await.is(200);
    for token in [own.access, own_notes, third_party] {
        pawl.userinfo(&token).await.is(200);
    }
    // Nor does an ID token pass where the audience is its own.
    let refusal = verifier(pawl, &cast.own.id).verify_principal(&own.id_token).await.unwrap_err();
    assert_eq!(refusal.to_string(), "The access token is not of type at+jwt.");
}

async fn places_that_accept(cast: &Cast, token: &str) -> Vec<Place<'static>> {
    let pawl = &cast.pawl;
    let introspected = cast.own.post("/oauth/introspect", &[("token", token)]).await;
    let mut places = vec![
        (Account, opens_the_account(pawl, token).await),
        (Userinfo, pawl.userinfo(token).await.status == 200),
        (Introspection, introspected.is(200).body["active"] == true),
    ];
    for audience in ["pawl", NOTES, ORDERS] {
        let (usual, open) = match audience {
            "pawl" => (Value::Null, Value::Null),
            resource => (json!({ "pawlResource": resource }), open_to_all(resource)),
        };
        let verifier = verifier(pawl, audience);
        let by_default = verifier.verify(token).await.is_ok();
        let if_open = verifier.verify_principal(token).await.is_ok();
        assert_eq!(authorize(pawl, token, &usual).await.0 == 200, by_default, "{audience}");
        assert_eq!(authorize(pawl, token, &open).await.0 == 200, if_open, "{audience}");
        places.extend([
            (Api(audience), by_default),
            (OpenApi(audience), if_open),
            (GatewayJwt(audience), has_audience(token, audience)),
        ]);
    }
    // An owner who takes the issuer for their API's resource must not let page tokens in.
    assert_eq!(authorize(pawl, token, &open_to_all(ISSUER)).await.0, 401);
    places.push((Refresh, pawl.refresh(token).await.status == 200));
    places.into_iter().filter_map(|(place, accepts)| accepts.then_some(place)).collect()
}

/// A token that `/me` refuses must be refused by every such route.
async fn opens_the_account(pawl: &Pawl, token: &str) -> bool {
    use Access::*;

    if pawl.me(token).await.status == 200 {
        return true;
    }
    let kinds = [AccessToken, RecentLogin, AccessTokenOrChallenge, RecentLoginOrChallenge];
    let guarded = Vec::from_iter(routes::all().filter(|route| kinds.contains(&route.access)));
    assert!(guarded.len() > 20);
    for route in guarded {
        let path = route.path.replace("{name}", "acme").replace(['{', '}'], "");
        let answer = pawl.request(route.method, &path).bearer(token).await;
        assert_eq!((answer.status, answer.code()), (401, "TOKEN_INVALID"), "{}", route.id);
    }
    false
}

/// The gateway compares `aud` with its audience, or `client_id` if a token has no `aud`.
fn has_audience(token: &str, audience: &str) -> bool {
    jsonwebtoken::decode_header(token).is_ok() && {
        let claims = claims(token);
        claims.get("aud").unwrap_or(&claims["client_id"]) == audience
    }
}

/// Logs Pat in to a new client in another browser, logs out, and returns what the client is sent.
async fn logout_token(pawl: &Pawl) -> String {
    let (listener, origin) = listen().await;
    let (sender, mut received) = tokio::sync::mpsc::unbounded_channel();
    let receiver = Router::new().fallback(async move |form: String| sender.send(form).unwrap());
    tokio::spawn(async { axum::serve(listener, receiver).await });
    let app = pawl.new_app(json!({ "backchannel_logout_uri": format!("{origin}/logout") })).await;
    let browser = pawl.browser();
    let session = browser.sign_in("pat").await;
    app.log_in(&browser, &[]).await;
    pawl.logout(&session.refresh).await.is(200);
    pawl.run_outbox().await;
    parameter(&format!("{origin}?{}", received.try_recv().unwrap()), "logout_token").unwrap()
}

#[tokio::test]
async fn the_largest_token_of_a_client_is_within_the_verifiers_limit() {
    let key = KeyPair::generate(KeySize::Rsa4096).unwrap();
    let key = pem::encode(&pem::Pem::new("PRIVATE KEY", key.as_der().unwrap().as_ref()));
    let issuer = format!("{:/<256}", "https://auth.example.com/");
    let settings = [
        ("PAWL_ACCESS_SECRET", &*key),
        ("PAWL_ISSUER", &issuer),
        ("PAWL_TOKEN_CLAIMS", "email,name,picture,locale"),
    ];
    let pawl = Pawl::with_oauth(&[&settings[..], &crate::factors::SETTINGS].concat()).await;
    // JSON doubles each of these.
    let quotes = "\"".repeat(64);
    let user = json!({
        "email": "pat@example.com", "password": PASSWORD, "id": quotes, "role": quotes,
        "claims": { "x": "y".repeat(1016) }, "emailVerified": true,
        "name": "𝔸".repeat(128), "picture": format!("{:/<512}", "https://example.com/"),
    });
    pawl.admin("POST", "/users").json(user).await.is(201);
    let browser = pawl.browser();
    let access = browser.sign_in("pat").await.access;
    let seed = pawl.post("/totp").bearer(&access).await.is(200).text("secret");
    let code = totp_code(&seed, pawl.clock.now().seconds());
    browser.send(pawl.confirm_totp(&access, &code)).await.is(200);

    let resource = format!("{:x<200}", "https://notes.example.com/");
    let scopes = [64, 64, 64, 64, 64, 63, 11].into_iter().enumerate();
    let scopes = Vec::from_iter(scopes.map(|(n, bytes)| format!("{n:s<bytes$}")));
    pawl.new_resource(&resource, &Vec::from_iter(scopes.iter().map(String::as_str))).await;
    let scope = scopes.join(" ");
    assert_eq!(scope.len(), 400);
    let token = pawl.new_app(json!({})).await.log_in(&browser, &[("scope", &scope)]).await.access;
    assert!((3800..=MAX_TOKEN_BYTES).contains(&token.len()), "{}", token.len());
    assert_eq!(authorize(&pawl, &token, &open_to_all(&resource)).await.1["amr"], "pwd otp mfa");
}
