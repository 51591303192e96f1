//! Signing up without a password.

use pawl_tests::{Answer, PASSWORD, Pawl};
use serde_json::json;

use super::{CODES, MailedCode, PAT};

async fn confirm_without_password(pawl: &Pawl, token: &str) -> Answer {
    pawl.post("/signup/confirm").json(json!({ "token": token })).await
}

#[tokio::test]
async fn with_login_by_mail_a_sign_up_needs_no_password_and_can_add_one() {
    let pawl = Pawl::with_mail(&[CODES, ("PAWL_TERMS_URL", "https://example.com/terms")]).await;
    let code = MailedCode::get(&pawl, "/signup", PAT).await;
    code.send(&pawl, "/signup/confirm", json!({})).await.is(400).naming("acceptTerms");
    let signed_up = code.send(&pawl, "/signup/confirm", json!({ "acceptTerms": true })).await;
    let pat = pawl.refresh(&signed_up.is(201).tokens().refresh).await.tokens();
    assert_eq!(pawl.account(&pat.access).await["hasPassword"], false);
    pawl.login(PAT, PASSWORD).await.refuses(401, "INVALID_CREDENTIALS");

    MailedCode::get(&pawl, "/login/email", PAT).await.log_in(&pawl).await.is(200);
    let body = json!({ "newPassword": PASSWORD });
    pawl.post("/password/add").bearer(&pat.access).json(body).await.is(200);
    pawl.login(PAT, PASSWORD).await.is(200);
}

#[tokio::test]
async fn without_login_by_mail_a_sign_up_needs_a_password_and_earlier_users_reset_theirs() {
    let pawl = Pawl::with_mail(&[]).await;
    let off = pawl.sibling(&[("PAWL_MAIL_FROM", "login@example.com")]).await;
    let token = pawl.link(pawl.ask("/signup", PAT)).await;
    let refused = confirm_without_password(&off, &token).await;
    refused.refuses(400, "INVALID_REQUEST").naming("`password`");
    let pat = confirm_without_password(&pawl, &token).await.is(201).tokens();

    off.refresh(&pat.refresh).await.is(200);
    off.reset(&off.link(off.ask("/password/forgot", PAT)).await, PASSWORD).await.is(200);
    off.login(PAT, PASSWORD).await.is(200);
}
