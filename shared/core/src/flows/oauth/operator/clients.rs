//! Managing clients and their secrets.

use std::sync::atomic::{AtomicBool, Ordering};

use zeroize::Zeroizing;

use super::write_and_audit;
use crate::audit::{Entry, Name};
use crate::error::Error;
use crate::flows::Call;
use crate::flows::account::changes;
use crate::model::Digest;
use crate::model::oauth::{Client, ClientKey, StoredSecret};
use crate::outage::Outage;
use crate::random;
use crate::rules::oauth::registration::{self, Fields};

const CLIENT_CREATED: Name = Name("client_created", None);
const CLIENT_CHANGED: Name = Name("client_changed", None);
const CLIENT_DELETED: Name = Name("client_deleted", None);
const SECRET_ADDED: Name = Name("client_secret_added", None);
const SECRET_RETIRED: Name = Name("client_secret_retired", None);

const NO_CLIENT: Error = Error::NotFound("client");
const MAX_SECRETS: usize = 2;
/// How many of a secret's 64 hex digits are its id. The other 224 bits stay secret.
const SECRET_ID_DIGITS: usize = 8;

/// A secret that has just been generated. Pawl can never show it again.
pub type NewSecret = Zeroizing<String>;

/// Creates a client, with a secret unless it is public.
pub async fn create(
    call: &Call<'_>,
    fields: &Fields,
) -> Result<(Client, Option<NewSecret>), Error> {
    let mut client = Client {
        id: hex::encode(random::bytes::<16>()?),
        metadata: registration::client::new(fields)?,
        secrets: Vec::new(),
        created_at: call.now(),
    };
    let (secret, stored) =
        (!client.is_public()).then(|| generate_secret(call)).transpose()?.unzip();
    client.secrets.extend(stored);
    let write = async { Ok(call.store.create_client(&client).await?) };
    write_and_audit(call, CLIENT_CREATED.entry().detail(&client.id), write).await?;
    Ok((client, secret))
}

/// Lists all clients, oldest first.
pub async fn list(call: &Call<'_>) -> Result<Vec<Client>, Error> {
    let mut clients = call.store.clients().await?;
    clients.sort_by_key(|client| client.created_at);
    Ok(clients)
}

pub async fn find(call: &Call<'_>, id: &str) -> Result<Client, Error> {
    call.store.client(ClientKey::of(id)).await?.ok_or(NO_CLIENT)
}

/// Changes the given fields of a client's metadata, and keeps the others.
pub async fn edit(call: &Call<'_>, id: &str, edit: &Fields) -> Result<Client, Error> {
    let fields = Vec::from_iter(edit.keys().map(String::as_str)).join(",");
    let detail = format!("{id} {fields}");
    change(call, id, CLIENT_CHANGED.entry().detail(detail.trim_end()), |client, _| {
        client.metadata = registration::client::edited(&client.metadata, edit)?;
        Ok(())
    })
    .await
}

/// Deletes a client. Its grants stay until they expire, and nobody can use them.
pub async fn delete(call: &Call<'_>, id: &str) -> Result<Client, Error> {
    let client = find(call, id).await?;
    let write = async { Ok(call.store.delete_client(client.key(), call.now()).await?) };
    write_and_audit(call, CLIENT_DELETED.entry().detail(id), write).await?;
    Ok(client)
}

/// Gives a client a second secret. It never drops one to make room, because Pawl cannot know which
/// secret the app has.
pub async fn add_secret(call: &Call<'_>, id: &str) -> Result<(Client, NewSecret), Error> {
    let (secret, stored) = generate_secret(call)?;
    let detail = format!("{id} {}", stored.id);
    let added = change(call, id, SECRET_ADDED.entry().detail(&detail), |client, _| {
        if client.has_secret(&secret) {
            return Ok(());
        }
        if client.is_public() {
            return Err(refusal("The client is public, and has no secret."));
        }
        if client.secrets.len() >= MAX_SECRETS {
            return Err(refusal(
                "The client has two secrets. First retire the one that is not in use.",
            ));
        }
        client.secrets.push(stored.clone());
        Ok(())
    });
    Ok((added.await?, secret))
}

/// Removes one of a client's two secrets. The caller names it, so that a retry cannot remove the
/// other.
pub async fn retire_secret(call: &Call<'_>, id: &str, secret_id: &str) -> Result<Client, Error> {
    let detail = format!("{id} {secret_id}");
    change(call, id, SECRET_RETIRED.entry().detail(&detail), |client, may_be_stored| {
        match client.secrets.iter().position(|secret| secret.id == secret_id) {
            None if may_be_stored => {}
            None => return Err(Error::NotFound("secret")),
            Some(_) if client.secrets.len() == 1 => {
                return Err(refusal("This is the client's only secret. First add another."));
            }
            Some(index) => drop(client.secrets.remove(index)),
        }
        Ok(())
    })
    .await
}

/// Reads a client, applies a change and stores the result. It starts again if another change came
/// between. `apply` is then told that its own change may have been stored before that other one.
async fn change(
    call: &Call<'_>,
    id: &str,
    entry: Entry<'_>,
    apply: impl Fn(&mut Client, bool) -> Result<(), Error>,
) -> Result<Client, Error> {
    let has_tried = AtomicBool::new(false);
    changes::retry_if_overtaken(|| async {
        let found = call.store.client_to_change(ClientKey::of(id)).await?;
        let (mut client, revision) = found.ok_or(NO_CLIENT)?;
        apply(&mut client, has_tried.swap(true, Ordering::Relaxed))?;
        let write = async {
            changes::stored_or_overtaken(call, call.store.replace_client(&client, revision).await)
        };
        write_and_audit(call, entry, write).await?;
        Ok(client)
    })
    .await
}

/// A secret is hex, so that it reads the same whether or not a library encodes it for Basic.
fn generate_secret(call: &Call<'_>) -> Result<(NewSecret, StoredSecret), Outage> {
    let secret = Zeroizing::new(hex::encode(random::bytes::<32>()?));
    let id = secret.chars().take(SECRET_ID_DIGITS).collect();
    let stored = StoredSecret { id, digest: Digest::of(&secret), created_at: call.now() };
    Ok((secret, stored))
}

fn refusal(cause: &str) -> Error {
    Error::InvalidRequest(cause.to_owned())
}
