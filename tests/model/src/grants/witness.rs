//! Guarantees 1 to 4 and 16 for grants, as an onlooker would judge them. The witness keeps its own
//! records, and knows nothing of browser ids, `kept_at` or the conditions of writes.

use pawl_core::internal::grant_rules::{GrantVerdict, Standing};

use super::chain::{Attempt, TokenRequest};
use super::state::{GrantRow, GrantToken, ScopeBits, State};
use super::{App, GRACE, Sender, World};
use crate::table::{Row, Tick, Token};

/// Ten seconds.
const BURST: Tick = 2;

#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub enum Guarantee {
    /// Guarantee 1: a grant has one line of tokens.
    OneLine,
    /// Guarantee 2: a spent code or token gets nothing and ends its grant, unless it is a retry.
    ReuseEnds,
    /// Guarantee 3: no grant ends, and no client is told so, without a cause.
    NoAccident,
    /// Guarantee 4: once an ending is complete, none of its grants is live.
    StaysEnded,
    /// Guarantee 16: a client gets what was granted and no more.
    NoMoreThanGranted,
}

/// What must happen at times, so that no guarantee holds because nothing did.
#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub enum Sight {
    CodeRedeemed,
    CodeReplayed,
    CodeExpired,
    TokenKept,
    TokenKeptAfterItsGrace,
    RaceSavedByGrace,
    OlderTokenStoredLast,
    SavedByLastBurst,
    RotationRepeatedBySdk,
    ThiefCaught,
    ThiefCaughtByOwner,
    WishRefused,
    StaleCookieRefused,
    ReusedCookieCaught,
    AuthorizationLosesToAnEnding,
    AuthorizationLosesToAWithdrawal,
    RefusedAfterEnding,
    OutboxEndsAGrant,
    LogoutEndsAnInheritedGrant,
    /// A logout that races a step-up also ends the new session's grants.
    LogoutEndsAGrantOfTheNextSession,
    OfflineGrantOutlivesLogout,
    ReuseEndsAnOfflineGrant,
    ReconnectedAfterWithdrawal,
}

/// Why grants end. A number is the index of a session or of a grant.
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub enum Cause {
    Logout(usize),
    ReusedSession(usize),
    /// A step-up has replaced the session, which must end no grant.
    Replaced(usize),
    ReusedGrant(usize),
    Withdrawal,
    NewStamp,
}

/// What the witness knows of one grant.
#[derive(Clone, Copy, Debug, Default, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct Origin {
    session: usize,
    /// Whether the grant was stored after the withdrawal's write.
    follows_withdrawal: bool,
    /// Whether the user agreed to it at a later tick than the withdrawal's answer.
    is_reconnection: bool,
    /// The latest time at which the current token was an answer to itself.
    last_kept: Option<Tick>,
    /// Whether one burst got both the last spent token and the current one as answers, and no later
    /// burst has used the current one.
    is_straddled: bool,
}

#[derive(Clone, Debug, Default, Eq, Hash, PartialEq)]
pub struct Witness {
    pub broken: Option<Guarantee>,
    pub thief_has_acted: bool,
    /// Whether the first session was live when the step-up began. The two then count as one login.
    pub is_one_login: bool,
    pub withdrawal_was_over_at: Option<Tick>,
    is_withdrawn: bool,
    /// What the user has allowed the third party since the last withdrawal.
    allowed: ScopeBits,
    /// The endings that have answered, or that the outbox has finished.
    complete: Vec<Cause>,
}

impl Cause {
    pub fn session(self) -> Option<usize> {
        match self {
            Self::Logout(it) | Self::ReusedSession(it) | Self::Replaced(it) => Some(it),
            Self::ReusedGrant(_) | Self::Withdrawal | Self::NewStamp => None,
        }
    }
}

impl Witness {
    pub fn new(allowed: ScopeBits) -> Self {
        Self { allowed, ..Self::default() }
    }

    pub fn complete(&mut self, cause: Cause) {
        if let Err(place) = self.complete.binary_search(&cause) {
            self.complete.insert(place, cause);
        }
    }

    pub fn withdraw(&mut self) {
        self.is_withdrawn = true;
        self.allowed = 0;
    }

