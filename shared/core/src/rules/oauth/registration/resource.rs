//! What a resource may be.

use std::collections::BTreeMap;

use super::{Fault, Fields, demand, merge, read, read_name, uris};
use crate::model::Name;
use crate::model::oauth::{Resource, Scopes};

const MAX_SCOPE_BYTES: usize = 64;

/// Checks a new resource. `reserved` are the audiences of Pawl's other tokens. A resource with such
/// a URI would give third parties tokens that are good there.
pub(crate) fn new(fields: &Fields, reserved: &[String]) -> Result<Resource, Fault> {
    let missing = |field| Fault::new(field, "is missing");
    let uri: String = read(fields, "resource", "a string")?.ok_or_else(|| missing("resource"))?;
    uris::check_resource(&uri).map_err(|cause| Fault::new("resource", cause))?;
    let name = read_name(fields, "name")?.ok_or_else(|| missing("name"))?;
    let resource = Resource { uri, name, scopes: read_scopes(fields)? };
    demand(
        !reserved.iter().any(|uri| resource.is_named_by(uri)),
        "resource",
        "must differ from the issuer, from PAWL_AUDIENCE and from the userinfo URL",
    )?;
    Ok(resource)
}

/// Checks an edit, and returns the resource after it. `scopes` replaces all the scopes.
pub(crate) fn edited(stored: &Resource, edit: &Fields) -> Result<Resource, Fault> {
    let edited = new(&merge(stored, edit, &[])?, &[])?;
    demand(edited.uri == stored.uri, "resource", "cannot change. Create another resource")?;
    Ok(edited)
}

fn read_scopes(fields: &Fields) -> Result<BTreeMap<String, String>, Fault> {
    let shape = "an object with a description for each scope";
    let given: BTreeMap<String, String> = read(fields, "scopes", shape)?.unwrap_or_default();
    demand(given.len() <= Scopes::MAX_COUNT, "scopes", "may have at most 64 entries")?;
    let mut scopes = BTreeMap::new();
    for (scope, description) in given {
        check_scope(&scope)?;
        let description = Name::parse(&description).map_err(|_| {
            let cause = format!("must describe {scope} in one line of 1 to 128 characters");
            Fault::new("scopes", &cause)
        })?;
        scopes.insert(scope, description.as_str().to_owned());
    }
    Ok(scopes)
}

fn check_scope(scope: &str) -> Result<(), Fault> {
    let is_well_formed = (1..=MAX_SCOPE_BYTES).contains(&scope.len())
        && !scope.contains(' ')
        && Scopes::parse(scope).is_ok();
    demand(
        is_well_formed,
        "scopes",
        "must have names of 1 to 64 ASCII characters, with no space, quotation mark or backslash",
    )?;
    let is_standard = Scopes::STANDARD.contains(&scope) || Scopes::IGNORED.contains(&scope);
    demand(!is_standard, "scopes", &format!("cannot have {scope}, which belongs to OpenID Connect"))
}
