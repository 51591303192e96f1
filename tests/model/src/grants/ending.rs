//! Pushes an ending down to its grants, step for step as in `flows/grant_ending.rs`. A request does
//! this itself, and the outbox does it again.

use pawl_core::internal::grant_rules::{
    Effect, GrantSummary, GrantTarget, Reach, effect_of_ending,
};
use pawl_core::internal::oauth::ClientKey;

use super::state::{GrantRow, State, browser_id, line, time};
use super::witness::{self, Cause};
use super::{Action, App, NEVER, Sight, Without, World};
use crate::table::Tick;

/// An ending, and how far its work has come.
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct Sweep {
    pub target: Target,
    /// Only the witness uses this.
    pub cause: Cause,
    /// The grants that are still to be ended, with one bit for each. It is `None` before the query.
    listed: Option<u8>,
}

#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub enum Target {
    OnlineGrantsOf(usize),
    AllGrantsOf(usize),
    /// The third party's grants, after a withdrawal at this time.
    ThirdParty(Tick),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    List,
    End(usize),
}

pub fn actions(state: &State, actions: &mut Vec<Action>) {
    for (index, sweep) in state.outbox.iter().enumerate() {
        actions.extend(sweep.steps().map(|step| Action::Outbox(index, step)));
    }
}

pub fn step_of_outbox(world: &World, state: &mut State, index: usize, step: Step) {
    let sweep = state.outbox.remove(index);
    if let Step::End(grant) = step {
        world.note(!state.grants[grant].row.ended, Sight::OutboxEndsAGrant);
    }
    let rest = sweep.advance(world, state, step);
    state.outbox.extend(rest);
}

impl Sweep {
    pub fn new(target: Target, cause: Cause) -> Self {
        Self { target, cause, listed: None }
    }

    pub fn queue(self, world: &World, state: &mut State) {
        if world.has(Without::Outbox) {
            state.outbox.push(self);
        }
    }

    /// Lists the possible next steps. The grants are ended in parallel, and so in any order.
    pub fn steps(&self) -> impl Iterator<Item = Step> {
        let listed = self.listed.unwrap_or(0);
        let endings = (0..8).filter(move |grant| listed & 1 << grant != 0).map(Step::End);
        self.listed.is_none().then_some(Step::List).into_iter().chain(endings)
    }

    /// Takes one step, and returns the work that remains.
    pub fn advance(self, world: &World, state: &mut State, step: Step) -> Option<Self> {
        let listed = match step {
            Step::List => (state.grants.iter().enumerate())
                .filter(|(_, grant)| !grant.row.ended && self.reaches(world, grant))
                .fold(0, |bits, (index, _)| bits | 1 << index),
            Step::End(grant) => {
                witness::ends(world, state, self.cause, grant);
                state.grants[grant].row.ended = true;
                self.listed? & !(1 << grant)
            }
        };
        if listed == 0 {
            state.witness.complete(self.cause);
        }
        (listed != 0).then_some(Self { listed: Some(listed), ..self })
    }

    fn reaches(&self, world: &World, grant: &GrantRow) -> bool {
        let of_browser = |browser, reach| (GrantTarget::Browser(browser_id(browser), reach), 0);
        let (target, at) = match self.target {
            Target::OnlineGrantsOf(browser) => of_browser(browser, Reach::Online),
            Target::AllGrantsOf(browser) => of_browser(browser, Reach::All),
            Target::ThirdParty(at) => (
                GrantTarget::Client(ClientKey::of(App::ThirdParty.client_id())),
                if world.has(Without::TimeOfTheWithdrawal) { at } else { NEVER },
            ),
        };
        let consented_at = grant.consented_at.filter(|_| world.has(Without::TimeOfTheConsent));
        let summary = GrantSummary {
            line: line(&grant.row),
            browser: browser_id(grant.browser),
            client_id: grant.app.client_id(),
            is_offline: grant.app == App::Offline,
            created_at: time(grant.created_at),
            consented_at: consented_at.map(time),
        };
        effect_of_ending(&world.users[0], target, time(at), summary) == Effect::EndAndNotify
    }
}
