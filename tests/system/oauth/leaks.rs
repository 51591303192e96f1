//! Guarantees 5 and 6 for codes, device codes and the tokens of grants.

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use pawl_core::internal::oauth_parsers::{rebuild_refresh_token, seal_code_again};
use pawl_core::keys::Ring;
use pawl_tests::REFRESH_SECRET;
use pawl_tests::oauth::VERIFIER;
use pawl_tests::stand_in::merged;

use super::*;

fn every_flow() -> Value {
    json!({ "grant_types": ["authorization_code", "refresh_token", DEVICE_GRANT] })
}

/// Returns the bytes of a code or a refresh token.
fn decode(token: &str) -> Vec<u8> {
    URL_SAFE_NO_PAD.decode(&token["pawl_gt1_".len()..]).unwrap()
}

/// Returns every binary value in the table.
async fn binary_values(pawl: &Pawl) -> Vec<Vec<u8>> {
    let dump = pawl.dynamo.dump().await;
    let values = dump.iter().flat_map(|item| item.as_object().unwrap().values());
    values.filter_map(|value| STANDARD.decode(value["B"].as_str()?).ok()).collect()
}

#[tokio::test]
async fn neither_table_nor_the_trail_holds_a_clients_secret_code_or_token() {
    let (pawl, app, browser, pat) = start_with(&[MAIL], every_flow()).await;
    let code = app.code(&browser, &[]).await;
    let grant = app.redeem(&code, &[]).await.grant();
    let (device_code, user_code) = device_codes(&app).await;
    answer_device(&pawl, &pat.access, &user_code, true).await.is(200);
    let of_device = app.poll(&device_code).await.grant();
    assert_grant(&pawl, &app, &grant, true).await;
    app.post("/oauth/introspect", &[("token", &grant.access)]).await.is(200);
    app.post("/oauth/revoke", &[("token", &of_device.refresh)]).await.is(200);
    app.redeem(&code, &[]).await.is(400);
    let secret = app.secret.clone().unwrap();
    // These credentials are swapped, as by a mistake in a client's settings.
    pawl.post("/oauth/revoke").basic(&secret, &app.id).form(&[("token", "any")]).await.is(401);
    browser.open(&logout_url(&grant.id_token, &[("post_logout_redirect_uri", "")])).await.is(303);

    for event in ["grant_created", "code_redeemed", "grant_refreshed", "code_reused", "grant_ended"]
    {
        let line = &pawl.trail.events(event)[0];
        assert!(line["userId"] == *pat.user_id && line.to_string().contains(&app.id), "{line}");
    }
    let tables = json!([pawl.dynamo.dump().await, pawl.dynamo.outbox().dump().await]);
    let kept = format!("{tables} {}", pawl.trail.lines().concat());
    let Grant { access, refresh, id_token } = &grant;
    for text in [&secret, VERIFIER, &code, access, refresh, id_token, &device_code, &user_code] {
        assert!(!kept.contains(&text[text.len().saturating_sub(24)..]), "{text}");
    }
    let stored = binary_values(&pawl).await.concat();
    for token in [&code, refresh, &of_device.refresh] {
        let secret = &decode(token)[8..40];
        assert!(!stored.windows(32).any(|bytes| bytes == secret));
    }
    let user = pat.user_id.as_bytes();
    assert!(!decode(&code).windows(user.len()).any(|bytes| bytes == user));
}

#[tokio::test]
async fn no_code_or_grants_token_built_from_the_dump_and_the_refresh_secret_gets_anything() {
    // The forger is given every field of the real tokens, and lacks only their random bytes.
    let ring = Ring::parse(REFRESH_SECRET).unwrap();
    for metadata in [confidential(), public()] {
        let (pawl, app, browser, _) = start(metadata).await;
        let code = app.code(&browser, &[]).await;
        let forged = seal_code_again(&code, &ring).unwrap();
        app.redeem(&forged, &[]).await.fails(400, "invalid_grant");
        let first = app.redeem(&code, &[]).await.grant().refresh;
        let second = app.refresh(&first).await.grant();

        for token in [&first, &second.refresh] {
            let rebuild = |secret| rebuild_refresh_token(token, secret, &ring).unwrap();
            assert_eq!(rebuild(decode(token)[8..40].try_into().unwrap()), *token);
            for value in binary_values(&pawl).await.iter().filter(|value| !value.is_empty()) {
                let forged = rebuild(std::array::from_fn(|index| value[index % value.len()]));
                app.refresh(&forged).await.fails(400, "invalid_grant");
            }
        }
        assert_grant(&pawl, &app, &second, true).await;
    }
}

#[tokio::test]
async fn a_forged_code_device_code_or_grants_token_costs_no_database_call_and_ends_nothing() {
    let (pawl, app, browser, _) = start(merged(public(), &every_flow())).await;
    let grant = app.log_in(&browser, &[]).await;
    let code = app.code(&browser, &[]).await;
    let (device_code, _) = device_codes(&app).await;
    let other_secret = [("PAWL_REFRESH_SECRET", "another refresh secret, of 32 bytes or more")];
    let foreign = pawl.sibling(&[&pawl_tests::oauth::SETTINGS[..], &other_secret].concat()).await;
    let foreign_browser = foreign.browser();
    foreign_browser.sign_in("pat").await;
    let foreign_token = app.on(&foreign).log_in(&foreign_browser, &[]).await.refresh;

    pawl.proxy.take_calls();
    for request in [
        app.redeem(&tampered(&code), &[]),
        app.poll(&tampered(&device_code)),
        app.refresh(&tampered(&grant.refresh)),
        app.refresh(&foreign_token),
    ] {
        request.await.fails(400, "invalid_grant");
    }
    app.post("/oauth/revoke", &[("token", &tampered(&grant.refresh))]).await.is(200);
    pawl.userinfo(&tampered(&grant.access)).await.fails(401, "invalid_token");
    assert!(pawl.proxy.take_calls().is_empty());

    app.redeem(&code, &[]).await.is(200);
    assert_grant(&pawl, &app, &grant, true).await;
}
