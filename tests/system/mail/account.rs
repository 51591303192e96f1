//! Resetting, inviting, changing the address, and deleting the account.

use pawl_core::flows::{Call, operator};
use pawl_tests::proxy::Fault;
use pawl_tests::{PASSWORD, Pawl};
use serde_json::json;

use super::{NEW_PASSWORD, PAT, SAM, link_for, signed_up};

#[tokio::test]
async fn a_reset_ends_every_session_starts_none_and_lets_its_device_past_a_siege() {
    let pawl = Pawl::with_mail(&[("PAWL_FAILURES_PER_EMAIL", "1")]).await;
    let pat = signed_up(&pawl, PAT).await;
    let answer = pawl.reset(&link_for(&pawl, "reset", &pat).await, NEW_PASSWORD).await;
    assert!(answer.is(200).body["accessToken"].is_null());
    assert!(
        matches!(answer.set_cookies()[..], [only] if only.starts_with("__Secure-deviceToken="))
    );
    pawl.assert_ended(&pat).await;

    pawl.login(PAT, PASSWORD).at("203.0.113.1").await.is(401);
    pawl.login(PAT, NEW_PASSWORD).at("198.51.100.1").await.is(429);
    pawl.login_from(answer.cookie().unwrap(), PAT, NEW_PASSWORD).at("198.51.100.1").await.is(200);

    let token = link_for(&pawl, "reset", &pat).await;
    let native = json!({ "token": token, "newPassword": PASSWORD, "transport": "body" });
    let answer = pawl.post("/password/reset").json(native).await;
    assert!(answer.set_cookies().is_empty() && answer.body["deviceToken"].is_string());
}

#[tokio::test]
async fn an_invited_user_has_no_way_in_but_their_mail() {
    let pawl = Pawl::with_mail(&[("PAWL_REGISTRATION", "closed")]).await;
    let nobody = pawl_tests::Tokens {
        access: String::new(),
        refresh: String::new(),
        user_id: String::new(),
    };
    let link = link_for(&pawl, "invite", &nobody).await;
    for guess in ["", PASSWORD] {
        pawl.login(SAM, guess).await.refuses(401, "INVALID_CREDENTIALS");
    }
    pawl.reset(&link, PASSWORD).await.is(200);
    assert!(pawl.deliver().await.is_empty());
    let sam = pawl.new_session("sam").await;
    let expected = json!({
        "user": { "id": sam.user_id, "email": SAM, "role": "staff" },
        "emailVerified": true, "hasPassword": true, "totp": false, "recoveryCodesLeft": 0,
        "passkeys": [], "providers": [], "claims": {}, "termsAcceptedAt": null,
        "createdAt": "2100-01-01T00:00:00.000Z", "lastLoginAt": "2100-01-01T00:00:00.000Z",
    });
    assert_eq!(pawl.account(&sam.access).await, expected);
}

#[tokio::test]
async fn a_disabled_user_gets_no_link() {
    let pawl = Pawl::with_mail(&[]).await;
    pawl.new_user("pat").await;
    operator::disable(&Call::unhurried(&pawl.service), &PAT.parse().unwrap()).await.unwrap();
    for path in ["/password/forgot", "/login/email"] {
        pawl.ask(path, PAT).await.is(202);
    }
    assert!(pawl.deliver().await.is_empty());
}

#[tokio::test]
async fn a_change_of_address_moves_the_login_tells_the_old_one_and_signs_nobody_out() {
    let pawl = Pawl::with_mail(&[]).await;
    let pat = signed_up(&pawl, PAT).await;
    pawl.confirm_email(&pat.access, &link_for(&pawl, "change", &pat).await).await.is(200);
    let [notice] = &pawl.deliver().await[..] else { panic!("not one mail came") };
    assert_eq!((notice.topic.as_str(), notice.to.as_str()), ("undo", PAT));
    assert_eq!(notice.detail.as_deref(), Some(SAM));
    assert!(pawl.dynamo.items("KNOWN#").await.is_empty());

    assert_eq!(pawl.refresh(&pat.refresh).await.is(200).body["user"]["email"], SAM);
    assert_eq!(pawl.new_session("sam").await.user_id, pat.user_id);
    pawl.login(PAT, PASSWORD).await.refuses(401, "INVALID_CREDENTIALS");
    assert_ne!(signed_up(&pawl, PAT).await.user_id, pat.user_id);
}

#[tokio::test]
async fn a_change_to_an_address_that_is_taken_meanwhile_changes_nothing() {
    let pawl = Pawl::with_mail(&[]).await;
    let pat = signed_up(&pawl, PAT).await;
    let (link, sam) = (link_for(&pawl, "change", &pat).await, pawl.new_user("sam").await);
    pawl.confirm_email(&pat.access, &link).await.refuses(409, "EMAIL_TAKEN");
    assert_eq!(pawl.new_session("sam").await.user_id, sam.user_id);
    assert_eq!(pawl.new_session("pat").await.user_id, pat.user_id);
    assert!(pawl.deliver().await.is_empty());
}

