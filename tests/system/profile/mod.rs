//! A user's profile, their export, and the token of Pawl's own pages.

mod editing;
mod export;
mod last_login;
mod page_token;
pub mod scenes;

use pawl_tests::{Pawl, Request};
use serde_json::Value;

const PAT: &str = "pat@example.com";

fn edit(pawl: &Pawl, access: &str, body: Value) -> Request {
    pawl.request("PATCH", "/account").bearer(access).json(body)
}

fn export(pawl: &Pawl, access: &str) -> Request {
    pawl.get("/account/export").bearer(access)
}

/// Asks as one of Pawl's own pages does.
pub fn page_token(pawl: &Pawl, refresh: &str) -> Request {
    pawl.post("/page-token")
        .header("sec-fetch-site", "same-origin")
        .header("cookie", format!("__Secure-refreshToken={refresh}"))
}
