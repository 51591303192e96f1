//! `pawl users list`. It prints as it reads, since a table may hold millions.

use futures_util::{TryStreamExt, future};
use pawl_core::internal::Name;
use pawl_core::internal::accounts::{profile, times};
use pawl_core::model::Account;
use pawl_core::service::Service;
use pawl_core::time::Timestamp;

use super::describe::describe;
use crate::output::{self, Format, printable};
use crate::{Error, accounts};

const HEADER: [&str; 7] = ["ID", "ROLE", "STATE", "EMAIL", "CREATED", "LAST LOGIN", "NAME"];

pub async fn print(service: &Service, format: Format) -> Result<(), Error> {
    output::result(if format.json { "[".to_owned() } else { line(HEADER) });
    let mut separator = " ";
    accounts::all(&service.store)
        .try_for_each(|account| {
            output::result(if format.json {
                format!("{}{}", std::mem::replace(&mut separator, ","), describe(&account))
            } else {
                line_of(&account)
            });
            future::ok(())
        })
        .await?;
    if format.json {
        output::result("]");
    }
    Ok(())
}

fn line_of(account: &Account) -> String {
    let user = &account.user;
    let mark = if account.email_verified { "  (verified)" } else { "" };
    let times = times(account);
    line([
        user.id.as_str(),
        user.role.as_str(),
        if user.disabled { "disabled" } else { "enabled" },
        &format!("{}{mark}", user.email.as_str()),
        &day(times.created_at),
        &day(times.last_login_at),
        profile(account).name.as_ref().map_or("", Name::as_str),
    ])
}

/// The name comes last, so that its width or its direction of writing cannot move another column.
fn line([id, role, state, email, created, login, name]: [&str; 7]) -> String {
    let line =
        format!("{id:32}  {role:10}  {state:8}  {email:40}  {created:10}  {login:10}  {name}");
    printable(line.trim_end())
}

fn day(time: Option<Timestamp>) -> String {
    time.map(|time| format!("{:.10}", time.to_string())).unwrap_or_default()
}