#[tokio::test]
async fn a_change_of_address_and_a_deletion_need_a_recent_login_which_no_refresh_gives() {
    let pawl = Pawl::with_mail(&[]).await;
    let pat = pawl.new_user("pat").await;
    pawl.clock.advance(599);
    pawl.change_email(&pat.access, SAM).await.is(202);
    pawl.clock.advance(1);
    let pat = pawl.refresh(&pat.refresh).await.tokens();
    for request in [pawl.change_email(&pat.access, SAM), pawl.delete_account(&pat.access)] {
        request.await.refuses(403, "RECENT_LOGIN_REQUIRED");
    }
    pawl.delete_account(&pawl.new_session("pat").await.access).await.is(200);
}

#[tokio::test]
async fn a_deleted_account_leaves_nothing_personal_even_if_its_request_cannot_sweep() {
    for can_sweep in [true, false] {
        let pawl = Pawl::with_mail(&[]).await;
        let (pat, phone) = (signed_up(&pawl, PAT).await, pawl.new_session("pat").await);
        for purpose in ["reset", "change"] {
            link_for(&pawl, purpose, &pat).await;
        }
        pawl.proxy
            .inject(move |call| (!can_sweep && call.operation == "Query").then_some(Fault::Error));
        assert_eq!(pawl.delete_account(&pat.access).await.is(200).cookie(), Some(""));
        pawl.proxy.heal();
        pawl.assert_ended(&phone).await;
        assert_eq!(pawl.dynamo.items("S#").await.is_empty(), can_sweep);

        assert_eq!(pawl.delivered().await, ["account_deleted pat@example.com"]);
        assert!(pawl.dynamo.outbox().dump().await.is_empty());
        // Only counters stay: an address's own, and those of mails to a hash of the email.
        for item in pawl.dynamo.dump().await {
            assert!(matches!(&item["pk"]["S"].as_str().unwrap()[..2], "A#" | "M#"), "{item}");
        }
    }
}

#[tokio::test]
async fn a_late_notice_of_a_deletion_takes_nothing_from_the_next_owner() {
    let pawl = Pawl::with_mail(&[]).await;
    pawl.delete_account(&pawl.new_user("pat").await.access).await.is(200);
    let next = pawl.new_user("pat").await;
    let before = pawl.dynamo.items("KNOWN#").await;
    pawl.deliver().await;
    assert_eq!(pawl.dynamo.items("KNOWN#").await, before);
    pawl.refresh(&next.refresh).await.is(200);
}

#[tokio::test]
async fn a_late_notice_of_a_deletion_spares_a_newer_sign_up_link() {
    let pawl = Pawl::with_mail(&[]).await;
    pawl.delete_account(&pawl.new_user("pat").await.access).await.is(200);
    let late = pawl.dynamo.outbox().dump().await;
    pawl.clock.advance(5);
    let link = pawl.link(pawl.ask("/signup", PAT)).await;
    pawl.dynamo.outbox().restore(&late).await;
    pawl.deliver().await;
    pawl.confirm_sign_up(&link, PASSWORD).await.is(201);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_deletion_that_races_a_mail_leaves_no_link() {
    let pawl = Pawl::with_mail(&[]).await;
    let pat = pawl.new_user("pat").await;
    pawl.change_email(&pat.access, SAM).await.is(202);
    let gate = pawl.proxy.hold(|call| call.sort_key().starts_with("LINK#"));
    let (letters, ()) = tokio::join!(pawl.deliver(), async {
        gate.reached().await;
        pawl.delete_account(&pat.access).await.is(200);
        gate.open();
    });
    assert!(letters.is_empty() && pawl.dynamo.items("LINK#").await.is_empty());
}

#[tokio::test(flavor = "multi_thread")]
async fn a_login_that_races_a_change_of_address_leaves_nothing_under_the_old_one() {
    let pawl = Pawl::with_mail(&[]).await;
    let pat = signed_up(&pawl, PAT).await;
    let link = link_for(&pawl, "change", &pat).await;
    let gate = pawl.proxy.hold(|call| call.sort_key().starts_with("FAILURES#"));
    let login = tokio::spawn(pawl.login(PAT, PASSWORD).into_future());
    gate.reached().await;
    pawl.confirm_email(&pat.access, &link).await.is(200);
    pawl.deliver().await;
    gate.open();
    pawl.refresh(&login.await.unwrap().tokens().refresh).await.is(200);
    assert!(pawl.dynamo.items("KNOWN#").await.is_empty());
}