    fn forbid(&mut self, happened: bool, guarantee: Guarantee) {
        self.broken = self.broken.or(happened.then_some(guarantee));
    }
}

/// Returns whether a complete ending covers the grant.
pub fn must_be_ended(state: &State, index: usize) -> bool {
    let GrantRow { app, origin, row, .. } = state.grants[index];
    let is_from = |session| {
        origin.session == session || origin.session < session && state.witness.is_one_login
    };
    state.witness.complete.iter().any(|cause| match *cause {
        Cause::Logout(session) => is_from(session) && app != App::Offline,
        Cause::ReusedSession(session) => is_from(session),
        Cause::Replaced(_) => false,
        Cause::ReusedGrant(grant) => grant == index,
        Cause::Withdrawal => app == App::ThirdParty && !origin.follows_withdrawal,
        Cause::NewStamp => row.stamp == 0,
    })
}

pub fn check_ended_grants(world: &World, state: &mut State) {
    let has_logged_out = state.witness.complete.iter().any(|it| matches!(it, Cause::Logout(_)));
    for index in 0..state.grants.len() {
        let GrantRow { row, app, .. } = state.grants[index];
        let is_live = must_be_ended(state, index) && world.is_live(&row, state.stamp, state.clock);
        state.witness.forbid(is_live, Guarantee::StaysEnded);
        let is_spared = has_logged_out && app == App::Offline && !row.ended;
        world.note(is_spared, Sight::OfflineGrantOutlivesLogout);
    }
}

/// An ending is about to end a grant.
pub fn ends(world: &World, state: &mut State, cause: Cause, index: usize) {
    let GrantRow { app, origin, .. } = state.grants[index];
    let is_of_login = |session| origin.session == session || state.witness.is_one_login;
    let may_end = match cause {
        Cause::Logout(session) => {
            world.note(origin.session < session, Sight::LogoutEndsAnInheritedGrant);
            world.note(origin.session > session, Sight::LogoutEndsAGrantOfTheNextSession);
            is_of_login(session) && app != App::Offline
        }
        Cause::ReusedSession(session) => {
            world.note(app == App::Offline, Sight::ReuseEndsAnOfflineGrant);
            is_of_login(session)
        }
        Cause::Withdrawal => app == App::ThirdParty && !origin.is_reconnection,
        Cause::Replaced(_) | Cause::ReusedGrant(_) | Cause::NewStamp => false,
    };
    state.witness.forbid(!may_end, Guarantee::NoAccident);
}

/// A grant is being stored, together with its consent.
pub fn created(
    world: &World,
    state: &mut State,
    grant: &GrantRow,
    session: usize,
    is_click: bool,
) -> Origin {
    let witness = &mut state.witness;
    if is_click {
        witness.allowed |= grant.scopes;
    }
    if grant.app == App::ThirdParty {
        let stored = state.consent.map_or(0, |consent| consent.scopes);
        let excess = (grant.scopes | stored) & !witness.allowed;
        witness.forbid(excess != 0, Guarantee::NoMoreThanGranted);
    }
    let is_reconnection =
        is_click && witness.withdrawal_was_over_at.is_some_and(|at| at < grant.created_at);
    world.note(is_reconnection, Sight::ReconnectedAfterWithdrawal);
    let follows_withdrawal = witness.is_withdrawn;
    Origin { session, follows_withdrawal, is_reconnection, ..Origin::default() }
}

/// An authorization has checked `token` against its live session.
pub fn judge_cookie(world: &World, state: &mut State, token: Token, row: &Row, found: Standing) {
    let behind = row.token.generation - token.generation;
    let is_stale = behind > 0 && row.turn.is_some_and(|last| last.at < state.clock);
    let is_caught = matches!(found, Standing::Reused(_));
    let is_signed_in = found == Standing::SignedIn;
    let witness = &mut state.witness;
    witness.forbid(is_stale && (is_signed_in || behind > 1 && !is_caught), Guarantee::ReuseEnds);
    witness.forbid(behind == 0 && !is_signed_in || behind == 1 && is_caught, Guarantee::NoAccident);
    world.note(found == Standing::Stale, Sight::StaleCookieRefused);
    world.note(is_caught, Sight::ReusedCookieCaught);
}

