//! A step-up login, step for step as in `flows/gate/session.rs`.

use super::logout;
use crate::grants::state::{Cookie, SessionRow, State};
use crate::grants::witness::Cause;
use crate::grants::{Without, World};

#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub enum Phase {
    Insert(SessionRow),
    EndReplaced,
    /// The user is read again, and the answer sets the cookie.
    Answer,
}

/// Reads the session in the cookie, to inherit its browser id.
pub fn start(world: &World, state: &mut State) -> super::Phase {
    let old = *state.session(0);
    let has_its_grants = old.row.stamp == state.stamp && (!old.row.ended || old.is_replaced);
    state.witness.is_one_login = world.is_live(&old.row, state.stamp, state.clock);
    let inherits = has_its_grants && world.has(Without::InheritedBrowserId);
    let browser = inherits.then_some(old.browser.unwrap_or(0));
    super::Phase::LoggingIn(Phase::Insert(SessionRow::new(state.stamp, browser)))
}

pub fn advance(world: &World, state: &mut State, phase: Phase) -> super::Phase {
    match phase {
        Phase::Insert(session) => {
            state.sessions[1] = Some(session);
            super::Phase::LoggingIn(Phase::EndReplaced)
        }
        Phase::EndReplaced if !world.has(Without::SparingAtAStepUp) => {
            logout::of_session(Cause::Replaced(0))
        }
        Phase::EndReplaced => {
            let old = state.session(0);
            old.is_replaced |= !old.row.ended;
            old.row.ended = true;
            super::Phase::LoggingIn(Phase::Answer)
        }
        Phase::Answer => {
            if state.session(1).row.stamp == state.stamp {
                state.cookie = Cookie { session: 1, ..Cookie::default() };
            }
            super::Phase::Over
        }
    }
}
