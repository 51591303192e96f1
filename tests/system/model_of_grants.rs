//! The model check of guarantees 1 to 4 and 16 for OAuth grants.

use pawl_model::grants::App::{Offline, Online, ThirdParty};
use pawl_model::grants::Authorization::{Click, Silent};
use pawl_model::grants::Event::{Authorize, Logout, LogoutAll, RefreshSession, StepUp, Withdraw};
use pawl_model::grants::Guarantee::*;
use pawl_model::grants::Request::{AsGranted, MoreScopes, OtherClient, OtherResource, Plain};
use pawl_model::grants::Sender::{Owner, Thief};
use pawl_model::grants::Sight::*;
use pawl_model::grants::Without::*;
use pawl_model::grants::{Guarantee, Scenario, Sight, Start, Without, check};

const WORKERS: Scenario = Scenario {
    start: Start::Grant(Online, 1),
    rotates: true,
    events: &[],
    refreshes: 7,
    requests: &[Plain],
    thefts: 0,
    in_flight: 3,
    faults: 0,
    ticks: 12,
};
const STRADDLE: Scenario =
    Scenario { start: Start::Grant(Online, 2), refreshes: 8, in_flight: 2, ticks: 17, ..WORKERS };
const LOST_REPLIES: Scenario = Scenario { refreshes: 6, in_flight: 2, faults: 2, ..WORKERS };
const CODE: Scenario = Scenario {
    start: Start::Grant(Online, 0),
    refreshes: 3,
    thefts: 2,
    faults: 1,
    ticks: 7,
    ..WORKERS
};
const NO_ROTATION: Scenario = Scenario { rotates: false, refreshes: 4, thefts: 0, ..CODE };
const STOLEN_TOKEN: Scenario = Scenario { refreshes: 3, thefts: 2, in_flight: 2, ..WORKERS };
const WRONG_REQUESTS: Scenario = Scenario {
    refreshes: 4,
    requests: &[AsGranted, MoreScopes, OtherResource, OtherClient],
    in_flight: 2,
    faults: 1,
    ticks: 7,
    ..WORKERS
};

const LOGOUT: Scenario = Scenario {
    start: Start::NoGrant,
    events: &[Authorize(Owner, Silent(Online)), Authorize(Owner, Silent(Offline)), Logout, Logout],
    refreshes: 2,
    in_flight: 2,
    faults: 2,
    ticks: 1,
    ..WORKERS
};
const STEP_UP: Scenario = Scenario {
    events: &[Authorize(Owner, Silent(Online)), Authorize(Owner, Silent(Online)), StepUp, Logout],
    ..LOGOUT
};
const LOGOUT_ALL: Scenario = Scenario {
    start: Start::Grant(Offline, 1),
    events: &[Authorize(Owner, Silent(ThirdParty)), StepUp, LogoutAll],
    faults: 1,
    ..LOGOUT
};
const STOLEN_COOKIE: Scenario = Scenario {
    events: &[
        Authorize(Thief, Silent(Offline)),
        Authorize(Thief, Silent(Online)),
        RefreshSession(Owner),
        RefreshSession(Owner),
        RefreshSession(Thief),
    ],
    refreshes: 1,
    in_flight: 1,
    faults: 1,
    ticks: 2,
    ..LOGOUT
};
const REUSE_AND_LOGOUT: Scenario = Scenario {
    start: Start::Grant(Offline, 1),
    events: &[
        Authorize(Thief, Silent(Online)),
        RefreshSession(Owner),
        RefreshSession(Thief),
        StepUp,
        Logout,
    ],
    refreshes: 0,
    in_flight: 0,
    ..STOLEN_COOKIE
};
const WITHDRAWAL: Scenario = Scenario {
    start: Start::Grant(ThirdParty, 1),
    events: &[Authorize(Owner, Silent(ThirdParty)), Authorize(Owner, Click), Withdraw],
    ..STOLEN_COOKIE
};
const ANOTHER_APP: Scenario = Scenario {
    start: Start::Grant(Online, 1),
    events: &[Authorize(Owner, Click), Withdraw, LogoutAll],
    ..STOLEN_COOKIE
};

/// Each scenario, with what must happen somewhere in it.
const SCENARIOS: [(&str, Scenario, &[Sight]); 14] = [
    ("Workers", WORKERS, &[TokenKept, RaceSavedByGrace, OlderTokenStoredLast]),
    ("Straddle", STRADDLE, &[OlderTokenStoredLast, SavedByLastBurst]),
    ("Lost replies", LOST_REPLIES, &[RaceSavedByGrace, RotationRepeatedBySdk]),
    ("Code", CODE, &[CodeRedeemed, CodeReplayed, CodeExpired, RotationRepeatedBySdk]),
    ("No rotation", NO_ROTATION, &[CodeRedeemed, TokenKeptAfterItsGrace]),
    ("Stolen token", STOLEN_TOKEN, &[ThiefCaught, ThiefCaughtByOwner, RefusedAfterEnding]),
    ("Wrong requests", WRONG_REQUESTS, &[WishRefused, TokenKept]),
    (
        "Logout",
        LOGOUT,
        &[AuthorizationLosesToAnEnding, OutboxEndsAGrant, OfflineGrantOutlivesLogout],
    ),
    ("Step-up", STEP_UP, &[LogoutEndsAnInheritedGrant, LogoutEndsAGrantOfTheNextSession]),
    ("Logout-all", LOGOUT_ALL, &[CodeRedeemed, RefusedAfterEnding]),
    (
        "Stolen cookie",
        STOLEN_COOKIE,
        &[StaleCookieRefused, ReusedCookieCaught, ReuseEndsAnOfflineGrant],
    ),
    ("Reuse and logout", REUSE_AND_LOGOUT, &[ReuseEndsAnOfflineGrant, LogoutEndsAnInheritedGrant]),
    (
        "Withdrawal",
        WITHDRAWAL,
        &[AuthorizationLosesToAWithdrawal, OutboxEndsAGrant, ReconnectedAfterWithdrawal],
    ),
    ("Another app", ANOTHER_APP, &[OutboxEndsAGrant, RefusedAfterEnding]),
];

