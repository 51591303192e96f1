//! The flows of mail, for the fault matrix.

use MailFlow::*;
use pawl_core::flows::mail::Undelivered;
use pawl_tests::{Answer, PASSWORD, Pawl, Tokens, token_of};
use serde_json::json;

use super::{MailedCode, NEW_PASSWORD, PAT, SAM, follow, link_for};
use crate::flows::Scene;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MailFlow {
    /// For a reset. A sign-up and a login link take the same path.
    Ask,
    AskToVerify,
    AskToChange,
    Inspect,
    SignUp,
    Reset,
    /// The address's first proof.
    LogIn,
    Verify,
    Change,
    /// Of a verified email, so it can be undone.
    ChangeWithUndo,
    Undo,
    Show,
    Delete,
    Password,
    Theft,
    TheftEndingAll,
    DeliverLink,
    /// Of a change from an address that was not verified, so it sweeps and is counted.
    DeliverNotice,
    DeliverUndo,
    DeliverInVain,
    AskForCode,
    DeliverCode,
    /// A reset and a login with a code go on as they do with a link.
    SignUpByCode,
    WrongCode,
}

impl MailFlow {
    pub fn is_delivery(self) -> bool {
        matches!(self, DeliverCode | DeliverLink | DeliverNotice | DeliverUndo | DeliverInVain)
    }

    /// Of the link that it takes.
    fn purpose(self) -> Option<&'static str> {
        match self {
            SignUp => Some("signup"),
            Reset | Inspect => Some("reset"),
            LogIn => Some("login"),
            Verify => Some("verify"),
            Change | ChangeWithUndo | Undo | DeliverNotice | DeliverUndo => Some("change"),
            _ => None,
        }
    }

    /// The mails that it must leave, in alphabetical order.
    fn mails(self) -> &'static [&'static str] {
        match self {
            Ask | DeliverLink | DeliverInVain => &["reset"],
            AskForCode | DeliverCode => &["reset_code"],
            AskToVerify => &["verify"],
            AskToChange => &["change"],
            Reset | Password => &["password_changed"],
            LogIn => &["password_removed"],
            Change | DeliverNotice => &["email_changed"],
            ChangeWithUndo | DeliverUndo => &["undo"],
            Undo => &["email_changed", "password_changed"],
            Delete => &["account_deleted"],
            Theft | TheftEndingAll => &["theft"],
            Inspect | SignUp | Verify | Show | SignUpByCode | WrongCode => &[],
        }
    }
}

/// Returns the token of the flow's link, or its challenge and its code with a space between.
pub async fn prepare(flow: MailFlow, pawl: &Pawl, pat: &Tokens) -> String {
    if matches!(flow, ChangeWithUndo | Undo | DeliverUndo) {
        follow(pawl, "verify", pat, &link_for(pawl, "verify", pat).await).await.is(200);
    }
    let link = match flow.purpose() {
        Some(purpose) => link_for(pawl, purpose, pat).await,
        None => String::new(),
    };
    match flow {
        DeliverLink | DeliverInVain => drop(pawl.ask("/password/forgot", PAT).await.is(202)),
        DeliverNotice | DeliverUndo => drop(pawl.confirm_email(&pat.access, &link).await.is(200)),
        DeliverCode => {
            pawl.deliver().await;
            return MailedCode::ask(pawl, "/password/forgot", PAT).await.challenge + " ";
        }
        SignUpByCode | WrongCode => {
            let MailedCode { challenge, code } = MailedCode::get(pawl, "/signup", SAM).await;
            return format!("{challenge} {code}");
        }
        Undo => {
            pawl.confirm_email(&pat.access, &link).await.is(200);
            return token_of(&pawl.deliver().await[0]);
        }
        _ => {}
    }
    link
}

fn code_of(scene: &Scene) -> MailedCode {
    let (challenge, code) = scene.link.split_once(' ').unwrap();
    MailedCode { challenge: challenge.to_owned(), code: code.to_owned() }
}

