//! Mail and the account: guarantees 9, 10, 11 and 13.

mod account;
mod asking;
mod code_guessing;
mod codes;
mod languages;
mod links;
mod outbox;
mod ownership;
mod passwordless;
pub mod scenes;

use pawl_core::flows::Call;
use pawl_core::flows::mail::operator::invite;
use pawl_tests::{Answer, PASSWORD, Pawl, Request, Tokens, token_of};
use serde_json::{Value, json};

use crate::flows::NEW_PASSWORD;

const PAT: &str = "pat@example.com";
const SAM: &str = "sam@example.com";
pub const CODES: (&str, &str) =
    ("PAWL_EMAIL_CODE_SECRET", "the secret of the codes in the tests of Pawl");
const PURPOSES: [&str; 6] = ["signup", "invite", "reset", "login", "verify", "change"];

/// Signs `email` up by mail, so that the address is verified.
async fn signed_up(pawl: &Pawl, email: &str) -> Tokens {
    pawl.confirm_sign_up(&pawl.link(pawl.ask("/signup", email)).await, PASSWORD).await.tokens()
}

/// A link for Pat, whose session is `pat`. A sign-up, an invitation and a change are for Sam's address.
async fn link_for(pawl: &Pawl, purpose: &str, pat: &Tokens) -> String {
    let request = match purpose {
        "signup" => pawl.ask("/signup", SAM),
        "reset" => pawl.ask("/password/forgot", PAT),
        "login" => pawl.ask("/login/email", PAT),
        "verify" => pawl.post("/email/verify").bearer(&pat.access),
        "change" => pawl.change_email(&pat.access, SAM),
        _ => {
            let call = Call::unhurried(&pawl.service);
            invite(&call, SAM.parse().unwrap(), None, "staff".parse().unwrap()).await.unwrap();
            return token_of(&pawl.deliver().await[0]);
        }
    };
    pawl.link(request).await
}

/// Sends a token to the route of `purpose`.
async fn follow(pawl: &Pawl, purpose: &str, pat: &Tokens, token: &str) -> Answer {
    match purpose {
        "signup" => pawl.confirm_sign_up(token, NEW_PASSWORD).await,
        "reset" | "invite" => pawl.reset(token, NEW_PASSWORD).await,
        "login" => pawl.confirm_login(token).await,
        _ => pawl.confirm_email(&pat.access, token).await,
    }
}

/// A challenge, and a code to go with it.
#[derive(Clone)]
struct MailedCode {
    challenge: String,
    code: String,
}

impl MailedCode {
    /// Asks for a code at `path`, and delivers nothing. The code is a guess.
    async fn ask(pawl: &Pawl, path: &str, email: &str) -> Self {
        let answer = pawl.post(path).json(json!({ "email": email, "method": "code" })).await;
        Self { challenge: answer.is(202).text("challenge"), code: "00000000".to_owned() }
    }

    /// Asks for a code at `path`, and reads it from the mail.
    async fn get(pawl: &Pawl, path: &str, email: &str) -> Self {
        pawl.deliver().await;
        let asked = Self::ask(pawl, path, email).await;
        let [letter] = &pawl.deliver().await[..] else { panic!("not one mail came") };
        assert!(letter.link.is_none() && letter.help_url.is_none());
        asked.with(letter.code.as_ref().unwrap())
    }

    fn with(&self, code: &str) -> Self {
        Self { challenge: self.challenge.clone(), code: code.to_owned() }
    }

    fn wrong(&self) -> Self {
        self.with(if self.code == "11111111" { "22222222" } else { "11111111" })
    }

    /// Sends the code to `path`, with the other fields of `body`.
    fn send(&self, pawl: &Pawl, path: &str, mut body: Value) -> Request {
        body["challenge"] = json!(self.challenge);
        body["emailCode"] = json!(self.code);
        pawl.post(path).json(body)
    }

    fn log_in(&self, pawl: &Pawl) -> Request {
        self.send(pawl, "/login/email/confirm", json!({}))
    }

    fn reset(&self, pawl: &Pawl, password: &str) -> Request {
        self.send(pawl, "/password/reset", json!({ "newPassword": password }))
    }

    fn inspect(&self, pawl: &Pawl) -> Request {
        self.send(pawl, "/link", json!({}))
    }
}
