//! An app's own claims.

use aws_lc_rs::encoding::AsDer;
use aws_lc_rs::rsa::{KeyPair, KeySize};
use pawl_tests::{PASSWORD, Pawl};
use serde_json::{Value, json};

use super::{PAT, admin, code, patch, shown, start};
use crate::lifetimes::claims;

/// Exactly this many bytes as JSON.
fn of_size(bytes: usize) -> Value {
    json!({ "x": "y".repeat(bytes - r#"{"x":""}"#.len()) })
}

#[tokio::test]
async fn claims_are_at_the_top_of_the_next_token_and_are_replaced_whole() {
    let pawl = start(&[]).await;
    let mut pat = pawl.new_user("pat").await;
    let first = json!({ "tenant": "Müller & \"Söhne\"", "seats": 3, "teams": [{ "id": null }] });
    for given in [&first, &json!({ "tenant": "acme" }), &json!({})] {
        patch(&pawl, &pat.user_id, json!({ "claims": given })).await.is(200);
        let answer = pawl.refresh(&pat.refresh).await;
        pat = answer.tokens();
        for token in [claims(&answer), claims(&pawl.login(PAT, PASSWORD).await)] {
            assert!(
                ["tenant", "seats", "teams"].iter().all(|name| token.get(name) == given.get(name))
            );
        }
        assert_eq!(answer.body["user"].as_object().unwrap().len(), 3);
        assert_eq!(&pawl.account(&pat.access).await["claims"], given);
    }
}

#[tokio::test]
async fn no_claim_can_stand_in_for_one_of_pawls_or_be_too_large() {
    let pawl = start(&[]).await;
    let answer = pawl.register(PAT, PASSWORD).await;
    let (id, token) = (answer.tokens().user_id, claims(&answer));
    let set = |claims: Value| patch(&pawl, &id, json!({ "claims": claims }));
    for name in token.as_object().unwrap().keys().map(String::as_str).chain(["nbf", "cnf", "acr"]) {
        set(json!({ name: 1 })).await.refuses(400, "INVALID_REQUEST").naming(&format!("`{name}`"));
    }
    for (claims, cause) in [(json!([]), "object"), (json!("{}"), "object"), (of_size(1025), "1025")]
    {
        set(claims).await.refuses(400, "INVALID_REQUEST").naming(cause);
    }
    let marked = r#"{"claims":{"prefs":{"z":1,"$serde_json::private::RawValue":"x"}}}"#;
    admin(&pawl, "PATCH", &format!("/{id}")).body(marked).await.refuses(400, "INVALID_REQUEST");
    assert_eq!(shown(&pawl, &id).await["claims"], json!({}));

    // The deepest that a body can bring must still be read back, from the table and from a token.
    let deepest = (0..125).fold(json!(0), |inner, _| json!([inner]));
    set(json!({ "deep": deepest })).await.is(200);
    pawl.me(&pawl.new_session("pat").await.access).await.is(200);
}

#[tokio::test]
async fn with_everything_on_a_refresh_is_still_one_write_and_one_read() {
    let pawl = start(&[("PAWL_NATIVE_IDLE_TTL_SECONDS", "7776000")]).await;
    let id = pawl.new_user("pat").await.user_id;
    patch(&pawl, &id, json!({ "claims": of_size(1024) })).await.is(200);
    for (transport, remember) in [("cookie", true), ("cookie", false), ("body", true)] {
        let body = json!({ "email": PAT, "password": PASSWORD, "transport": transport, "remember": remember });
        let token = pawl.post("/login").json(body).await.tokens().refresh;
        pawl.proxy.take_calls();
        let answer = pawl.refresh(&token).await;
        assert_eq!(pawl.proxy.take_operations(), ["GetItem", "UpdateItem"]);
        assert!(claims(&answer)["x"].is_string() && answer.set_cookies().len() == 2);
    }
}

#[tokio::test]
async fn the_largest_access_token_fits_in_a_cookie() {
    let key = KeyPair::generate(KeySize::Rsa4096).unwrap();
    let key = pem::encode(&pem::Pem::new("PRIVATE KEY", key.as_der().unwrap().as_ref()));
    let (issuer, audience) = (format!("{:/<256}", "https://auth.example.com/"), "a".repeat(256));
    let pawl: Pawl = start(&[
        ("PAWL_ACCESS_SECRET", &key),
        ("PAWL_ISSUER", &issuer),
        ("PAWL_AUDIENCE", &audience),
        ("PAWL_ACCESS_COOKIE_DOMAIN", "example.com"),
        ("PAWL_TOKEN_CLAIMS", "email,name,picture,locale"),
    ])
    .await;
    // JSON doubles each of these.
    let quotes = "\"".repeat(64);
    let user = json!({ "email": PAT, "password": PASSWORD, "id": quotes, "role": quotes, "claims": of_size(1024), "emailVerified": true });
    admin(&pawl, "POST", "").json(user).await.is(201);
    let pat = pawl.new_session("pat").await;
    let profile = json!({ "name": "𝔸".repeat(128), "picture": format!("{:/<512}", "https://example.com/"), "locale": "de" });
    pawl.request("PATCH", "/account").bearer(&pat.access).json(profile).await.is(200);
    let secret = pawl.post("/totp").bearer(&pat.access).await.is(200).text("secret");
    let answer = pawl.confirm_totp(&pat.access, &code(&pawl, &secret)).await;
    let cookie = answer.set_cookies()[2];
    assert!(cookie.starts_with(&format!("__Secure-accessToken={};", answer.tokens().access)));
    // RFC 6265 §6.1 counts the attributes too.
    assert!((3800..=4096).contains(&cookie.len()), "{}", cookie.len());
    pawl.me(&answer.tokens().access).await.is(200);
}

#[tokio::test]
async fn the_largest_profile_fits_in_a_usual_token_and_beside_large_claims_loses_its_picture() {
    let pawl = start(&[("PAWL_TOKEN_CLAIMS", "email,name,picture,locale")]).await;
    let longer = pawl
        .sibling(&[("PAWL_TOKEN_CLAIMS", "name,picture"), ("PAWL_AUDIENCE", &"a".repeat(256))])
        .await;
    let name = "𝔸".repeat(128);
    let picture = format!("{:/<512}", "https://example.com/");
    let user = json!({ "email": PAT, "password": PASSWORD, "name": name, "picture": picture, "claims": of_size(1024) });
    admin(&pawl, "POST", "").json(user).await.is(201);
    let whole = claims(&pawl.login(PAT, PASSWORD).await);
    assert_eq!((&whole["name"], &whole["picture"]), (&json!(name), &json!(picture)));
    let trimmed = longer.login(PAT, PASSWORD).await;
    assert_eq!((&claims(&trimmed)["name"], claims(&trimmed).get("picture")), (&json!(name), None));
    assert_eq!(trimmed.body["user"]["picture"], picture);
}
