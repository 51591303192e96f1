//! Everything that a step can change, and its conversion to the values that the rules take.

use pawl_core::model::{Rotation, Session, SessionId};
use pawl_core::time::Timestamp;

use super::client::Storage;
use super::ending::Sweep;
use super::witness::{Origin, Witness};
use super::{App, CODE_LIFETIME, NEVER, Scenario, Start, browser, chain, span};
use crate::table::{self, Row, Tick, Token, Turn};

/// A set of scopes, with one bit for each.
pub type ScopeBits = u8;
pub const READ: ScopeBits = 1;
pub const WRITE: ScopeBits = 2;

#[derive(Clone, Debug, Eq, Hash, PartialEq)]
pub struct State {
    pub clock: Tick,

    pub stamp: u8,
    /// The browser's first session, and the one that a step-up starts.
    pub sessions: [Option<SessionRow>; 2],
    pub grants: Vec<GrantRow>,
    pub consent: Option<Consent>,
    pub outbox: Vec<Sweep>,

    pub cookie: Cookie,
    /// What each grant's client has stored.
    pub storage: Vec<Storage>,
    /// The thief's copy of a token of the first grant.
    pub loot: Option<GrantToken>,

    pub requests: Vec<chain::TokenRequest>,
    /// How far each of the scenario's events has come.
    pub events: Vec<browser::Phase>,
    pub left: Left,
    pub witness: Witness,
}

/// What remains of the scenario's bounds.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub struct Left {
    pub refreshes: u8,
    pub thefts: u8,
    pub faults: u8,
}

#[derive(Clone, Copy, Debug, Default, Eq, Hash, PartialEq)]
pub struct Cookie {
    pub session: usize,
    pub token: Token,
}

#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub struct SessionRow {
    pub row: Row,
    pub is_replaced: bool,
    /// The browser id, which is the index of a session. A session without one has no grants.
    pub browser: Option<usize>,
}

#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct GrantRow {
    pub row: Row,
    pub kept_at: Option<Tick>,
    pub app: App,
    pub scopes: ScopeBits,
    pub browser: usize,
    pub created_at: Tick,
    pub consented_at: Option<Tick>,
    /// This is not in the table, and only the witness uses it.
    pub origin: Origin,
}

#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub struct Consent {
    pub scopes: ScopeBits,
    pub stamp: u8,
    pub created_at: Tick,
}

/// A code or a refresh token.
#[derive(Clone, Copy, Debug, Default, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct GrantToken {
    pub token: Token,
    pub issued_at: Tick,
}

impl State {
    /// Starts at tick 1, so that whatever the scenario begins with is older than its events.
    pub fn at_start(scenario: &Scenario) -> Self {
        let Scenario { refreshes, thefts, faults, .. } = *scenario;
        let mut state = Self {
            clock: 1,
            stamp: 0,
            sessions: [Some(SessionRow::new(0, None)), None],
            grants: Vec::new(),
            consent: Some(Consent { scopes: READ, stamp: 0, created_at: 0 }),
            outbox: Vec::new(),
            cookie: Cookie::default(),
            storage: Vec::new(),
            loot: None,
            requests: Vec::new(),
            events: vec![browser::Phase::NotSent; scenario.events.len()],
            left: Left { refreshes, thefts, faults },
            witness: Witness::new(READ),
        };
        if let Start::Grant(app, generation) = scenario.start {
            let mut grant = GrantRow::new(app, 0, 0);
            grant.consented_at = (app == App::ThirdParty).then_some(0);
            if generation > 0 {
                grant.row.token.generation = generation;
                grant.row.turn = Some(Turn { salt: 0, at: 0, key: None });
                grant.row.expires_at = NEVER;
            }
            state.session(0).browser = Some(0);
            state.add_grant(grant);
        }
        state
    }

    pub fn session(&mut self, index: usize) -> &mut SessionRow {
        self.sessions[index].as_mut().unwrap()
    }

    /// Stores a grant, and gives its token to its client.
    pub fn add_grant(&mut self, grant: GrantRow) {
        self.grants.push(grant);
        self.storage.push(Storage::new(GrantToken { token: grant.row.token, issued_at: 0 }));
    }
}

impl SessionRow {
    pub fn new(stamp: u8, browser: Option<usize>) -> Self {
        Self { row: Row::new(stamp, NEVER), is_replaced: false, browser }
    }
}

impl GrantRow {
    pub fn new(app: App, stamp: u8, created_at: Tick) -> Self {
        Self {
            row: Row::new(stamp, created_at + CODE_LIFETIME),
            kept_at: None,
            app,
            scopes: READ,
            browser: 0,
            created_at,
            consented_at: None,
            origin: Origin::default(),
        }
    }
}

pub fn time(tick: Tick) -> Timestamp {
    table::time(0) + span(tick)
}

pub fn rotation(turn: Turn) -> Rotation {
    Rotation { at: time(turn.at), ..turn.rotation() }
}

pub fn line(row: &Row) -> Session {
    Session { rotation: row.turn.map(rotation), expires_at: time(row.expires_at), ..row.session() }
}

pub fn browser_id(browser: usize) -> SessionId {
    SessionId::new(time(0), [u8::try_from(browser).unwrap(); 10])
}
