//! Guarantee 8: every flow, with every fault, at each of its calls to DynamoDB.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use pawl_tests::proxy::{Call, Fault};
use pawl_tests::{Answer, PASSWORD, Pawl};

use crate::flows::Flow::*;
use crate::flows::{FLOWS, NEW_PASSWORD, Scene};
use crate::mail::scenes;
use crate::oauth::scenes::OAuthFlow;

const DEADLINE: Duration = Duration::from_secs(3);
/// Most of a case's time is waiting.
const WORKERS: usize = 12;

/// Tells a flow's calls apart, whatever their order and their random ids.
fn name(call: &Call) -> String {
    let key = call.body.get("Key").unwrap_or(&call.body["Item"]);
    let kind = key["pk"]["S"].as_str().and_then(|pk| pk.split_once('#')).unwrap_or_default().0;
    // A large counter has several items, and a request picks one at random.
    let sort_key = call.sort_key().split('/').next().unwrap_or_default();
    let sort_key = sort_key.split_inclusive(['#', '@']).next().unwrap_or_default();
    // A client's sort key comes from its random id.
    let sort_key = if key["pk"]["S"] == "OAUTH#CLIENTS" { "" } else { sort_key };
    let update = call.body["UpdateExpression"].as_str().unwrap_or_default();
    format!("{} {kind} {sort_key} {update}", call.operation)
}

#[derive(Debug)]
struct Case {
    call: String,
    fault: Fault,
    /// Whether the SDK's retries meet the fault too.
    lasting: bool,
    /// The status when nothing fails.
    status: u16,
}

fn cases_at(call: &Call, status: u16) -> impl Iterator<Item = Case> {
    let delay = Fault::Delay(Duration::from_millis(1100));
    let once =
        [Fault::DropReply, Fault::Error, Fault::Throttle, Fault::Conflict, Fault::Hang, delay];
    let lasting = [Fault::ErrorAfterApplying, Fault::Throttle, Fault::Hang, Fault::Stale];
    let faults =
        once.map(|fault| (fault, false)).into_iter().chain(lasting.map(|fault| (fault, true)));
    let call = name(call);
    faults.map(move |(fault, lasting)| Case { call: call.clone(), fault, lasting, status })
}

#[test]
#[ignore = "it is long, and `cargo proofs` runs it"]
fn every_fault_at_every_call_ends_in_the_right_answer_or_a_prompt_503() {
    let mut cases = Vec::new();
    for &(flow, _, status) in FLOWS {
        let (scene, mut calls) = alone(async {
            let scene = Arc::new(Scene::new(flow).await);
            let pawl = scene.stage().await;
            scene.play(&pawl).await.is(status);
            (scene, pawl.proxy.take_calls())
        });
        calls.sort_by_key(name);
        calls.dedup_by_key(|call| name(call));
        assert_eq!(calls.is_empty(), flow == Jwks);
        let found = calls.iter().flat_map(|call| cases_at(call, status));
        cases.extend(found.map(|case| (scene.clone(), case)));
    }

    let (next, outages, slow) = (AtomicUsize::new(0), AtomicUsize::new(0), Mutex::new(Vec::new()));
    std::thread::scope(|scope| {
        for _ in 0..WORKERS {
            scope.spawn(|| {
                while let Some(job @ (scene, case)) = cases.get(next.fetch_add(1, Ordering::SeqCst))
                {
                    let (status, took) = run(scene, case);
                    outages.fetch_add(usize::from(status == 503), Ordering::SeqCst);
                    slow.lock().unwrap().extend((took > DEADLINE).then_some(job));
                }
            });
        }
    });
    // The workers may have held each other up. On its own, a case has no such excuse.
    for (scene, case) in slow.into_inner().unwrap() {
        let (_, took) = run(scene, case);
        assert!(took <= DEADLINE, "{:?} took {took:?} in {case:?}", scene.flow);
    }
    let outages = outages.into_inner();
    println!("{} cases, {outages} of them 503", cases.len());
    assert!(outages > cases.len() / 8 && outages < cases.len() / 2, "{outages} were 503");
}

/// On a runtime of its own, whose end closes its servers.
fn alone<T>(work: impl Future<Output = T>) -> T {
    tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(work)
}

