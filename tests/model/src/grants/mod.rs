//! The OAuth grants of one browser, with their clients, a thief and the outbox.
//!
//! Each step is one call to the table, in the order of the real flow, and the production rules make
//! the decisions. `client` sends the token requests that `chain` serves. `browser` has the requests
//! that carry the session's cookie, and `ending` pushes an ending down to the grants. The `witness`
//! judges the outcomes by the guarantees.

mod browser;
mod chain;
mod client;
mod ending;
mod scenario;
mod state;
mod witness;

use std::collections::BTreeSet;
use std::sync::Mutex;
use std::time::Duration;

use pawl_core::model::{Email, User};
use pawl_core::password::PasswordHash;
use pawl_core::rules::lifetime::Lifetime;
pub use scenario::{App, Authorization, Event, Request, Scenario, Sender, Start, Without};
use state::State;
use stateright::{Checker, HasDiscoveries, Model, Property};
pub use witness::{Guarantee, Sight};

use crate::table::{self, Row, Tick};

/// The length of a tick. The production rules measure a burst in seconds, so it matters.
const TICK: Duration = Duration::from_secs(5);
/// A grant's grace period. It is shorter than a real one, and still longer than a burst.
const GRACE: Tick = 4;
const CODE_LIFETIME: Tick = 2;
/// Nothing but a code expires before the clock stops.
const NEVER: Tick = 100;
const LIFETIME: Lifetime = Lifetime { idle: span(NEVER), absolute: span(NEVER) };

#[derive(Debug)]
pub struct Report {
    pub states: usize,
    /// A broken guarantee, with the steps that break it.
    pub counterexample: Option<(Guarantee, String)>,
    pub seen: BTreeSet<Sight>,
}

/// Explores every state, or until a guarantee breaks.
pub fn check(scenario: Scenario, without: Option<Without>) -> Report {
    let email = Email::parse("pat@example.com").unwrap();
    let user = User::new(email, PasswordHash::decoy()).unwrap();
    let users = [0, 1].map(|stamp| User { stamp: table::stamp(stamp), ..user.clone() });
    let world = World { scenario, without, users, seen: Mutex::default() };
    let checker = world.checker().finish_when(HasDiscoveries::AnyFailures).spawn_bfs().join();
    let counterexample = checker.discoveries().into_values().next().map(|path| {
        let broken = path.last_state().witness.broken.unwrap();
        (broken, format!("{:?}", path.into_actions()))
    });
    let seen = checker.model().seen.lock().unwrap().clone();
    Report { states: checker.unique_state_count(), counterexample, seen }
}

const fn span(ticks: Tick) -> Duration {
    Duration::from_secs(TICK.as_secs() * ticks as u64)
}

struct World {
    scenario: Scenario,
    without: Option<Without>,
    /// The user before and after a logout-all, indexed by stamp.
    users: [User; 2],
    seen: Mutex<BTreeSet<Sight>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Action {
    Tick,
    Client(client::Step),
    /// A step of the token request at this index.
    Chain(usize, chain::Step),
    /// A step of the scenario's event at this index.
    Browser(usize, Event, browser::Step),
    /// A step of the outbox's work on its item at this index.
    Outbox(usize, ending::Step),
}

impl World {
    fn has(&self, defence: Without) -> bool {
        self.without != Some(defence)
    }

    /// Returns the user as the rules are given them, beside a session or a grant.
    fn user(&self, stamp: u8, row: &Row) -> &User {
        &self.users[usize::from(if self.has(Without::StampCheck) { stamp } else { row.stamp })]
    }

    /// Runs the production check of a session or a grant, as an access token's check does.
    fn is_live(&self, row: &Row, stamp: u8, now: Tick) -> bool {
        LIFETIME.is_live(&state::line(row), self.user(stamp, row), state::time(now))
    }

    fn note(&self, happened: bool, sight: Sight) {
        if happened {
            self.seen.lock().unwrap().insert(sight);
        }
    }
}

impl Model for World {
    type State = State;
    type Action = Action;

    fn init_states(&self) -> Vec<State> {
        vec![State::at_start(&self.scenario)]
    }

    fn actions(&self, state: &State, actions: &mut Vec<Action>) {
        if state.clock < self.scenario.ticks && client::can_wait(self, state) {
            actions.push(Action::Tick);
        }
        client::actions(self, state, actions);
        chain::actions(state, actions);
        browser::actions(self, state, actions);
        ending::actions(state, actions);
    }

    fn next_state(&self, state: &State, action: Action) -> Option<State> {
        let mut next = state.clone();
        match action {
            Action::Tick => next.clock += 1,
            Action::Client(step) => client::step(self, &mut next, step),
            Action::Chain(index, step) => chain::step(self, &mut next, index, step),
            Action::Browser(index, _, step) => browser::step(self, &mut next, index, step),
            Action::Outbox(index, step) => ending::step_of_outbox(self, &mut next, index, step),
        }
        witness::check_ended_grants(self, &mut next);
        // The order of these lists means nothing, so it must not tell states apart.
        next.requests.sort();
        next.outbox.sort();
        Some(next)
    }

    fn properties(&self) -> Vec<Property<Self>> {
        vec![Property::always("the guarantees", |_, state: &State| state.witness.broken.is_none())]
    }
}
