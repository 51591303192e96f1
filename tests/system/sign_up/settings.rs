//! The settings of the sign-up rules and of the signed calls.

use pawl_tests::Receiver;

use super::*;

const SECRET: &str = "PAWL_WEBHOOK_SECRET";
const NEW_SECRET: &str = "whsec_YW5vdGhlciB3ZWJob29rIHNlY3JldCBvZiB0aGUgdGVzdHM=";

async fn problem(settings: &[(&str, &str)]) -> String {
    crate::settings::start(settings).await.unwrap_err().to_string()
}

#[tokio::test]
async fn a_bad_list_of_domains_stops_the_start() {
    for list in ["@example.com", "*.example.com", "example.com example.org", "!", "a.com,,b.com"] {
        let problem = problem(&[("PAWL_SIGNUP_DOMAINS", list)]).await;
        assert!(problem.contains("PAWL_SIGNUP_DOMAINS"), "{list}");
    }
}

#[tokio::test]
async fn a_bad_url_or_secret_stops_the_start_and_is_not_repeated() {
    for variable in ["PAWL_SIGNUP_HOOK_URL", "PAWL_WEBHOOK_URL"] {
        for url in ["http://example.com/hunter2", "https://a:hunter2@example.com", "hunter2"] {
            let problem = problem(&[(variable, url), (SECRET, Receiver::SECRET)]).await;
            assert!(problem.contains(variable) && !problem.contains("hunter2"), "{problem}");
        }
        let url = (variable, "https://example.com/pawl");
        assert!(problem(&[url]).await.contains(SECRET));
        for secret in ["hunter2", "whsec_hunter2", "whsec_hunter2A"] {
            let problem = problem(&[url, (SECRET, secret)]).await;
            assert!(problem.contains(SECRET) && !problem.contains("hunter2"), "{problem}");
        }
    }
}

#[tokio::test]
async fn during_a_rotation_each_secret_signs() {
    let hook = Receiver::start().await;
    let both = format!("{} {NEW_SECRET}\n", Receiver::SECRET);
    let pawl = Pawl::with(&[hook.as_hook()[0], (SECRET, &both)]).await;
    pawl.new_user("pat").await;
    let call = &hook.take_calls()[0];
    assert!(call.is_signed_with(Receiver::SECRET) && call.is_signed_with(NEW_SECRET));
    assert!(!format!("{:?}", pawl.service).contains("whsec_"));
}

#[tokio::test]
async fn a_secret_that_cannot_be_read_stops_only_sign_ups() {
    let hook = Receiver::start().await;
    let before = Pawl::start().await;
    before.new_user("pat").await;
    // The receiver's answer is no secret, so it can stand in for a broken Secrets Manager.
    let broken = Receiver::start().await;
    broken.answer_raw(400, "{}");
    let secrets = ("AWS_ENDPOINT_URL_SECRETS_MANAGER", broken.as_hook()[0].1);
    let settings = [hook.as_hook()[0], ("PAWL_WEBHOOK_SECRET_ARN", "webhook"), secrets];
    let pawl = before.sibling(&settings).await;
    pawl.new_session("pat").await;
    pawl.register("sam@example.com", PASSWORD).await.refuses(503, "UNAVAILABLE");
    assert!(hook.take_calls().is_empty() && !broken.take_calls().is_empty());
}
