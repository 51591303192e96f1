//! A user's own export.

use pawl_tests::{PASSWORD, Pawl, totp_code};
use serde_json::json;

use super::{PAT, edit, export};
use crate::backend::{self, admin};

#[tokio::test]
async fn it_has_the_account_every_stored_session_and_the_known_ip_addresses() {
    let pawl = Pawl::start().await;
    let first = pawl.register(PAT, PASSWORD).at("203.0.113.7").await.tokens();
    pawl.register("sam@example.com", PASSWORD).at("203.0.113.8").await.is(201);
    pawl.clock.advance(1);
    pawl.logout(&first.refresh).await.is(200);
    let pat = pawl.login(PAT, PASSWORD).at("203.0.113.7").await.tokens();
    edit(&pawl, &pat.access, json!({ "name": "Pat" })).await.is(200);

    let answer = export(&pawl, &pat.access).await;
    let exported = &answer.is(200).body;
    for (name, value) in pawl.account(&pat.access).await.as_object().unwrap() {
        assert_eq!(&exported[name], value, "{name}");
    }
    let sessions = exported["sessions"].as_array().unwrap();
    let states = Vec::from_iter(sessions.iter().map(|it| json!([it["live"], it["endReason"]])));
    assert_eq!(states, [json!([true, null]), json!([false, "logout"])]);
    let known = exported["knownIpAddresses"].as_array().unwrap();
    assert_eq!(Vec::from_iter(known.iter().map(|it| &it["ipAddress"])), ["203.0.113.7"]);
    assert!(answer.header("content-disposition").unwrap().starts_with("attachment"));
    assert_eq!(answer.header("cache-control"), Some("no-store"));
    assert_eq!(pawl.trail.events("account_exported")[0]["userId"], *pat.user_id);
}

#[tokio::test]
async fn it_holds_no_secret_and_needs_a_recent_login() {
    let pawl = Pawl::with_mail(&[&backend::SETTINGS[..], &crate::factors::SETTINGS].concat()).await;
    let user = json!({ "email": PAT, "password": PASSWORD, "emailVerified": true });
    admin(&pawl, "POST", "").json(user).await.is(201);
    let pat = pawl.new_session("pat").await;
    let seed = pawl.post("/totp").bearer(&pat.access).await.is(200).text("secret");
    let code = totp_code(&seed, pawl_core::time::Clock::now(&*pawl.clock).seconds());
    let enrolled = pawl.confirm_totp(&pat.access, &code).await;
    let access = enrolled.tokens().access;

    let exported = export(&pawl, &access).await.is(200).body.to_string();
    let table = pawl.dynamo.dump().await;
    let attributes = table.iter().flat_map(|item| item.as_object().unwrap());
    let secrets = attributes.filter_map(|(name, value)| match name.as_str() {
        "password_hash" => value["S"].as_str(),
        _ => value["B"].as_str(),
    });
    let secrets = Vec::from_iter(secrets.chain([seed.as_str()]));
    assert!(secrets.len() > 5 && secrets.iter().all(|secret| !exported.contains(secret)));

    pawl.clock.advance(601);
    export(&pawl, &access).await.refuses(403, "RECENT_LOGIN_REQUIRED");
}

#[tokio::test]
async fn the_eleventh_in_an_hour_is_refused() {
    let pawl = Pawl::start().await;
    let pat = pawl.new_user("pat").await;
    for _ in 0..10 {
        export(&pawl, &pat.access).await.is(200);
    }
    export(&pawl, &pat.access).await.refuses(429, "RATE_LIMITED");
    pawl.clock.advance(3600);
    export(&pawl, &pawl.new_session("pat").await.access).await.is(200);
}

#[tokio::test]
async fn it_leaves_out_the_ip_address_of_a_squatter_who_had_no_password_either() {
    let pawl = Pawl::with_mail(&backend::SETTINGS).await;
    admin(&pawl, "POST", "").json(json!({ "email": PAT, "id": "7" })).await.is(201);
    let squatter = pawl.service.store.user(&"7".parse().unwrap()).await.unwrap().unwrap();
    let ip: std::net::IpAddr = "203.0.113.66".parse().unwrap();
    let until = pawl_tests::TestClock::START + std::time::Duration::from_hours(1);
    pawl.service.store.remember_address(&squatter, ip.into(), until).await.unwrap();

    let link = pawl.link(pawl.ask("/login/email", PAT)).await;
    let pat = pawl.confirm_login(&link).at("203.0.113.7").await.tokens();
    let known = export(&pawl, &pat.access).await.is(200).body["knownIpAddresses"].clone();
    assert_eq!(
        Vec::from_iter(known.as_array().unwrap().iter().map(|it| &it["ipAddress"])),
        ["203.0.113.7"]
    );
}
