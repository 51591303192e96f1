//! Our own tests of what the OpenID Foundation's plan for RP-Initiated Logout checks, and of the
//! hints that it does not try.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use pawl_tests::DAY;

use super::endings::{ALL_STAY, ONLINE_ENDS, Signed};
use super::*;

/// Asserts that this request leads to the logout page with no way back, and ends nothing.
async fn assert_asks(it: &Signed, changes: Changes<'_>) {
    let answer = it.browser.open(&logout_url(&it.online.id_token, changes)).await;
    assert_eq!(answer.location(), format!("{ISSUER}/ui/logout"), "{changes:?}");
    assert!(answer.set_cookies().is_empty());
    it.pawl.me(&it.pat.access).await.is(200);
    it.assert(ALL_STAY).await;
}

#[tokio::test]
async fn a_good_hint_logs_out_and_redirects_with_the_state_if_there_is_one() {
    for (state, query) in [("a b", "?state=a+b"), ("", "")] {
        let it = Signed::start(&[]).await;
        let url = logout_url(&it.online.id_token, &[("state", state), ("client_id", &it.app.id)]);
        for _ in 0..2 {
            assert_eq!(it.browser.open(&url).await.location(), format!("{LOGGED_OUT_URI}{query}"));
        }
        assert!(!it.browser.cookies.lock().unwrap().concat().contains("refreshToken"));
        it.pawl.assert_ended(&it.pat).await;
        let silent = it.app.authorize(&it.browser, &[("prompt", "none")]).await;
        assert_eq!(error_of(&silent), "login_required");
    }
}

#[tokio::test]
async fn yesterdays_id_token_is_a_good_hint() {
    let it = Signed::start(&[]).await;
    it.pawl.clock.advance(DAY);
    let back = it.browser.open(&logout_url(&it.online.id_token, &[])).await.location();
    assert!(back.starts_with(LOGGED_OUT_URI));
    it.pawl.refresh(&it.pat.refresh).await.refuses(401, "SESSION_ENDED");
}

#[tokio::test]
async fn a_hint_without_a_redirect_logs_out_and_shows_the_page() {
    let it = Signed::start(&[]).await;
    let url = logout_url(&it.online.id_token, &[("post_logout_redirect_uri", "")]);
    assert_eq!(it.browser.open(&url).await.location(), format!("{ISSUER}/ui/logout"));
    it.pawl.assert_ended(&it.pat).await;
}

#[tokio::test]
async fn a_logout_may_be_posted_from_another_site_which_sends_no_cookie() {
    let it = Signed::start(&[]).await;
    let url = logout_url(&it.online.id_token, &[]);
    let (path, body) = url.split_once('?').unwrap();
    let posted = it.pawl.post(path).header("origin", "https://app.test").body(body).await;
    assert!(it.browser.open(&posted.location()).await.location().starts_with(LOGGED_OUT_URI));
    it.pawl.assert_ended(&it.pat).await;
}

#[tokio::test]
async fn without_a_hint_the_user_is_asked_and_not_redirected() {
    let it = Signed::start(&[]).await;
    assert_asks(&it, &[("id_token_hint", ""), ("client_id", &it.app.id)]).await;
    let only_state = [("id_token_hint", ""), ("post_logout_redirect_uri", "")];
    assert_asks(&it, &only_state).await;
    assert_asks(&it, &[only_state[0], only_state[1], ("state", "")]).await;
}

#[tokio::test]
async fn with_a_bad_or_changed_hint_the_user_is_asked_and_not_redirected() {
    let it = Signed::start(&[]).await;
    let token = &it.online.id_token;
    let payload = token.split('.').nth(1).unwrap();
    let unsigned = format!("{}.{payload}.", URL_SAFE_NO_PAD.encode(r#"{"alg":"none"}"#));
    let other_payload = it.online.access.split('.').nth(1).unwrap();
    let changed = token.replace(payload, other_payload);
    for hint in ["nonsense", &unsigned, &tampered(token), &changed, &it.online.access] {
        assert_asks(&it, &[("id_token_hint", hint)]).await;
    }
    assert_asks(&it, &[("client_id", &it.pawl.new_app(confidential()).await.id)]).await;
}

#[tokio::test]
async fn with_a_bad_or_changed_redirect_the_user_is_asked_and_not_redirected() {
    let it = Signed::start(&[]).await;
    for uri in ["https://other.test/bye", "https://app.test/bye?foo=bar", REDIRECT_URI] {
        assert_asks(&it, &[("post_logout_redirect_uri", uri)]).await;
    }
}

#[tokio::test]
async fn a_third_party_or_another_users_hint_logs_nobody_out_without_asking() {
    let it = Signed::start(&[]).await;
    let third_partys = it.pawl.new_app(third_party()).await.log_in(&it.browser, &[]).await;
    let (kims_browser, _) = it.pawl.new_user_in_browser("kim").await;
    let kims = it.app.log_in(&kims_browser, &[]).await;
    for grant in [third_partys, kims] {
        let page = page_of(&it.browser.open(&logout_url(&grant.id_token, &[])).await, "logout");
        let back = it.browser.open(&parameter(&page, "returnTo").unwrap()).await.location();
        assert!(back.starts_with(LOGGED_OUT_URI));
    }
    it.pawl.me(&it.pat.access).await.is(200);
    it.assert(ALL_STAY).await;
}

#[tokio::test]
async fn a_leaked_id_token_ends_its_browsers_online_grants_and_nothing_else() {
    let it = Signed::start(&[]).await;
    let url = logout_url(&it.online.id_token, &[]);
    assert!(it.pawl.browser().open(&url).await.is(303).set_cookies().is_empty());
    it.assert(ONLINE_ENDS).await;
    it.pawl.me(&it.pat.access).await.is(200);

    it.browser.send(it.pawl.post("/logout")).await.is(200);
    it.pawl.clock.advance(1);
    it.browser.sign_in("pat").await;
    let later = it.app.log_in(&it.browser, &[]).await;
    it.pawl.browser().open(&url).await.is(303);
    assert_grant(&it.pawl, &it.app, &later, true).await;
}

#[tokio::test]
async fn without_the_cookie_a_hint_works_only_while_its_own_grant_is_live() {
    let it = Signed::start(&[]).await;
    let url = logout_url(&it.online.id_token, &[]);
    it.pawl.browser().open(&url).await.is(303);
    it.assert(ONLINE_ENDS).await;

    it.pawl.clock.advance(2);
    let newer = it.app.log_in(&it.browser, &[]).await;
    assert!(it.pawl.browser().open(&url).await.location().starts_with(LOGGED_OUT_URI));
    assert_eq!(it.pawl.run_outbox().await, 0);
    assert_grant(&it.pawl, &it.app, &newer, true).await;
}
