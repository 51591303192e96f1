//! The admin API's users.

use std::collections::BTreeSet;

use pawl_tests::{PASSWORD, token_of};
use serde_json::{Value, json};

use super::{PAT, SAM, admin, enrol, patch, shown, start};

#[tokio::test]
async fn a_user_is_created_as_given_and_overwrites_nobody() {
    let pawl = start(&[("PAWL_REGISTRATION", "closed")]).await;
    let create = |body: Value| admin(&pawl, "POST", "").json(body);
    let claims = json!({ "tenant": "acme" });
    let body = json!({ "email": PAT, "password": PASSWORD, "id": "7", "role": "staff", "claims": claims, "emailVerified": true });
    let mut user = json!({
        "id": "7", "email": PAT, "role": "staff", "disabled": false, "emailVerified": true,
        "claims": claims, "hasPassword": true, "hasFactor": false, "providers": [],
        "createdAt": "2100-01-01T00:00:00.000Z", "lastLoginAt": null, "termsAcceptedAt": null,
    });
    assert_eq!(create(body).await.is(201).body, json!({ "user": user }));
    assert_eq!(pawl.new_session("pat").await.user_id, "7");
    user["lastLoginAt"] = user["createdAt"].clone();

    create(json!({ "email": "PAT@example.com" })).await.refuses(409, "EMAIL_TAKEN");
    create(json!({ "email": PAT, "invite": true })).await.refuses(409, "EMAIL_TAKEN");
    create(json!({ "email": SAM, "id": "7" })).await.refuses(409, "ID_TAKEN");
    create(json!({ "email": SAM, "password": "short" })).await.refuses(400, "WEAK_PASSWORD");
    for (body, cause) in [
        (json!({}), "`email`"),
        (json!({ "email": SAM, "id": 7 }), "`id` must be a string"),
        (json!({ "email": SAM, "id": "" }), "`id` is not valid"),
        (json!({ "email": SAM, "disabled": true }), "unknown field"),
        (json!({ "email": SAM, "emailVerified": "yes" }), "true or false"),
        (json!({ "email": SAM, "invite": true, "password": PASSWORD }), "`invite` or `password`"),
    ] {
        create(body).await.refuses(400, "INVALID_REQUEST").naming(cause);
    }
    assert_eq!(admin(&pawl, "GET", "").await.body, json!({ "users": [user], "cursor": null }));
}

#[tokio::test]
async fn a_user_without_a_password_gets_in_by_an_invitation_or_a_reset() {
    let pawl = start(&[]).await;
    let invitation = json!({ "email": PAT, "invite": true, "claims": { "tenant": "acme" } });
    let without_mail = pawl.sibling(&super::SETTINGS).await;
    let refused = admin(&without_mail, "POST", "").json(invitation.clone()).await;
    refused.refuses(403, "FEATURE_OFF").naming("PAWL_MAIL_FROM");
    admin(&pawl, "POST", "").json(invitation).await.is(201);
    pawl.reset(&token_of(&pawl.deliver().await[0]), PASSWORD).await.is(200);
    assert_eq!(
        pawl.account(&pawl.new_session("pat").await.access).await["claims"]["tenant"],
        "acme"
    );

    admin(&pawl, "POST", "").json(json!({ "email": SAM })).await.is(201);
    assert!(pawl.deliver().await.is_empty());
    pawl.login(SAM, PASSWORD).await.refuses(401, "INVALID_CREDENTIALS");
    pawl.reset(&pawl.link(pawl.ask("/password/forgot", SAM)).await, PASSWORD).await.is(200);
    pawl.new_session("sam").await;
}