#[test]
#[ignore = "it is long, and `cargo proofs` runs it"]
fn guarantees_1_to_4_and_16_hold_for_grants_in_every_state_of_the_model() {
    let manual = crate::read("docs/evidence/tests.md").replace(',', "");
    let mut missing = Vec::new();
    for (name, scenario, sights) in SCENARIOS {
        let report = check(scenario, None);
        assert_eq!(report.counterexample, None, "in {name}");
        for sight in sights {
            assert!(report.seen.contains(sight), "{sight:?} never happens in {name}");
        }
        let Scenario { refreshes, thefts, in_flight, faults, ticks, .. } = scenario;
        let states = report.states;
        let counts =
            format!("| {refreshes} | {thefts} | {in_flight} | {faults} | {ticks} | {states} |");
        let is_row = |row: &str| row.starts_with(&format!("| {name} |")) && row.ends_with(&counts);
        missing.extend((!manual.lines().any(is_row)).then(|| format!("| {name} | … {counts}")));
    }
    assert!(missing.is_empty(), "docs/evidence/tests.md lacks\n{}", missing.join("\n"));
}

#[test]
fn each_defence_of_a_grants_tokens_is_needed() {
    breaks(OneLine, WORKERS, ConditionOnTheToken);
    breaks(ReuseEnds, STOLEN_TOKEN, EndOfTheGrace);
    breaks(ReuseEnds, CODE, CodesLackOfGrace);
    breaks(NoAccident, WORKERS, KeepingThroughTheGrace);
    breaks(NoAccident, STRADDLE, KeptInLastBurst);
    breaks(NoAccident, STRADDLE, KeepingOfNewTokens);
    breaks(NoAccident, NO_ROTATION, TokensThatDoNotRotate);
    breaks(NoAccident, WRONG_REQUESTS, ConditionOnScopes);
    breaks(NoAccident, WRONG_REQUESTS, ConditionOnResource);
    breaks(NoMoreThanGranted, WRONG_REQUESTS, CheckOfTheClient);
    breaks(NoMoreThanGranted, WRONG_REQUESTS, CheckOfTheWish);
}

#[test]
fn each_defence_of_a_grants_creation_and_ending_is_needed() {
    breaks(ReuseEnds, STOLEN_COOKIE, CheckOfTheCookie);
    breaks(NoAccident, STEP_UP, SparingAtAStepUp);
    breaks(NoAccident, LOGOUT, SparingOfOfflineGrants);
    breaks(NoAccident, WITHDRAWAL, TimeOfTheWithdrawal);
    breaks(StaysEnded, LOGOUT, ConditionOnTheSession);
    breaks(StaysEnded, LOGOUT, MarkOnTheSession);
    breaks(StaysEnded, LOGOUT, EndingAtOnce);
    breaks(StaysEnded, LOGOUT, Outbox);
    breaks(StaysEnded, STEP_UP, InheritedBrowserId);
    breaks(StaysEnded, LOGOUT_ALL, StampCheck);
    breaks(StaysEnded, STOLEN_COOKIE, ReachOfAReuse);
    breaks(StaysEnded, WITHDRAWAL, TimeOfTheConsent);
    breaks(NoMoreThanGranted, WITHDRAWAL, ConditionOnTheConsent);
    breaks(NoMoreThanGranted, WITHDRAWAL, IdentityOfTheConsent);
    breaks(NoMoreThanGranted, WITHDRAWAL, ConditionOnAnExtendedConsent);
}

#[test]
fn a_client_that_breaks_any_assumption_can_be_signed_out() {
    breaks(NoAccident, CODE, OneRedemption);
    breaks(NoAccident, WORKERS, PromptRefreshes);
    breaks(NoAccident, LOST_REPLIES, TimelyRetry);
    breaks(NoAccident, STRADDLE, CatchingUpAlone);
}

#[track_caller]
fn breaks(guarantee: Guarantee, scenario: Scenario, without: Without) {
    let found = check(scenario, Some(without)).counterexample;
    let (broken, steps) = found.unwrap_or_else(|| panic!("nothing breaks without {without:?}"));
    println!("Without {without:?}, {broken:?} breaks: {steps}");
    assert_eq!(broken, guarantee, "without {without:?}");
}
