//! A model of one user's sessions, which stateright explores in full.
//!
//! Each refresh is decided by the production [`decide`](pawl_core::rules::refresh::decide). The
//! [`table`] stands for DynamoDB, and a system test holds it to the real conditions. The `witness`
//! judges the outcomes by the guarantees, and no step depends on what it has seen.
//!
//! [`grants`] adds the OAuth grants that a session gives.

mod account;
pub mod grants;
mod refresh;
mod state;
pub mod table;
mod witness;

use std::time::Duration;

use pawl_core::model::{Email, User};
use pawl_core::password::PasswordHash;
use pawl_core::rules::lifetime::Lifetime;
use pawl_core::rules::refresh::{Policy, Scope};
use state::{Action, State};
use stateright::{Checker, HasDiscoveries, Model, Property};
use table::Tick;
use witness::Breach;

pub const NO_FORK: &str = "1. one line of tokens";
pub const REUSE_ENDS: &str = "2. reuse ends the family";
pub const NO_ACCIDENT: &str = "3. no sign-out by accident";
pub const STAYS_ENDED: &str = "4. ended stays ended";
pub const KEY_NEEDED: &str = "14. a bound token is useless without its key";

/// Who acts, and how often. Every order of their steps is explored.
#[derive(Clone, Copy, Debug)]
pub struct Scenario {
    /// Refreshes that the tabs send. A copy made by the network counts as one.
    pub refreshes: u8,
    /// Refreshes that the thief sends.
    pub thefts: u8,
    /// Logouts, logouts everywhere and password changes.
    pub endings: u8,
    /// Whether the user logs in on a second device.
    pub second_login: bool,
    /// Refreshes under way at once.
    pub in_flight: usize,
    /// Whether the tabs keep the key rule, or send no key.
    pub keyed: bool,
    pub grace: Tick,
    pub reuse_revokes: Scope,
    pub weakening: Option<Weakening>,
}

/// A fault put in on purpose, to show that the check can fail.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Weakening {
    NoConditionOnTheWrite,
    EndlessGrace,
    NoStampCheck,
    FreshSuccessorForTheLoser,
    NoConditionOnTheStamp,
    /// In the client: an old answer clears the key of a newer refresh.
    AnyAnswerForgetsTheKey,
    AnyProofWillDo,
}

/// What a thief has beside a bound session's token.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Thief {
    /// Sends no proof, or one by a key of their own.
    WithoutTheKey,
    WithTheKey,
}

#[derive(Debug)]
pub struct Report {
    pub states: usize,
    /// Each broken guarantee, with the steps that break it.
    pub counterexamples: Vec<(&'static str, String)>,
    /// The "sometimes" properties that happened.
    pub seen: Vec<&'static str>,
}

/// The names of all "sometimes" properties.
pub fn sights() -> Vec<&'static str> {
    witness::sometimes().into_iter().map(|property| property.name).collect()
}

/// Explores every state, or until a guarantee breaks.
pub fn check(scenario: Scenario) -> Report {
    explore(scenario, None)
}

/// The same, where the browser's session is bound to a key.
pub fn check_bound(scenario: Scenario, thief: Thief) -> Report {
    explore(scenario, Some(thief))
}

fn explore(scenario: Scenario, bound: Option<Thief>) -> Report {
    let email = Email::parse("pat@example.com").unwrap();
    let user = User::new(email, PasswordHash::decoy()).unwrap();
    let checker =
        World { scenario, bound, user }.checker().finish_when(HasDiscoveries::AnyFailures);
    let checker = checker.spawn_bfs().join();
    let (broken, seen): (Vec<_>, Vec<_>) =
        checker.discoveries().into_iter().partition(|(name, _)| !sights().contains(name));
    Report {
        states: checker.unique_state_count(),
        counterexamples: (broken.into_iter())
            .map(|(name, path)| (name, format!("{:?}", path.into_actions())))
            .collect(),
        seen: seen.into_iter().map(|(name, _)| name).collect(),
    }
}

struct World {
    scenario: Scenario,
    bound: Option<Thief>,
    /// The production rules take a whole user. Only its stamp matters here.
    user: User,
}

impl World {
    /// Long enough for a token to outlive its grace, and short enough to expire before the end.
    fn idle(&self) -> Tick {
        self.scenario.grace + 2
    }

    /// The clock stops here.
    fn absolute(&self) -> Tick {
        self.idle() + 1
    }

    fn has(&self, weakening: Weakening) -> bool {
        self.scenario.weakening == Some(weakening)
    }

    fn policy(&self) -> Policy {
        let span = |ticks: Tick| Duration::from_millis(ticks.into());
        let endless = self.has(Weakening::EndlessGrace);
        Policy {
            lifetime: Lifetime { idle: span(self.idle()), absolute: span(self.absolute()) },
            grace: if endless { Duration::MAX } else { span(self.scenario.grace) },
            reuse_revokes: self.scenario.reuse_revokes,
        }
    }

    /// The user as the rules are given them, beside the session in `row`.
    fn user(&self, stamp: u8, row: &table::Row) -> User {
        let stamp = if self.has(Weakening::NoStampCheck) { row.stamp } else { stamp };
        User { stamp: table::stamp(stamp), ..self.user.clone() }
    }

    /// The production check of an access token's session.
    fn is_live(&self, state: &State, device: usize) -> bool {
        state.table.sessions[device].is_some_and(|row| {
            let user = self.user(state.table.stamp, &row);
            self.policy().lifetime.is_live(&row.session(), &user, table::time(state.clock))
        })
    }
}

impl Model for World {
    type State = State;
    type Action = Action;

    fn init_states(&self) -> Vec<State> {
        vec![State::after_login(self)]
    }

    fn actions(&self, state: &State, actions: &mut Vec<Action>) {
        if state.clock < self.absolute() {
            actions.push(Action::Tick);
        }
        refresh::actions(self, state, actions);
        account::actions(self, state, actions);
    }

    fn next_state(&self, state: &State, action: Action) -> Option<State> {
        let mut next = state.clone();
        next.witness.sight = None;
        match action {
            Action::Tick => next.clock += 1,
            Action::Send(sender) => refresh::send(self, &mut next, sender),
            Action::Refresh(index, step) => refresh::step(self, &mut next, index, step),
            Action::Account(step) => account::step(self, &mut next, step),
        }
        // The order of these lists means nothing, so it must not tell states apart.
        next.refreshes.sort();
        next.endings.sort();
        Some(next)
    }

    fn properties(&self) -> Vec<Property<Self>> {
        let mut properties: Vec<Property<Self>> = vec![
            Property::always(NO_FORK, |_, state: &State| !state.witness.saw(Breach::Fork)),
            Property::always(REUSE_ENDS, |_, state: &State| {
                !state.witness.saw(Breach::ReusePassed)
            }),
            Property::always(NO_ACCIDENT, |_, state: &State| !state.witness.saw(Breach::Accident)),
            Property::always(STAYS_ENDED, |world: &Self, state: &State| {
                let came_back =
                    |device| state.must_be_ended(device) && world.is_live(state, device);
                !state.witness.saw(Breach::Revival) && !came_back(0) && !came_back(1)
            }),
            Property::always(KEY_NEEDED, |_, state: &State| !state.witness.saw(Breach::Keyless)),
        ];
        properties.extend(witness::sometimes());
        properties
    }
}
