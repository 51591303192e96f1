//! An authorization, step for step as in `flows/access/cookie.rs` and `flows/oauth/give.rs`.

use pawl_core::internal::grant_rules::{Shown, Standing, decide_on_cookie};

use super::{POLICY, cookie_of, logout};
use crate::grants::state::{Consent, Cookie, GrantRow, READ, State, WRITE, line, time};
use crate::grants::witness::{self, Cause};
use crate::grants::{App, Authorization, Sender, Sight, Without, World};

#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub struct Phase {
    session: usize,
    grant: GrantRow,
    /// This is `None` until a third party's consent has been read.
    consent: Option<ConsentUse>,
    is_click: bool,
}

#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
enum ConsentUse {
    NotNeeded,
    Earlier(Consent),
    Extended(Consent),
    First(Consent),
}

/// Checks the cookie without spending it.
pub fn start(
    world: &World,
    state: &mut State,
    sender: Sender,
    asked: Authorization,
) -> super::Phase {
    let Cookie { session, token } = cookie_of(state, sender);
    let found = *state.session(session);
    if !world.is_live(&found.row, state.stamp, state.clock) {
        return super::Phase::Over;
    }
    let shown = Shown {
        generation: token.generation.into(),
        digest: token.digest(),
        arrived: time(state.clock),
        yields: found.row.turn.map(|last| token.successor(last.salt).digest()),
    };
    let standing = if world.has(Without::CheckOfTheCookie) {
        decide_on_cookie(&POLICY, &shown, &line(&found.row))
    } else {
        Standing::SignedIn
    };
    witness::judge_cookie(world, state, token, &found.row, standing);
    match standing {
        Standing::SignedIn => {}
        Standing::Reused(_) => return logout::of_session(Cause::ReusedSession(session)),
        Standing::Stale | Standing::Superseded | Standing::Foreign => return super::Phase::Over,
    }
    let (app, scopes) = match asked {
        Authorization::Silent(app) => (app, READ),
        Authorization::Click => (App::ThirdParty, WRITE),
    };
    let browser = found.browser.unwrap_or(session);
    let grant = GrantRow { scopes, browser, ..GrantRow::new(app, found.row.stamp, state.clock) };
    let consent = (app != App::ThirdParty).then_some(ConsentUse::NotNeeded);
    let is_click = asked == Authorization::Click;
    super::Phase::Authorizing(Phase { session, grant, consent, is_click })
}

pub fn advance(world: &World, state: &mut State, phase: Phase) -> super::Phase {
    let next = match phase.consent {
        None => read_consent(state, phase),
        Some(consent) => create_grant(world, state, phase, consent),
    };
    next.map_or(super::Phase::Over, super::Phase::Authorizing)
}

fn read_consent(state: &State, phase: Phase) -> Option<Phase> {
    let GrantRow { scopes, row, .. } = phase.grant;
    let earlier = state.consent.filter(|consent| consent.stamp == row.stamp);
    let consent = match earlier {
        Some(it) if phase.is_click => {
            ConsentUse::Extended(Consent { scopes: it.scopes | scopes, ..it })
        }
        None if phase.is_click => first_consent(state, phase),
        _ => ConsentUse::Earlier(earlier.filter(|it| it.scopes & scopes == scopes)?),
    };
    Some(phase.resting_on(state, consent))
}

fn first_consent(state: &State, phase: Phase) -> ConsentUse {
    let GrantRow { scopes, row, .. } = phase.grant;
    ConsentUse::First(Consent { scopes, stamp: row.stamp, created_at: state.clock })
}

/// Runs the transaction of `Store::create_grant`, and returns the next try if there is one.
fn create_grant(
    world: &World,
    state: &mut State,
    phase: Phase,
    consent: ConsentUse,
) -> Option<Phase> {
    if state.session(phase.session).row.ended && world.has(Without::ConditionOnTheSession) {
        world.note(true, Sight::AuthorizationLosesToAnEnding);
        return None;
    }
    let is_stored = |read: Consent| {
        state.consent.is_some_and(|stored| {
            stored.stamp == read.stamp
                && (stored.created_at == read.created_at
                    || !world.has(Without::IdentityOfTheConsent))
        })
    };
    match consent {
        ConsentUse::Earlier(it) if !is_stored(it) && world.has(Without::ConditionOnTheConsent) => {
            world.note(true, Sight::AuthorizationLosesToAWithdrawal);
            return None;
        }
        ConsentUse::Extended(it)
            if !is_stored(it) && world.has(Without::ConditionOnAnExtendedConsent) =>
        {
            return Some(phase.resting_on(state, first_consent(state, phase)));
        }
        ConsentUse::Extended(it) | ConsentUse::First(it) => state.consent = Some(it),
        ConsentUse::NotNeeded | ConsentUse::Earlier(_) => {}
    }
    if world.has(Without::MarkOnTheSession) {
        state.session(phase.session).browser = Some(phase.grant.browser);
    }
    let origin = witness::created(world, state, &phase.grant, phase.session, phase.is_click);
    state.add_grant(GrantRow { origin, ..phase.grant });
    None
}

impl Phase {
    /// Builds the grant anew, at the present time and with this consent.
    fn resting_on(self, state: &State, consent: ConsentUse) -> Self {
        let GrantRow { app, row, scopes, browser, .. } = self.grant;
        let consented_at = match consent {
            ConsentUse::NotNeeded => None,
            ConsentUse::Earlier(it) | ConsentUse::Extended(it) | ConsentUse::First(it) => {
                Some(it.created_at)
            }
        };
        let new = GrantRow::new(app, row.stamp, state.clock);
        let grant = GrantRow { scopes, browser, consented_at, ..new };
        Self { grant, consent: Some(consent), ..self }
    }
}
