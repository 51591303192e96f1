//! The flows of the admin API and of events, for the fault matrix.

use std::collections::BTreeSet;

use BackendFlow::*;
use pawl_core::flows::mail::Undelivered;
use pawl_tests::{Answer, PASSWORD, Pawl, Receiver, Tokens};
use serde_json::json;

use super::{PAT, SAM, admin, enrol, patch, shown};
use crate::flows::{NEW_PASSWORD, Scene};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum BackendFlow {
    Create,
    Invite,
    List,
    Find,
    Show,
    /// Of the address, the role and the claims at once.
    Edit,
    Disable,
    Delete,
    Sessions,
    StartSession,
    /// The same, for a user with TOTP.
    Challenge,
    EndSessions,
    RemoveFactors,
    /// These three are the three kinds of write that a user's own events ride on.
    Register,
    Password,
    Theft,
    Deliver,
    DeliverInVain,
    /// A sign-up that asks the app's hook.
    RegisterWithHook,
    /// An event goes to both the bus and the webhook.
    DeliverToWebhook,
}

impl BackendFlow {
    pub fn is_delivery(self) -> bool {
        matches!(self, Deliver | DeliverInVain | DeliverToWebhook)
    }

    /// Returns the settings that make this flow call the app.
    pub fn settings_for(self, app: &Receiver) -> Vec<(&str, &str)> {
        match self {
            RegisterWithHook => app.as_hook().into(),
            DeliverToWebhook => app.as_webhook().into(),
            _ => Vec::new(),
        }
    }

    fn events(self) -> &'static [&'static str] {
        match self {
            Create | Invite | Register | RegisterWithHook => &["user.created"],
            Deliver | DeliverInVain | DeliverToWebhook => &["user.created"],
            Edit => &["user.email_changed", "user.updated"],
            Disable | RemoveFactors => &["user.updated"],
            Delete => &["user.deleted"],
            EndSessions => &["user.sessions_ended"],
            Password => &["user.password_changed"],
            Theft => &["session.token_reused"],
            List | Find | Show | Sessions | StartSession | Challenge => &[],
        }
    }
}

/// Returns the id of the event that waits, if one does.
pub async fn prepare(flow: BackendFlow, pawl: &Pawl, pat: &Tokens) -> String {
    if matches!(flow, Challenge | RemoveFactors) {
        enrol(pawl, pat).await;
    }
    if flow.is_delivery() {
        return pawl.dynamo.outbox().dump().await[0]["event_id"]["S"].as_str().unwrap().to_owned();
    }
    pawl.deliver().await;
    String::new()
}

pub async fn play(flow: BackendFlow, scene: &Scene, pawl: &Pawl) -> Answer {
    let id = &scene.phone.user_id;
    let at = |method, rest| admin(pawl, method, &format!("/{id}{rest}"));
    let request = match flow {
        Create => admin(pawl, "POST", "").json(json!({ "email": SAM, "password": PASSWORD })),
        Invite => admin(pawl, "POST", "").json(json!({ "email": SAM, "invite": true })),
        List => admin(pawl, "GET", ""),
        Find => admin(pawl, "GET", &format!("?email={PAT}")),
        Show => at("GET", ""),
        Edit => patch(pawl, id, json!({ "email": SAM, "role": "staff", "claims": { "n": 1 } })),
        Disable => patch(pawl, id, json!({ "disabled": true })),
        Delete => at("DELETE", ""),
        Sessions => at("GET", "/sessions"),
        StartSession | Challenge => at("POST", "/sessions"),
        EndSessions => at("DELETE", "/sessions"),
        RemoveFactors => at("DELETE", "/factors"),
        Register | RegisterWithHook => pawl.register(SAM, PASSWORD),
        Password => pawl.change_password(&scene.phone.access, PASSWORD, NEW_PASSWORD),
        Theft => pawl.refresh(&scene.spent),
        Deliver | DeliverInVain | DeliverToWebhook => {
            pawl.mailbox.refuse((flow == DeliverInVain).then(|| Undelivered::for_good("refused")));
            let mut failures = pawl.run_outbox().await;
            if flow == DeliverToWebhook {
                // The first run has queued the webhook's copy.
                failures += pawl.run_outbox().await;
            }
            let status = if failures == 0 { 200 } else { 503 };
            pawl.mailbox.refuse(None);
            return Answer { status, headers: Default::default(), body: Default::default() };
        }
    };
    request.await
}

/// After a 503 the backend tries again. Then the change is stored and its events go out, each under
/// one id, whether or not the first try had taken effect.
pub async fn finish(flow: BackendFlow, scene: &Scene, pawl: &Pawl, answer: &Answer, status: u16) {
    let (mut answer, is_retried) = (answer.clone(), answer.status == 503);
    if is_retried {
        assert!(flow.is_delivery() || answer.refuses(503, "UNAVAILABLE").cookie().is_none());
        answer = play(flow, scene, pawl).await;
        let was_done = match flow {
            Create | Invite | Register | RegisterWithHook => "EMAIL_TAKEN",
            Delete => "NOT_FOUND",
            Password | Theft => "SESSION_ENDED",
            _ => "nothing",
        };
        assert!(answer.status == status || answer.code() == was_done, "{answer:?}");
    } else {
        answer.is(status);
    }

    let events = pawl.events().await;
    let distinct =
        events.iter().map(|it| (it["type"].as_str().unwrap(), it["id"].as_str().unwrap()));
    let (mut types, ids): (Vec<_>, Vec<_>) = BTreeSet::from_iter(distinct).into_iter().unzip();
    // To end every session twice is two changes.
    types.dedup_by(|_, _| is_retried && flow == EndSessions);
    assert_eq!(types, flow.events());
    assert!(!flow.is_delivery() || ids == [&scene.link]);
    assert!(pawl.dynamo.outbox().dump().await.is_empty());

    let ends_all =
        matches!(flow, Disable | Delete | Challenge | EndSessions | RemoveFactors | Password);
    for (tokens, has_ended) in
        [(&scene.phone, ends_all || flow == Theft), (&scene.laptop, ends_all)]
    {
        pawl.me(&tokens.access).await.is(if has_ended { 401 } else { 200 });
    }
    let user = async || shown(pawl, &scene.phone.user_id).await;
    match flow {
        DeliverToWebhook => assert!(!pawl.trail.events("webhook_sent").is_empty()),
        Create | Register | RegisterWithHook => drop(pawl.new_session("sam").await),
        Invite => assert_eq!(pawl.delivered().await, [format!("invite {SAM}")]),
        List | Find => assert_eq!(answer.body["users"], json!([user().await])),
        Show | Edit | Disable | RemoveFactors => assert_eq!(answer.body["user"], user().await),
        Delete => assert!(!json!(pawl.dynamo.dump().await).to_string().contains(PAT)),
        Sessions => assert_eq!(answer.body["sessions"].as_array().unwrap().len(), 2),
        StartSession => assert_eq!(pawl.live_sessions(&answer.tokens().access).await.len(), 3),
        Challenge => drop(answer.challenge()),
        EndSessions | Password | Theft | Deliver | DeliverInVain => {}
    }
}