pub async fn play(flow: MailFlow, scene: &Scene, pawl: &Pawl) -> Answer {
    let access = &scene.phone.access;
    match flow {
        Ask => pawl.ask("/password/forgot", PAT).await,
        AskForCode => {
            pawl.post("/password/forgot").json(json!({ "email": PAT, "method": "code" })).await
        }
        SignUpByCode => code_of(scene).send(pawl, "/signup/confirm", json!({})).await,
        WrongCode => code_of(scene).wrong().inspect(pawl).await,
        AskToVerify => pawl.post("/email/verify").bearer(access).await,
        AskToChange => pawl.change_email(access, SAM).await,
        Inspect => pawl.inspect(&scene.link).await,
        Undo => {
            let body = json!({ "token": scene.link, "newPassword": NEW_PASSWORD });
            pawl.post("/email/undo").json(body).await
        }
        SignUp | Reset | LogIn | Verify | Change | ChangeWithUndo => {
            follow(pawl, flow.purpose().unwrap(), &scene.phone, &scene.link).await
        }
        Show => pawl.get("/account").bearer(access).await,
        Delete => pawl.delete_account(access).await,
        Password => pawl.change_password(access, PASSWORD, NEW_PASSWORD).await,
        Theft | TheftEndingAll => pawl.refresh(&scene.spent).await,
        DeliverCode | DeliverLink | DeliverNotice | DeliverUndo | DeliverInVain => {
            pawl.mailbox.refuse((flow == DeliverInVain).then(|| Undelivered::for_good("refused")));
            let status = if pawl.run_outbox().await == 0 { 200 } else { 503 };
            pawl.mailbox.refuse(None);
            Answer { status, headers: Default::default(), body: Default::default() }
        }
    }
}

/// After a 503 the client tries again. Then the change is stored and its mail goes out, whether or
/// not the first try had taken effect.
pub async fn finish(flow: MailFlow, scene: &Scene, pawl: &Pawl, answer: &Answer, status: u16) {
    let mut answer = answer.clone();
    if answer.status == 503 {
        assert!(flow.is_delivery() || answer.refuses(503, "UNAVAILABLE").cookie().is_none());
        answer = play(flow, scene, pawl).await;
        let was_done = matches!(answer.code(), "LINK_INVALID" | "SESSION_ENDED");
        assert!(answer.status == status || was_done, "{answer:?}");
    } else {
        answer.is(status);
    }

    let letters = pawl.deliver().await;
    let mut topics: Vec<_> = letters.iter().map(|letter| letter.topic.as_str()).collect();
    topics.sort();
    topics.dedup();
    assert_eq!(topics, flow.mails());
    assert!(pawl.dynamo.outbox().dump().await.is_empty());
    for letter in letters.iter().filter(|letter| letter.link.is_some()) {
        pawl.inspect(&token_of(letter)).await.is(200);
    }
    if flow == DeliverCode {
        for letter in &letters {
            code_of(scene).with(letter.code.as_ref().unwrap()).inspect(pawl).await.is(200);
        }
    }
    if matches!(flow, SignUpByCode | WrongCode) {
        code_of(scene).inspect(pawl).await.is(if flow == WrongCode { 200 } else { 400 });
    }
    if flow.purpose().is_some() {
        pawl.inspect(&scene.link).await.is(if flow == Inspect { 200 } else { 400 });
    }

    let ends_all = matches!(flow, Reset | Undo | LogIn | Delete | Password | TheftEndingAll);
    for (tokens, has_ended) in
        [(&scene.phone, ends_all || flow == Theft), (&scene.laptop, ends_all)]
    {
        pawl.me(&tokens.access).await.is(if has_ended { 401 } else { 200 });
    }
    match flow {
        SignUp | SignUpByCode | LogIn if answer.status == status => {
            pawl.refresh(&answer.tokens().refresh).await.is(200);
        }
        SignUp => drop(pawl.login(SAM, NEW_PASSWORD).await.is(200)),
        Reset | Undo | Password => drop(pawl.login(PAT, NEW_PASSWORD).await.is(200)),
        Verify | Change | ChangeWithUndo => {
            let account = pawl.account(&scene.phone.access).await;
            assert!(
                account["emailVerified"] == true
                    && (account["user"]["email"] == SAM) == (flow != Verify)
            );
        }
        Delete => assert!(pawl.dynamo.items("S#").await.is_empty()),
        _ => {}
    }
}