fn run(scene: &Scene, case: &Case) -> (u16, Duration) {
    let _named = NameOnFailure(format!("{:?}, {case:?}", scene.flow));
    alone(async {
        let pawl = scene.stage().await;
        let hits = Arc::new(AtomicUsize::new(0));
        let (call, fault, lasting, count) =
            (case.call.clone(), case.fault.clone(), case.lasting, hits.clone());
        pawl.proxy.inject(move |seen| {
            let strikes =
                name(seen) == call && (count.fetch_add(1, Ordering::SeqCst) == 0 || lasting);
            strikes.then(|| fault.clone())
        });
        let started = Instant::now();
        let answer = scene.play(&pawl).await;
        let took = started.elapsed();
        assert!(hits.load(Ordering::SeqCst) > 0, "the fault never struck");
        pawl.proxy.heal();
        pawl.proxy.settle().await;
        pawl.clock.advance(1);
        if let Verify(flow) = scene.flow {
            crate::verifying::scenes::finish(flow, scene, &pawl, &answer).await;
        } else if let Mail(flow) = scene.flow {
            scenes::finish(flow, scene, &pawl, &answer, case.status).await;
        } else if let Factor(flow) = scene.flow {
            crate::factors::scenes::finish(flow, scene, &pawl, &answer, case.status).await;
        } else if let Provider(flow) = scene.flow {
            crate::providers::scenes::finish(flow, scene, &pawl, &answer, case.status).await;
        } else if let Backend(flow) = scene.flow {
            crate::backend::scenes::finish(flow, scene, &pawl, &answer, case.status).await;
        } else if let Registry(flow) = scene.flow {
            crate::registry::scenes::finish(flow, scene, &pawl, &answer, case.status).await;
        } else if let Bound(flow) = scene.flow {
            crate::binding::scenes::finish(flow, scene, &pawl, &answer, case.status).await;
        } else if let Profile(flow) = scene.flow {
            crate::profile::scenes::finish(flow, scene, &pawl, &answer, case.status).await;
        } else if let OAuth(flow) = scene.flow {
            crate::oauth::scenes::finish(flow, scene, &pawl, &answer, case.status).await;
        } else if answer.status == 503 {
            assert!(scene.flow == Authorize || answer.refuses(503, "UNAVAILABLE").status == 503);
            retry(scene, &pawl, &answer, case.status).await;
        } else {
            is_stored(scene, &pawl, answer.is(case.status)).await;
        }
        // No request waits for the outbox.
        let is_awaited = !matches!(scene.flow, Mail(flow) if flow.is_delivery())
            && !matches!(scene.flow, Backend(flow) if flow.is_delivery())
            && scene.flow != OAuth(OAuthFlow::Deliver);
        (answer.status, if is_awaited { took } else { Duration::ZERO })
    })
}

/// After a 503 the client tries again, and the flow completes whether or not it had taken effect.
async fn retry(scene: &Scene, pawl: &Pawl, outage: &Answer, status: u16) {
    let again = match (scene.flow, outage.cookie()) {
        (Refresh | RefreshTwoUsers, Some(successor)) => pawl.refresh(successor).key("saved").await,
        (_, cookie) => {
            assert_eq!(cookie, None);
            scene.play(pawl).await
        }
    };
    let done = match (scene.flow, again.code()) {
        (Register, "EMAIL_TAKEN") => pawl.login("sam@example.com", PASSWORD).await,
        (RefreshReused | RefreshReusedEndingAll | LogoutAll | Password, "SESSION_ENDED") => again,
        _ => again.is(status).clone(),
    };
    // The login that failed has left no session beside the three that are known.
    if matches!(scene.flow, Login | LoginReplacing | LoginKnownDevice) {
        let live = pawl.live_sessions(&done.tokens().access).await.len();
        assert_eq!(live, if scene.flow == LoginReplacing { 2 } else { 3 });
    }
    is_stored(scene, pawl, &done).await;
}

/// The table says what the answer said, and every session that should work does.
async fn is_stored(scene: &Scene, pawl: &Pawl, answer: &Answer) {
    let (phone_lives, laptop_lives) = match scene.flow {
        LoginReplacing | RefreshReused | Logout | LogoutByBearer | EndSession => (false, true),
        RefreshReusedEndingAll | LogoutAll | Password | MeOutlived => (false, false),
        _ => (true, true),
    };
    let mut sessions =
        vec![(scene.phone.clone(), phone_lives), (scene.laptop.clone(), laptop_lives)];
    match scene.flow {
        Refresh | RefreshRetried | RefreshTwoUsers => sessions[0].0 = answer.tokens(),
        Register | Login | LoginReplacing | LoginImported | LoginPeppered | LoginAtCognito
        | LoginBesieged | LoginKnownDevice | LoginVoidDevice => {
            sessions.push((answer.tokens(), true));
        }
        Password => drop(pawl.login("pat@example.com", NEW_PASSWORD).await.is(200)),
        _ => {}
    }
    for (tokens, lives) in sessions {
        if lives {
            pawl.refresh(&tokens.refresh).await.is(200);
        } else {
            pawl.assert_ended(&tokens).await;
        }
    }
}

struct NameOnFailure(String);

impl Drop for NameOnFailure {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("in the case of {}", self.0);
        }
    }
}
