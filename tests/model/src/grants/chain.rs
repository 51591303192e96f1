//! A token request at the server, step for step as in `flows/oauth/chain.rs`.

use std::time::Duration;

use pawl_core::internal::grant_rules::{
    self, GrantPolicy, GrantVerdict, decide_on_token, is_within,
};
use pawl_core::internal::oauth::Scopes;
use pawl_core::rules::refresh::Presented;

use super::state::{GrantRow, GrantToken, READ, ScopeBits, State, WRITE, line, rotation, time};
use super::witness::{self, Cause};
use super::{Action, Event, GRACE, LIFETIME, NEVER, Request, Sender, Sight, Without, World, span};
use crate::table::{Tick, Turn, Write};

/// The resource of every grant.
const API: &str = "https://api.example.com";

#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct TokenRequest {
    pub sender: Sender,
    pub grant: usize,
    pub token: GrantToken,
    pub request: Request,
    pub sent_at: Tick,
    /// Whether the client had stored a newer token a whole grace period before it sent this one.
    pub is_catching_up: bool,
    /// Whether an ending of the grant was complete when the request was sent.
    pub is_after_ending: bool,
    pub phase: Phase,
}

#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub enum Phase {
    /// The write of the grant and the read of the user's stamp are under way.
    Calling {
        attempt: Option<Attempt>,
        found: Option<GrantRow>,
        stamp: Option<u8>,
    },
    /// The token was reused, and the grant is about to end.
    Ending,
    Answered(GrantToken),
}

/// The times and the salt of a request, which a repeat of its write shares.
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct Attempt {
    pub arrived: Tick,
    pub turn: Turn,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    Write(Attempt),
    /// The write reaches the table, but its reply is lost, so the SDK will repeat it.
    WriteUnheard(Attempt),
    ReadUser,
    EndGrant,
}

impl TokenRequest {
    pub fn new(
        world: &World,
        state: &State,
        sender: Sender,
        grant: usize,
        token: GrantToken,
        request: Request,
    ) -> Self {
        // The moment of the read matters only if the stamp can change.
        let stamp = (!world.scenario.events.contains(&Event::LogoutAll)).then_some(state.stamp);
        Self {
            sender,
            grant,
            token,
            request,
            sent_at: state.clock,
            is_catching_up: false,
            is_after_ending: witness::must_be_ended(state, grant),
            phase: Phase::Calling { attempt: None, found: None, stamp },
        }
    }

    fn attempt(&self) -> Option<Attempt> {
        match self.phase {
            Phase::Calling { attempt, .. } => attempt,
            Phase::Ending | Phase::Answered(_) => None,
        }
    }
}

pub fn actions(state: &State, actions: &mut Vec<Action>) {
    for (index, request) in state.requests.iter().enumerate() {
        let mut offer = |step| actions.push(Action::Chain(index, step));
        match request.phase {
            Phase::Calling { attempt, found, stamp } => {
                if stamp.is_none() {
                    offer(Step::ReadUser);
                }
                match (attempt, found) {
                    (None, _) => first_attempts(state, request).for_each(|attempt| {
                        offer(Step::Write(attempt));
                        if state.left.faults > 0 {
                            offer(Step::WriteUnheard(attempt));
                        }
                    }),
                    (Some(attempt), None) => offer(Step::Write(attempt)),
                    (Some(_), Some(_)) => {}
                }
            }
            Phase::Ending => offer(Step::EndGrant),
            Phase::Answered(_) => {}
        }
    }
}

/// Lists every pair of times at which the request may have reached the gateway, and at which its
/// handler may then have read the clock.
fn first_attempts(state: &State, request: &TokenRequest) -> impl Iterator<Item = Attempt> {
    let in_flight = state.requests.iter().filter_map(|other| Some(other.attempt()?.turn));
    let used = in_flight.chain(state.grants[request.grant].row.turn);
    let salt = (0..).find(|salt| used.clone().all(|turn| turn.salt != *salt)).unwrap();
    let now = state.clock;
    (request.sent_at..=now).flat_map(move |arrived| {
        (arrived..=now).map(move |at| Attempt { arrived, turn: Turn { salt, at, key: None } })
    })
}

pub fn step(world: &World, state: &mut State, index: usize, step: Step) {
    let mut request = state.requests.remove(index);
    if request.request == Request::OtherClient && world.has(Without::CheckOfTheClient) {
        return;
    }
    let Phase::Calling { mut attempt, mut found, mut stamp } = request.phase else {
        state.grants[request.grant].row.ended = true;
        state.witness.complete(Cause::ReusedGrant(request.grant));
        return;
    };
    if let Step::Write(tried) | Step::WriteUnheard(tried) = step {
        write(world, state, &request, tried.turn);
        let is_heard = step == Step::Write(tried);
        state.left.faults -= u8::from(!is_heard);
        let is_repeat = attempt.replace(tried).is_some();
        found = is_heard.then_some(state.grants[request.grant]);
        let is_author = found.is_some_and(|grant| grant.row.turn == Some(tried.turn));
        world.note(is_repeat && is_author, Sight::RotationRepeatedBySdk);
    } else {
        stamp = Some(state.stamp);
    }
    let next = match (attempt, found, stamp) {
        (Some(attempt), Some(found), Some(stamp)) => {
            let verdict = decide(world, &request, attempt, &found, stamp, state.clock);
            let answer = answer(&request, &found, verdict);
            witness::judge(world, state, &request, attempt, &found, verdict, answer);
            let is_reuse = verdict == Some(GrantVerdict::Reused);
            answer.map(Phase::Answered).or(is_reuse.then_some(Phase::Ending))
        }
        _ => Some(Phase::Calling { attempt, found, stamp }),
    };
    if let Some(phase) = next {
        request.phase = phase;
        state.requests.push(request);
    }
}

