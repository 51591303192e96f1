//! The Lambda authorizer with clients' tokens, and the stage variables of an API.

use pawl_core::lambda::authorizer::{self, Refusal};
use pawl_tests::oauth::claims;
use pawl_tests::proxy::Call;
use serde_json::{Value, json};

use super::{Cast, NOTES, authorize, event, open_to_all};
use crate::authorizer::ask;

#[tokio::test]
async fn the_context_names_the_client_and_has_only_what_that_kind_may_know() {
    let cast = Cast::new(&[]).await;
    let [own, third_party, machine] = cast.notes_tokens().await;
    let promotion = cast.pawl.admin("PATCH", &format!("/users/{}", cast.pat.user_id));
    promotion.json(json!({ "role": "editor", "claims": { "tenant": "other" } })).await.is(200);
    let of_user = ["userId", "sessionId", "amr", "auth_time"];
    for (token, kind, more) in [
        (own, "first-party", &[&of_user[..], &["role", "customClaims"]].concat()[..]),
        (third_party, "third-party", &of_user),
        (machine, "machine", &[]),
    ] {
        let claims = claims(&token);
        let known = json!({
            "userId": cast.pat.user_id, "sessionId": claims["sid"], "amr": "pwd",
            "auth_time": claims["auth_time"], "role": "editor", "customClaims": r#"{"tenant":"other"}"#,
        });
        let mut expected = json!({
            "clientId": claims["client_id"], "clientKind": kind, "scope": "notes:read", "exp": claims["exp"],
        });
        for name in more {
            expected[name] = known[name].clone();
        }
        for gateway in ["authorizer", "authorizer-rest", "authorizer-connect"] {
            let event = event(gateway, &token, &open_to_all(NOTES));
            assert_eq!(ask(&cast.pawl, &event).await, (200, expected.clone()), "{gateway}");
        }
        let event = event("authorizer-rest", &token, &open_to_all(NOTES)).to_string();
        let policy = authorizer::authorize(&cast.pawl.service, &event).await.unwrap();
        assert_eq!(policy["principalId"], expected["userId"].as_str().unwrap_or("machine"));
    }
}

#[tokio::test]
async fn third_parties_and_machines_each_need_their_own_setting() {
    let cast = Cast::new(&[]).await;
    let tokens = cast.notes_tokens().await;
    for (also, statuses) in
        [("", [200, 403, 403]), ("third-party", [200, 200, 403]), ("machine", [200, 403, 200])]
    {
        let variables = json!({ "pawlResource": format!("{NOTES}/"), "pawlAlsoAllow": also });
        for (token, status) in tokens.iter().zip(statuses) {
            let (actual, context) = authorize(&cast.pawl, token, &variables).await;
            assert_eq!((actual, context["code"] == "CLIENT_NOT_ALLOWED"), (status, status == 403));
        }
    }
}

