//! The flows of providers, for the fault matrix.

use ProviderFlow::*;
use pawl_tests::Answer;

use super::*;
use crate::flows::Scene;

const NAME: &str = "Robin Lee";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ProviderFlow {
    /// By a trip.
    SignUp,
    /// By a native token, of an identity that is linked.
    LogIn,
    /// By a native token, to the account that has the address.
    Join,
    /// The code that lets an identity join an account with TOTP.
    JoinByCode,
    /// Both the request for the URL and the return.
    Link,
    Unlink,
    AddPassword,
}

pub struct Props {
    pub provider: StandIn,
    /// Of the account that the flow is about, unless it is new. Otherwise Pat's.
    session: Tokens,
    /// A second try sends the same one.
    native: Value,
    /// A challenge, and the secret that answers it.
    second_step: [String; 2],
}

pub async fn prepare(flow: ProviderFlow, pawl: &Pawl, provider: StandIn, pat: &Tokens) -> Props {
    verify(pawl, PAT).await;
    let mut session = match flow {
        LogIn | Unlink => pawl.native(&provider, &provider.person(1, PAT)).await.tokens(),
        AddPassword => pawl.native(&provider, &provider.person(1, SAM)).await.tokens(),
        SignUp | Join | JoinByCode | Link => pat.clone(),
    };
    let named = merged(provider.person(1, PAT), &json!({ "name": NAME }));
    let (native, mut second_step) = (provider.native(&named, now(pawl)), Default::default());
    if flow == JoinByCode {
        let secret = pawl.post("/totp").bearer(&pat.access).await.text("secret");
        // With the code of the step before, so that the present one is still to be used.
        session =
            pawl.confirm_totp(&pat.access, &totp_code(&secret, now(pawl) - 30)).await.tokens();
        second_step = [pawl.native(&provider, &named).await.challenge(), secret];
    }
    pawl.deliver().await;
    Props { provider, session, native, second_step }
}

pub async fn play(flow: ProviderFlow, props: &Props, pawl: &Pawl) -> Answer {
    let Props { provider, session, native, second_step: [challenge, secret] } = props;
    let sam = merged(provider.person(1, SAM), &json!({ "name": NAME }));
    match flow {
        SignUp => outcome(log_in(pawl, provider, &sam).await),
        LogIn | Join => pawl.post("/providers/acme/token").json(native.clone()).await,
        JoinByCode => pawl.second_factor(challenge, &totp_code(secret, now(pawl))).await,
        Link => {
            let browser = pawl.browser();
            match browser.ask_to_link(provider, session).await {
                begun if begun.status != 200 => begun,
                begun => outcome(browser.finish(provider, &begun.text("url"), &sam).await),
            }
        }
        Unlink => unlink(pawl, provider.name, session).await,
        AddPassword => add_password(pawl, session, NEW_PASSWORD).await,
    }
}

/// A browser learns of an outage from the login page.
fn outcome(landing: Landing) -> Answer {
    if landing.error().is_none() {
        return landing.answer;
    }
    landing.fails("UNAVAILABLE");
    Answer { status: 503, body: json!({ "code": "UNAVAILABLE" }), ..landing.answer }
}

/// After a 503 the client tries again. Then the change is stored once, with its notice, whether or
/// not the first try had taken effect.
pub async fn finish(flow: ProviderFlow, scene: &Scene, pawl: &Pawl, answer: &Answer, status: u16) {
    let (props, mut answer) = (scene.providers.as_ref().unwrap(), answer.clone());
    let had_failed = answer.status == 503;
    if had_failed {
        assert_eq!((answer.code(), answer.cookie()), ("UNAVAILABLE", None));
        answer = play(flow, props, pawl).await;
    }
    let (was_done, notice) = match flow {
        SignUp => ("nothing", None),
        LogIn => ("CHALLENGE_INVALID", None),
        Join | JoinByCode => ("CHALLENGE_INVALID", Some("provider_linked")),
        Link => ("nothing", Some("provider_linked")),
        Unlink => ("NOT_FOUND", Some("provider_unlinked")),
        AddPassword => ("INVALID_REQUEST", Some("password_changed")),
    };
    assert!(answer.status == status || had_failed && answer.code() == was_done, "{answer:?}");
    let topics = Vec::from_iter(pawl.deliver().await.iter().map(|letter| letter.topic.as_str()));
    assert_eq!(topics, Vec::from_iter(notice));

    let has_session = matches!(flow, SignUp | LogIn | Join | JoinByCode) && answer.status == status;
    let user = match flow {
        _ if has_session => pawl.refresh(answer.cookie().unwrap()).await.tokens(),
        AddPassword => pawl.login(SAM, NEW_PASSWORD).await.tokens(),
        _ => props.session.clone(),
    };
    assert_eq!(user.user_id == props.session.user_id, flow != SignUp);
    let expected = Vec::from_iter((flow != Unlink).then_some("acme"));
    assert_eq!(linked(pawl, &user).await, json!(expected));
    let name = matches!(flow, SignUp | Join | JoinByCode | Link).then_some(NAME);
    assert_eq!(profile_of(pawl, &user).await[0], json!(name));
    assert_eq!(pawl.dynamo.items("IDENTITY").await.len(), expected.len());
    pawl.refresh(&props.session.refresh).await.is(200);
}