#[tokio::test]
async fn the_list_has_each_user_once_and_finds_one_by_email() {
    let pawl = start(&[]).await;
    let pat = pawl.new_user("pat").await;
    let mut user = pawl.dynamo.items("USER").await.remove(0);
    for n in 0..250 {
        user["pk"]["S"] = format!("U#{n}").into();
        pawl.dynamo.restore(std::slice::from_ref(&user)).await;
    }
    let (mut ids, mut cursor) = (Vec::new(), String::new());
    for expected in [100, 100, 51] {
        let page = admin(&pawl, "GET", &format!("?cursor={cursor}")).await.is(200).body.clone();
        let users = page["users"].as_array().unwrap();
        assert_eq!((users.len(), page["cursor"].is_null()), (expected, expected < 100));
        ids.extend(users.iter().map(|user| user["id"].to_string()));
        cursor = page["cursor"].as_str().unwrap_or_default().to_owned();
    }
    assert_eq!(BTreeSet::from_iter(ids).len(), 251);

    let found = admin(&pawl, "GET", "?email=PAT%40example.com").await;
    assert_eq!(found.is(200).body["users"], json!([shown(&pawl, &pat.user_id).await]));
    assert_eq!(
        admin(&pawl, "GET", &format!("?email={SAM}")).await.is(200).body["users"],
        json!([])
    );
    // An empty `email` must not list everyone, as if the first of them had been found.
    for query in ["?email=", "?email=pat", "?cursor=x", "?cursor=.", "?email=a@b.example&cursor=x"]
    {
        admin(&pawl, "GET", query).await.refuses(400, "INVALID_REQUEST");
    }
}

#[tokio::test]
async fn a_ban_ends_every_session_and_lifting_it_brings_none_back() {
    let pawl = start(&[]).await;
    let pat = pawl.new_user("pat").await;
    patch(&pawl, &pat.user_id, json!({ "disabled": false, "role": "staff" })).await.is(200);
    assert_eq!(pawl.me(&pat.access).await.is(200).body["user"]["role"], "staff");
    for (body, cause) in
        [(json!({ "disable": true }), "unknown"), (json!({ "claims": null }), "null")]
    {
        patch(&pawl, &pat.user_id, body).await.refuses(400, "INVALID_REQUEST").naming(cause);
    }
    let banned = patch(&pawl, &pat.user_id, json!({ "disabled": true })).await;
    assert_eq!(banned.is(200).body["user"]["disabled"], true);
    pawl.login(PAT, PASSWORD).await.refuses(401, "INVALID_CREDENTIALS");
    patch(&pawl, &pat.user_id, json!({ "disabled": false })).await.is(200);
    pawl.assert_ended(&pat).await;
    pawl.new_session("pat").await;
}

#[tokio::test]
async fn a_new_address_is_unproved_frees_the_old_one_and_voids_its_links() {
    let pawl = start(&[]).await;
    let (id, _) = (pawl.new_user("pat").await.user_id, pawl.new_user("kim").await);
    patch(&pawl, &id, json!({ "emailVerified": true })).await.is(200);
    let (link, before) =
        (pawl.link(pawl.ask("/password/forgot", PAT)).await, shown(&pawl, &id).await);
    let taken = patch(&pawl, &id, json!({ "email": "kim@example.com", "role": "staff" })).await;
    taken.refuses(409, "EMAIL_TAKEN");
    assert_eq!(shown(&pawl, &id).await, before);

    let respelt = patch(&pawl, &id, json!({ "email": "Pat@example.com" })).await;
    assert_eq!(respelt.is(200).body["user"]["emailVerified"], true);
    let moved = patch(&pawl, &id, json!({ "email": SAM })).await;
    assert_eq!(moved.is(200).body["user"]["emailVerified"], false);
    assert_eq!(pawl.delivered().await, [format!("email_changed {PAT}")]);
    assert_eq!(pawl.new_session("sam").await.user_id, id);

    let back = patch(&pawl, &id, json!({ "email": PAT, "emailVerified": true })).await;
    assert_eq!(back.is(200).body["user"], before);
    pawl.reset(&link, PASSWORD).await.refuses(400, "LINK_INVALID");
    assert_ne!(pawl.new_user("sam").await.user_id, id);
}

