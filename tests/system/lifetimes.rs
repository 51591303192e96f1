//! Lifetimes: ended stays ended when they change, and no stated life is too long.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use pawl_core::flows::{Call, operator, sessions};
use pawl_core::lambda::authorizer::authorize;
use pawl_core::time::Clock;
use pawl_tests::{Answer, PASSWORD, Pawl};
use serde_json::Value;

pub fn claims(answer: &Answer) -> Value {
    let claims =
        URL_SAFE_NO_PAD.decode(answer.text("accessToken").split('.').nth(1).unwrap()).unwrap();
    serde_json::from_slice(&claims).unwrap()
}

#[tokio::test]
async fn what_a_lowered_lifetime_has_ended_a_raised_one_does_not_bring_back() {
    let pawl = Pawl::start().await;
    let lowered = pawl.sibling(&[("PAWL_SESSION_TTL_SECONDS", "60")]).await;
    pawl.new_user("pat").await;
    for way in ["me", "spent token", "current token", "list", "revoke"] {
        let spent = pawl.new_session("pat").await;
        let old = pawl.refresh(&spent.refresh).await.tokens();
        let id = pawl.session_id(&old).await;
        pawl.clock.advance(60);
        let young = lowered.new_session("pat").await.access;
        match way {
            "me" => drop(lowered.me(&old.access).await.refuses(401, "SESSION_ENDED")),
            "spent token" => drop(lowered.refresh(&spent.refresh).await.is(401)),
            "current token" => drop(lowered.refresh(&old.refresh).await.is(401)),
            "list" => assert!(!lowered.live_sessions(&young).await.contains(&id)),
            _ => drop(lowered.request("DELETE", &format!("/sessions/{id}")).bearer(&young).await),
        }
        pawl.assert_ended(&old).await;
    }
}

#[tokio::test]
async fn whoever_cannot_make_an_ending_last_does_not_report_one() {
    let pawl = Pawl::start().await;
    let lowered = pawl.sibling(&[("PAWL_SESSION_TTL_SECONDS", "60")]).await;
    let tokens = pawl.new_user("pat").await;
    pawl.clock.advance(60);
    pawl.proxy.take_calls();

    let event = crate::gateway::event("authorizer-rest", &tokens).to_string();
    authorize(&lowered.service, &event).await.unwrap();
    let call = Call::unhurried(&lowered.service);
    let user = operator::find(&call, &"pat@example.com".parse().unwrap()).await.unwrap();
    assert_eq!(sessions::list(&call, &user, None).await.unwrap().sessions.len(), 1);
    assert!(pawl.proxy.take_calls().iter().all(|call| call.is_read()));
}

#[tokio::test]
async fn an_access_token_lives_for_as_long_as_its_answer_says() {
    let pawl = Pawl::with(&[("PAWL_ACCESS_TTL_SECONDS", "1")]).await;
    let mut tokens = pawl.new_user("pat").await;
    for offset in [1, 500, 999] {
        pawl.clock.advance_ms(1000 - pawl.clock.now().0 % 1000 + offset);
        let answer = pawl.refresh(&tokens.refresh).await;
        assert_eq!(answer.body["expiresIn"], 1);
        tokens = answer.tokens();
        pawl.clock.advance_ms(999);
        pawl.me(&tokens.access).await.is(200);
        pawl.clock.advance(1);
        pawl.me(&tokens.access).await.refuses(401, "TOKEN_EXPIRED");
    }
}

#[tokio::test]
async fn no_access_token_outlives_its_sessions_absolute_end() {
    let pawl = Pawl::with(&[("PAWL_SESSION_TTL_SECONDS", "600")]).await;
    pawl.clock.advance_ms(300);
    let end = pawl.clock.now().0 + 600_000;
    let mut answer = pawl.register("pat@example.com", PASSWORD).await;
    for (wait_ms, stated) in [(0, 599), (500_700, 99), (99_200, 0)] {
        pawl.clock.advance_ms(wait_ms);
        answer = pawl.refresh(&answer.tokens().refresh).await;
        assert_eq!(
            (claims(&answer)["exp"].as_u64().unwrap(), answer.body["expiresIn"].as_u64()),
            (end / 1000, Some(stated))
        );
    }
}