fn policy(world: &World) -> GrantPolicy {
    let rotates = world.scenario.rotates || !world.has(Without::TokensThatDoNotRotate);
    GrantPolicy { lifetime: LIFETIME, grace: span(GRACE), rotates }
}

/// Does what `Store::use_grant` does.
fn write(world: &World, state: &mut State, request: &TokenRequest, turn: Turn) {
    use grant_rules::Step::{Keep, KeepNew, Rotate};

    state.witness.thief_has_acted |= request.sender == Sender::Thief;
    let GrantToken { token, issued_at } = request.token;
    let before = state.grants[request.grant];
    let write = Write { spends: token, turn, expires_at: NEVER };
    let checked_token =
        if world.has(Without::ConditionOnTheToken) { token } else { before.row.token };
    let has_wish = match request.request {
        Request::MoreScopes => !world.has(Without::ConditionOnScopes),
        Request::OtherResource => !world.has(Without::ConditionOnResource),
        Request::Plain | Request::AsGranted | Request::OtherClient => true,
    };
    if !has_wish || !before.row.accepts(Write { spends: checked_token, ..write }) {
        return;
    }
    let step = match policy(world).step(token.generation.into(), time(issued_at), time(turn.at)) {
        _ if !world.has(Without::KeepingThroughTheGrace) => Rotate,
        KeepNew if !world.has(Without::KeepingOfNewTokens) => Keep,
        step => step,
    };
    let grant = &mut state.grants[request.grant];
    match step {
        Rotate => grant.row.rotate(write),
        Keep => grant.kept_at = Some(turn.at),
        KeepNew => {}
    }
    witness::wrote(world, state, request, &before, turn.at);
}

/// Returns the verdict, or `None` if the request wishes for more than was granted.
fn decide(
    world: &World,
    request: &TokenRequest,
    attempt: Attempt,
    grant: &GrantRow,
    stamp: u8,
    now: Tick,
) -> Option<GrantVerdict> {
    if !world.is_live(&grant.row, stamp, now) {
        return Some(GrantVerdict::Dead);
    }
    let wish = match request.request {
        Request::Plain | Request::OtherClient => None,
        Request::AsGranted => Some((Some(API), Some(scopes(grant.scopes)))),
        Request::MoreScopes => Some((None, Some(scopes(READ | WRITE)))),
        Request::OtherResource => Some((Some("https://other.example.com"), None)),
    };
    let is_allowed = wish.is_none_or(|wish| is_within((API, scopes(grant.scopes)), wish));
    if !is_allowed && world.has(Without::CheckOfTheWish) {
        return None;
    }

    let token = request.token.token;
    // The rule knows a code by its generation, so counting from 1 hides it.
    let offset = u64::from(!world.has(Without::CodesLackOfGrace));
    let presented = Presented {
        generation: u64::from(token.generation) + offset,
        arrived: time(attempt.arrived),
        proposed: rotation(attempt.turn),
        yields: grant.row.turn.map(|last| token.successor(last.salt).digest()),
    };
    let mut line = line(&grant.row);
    line.generation += offset;
    let grace = if world.has(Without::EndOfTheGrace) { span(GRACE) } else { Duration::MAX };
    let policy = GrantPolicy { grace, ..policy(world) };
    let kept_at = grant.kept_at.filter(|_| world.has(Without::KeptInLastBurst)).map(time);
    let user = world.user(stamp, &grant.row);
    Some(decide_on_token(&policy, &presented, token.digest(), &line, kept_at, user))
}

fn answer(
    request: &TokenRequest,
    grant: &GrantRow,
    verdict: Option<GrantVerdict>,
) -> Option<GrantToken> {
    match verdict? {
        GrantVerdict::Kept => Some(request.token),
        GrantVerdict::Successor => grant.row.turn.map(|last| GrantToken {
            token: request.token.token.successor(last.salt),
            issued_at: last.at,
        }),
        GrantVerdict::Superseded | GrantVerdict::Reused | GrantVerdict::Dead => None,
    }
}

fn scopes(bits: ScopeBits) -> Scopes {
    let names = [(READ, "read"), (WRITE, "write")];
    names.into_iter().filter(|(bit, _)| bits & bit != 0).map(|(_, name)| name).collect()
}