#[tokio::test]
async fn every_demanded_scope_must_have_been_granted_and_a_custom_claim_grants_none() {
    let cast = Cast::new(&[]).await;
    let lacking = |scope: &str| {
        let challenge = format!(r#"Bearer error="insufficient_scope", scope="{scope}""#);
        (403, json!({ "code": "SCOPE_REQUIRED", "challenge": challenge }))
    };
    let mut both = open_to_all(NOTES);
    both["pawlScopes"] = "notes:read,notes:write".into();
    for token in cast.notes_tokens().await {
        assert_eq!(authorize(&cast.pawl, &token, &both).await, lacking("notes:read notes:write"));
    }
    let grant = cast.grant(&cast.own, "openid notes:write notes:read").await;
    assert_eq!(authorize(&cast.pawl, &grant.access, &both).await.0, 200);

    let openid = json!({ "pawlScopes": "openid" });
    assert_eq!(claims(&cast.pat.access)["scope"], "openid notes:write");
    assert_eq!(authorize(&cast.pawl, &cast.pat.access, &openid).await, lacking("openid"));
    let (_, context) = authorize(&cast.pawl, &cast.pat.access, &Value::Null).await;
    assert!(context["userId"].is_string() && context["scope"].is_null(), "{context}");
}

#[tokio::test]
async fn a_mistake_in_the_stage_variables_closes_the_api_and_is_logged() {
    let cast = Cast::new(&[]).await;
    for (variables, cause) in [
        (json!({ "pawlScope": "openid" }), "must be pawlScopes"),
        (json!({ "PAWL_RESOURCE": NOTES }), "must be pawlResource"),
        (json!({ "pawlAlsoAllow": "machine" }), "needs pawlResource"),
        (json!({ "pawlResource": NOTES, "pawlAlsoAllow": "true" }), "takes third-party"),
    ] {
        let event = event("authorizer-rest", &cast.pat.access, &variables).to_string();
        let outcome = authorizer::authorize(&cast.pawl.service, &event).await;
        assert_eq!(outcome, Err(Refusal::Unavailable));
        assert!(cast.pawl.trail.lines().last().unwrap().contains(cause), "{cause}");
    }
    let unrelated = json!({ "pawlIssuer": "https://auth.example.com", "other": null });
    assert_eq!(authorize(&cast.pawl, &cast.pat.access, &unrelated).await.0, 200);
}

#[tokio::test]
async fn a_caller_cannot_set_the_demands() {
    let cast = Cast::new(&[]).await;
    let [.., machine] = cast.notes_tokens().await;
    let mut event = event("authorizer-rest", &machine, &Value::Null);
    for place in ["headers", "queryStringParameters", "pathParameters"] {
        for (name, value) in open_to_all(NOTES).as_object().unwrap() {
            event[place][name] = value.clone();
        }
    }
    assert_eq!(ask(&cast.pawl, &event).await.0, 401);
}

#[tokio::test]
async fn a_token_ends_with_its_grant_its_client_its_lifetime_and_oauth_itself() {
    let cast = Cast::new(&[]).await;
    let (pawl, variables) = (&cast.pawl, &open_to_all(NOTES));
    let [own, third_party, machine] = cast.notes_tokens().await;
    let for_app = cast.grant(&cast.own, "openid").await.access;

    let off = pawl.sibling(&[]).await;
    assert_eq!(authorize(&off, &for_app, &Value::Null).await.0, 401);
    for token in [&own, &third_party, &machine] {
        assert_eq!(authorize(&off, token, variables).await.0, 401);
        assert_eq!(authorize(pawl, token, variables).await.0, 200);
    }

    cast.own.post("/oauth/revoke", &[("token", &own)]).await.is(200);
    assert_eq!(authorize(pawl, &own, variables).await.0, 401);
    assert_eq!(authorize(pawl, &for_app, &Value::Null).await.0, 200);

    pawl.admin("DELETE", &format!("/clients/{}", cast.third_party.id)).await.is(200);
    pawl.clock.advance(60);
    assert_eq!(authorize(pawl, &third_party, variables).await.0, 401);

    pawl.logout(&cast.pat.refresh).await.is(200);
    assert_eq!(authorize(pawl, &for_app, &Value::Null).await.0, 401);

    pawl.clock.advance(839);
    assert_eq!(authorize(pawl, &machine, variables).await.0, 200);
    pawl.clock.advance(1);
    assert_eq!(authorize(pawl, &machine, variables).await.0, 401);
}

#[tokio::test]
async fn a_token_costs_two_reads_at_most_and_nothing_is_written() {
    let cast = Cast::new(&[]).await;
    let [own, _, machine] = cast.notes_tokens().await;
    let (pawl, notes) = (&cast.pawl, open_to_all(NOTES));
    for (token, variables, reads) in [
        (&cast.pat.access, &Value::Null, 2),
        (&own, &notes, 2),
        (&machine, &notes, 0),
        (&own, &Value::Null, 0),
    ] {
        pawl.proxy.take_calls();
        authorize(pawl, token, variables).await;
        assert_eq!(pawl.proxy.take_operations(), vec!["GetItem"; reads]);
    }

    // Every other function would store the ending of this grant.
    let guarded = [("PAWL_SECOND_FACTOR_ROLES", "user")];
    let settings = [&pawl_tests::oauth::SETTINGS[..], &crate::factors::SETTINGS, &guarded];
    let strict = pawl.sibling(&settings.concat()).await;
    assert_eq!(authorize(&strict, &own, &notes).await.0, 401);
    assert!(pawl.proxy.take_calls().iter().all(Call::is_read));
}
