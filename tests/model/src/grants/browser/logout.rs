//! The writes that begin an ending, step for step as in `flows/logout.rs` and `flows/oauth/apps.rs`.

use crate::grants::ending::{Sweep, Target};
use crate::grants::state::State;
use crate::grants::witness::Cause;
use crate::grants::{Without, World};
use crate::table::Tick;

#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub enum Phase {
    /// End the session, on condition that it has no grants.
    EndAlone(Cause),
    /// End the session, and queue the ending of its grants in the same transaction.
    EndAndQueue(Sweep),
    /// The session had already ended, so queue that ending alone.
    Queue(Sweep),
    /// Delete the consent, and queue an ending with this time in the same transaction.
    Withdraw(Tick),
}

pub fn of_session(cause: Cause) -> super::Phase {
    super::Phase::Ending(Phase::EndAlone(cause))
}

pub fn advance(world: &World, state: &mut State, phase: Phase) -> super::Phase {
    match phase {
        Phase::EndAlone(cause) => {
            let session = state.session(cause.session().unwrap());
            let Some(browser) = session.browser else {
                session.row.ended = true;
                state.witness.complete(cause);
                return super::Phase::Over;
            };
            let ends_offline_grants = match cause {
                Cause::ReusedSession(_) => world.has(Without::ReachOfAReuse),
                _ => !world.has(Without::SparingOfOfflineGrants),
            };
            let target =
                if ends_offline_grants { Target::AllGrantsOf } else { Target::OnlineGrantsOf };
            super::Phase::Ending(Phase::EndAndQueue(Sweep::new(target(browser), cause)))
        }
        Phase::EndAndQueue(sweep) => {
            let row = &mut state.session(sweep.cause.session().unwrap()).row;
            if row.ended {
                return super::Phase::Ending(Phase::Queue(sweep));
            }
            row.ended = true;
            sweep.queue(world, state);
            super::Phase::Sweeping(sweep)
        }
        Phase::Queue(sweep) => {
            sweep.queue(world, state);
            super::Phase::Sweeping(sweep)
        }
        Phase::Withdraw(at) => {
            state.consent = None;
            state.witness.withdraw();
            Sweep::new(Target::ThirdParty(at), Cause::Withdrawal).queue(world, state);
            // The request reads its clock again after the write.
            super::Phase::Sweeping(Sweep::new(Target::ThirdParty(state.clock), Cause::Withdrawal))
        }
    }
}
