//! Managing resources.

use std::sync::atomic::{AtomicBool, Ordering};

use super::write_and_audit;
use crate::audit::Name;
use crate::error::Error;
use crate::flows::Call;
use crate::flows::account::changes;
use crate::model::oauth::Resource;
use crate::rules::oauth::registration::{self, Fields};

const RESOURCE_CREATED: Name = Name("resource_created", None);
const RESOURCE_CHANGED: Name = Name("resource_changed", None);
const RESOURCE_DELETED: Name = Name("resource_deleted", None);

const NO_RESOURCE: Error = Error::NotFound("resource");

pub async fn create(call: &Call<'_>, fields: &Fields) -> Result<Resource, Error> {
    let issuer = call.settings.issuer.trim_end_matches('/');
    let reserved =
        [issuer.to_owned(), call.settings.audience.clone(), format!("{issuer}/oauth/userinfo")];
    let new = registration::resource::new(fields, &reserved)?;
    change(call, &new.uri, RESOURCE_CREATED, |stored, may_be_stored| match stored {
        Some(stored) if !(may_be_stored && *stored == new) => Err(Error::ResourceTaken),
        _ => Ok(Some(new.clone())),
    })
    .await?;
    Ok(new)
}

/// Lists all resources, in the order of their URIs.
pub async fn list(call: &Call<'_>) -> Result<Vec<Resource>, Error> {
    Ok(call.store.resources().await?)
}

pub async fn find(call: &Call<'_>, uri: &str) -> Result<Resource, Error> {
    list(call).await?.into_iter().find(|resource| resource.is_named_by(uri)).ok_or(NO_RESOURCE)
}

/// Changes the given fields of a resource, and keeps the others.
pub async fn edit(call: &Call<'_>, uri: &str, edit: &Fields) -> Result<Resource, Error> {
    let edited = change(call, uri, RESOURCE_CHANGED, |stored, _| {
        Ok(Some(registration::resource::edited(stored.ok_or(NO_RESOURCE)?, edit)?))
    });
    edited.await?.ok_or(NO_RESOURCE)
}

/// Deletes a resource. A client that lists it goes on doing so, because an empty list would allow
/// that client every resource.
pub async fn delete(call: &Call<'_>, uri: &str) -> Result<Resource, Error> {
    let resource = find(call, uri).await?;
    change(call, &resource.uri, RESOURCE_DELETED, |_, _| Ok(None)).await?;
    Ok(resource)
}

/// Reads a resource, and stores what `decide` puts in its place. It starts again if another change
/// came between. `decide` is then told that its own change may have been stored before that one.
async fn change(
    call: &Call<'_>,
    uri: &str,
    event: Name,
    decide: impl Fn(Option<&Resource>, bool) -> Result<Option<Resource>, Error>,
) -> Result<Option<Resource>, Error> {
    let has_tried = AtomicBool::new(false);
    changes::retry_if_overtaken(|| async {
        let (all, revision) = call.store.resources_to_change().await?;
        let before = all.iter().find(|resource| resource.is_named_by(uri));
        let after = decide(before, has_tried.swap(true, Ordering::Relaxed))?;
        if before.is_none() && after.is_some() && all.len() >= Resource::MAX_COUNT {
            let cause = "There are 100 resources, which is the limit. Delete one first.";
            return Err(Error::InvalidRequest(cause.to_owned()));
        }
        let write = async {
            let is_stored = call.store.replace_resource(uri, after.as_ref(), revision).await;
            changes::stored_or_overtaken(call, is_stored)
        };
        write_and_audit(call, event.entry().detail(uri), write).await?;
        Ok(after)
    })
    .await
}
