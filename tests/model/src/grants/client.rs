//! The clients and the thief, who send token requests and store the answers.
//!
//! A client's workers share one stored token. They take no lock, send no idempotency key, and store
//! each answer whenever it arrives. The assumptions of guarantee 3 are their only limits.

use super::chain::{Phase, TokenRequest};
use super::state::{GrantToken, State};
use super::{Action, GRACE, Request, Sender, Sight, Without, World};

#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub struct Storage {
    pub current: GrantToken,
    /// The newest token that was ever stored.
    newest: GrantToken,
    /// A still newer token, whose reply was lost.
    missed: Option<GrantToken>,
    has_sent_code: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    /// A worker reads the stored token of this grant, and sends it.
    Send(usize, Request),
    Steal,
    ThiefSends,
    /// The answer to the request at this index is stored.
    Store(usize),
    Lose(usize),
}

pub fn actions(world: &World, state: &State, actions: &mut Vec<Action>) {
    let mut offer = |step| actions.push(Action::Client(step));
    let has_room = state.requests.len() < world.scenario.in_flight;
    if has_room && state.left.refreshes > 0 {
        for grant in (0..state.grants.len()).filter(|grant| may_send(world, state, *grant)) {
            world.scenario.requests.iter().for_each(|request| offer(Step::Send(grant, *request)));
        }
    }
    match state.loot {
        None if state.left.thefts > 0 => offer(Step::Steal),
        Some(_) if state.left.thefts > 0 && has_room => offer(Step::ThiefSends),
        _ => {}
    }
    for (index, request) in state.requests.iter().enumerate() {
        if matches!(request.phase, Phase::Answered(_)) {
            offer(Step::Store(index));
            if state.left.faults > 0 {
                offer(Step::Lose(index));
            }
        }
    }
}

/// Returns whether the clock may tick, which it may not while that would make a refresh too slow.
pub fn can_wait(world: &World, state: &State) -> bool {
    !assumes(world, Without::PromptRefreshes)
        || state.requests.iter().all(|request| request.sent_at == state.clock)
}

fn may_send(world: &World, state: &State, grant: usize) -> bool {
    let Storage { current, missed, has_sent_code, .. } = state.storage[grant];
    if current.token.generation == 0 {
        return !(has_sent_code && world.has(Without::OneRedemption));
    }
    let is_retry_too_late = missed.is_some_and(|missed| state.clock >= missed.issued_at + GRACE);
    let overtakes = |other: &TokenRequest| {
        other.grant == grant
            && other.is_catching_up
            && other.token.token.generation < current.token.generation
    };
    !(is_retry_too_late && assumes(world, Without::TimelyRetry)
        || state.requests.iter().any(overtakes) && assumes(world, Without::CatchingUpAlone))
}

/// Nothing is assumed of a client whose token does not rotate.
fn assumes(world: &World, assumption: Without) -> bool {
    world.scenario.rotates && world.has(assumption)
}

pub fn step(world: &World, state: &mut State, step: Step) {
    match step {
        Step::Send(grant, request) => {
            state.left.refreshes -= 1;
            let storage = &mut state.storage[grant];
            storage.has_sent_code |= request.is_proper();
            let Storage { current, newest, .. } = *storage;
            let is_catching_up = current != newest && state.clock >= newest.issued_at + GRACE;
            let sent = TokenRequest::new(world, state, Sender::Owner, grant, current, request);
            state.requests.push(TokenRequest { is_catching_up, ..sent });
        }
        Step::Steal => state.loot = Some(state.storage[0].current),
        Step::ThiefSends => {
            state.left.thefts -= 1;
            let loot = state.loot.unwrap();
            let sent = TokenRequest::new(world, state, Sender::Thief, 0, loot, Request::Plain);
            state.requests.push(sent);
        }
        Step::Store(index) | Step::Lose(index) => {
            let request = state.requests.remove(index);
            let Phase::Answered(answer) = request.phase else { unreachable!() };
            let is_lost = step == Step::Lose(index);
            state.left.faults -= u8::from(is_lost);
            let storage = &mut state.storage[request.grant];
            match request.sender {
                Sender::Owner if is_lost => storage.miss(answer),
                Sender::Owner => {
                    world.note(answer < storage.current, Sight::OlderTokenStoredLast);
                    storage.store(answer);
                }
                Sender::Thief if is_lost => {}
                Sender::Thief => state.loot = Some(answer),
            }
        }
    }
}

impl Storage {
    pub fn new(token: GrantToken) -> Self {
        let has_sent_code = token.token.generation > 0;
        Self { current: token, newest: token, missed: None, has_sent_code }
    }

    fn store(&mut self, answer: GrantToken) {
        self.current = answer;
        self.newest = self.newest.max(answer);
        self.missed = self.missed.filter(|missed| *missed > answer);
    }

    fn miss(&mut self, answer: GrantToken) {
        self.missed = self.missed.max(Some(answer).filter(|answer| *answer > self.newest));
    }
}