/// The write of a token request has applied, with the time `at`.
pub fn wrote(
    world: &World,
    state: &mut State,
    request: &TokenRequest,
    before: &GrantRow,
    at: Tick,
) {
    let grant = &mut state.grants[request.grant];
    let origin = &mut grant.origin;
    if grant.row.turn != before.row.turn {
        origin.is_straddled = origin.last_kept.take().is_some_and(|kept| at <= kept + BURST);
        state.witness.forbid(before.row.token != request.token.token, Guarantee::OneLine);
    } else if world.scenario.rotates {
        origin.last_kept = origin.last_kept.max(Some(at));
        origin.is_straddled &= at <= request.token.issued_at + BURST;
        // A token that never rotated could never show a theft.
        state.witness.forbid(at > request.token.issued_at + GRACE, Guarantee::ReuseEnds);
    }
}

/// A token request has its verdict. `found` is the grant as its write left it or found it.
pub fn judge(
    world: &World,
    state: &mut State,
    request: &TokenRequest,
    attempt: Attempt,
    found: &GrantRow,
    verdict: Option<GrantVerdict>,
    answer: Option<GrantToken>,
) {
    let row = found.row;
    let is_code = request.token.token.generation == 0;
    let is_expired = row.expires_at <= state.clock;
    let is_over = row.ended || row.stamp != state.stamp || is_expired;
    let behind = row.token.generation.saturating_sub(request.token.token.generation);
    let rotated_at = row.turn.map_or(0, |last| last.at);
    let is_author = row.turn == Some(attempt.turn);
    let is_in_grace = attempt.arrived <= rotated_at + GRACE;
    let is_last_spent = behind == 1 && !is_code;
    let is_harmless = behind == 0 || is_author || is_last_spent && is_in_grace;
    // After a straddle the older token may pass. A thief's need not.
    let is_reuse = !(is_harmless || is_last_spent && found.origin.is_straddled);
    let is_owner = request.sender == Sender::Owner;
    let witness = &mut state.witness;

    if let Some(answer) = answer {
        witness.forbid(!request.request.is_proper(), Guarantee::NoMoreThanGranted);
        witness.forbid(answer.token != row.token, Guarantee::OneLine);
        witness.forbid(is_reuse, Guarantee::ReuseEnds);
        witness.forbid(request.is_after_ending, Guarantee::StaysEnded);
        let is_loser = is_owner && behind == 1 && !is_author;
        world.note(is_loser && is_in_grace, Sight::RaceSavedByGrace);
        world.note(is_loser && !is_in_grace, Sight::SavedByLastBurst);
        world.note(is_code, Sight::CodeRedeemed);
        let is_old = attempt.turn.at > request.token.issued_at + GRACE;
        world.note(behind == 0 && !is_old, Sight::TokenKept);
        world.note(behind == 0 && is_old, Sight::TokenKeptAfterItsGrace);
    }
    match verdict {
        Some(GrantVerdict::Kept | GrantVerdict::Successor) => {}
        Some(GrantVerdict::Superseded) => {
            witness.forbid(is_code || attempt.arrived > rotated_at, Guarantee::ReuseEnds);
        }
        Some(GrantVerdict::Reused) => {
            witness.forbid(is_harmless || !witness.thief_has_acted, Guarantee::NoAccident);
            world.note(is_code, Sight::CodeReplayed);
            world.note(!is_code && !is_owner, Sight::ThiefCaught);
            world.note(!is_code && is_owner, Sight::ThiefCaughtByOwner);
        }
        Some(GrantVerdict::Dead) => {
            witness.forbid(!is_over && is_reuse, Guarantee::ReuseEnds);
            witness.forbid(!is_over, Guarantee::NoAccident);
            world.note(is_code && is_expired, Sight::CodeExpired);
            world.note(request.is_after_ending, Sight::RefusedAfterEnding);
        }
        None => {
            witness.forbid(request.request.is_proper(), Guarantee::NoAccident);
            world.note(true, Sight::WishRefused);
        }
    }
}
