//! The flows of profiles, exports and page tokens, for the fault matrix.

use ProfileFlow::*;
use pawl_tests::{Answer, DAY, PASSWORD, Pawl};
use serde_json::json;

use super::{PAT, edit, export, page_token};
use crate::flows::Scene;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ProfileFlow {
    Edit,
    Export,
    /// A login a day after the last one, which stores its time.
    LoginNextDay,
    PageToken,
    /// With the token that was spent last, after its grace.
    PageTokenStale,
    PageTokenReused,
}

/// Returns the phone's newest refresh token, if the scene has moved on from `current`.
pub async fn prepare(flow: ProfileFlow, pawl: &Pawl, current: &str) -> String {
    match flow {
        PageTokenReused => pawl.refresh(current).await.tokens().refresh,
        _ => current.to_owned(),
    }
}

pub async fn play(flow: ProfileFlow, scene: &Scene, pawl: &Pawl) -> Answer {
    let request = match flow {
        Edit => edit(pawl, &scene.phone.access, json!({ "name": "Pat" })),
        Export => export(pawl, &scene.phone.access),
        LoginNextDay => {
            pawl.clock.advance(DAY);
            pawl.login(PAT, PASSWORD)
        }
        PageToken => page_token(pawl, &scene.phone.refresh),
        PageTokenStale | PageTokenReused => page_token(pawl, &scene.spent),
    };
    request.await
}

/// After a 503 the page tries again. Only a reuse has ended the phone's session.
pub async fn finish(flow: ProfileFlow, scene: &Scene, pawl: &Pawl, answer: &Answer, status: u16) {
    let mut answer = answer.clone();
    if answer.status == 503 {
        assert_eq!(answer.refuses(503, "UNAVAILABLE").cookie(), None);
        answer = play(flow, scene, pawl).await;
    }
    answer.is(status);
    match flow {
        Edit => assert_eq!(pawl.account(&scene.laptop.access).await["user"]["name"], "Pat"),
        Export => assert_eq!(answer.body["sessions"].as_array().unwrap().len(), 2),
        LoginNextDay | PageToken => drop(pawl.me(&answer.text("accessToken")).await.is(200)),
        PageTokenStale | PageTokenReused => {}
    }
    pawl.refresh(&scene.link).await.is(if flow == PageTokenReused { 401 } else { 200 });
    pawl.refresh(&scene.laptop.refresh).await.is(200);
}
