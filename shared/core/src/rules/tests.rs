//! Tests each rule at its boundaries, and the refresh decision on arbitrary input.

mod accounts;

use std::time::Duration;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::attempts::{Attempt, Full, Limit};
use super::lifetime::Lifetime;
use super::pace::Pace;
use super::refresh::{Policy, Presented, Scope, Verdict};
use crate::model::*;
use crate::password::PasswordHash;
use crate::time::Timestamp;

const LIFETIME: Lifetime =
    Lifetime { idle: Duration::from_millis(500), absolute: Duration::from_millis(900) };
const POLICY: Policy =
    Policy { lifetime: LIFETIME, grace: Duration::from_millis(10), reuse_revokes: Scope::User };
const ROTATED_AT: u64 = 1200;
const CURRENT: u8 = 5;
const WINNER: u8 = 1;

fn rotation(salt: u8, at: u64, key: Option<u8>) -> Rotation {
    let idempotency_key = key.map(|key| Digest([key; 32]));
    Rotation { salt: Salt([salt; 16]), key_id: KeyId([0; 8]), at: Timestamp(at), idempotency_key }
}

/// Makes a session that started at 1,000, and that a request with `key` rotated into generation 5.
fn session(key: Option<u8>) -> (SessionRecord, User) {
    let user = User::new(Email::parse("pat@example.com").unwrap(), PasswordHash::decoy()).unwrap();
    let session = SessionRecord {
        id: SessionId::new(Timestamp(1000), [0; 10]),
        stamp: user.stamp,
        generation: CURRENT.into(),
        digest: Digest([CURRENT; 32]),
        rotation: Some(rotation(WINNER, ROTATED_AT, key)),
        expires_at: Timestamp(1700),
        device: String::new(),
        ended: None,
        auth_methods: AuthMethods::default(),
        lifetime_class: LifetimeClass::default(),
        bound_to: None,
        browser: None,
    };
    (session, user)
}

/// Makes a request with a real token of this generation.
fn request(generation: u8, salt: u8, arrived: u64, key: Option<u8>) -> Presented {
    Presented {
        generation: generation.into(),
        arrived: Timestamp(arrived),
        proposed: rotation(salt, arrived, key),
        yields: Some(Digest([generation + 1; 32])),
    }
}

#[test]
fn each_row_of_the_refresh_decision_holds_to_the_millisecond() {
    use Verdict::*;
    for (request, stored_key, verdict) in [
        (request(4, WINNER, 1600, None), None, Rotated),
        (request(4, 2, 1210, None), None, Repeated),
        (request(4, 2, 1211, None), None, Reused(Scope::User)),
        (request(4, 2, 1699, Some(7)), Some(7), Repeated),
        (request(4, 2, 1211, Some(8)), Some(7), Reused(Scope::User)),
        (request(4, 2, 1211, None), Some(7), Reused(Scope::User)),
        (request(4, 2, 1700, Some(7)), Some(7), Ended),
        (request(3, 2, 1200, None), None, Superseded),
        (request(3, 2, 1201, Some(7)), Some(7), Reused(Scope::User)),
        (request(5, 2, 1200, None), None, Foreign),
        (request(6, 2, 1200, None), None, Foreign),
        (Presented { yields: None, ..request(4, WINNER, 1200, Some(7)) }, Some(7), Foreign),
    ] {
        let (session, user) = session(stored_key);
        assert_eq!(POLICY.decide(&request, Some(&session), Some(&user)), verdict, "{request:?}");
    }
}

#[test]
fn a_session_is_live_only_if_nothing_has_ended_it() {
    let (session, user) = session(None);
    let request = request(4, WINNER, 1200, None);
    let ended = Some(Ending { at: Timestamp(0), reason: EndReason::Logout });
    for (session, user) in [
        (None, Some(user.clone())),
        (Some(session.clone()), None),
        (Some(SessionRecord { ended, ..session.clone() }), Some(user.clone())),
        (Some(session.clone()), Some(User { disabled: true, ..user.clone() })),
        (Some(session.clone()), Some(User { stamp: Stamp([0; 16]), ..user.clone() })),
    ] {
        assert_eq!(POLICY.decide(&request, session.as_ref(), user.as_ref()), Verdict::Ended);
    }
}

#[test]
fn no_expiry_passes_the_absolute_end() {
    let (session, _) = session(None);
    assert_eq!(LIFETIME.expiry(session.id, Timestamp(1399)), Timestamp(1899));
    assert_eq!(LIFETIME.expiry(session.id, Timestamp(1401)), Timestamp(1900));
    assert_eq!(LIFETIME.session_end(&session), Timestamp(1700));
    assert_eq!(
        LIFETIME.session_end(&SessionRecord { expires_at: Timestamp(5000), ..session }),
        Timestamp(1900)
    );
}

#[test]
fn the_pace_counts_within_one_minute() {
    let pace = Pace { since: Timestamp(1000), rotations: 3 };
    assert_eq!(pace.after_rotation(Timestamp(60_999)), Pace { rotations: 4, ..pace });
    let next = Pace { since: Timestamp(61_000), rotations: 1 };
    assert_eq!(pace.after_rotation(next.since), next);
    assert_eq!(pace.blocked_until(3, Timestamp(60_999)), Some(next.since));
    for (limit, now) in [(3, 61_000), (4, 2000), (0, 2000)] {
        assert_eq!(pace.blocked_until(limit, Timestamp(now)), None);
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn only_the_proved_parent_of_the_current_token_gets_anything(
        generation in 0..8u8, salt in 1..3u8, arrived in 1190..1220u64, yields in 4..7u8,
        key in prop::option::of(0..2u8), stored_key in prop::option::of(0..2u8),
    ) {
        let (session, user) = session(stored_key);
        let request =
            Presented { yields: Some(Digest([yields; 32])), ..request(generation, salt, arrived, key) };
        match POLICY.decide(&request, Some(&session), Some(&user)) {
            Verdict::Rotated | Verdict::Repeated => prop_assert_eq!((generation + 1, yields), (CURRENT, CURRENT)),
            Verdict::Reused(_) => prop_assert!(generation < CURRENT && arrived > ROTATED_AT),
            Verdict::Superseded => prop_assert!(generation + 1 < CURRENT),
            Verdict::Foreign => prop_assert!(generation + 1 >= CURRENT),
            Verdict::Ended => prop_assert!(false, "the session is live"),
        }
    }

    #[test]
    fn a_full_counter_opens_at_the_first_moment_that_it_has_room(
        times in prop::collection::vec(0..20u64, 1..8), attempts in 1..5u32, now in 20..30u64,
    ) {
        let limit = Limit { attempts, window: Duration::from_millis(15) };
        let counted = times.iter().map(|at| Attempt { at: Timestamp(*at), id: [0; 8] });
        let in_window = |now: u64| times.iter().filter(|at| now - *at < 15).count();
        match limit.when_full(counted.collect(), Timestamp(now)) {
            Full::Until(until) => {
                prop_assert!(in_window(until.0) < attempts as usize && until.0 > now);
                prop_assert!(in_window(until.0 - 1) >= attempts as usize);
            }
            Full::Stale(stale) => {
                prop_assert!(in_window(now) < attempts as usize);
                prop_assert_eq!(stale.len(), times.len() - in_window(now));
            }
        }
    }
}