#[tokio::test]
async fn a_late_repeat_of_an_edit_brings_nothing_back_and_parallel_edits_all_count() {
    // Without events, whose items would give a repeat away.
    let pawl = start(&[("PAWL_EVENT_BUS", "")]).await;
    let id = pawl.new_user("pat").await.user_id;
    for (given, taken) in [
        (json!({ "role": "staff" }), json!({ "role": "user" })),
        (json!({ "claims": { "can": "all" } }), json!({ "claims": {} })),
        (json!({ "emailVerified": true }), json!({ "emailVerified": false })),
    ] {
        pawl.proxy.take_calls();
        patch(&pawl, &id, given).await.is(200);
        let write = pawl.proxy.take_calls().into_iter().find(|call| !call.is_read()).unwrap();
        let after = patch(&pawl, &id, taken).await.is(200).body["user"].clone();
        pawl.dynamo.repeat(write).await;
        assert_eq!(shown(&pawl, &id).await, after);
    }
    let edits =
        [json!({ "role": "staff" }), json!({ "claims": { "n": 1 } }), json!({ "disabled": true })];
    let answers = edits.map(|body| patch(&pawl, &id, body).into_future());
    for answer in futures_util::future::join_all(answers).await {
        answer.is(200);
    }
    let user = shown(&pawl, &id).await;
    assert_eq!(
        json!([user["role"], user["claims"], user["disabled"]]),
        json!(["staff", { "n": 1 }, true])
    );
}

#[tokio::test]
async fn factors_are_removed_and_a_deleted_user_leaves_nothing() {
    let pawl = start(&[]).await;
    let (_, pat) = enrol(&pawl, &pawl.new_user("pat").await).await;
    let path = format!("/{}", pat.user_id);
    assert_eq!(shown(&pawl, &pat.user_id).await["hasFactor"], true);
    pawl.deliver().await;
    let removed = admin(&pawl, "DELETE", &format!("{path}/factors")).await;
    assert_eq!(removed.is(200).body["user"]["hasFactor"], false);
    assert_eq!(pawl.delivered().await, [format!("factors_removed {PAT}")]);
    pawl.assert_ended(&pat).await;

    let pat = pawl.new_session("pat").await;
    assert_eq!(admin(&pawl, "DELETE", &path).await.is(200).body["user"]["email"], PAT);
    pawl.assert_ended(&pat).await;
    let left = json!(pawl.dynamo.dump().await).to_string();
    assert!(!left.contains(PAT) && !left.contains(&pat.user_id), "{left}");
    for (method, rest) in [("GET", ""), ("PATCH", ""), ("DELETE", ""), ("DELETE", "/factors")] {
        admin(&pawl, method, &format!("{path}{rest}")).await.refuses(404, "NOT_FOUND");
    }
    for name in ["factors_removed", "user_deleted"] {
        assert_eq!(pawl.trail.events(name)[0]["by"], "PAWL_ADMIN_TOKEN");
    }
}

#[tokio::test]
async fn any_id_works_in_the_query_and_all_but_the_dots_in_the_path() {
    let pawl = start(&[]).await;
    let long = "é".repeat(32);
    let ids = [
        "auth0|7",
        "a/sessions",
        "a",
        "50%41",
        "a?b#c",
        "a b+c",
        "-",
        "api/auth",
        ".",
        "..",
        &long,
    ];
    for (n, id) in ids.iter().enumerate() {
        let body = json!({ "email": format!("{n}@example.com"), "id": id });
        admin(&pawl, "POST", "").json(body).await.is(201);
    }
    for id in ids {
        let encoded = String::from_iter(id.bytes().map(|byte| format!("%{byte:02X}")));
        let places = [(encoded.as_str(), String::new()), ("-", format!("?id={encoded}"))];
        for (segment, query) in places.iter().skip(usize::from(id.starts_with('.'))) {
            let signed_in = admin(&pawl, "POST", &format!("/{segment}/sessions{query}")).await;
            assert_eq!(signed_in.tokens().user_id, id);
            assert_eq!(shown(&pawl, &format!("{segment}{query}")).await["id"], id);
        }
    }
    admin(&pawl, "DELETE", "/a?id=auth0%7C7").await.refuses(400, "INVALID_REQUEST");
    admin(&pawl, "GET", &format!("/{}", "a".repeat(65))).await.refuses(404, "NOT_FOUND");
}
