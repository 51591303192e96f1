//! The requests that the browser sends, or a thief with a copy of its cookie. Each may fail between
//! any two of its calls to the table.

mod authorize;
mod login;
mod logout;

use pawl_core::rules::refresh::{Policy, Presented, Scope, Verdict, decide};

use super::ending::{self, Sweep};
use super::state::{Cookie, State, line, rotation, time};
use super::witness::Cause;
use super::{Action, Event, LIFETIME, NEVER, Sender, Without, World, span};
use crate::table::{Turn, Write};

/// Sessions have no grace period here, so a token is stale one tick after it was spent.
const POLICY: Policy = Policy { lifetime: LIFETIME, grace: span(0), reuse_revokes: Scope::Session };

#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub enum Phase {
    NotSent,
    Authorizing(authorize::Phase),
    LoggingIn(login::Phase),
    Ending(logout::Phase),
    /// The request's own write has landed, and it now ends the grants.
    Sweeping(Sweep),
    Over,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    Send,
    Next,
    Sweep(ending::Step),
    Fail,
}

pub fn actions(world: &World, state: &State, actions: &mut Vec<Action>) {
    for (index, (event, phase)) in world.scenario.events.iter().zip(&state.events).enumerate() {
        let mut offer = |step| actions.push(Action::Browser(index, *event, step));
        match phase {
            Phase::NotSent => offer(Step::Send),
            Phase::Authorizing(_) | Phase::LoggingIn(_) | Phase::Ending(_) => offer(Step::Next),
            Phase::Sweeping(sweep) => sweep.steps().map(Step::Sweep).for_each(&mut offer),
            Phase::Over => {}
        }
        // An authorization has one write, so failing before it is the same as never sending it.
        let can_fail = !matches!(phase, Phase::NotSent | Phase::Authorizing(_) | Phase::Over);
        if can_fail && state.left.faults > 0 {
            offer(Step::Fail);
        }
    }
}

pub fn step(world: &World, state: &mut State, index: usize, step: Step) {
    let event = world.scenario.events[index];
    let next = match (state.events[index], step) {
        (phase, Step::Fail) => fail(state, phase),
        (Phase::NotSent, _) => send(world, state, event),
        (Phase::Authorizing(phase), _) => authorize::advance(world, state, phase),
        (Phase::LoggingIn(phase), _) => login::advance(world, state, phase),
        (Phase::Ending(phase), _) => logout::advance(world, state, phase),
        (Phase::Sweeping(sweep), Step::Sweep(step)) if world.has(Without::EndingAtOnce) => {
            sweep.advance(world, state, step).map_or(Phase::Over, Phase::Sweeping)
        }
        (Phase::Sweeping(sweep), _) => {
            state.witness.complete(sweep.cause);
            Phase::Over
        }
        (Phase::Over, _) => unreachable!(),
    };
    state.events[index] = next;
    if event == Event::Withdraw && next == Phase::Over {
        state.witness.withdrawal_was_over_at = Some(state.clock);
    }
}

fn send(world: &World, state: &mut State, event: Event) -> Phase {
    match event {
        Event::Authorize(sender, asked) => authorize::start(world, state, sender, asked),
        Event::RefreshSession(sender) => refresh_session(world, state, sender),
        Event::Logout => logout::of_session(Cause::Logout(state.cookie.session)),
        Event::StepUp => login::start(world, state),
        Event::Withdraw => Phase::Ending(logout::Phase::Withdraw(state.clock)),
        Event::LogoutAll => {
            state.stamp = 1;
            state.witness.complete(Cause::NewStamp);
            Phase::Over
        }
    }
}

/// An ending whose write has landed counts as complete, unless the outbox is still to finish it.
fn fail(state: &mut State, phase: Phase) -> Phase {
    state.left.faults -= 1;
    if let Phase::Sweeping(Sweep { cause, .. }) = phase
        && state.outbox.iter().all(|queued| queued.cause != cause)
    {
        state.witness.complete(cause);
    }
    Phase::Over
}

fn cookie_of(state: &State, sender: Sender) -> Cookie {
    if sender == Sender::Owner { state.cookie } else { Cookie::default() }
}

/// Refreshes a session in one step. The scenarios without grants explore the races within it.
fn refresh_session(world: &World, state: &mut State, sender: Sender) -> Phase {
    let Cookie { session, token } = cookie_of(state, sender);
    let (stamp, now) = (state.stamp, state.clock);
    let turn = Turn { salt: sender as u8, at: now, key: None };
    let write = Write { spends: token, turn, expires_at: NEVER };
    let row = &mut state.session(session).row;
    if row.accepts(write) {
        row.rotate(write);
    }
    let row = *row;
    let presented = Presented {
        generation: token.generation.into(),
        arrived: time(now),
        proposed: rotation(turn),
        yields: row.turn.map(|last| token.successor(last.salt).digest()),
    };
    match decide(&POLICY, &presented, Some(&line(&row)), Some(world.user(stamp, &row))) {
        Verdict::Reused(_) => return logout::of_session(Cause::ReusedSession(session)),
        Verdict::Rotated | Verdict::Repeated if sender == Sender::Owner => {
            state.cookie.token = row.token;
        }
        _ => {}
    }
    Phase::Over
}
