//! Who acts in a run of the model, and what a run may leave out.

use crate::table::Tick;

/// The bounds of a run. Every order of the steps within them is explored.
#[derive(Clone, Copy, Debug)]
pub struct Scenario {
    pub start: Start,
    /// Whether the clients are public, and so have tokens that rotate.
    pub rotates: bool,
    /// The requests with the session's cookie. Each is sent once.
    pub events: &'static [Event],
    /// How many token requests the clients' workers send.
    pub refreshes: u8,
    /// What each of those requests may be.
    pub requests: &'static [Request],
    /// How many token requests a thief sends, with a copy of the first grant's token.
    pub thefts: u8,
    /// How many token requests are under way at once.
    pub in_flight: usize,
    /// How often a reply is lost, a write is repeated, or a request fails halfway.
    pub faults: u8,
    /// The clock stops here.
    pub ticks: Tick,
}

/// What the browser's first session has already given.
#[derive(Clone, Copy, Debug)]
pub enum Start {
    NoGrant,
    /// A grant whose token has this generation. Generation 0 is the code.
    Grant(App, u8),
}

#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub enum App {
    Online,
    Offline,
    /// An online app that needs consent. The user has already allowed it to read.
    ThirdParty,
}

#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub enum Sender {
    Owner,
    /// Has a copy of the session's first token, and can copy a grant's token at any time.
    Thief,
}

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Event {
    Authorize(Sender, Authorization),
    RefreshSession(Sender),
    Logout,
    LogoutAll,
    /// The same user logs in again, in the same browser.
    StepUp,
    /// The user withdraws their consent to the third party.
    Withdraw,
}

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Authorization {
    /// The app asks to read, and the user is not asked.
    Silent(App),
    /// The third party asks to write, and the user agrees.
    Click,
}

/// What a token request asks for.
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub enum Request {
    /// It names no resource and no scope.
    Plain,
    /// It names the resource and the scopes that were granted.
    AsGranted,
    MoreScopes,
    OtherResource,
    /// It comes from a client that the token was not issued to.
    OtherClient,
}

/// A defence or an assumption that is taken out, to show that a guarantee needs it.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Without {
    ConditionOnTheToken,
    EndOfTheGrace,
    KeepingThroughTheGrace,
    KeptInLastBurst,
    /// Keeping a new token overwrites the time at which its predecessor was kept.
    KeepingOfNewTokens,
    /// A token rotates even if a secret or a key protects it.
    TokensThatDoNotRotate,
    CodesLackOfGrace,
    CheckOfTheClient,
    CheckOfTheWish,
    ConditionOnScopes,
    ConditionOnResource,
    StampCheck,
    /// An authorization accepts any token of a live session.
    CheckOfTheCookie,
    ConditionOnTheSession,
    MarkOnTheSession,
    InheritedBrowserId,
    /// A step-up ends grants as a logout does.
    SparingAtAStepUp,
    /// A logout ends offline grants too.
    SparingOfOfflineGrants,
    /// A reuse of the session's token ends only online grants.
    ReachOfAReuse,
    /// A request answers, and leaves its grants to the outbox.
    EndingAtOnce,
    Outbox,
    ConditionOnTheConsent,
    /// Any consent meets the condition, even one that was given after a withdrawal.
    IdentityOfTheConsent,
    ConditionOnAnExtendedConsent,
    /// A withdrawal is compared with the time of the grant, and not with that of its consent.
    TimeOfTheConsent,
    /// A withdrawal also ends the grants of a later consent.
    TimeOfTheWithdrawal,

    /// The assumption that a client redeems its code only once.
    OneRedemption,
    /// The assumption that a refresh takes at most one tick, from reading the stored token to
    /// storing the answer.
    PromptRefreshes,
    /// The assumption that a client which has lost a new token retries at least one tick before the
    /// grace period ends.
    TimelyRetry,
    /// The assumption that a client which sends a token after its grace period sends no newer token
    /// until that request is over.
    CatchingUpAlone,
}

impl Request {
    pub(super) fn is_proper(self) -> bool {
        matches!(self, Self::Plain | Self::AsGranted)
    }
}

impl App {
    pub(super) fn client_id(self) -> &'static str {
        match self {
            Self::Online => "online",
            Self::Offline => "offline",
            Self::ThirdParty => "third-party",
        }
    }
}
