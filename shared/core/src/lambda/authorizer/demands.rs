//! What one API demands of a token. Its stage variables say so.
//!
//! One authorizer serves many APIs, and only an API's owner can set its stage variables. They are the
//! same for all of a stage's routes, so an answer never depends on the path.

use pawl_verify::Refusal;

use super::event::Event;
use super::principal::{Kind, Principal};
use crate::model::oauth::Scopes;
use crate::outage::Outage;

const RESOURCE: &str = "pawlResource";
const SCOPES: &str = "pawlScopes";
const ALSO_ALLOW: &str = "pawlAlsoAllow";

#[derive(Debug)]
pub(super) struct Demands<'a> {
    /// The API's resource. Without one, a token must be for `PAWL_AUDIENCE`.
    pub resource: Option<&'a str>,
    scopes: Scopes,
    /// The kinds of client that are allowed beside first-party ones.
    also_allowed: Vec<Kind>,
}

impl<'a> Demands<'a> {
    /// Reads the stage variables. A mistake in them is an outage, so that it neither opens the API
    /// nor looks like a logout.
    pub fn of(event: &'a Event) -> Result<Self, Outage> {
        let resource = variable(event, RESOURCE)?;
        // A stage variable cannot hold a space.
        let scopes = variable(event, SCOPES)?.unwrap_or_default().replace(',', " ");
        let scopes = Scopes::parse(&scopes).map_err(|invalid| mistake(SCOPES, invalid.0))?;
        let names = variable(event, ALSO_ALLOW)?.into_iter().flat_map(|list| list.split(','));
        let kind =
            |name| [Kind::ThirdParty, Kind::Machine].into_iter().find(|it| it.as_str() == name);
        let also_allowed: Vec<_> = names.map(kind).collect::<Option<_>>().ok_or_else(|| {
            mistake(ALSO_ALLOW, "It takes third-party, machine, or both with a comma between.")
        })?;
        if resource.is_none() && !also_allowed.is_empty() {
            return Err(mistake(ALSO_ALLOW, &format!("It needs {RESOURCE}.")));
        }
        Ok(Self { resource, scopes, also_allowed })
    }

    /// Judges the holder of a token that is valid for this API.
    pub fn check(&self, principal: &Principal) -> Result<(), Refusal> {
        let is_allowed = |kind| kind == Kind::FirstParty || self.also_allowed.contains(&kind);
        if !principal.client_kind().is_none_or(is_allowed) {
            return Err(Refusal::Client);
        }
        if !principal.scopes.covers(&self.scopes) {
            return Err(Refusal::Scope { needed: self.scopes.to_string() });
        }
        Ok(())
    }
}

/// Returns a stage variable. It refuses a near miss such as `PAWL_SCOPE`, because a demand that was
/// ignored would leave the API open.
fn variable<'a>(event: &'a Event, name: &str) -> Result<Option<&'a str>, Outage> {
    let stem = |name: &str| name.to_lowercase().replace('_', "").trim_end_matches('s').to_owned();
    let mut found = None;
    for (given, value) in event.stage_variables().filter(|(given, _)| stem(given) == stem(name)) {
        if given != name {
            return Err(mistake(given, &format!("Its name must be {name}.")));
        }
        found = Some(value).filter(|value| !value.is_empty());
    }
    Ok(found)
}

fn mistake(name: &str, cause: &str) -> Outage {
    Outage::new("reading the API's stage variables", format!("{name} is wrong. {cause}"))
}
