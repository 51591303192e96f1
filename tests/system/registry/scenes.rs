//! The admin routes of clients and resources, for the fault matrix.

use RegistryFlow::*;
use pawl_tests::{Answer, Pawl};
use serde_json::json;

use super::{API, THE_API, add_secret, listed, new_machine, retire_secret, shown};
use crate::flows::Scene;

const OTHER_API: &str = "https://other.example.com";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RegistryFlow {
    CreateClient,
    ListClients,
    ShowClient,
    EditClient,
    DeleteClient,
    AddSecret,
    RetireSecret,
    CreateResource,
    ListResources,
    EditResource,
    DeleteResource,
}

/// Registers a resource and a machine. Returns the machine's id and first secret, with a space
/// between them.
pub async fn prepare(flow: RegistryFlow, pawl: &Pawl) -> String {
    let app = new_machine(pawl).await;
    if flow == RetireSecret {
        add_secret(pawl, &app.id).await.is(201);
    }
    format!("{} {}", app.id, app.secret.unwrap())
}

pub async fn play(flow: RegistryFlow, scene: &Scene, pawl: &Pawl) -> Answer {
    let (id, secret) = scene.link.split_once(' ').unwrap();
    let client = format!("/clients/{id}");
    let request = match flow {
        CreateClient => pawl
            .admin("POST", "/clients")
            .json(json!({ "grant_types": ["client_credentials"], "resources": [API] })),
        ListClients => pawl.admin("GET", "/clients"),
        ShowClient => pawl.admin("GET", &client),
        EditClient => pawl.admin("PATCH", &client).json(json!({ "client_name": "Diary" })),
        DeleteClient => pawl.admin("DELETE", &client),
        AddSecret => add_secret(pawl, id),
        RetireSecret => retire_secret(pawl, id, secret),
        CreateResource => {
            pawl.admin("POST", "/resources").json(json!({ "resource": OTHER_API, "name": "Other" }))
        }
        ListResources => pawl.admin("GET", "/resources"),
        EditResource => pawl.admin("PATCH", THE_API).json(json!({ "name": "Diary" })),
        DeleteResource => pawl.admin("DELETE", THE_API),
    };
    request.await
}

/// After a 503 the operator tries again. The machine's secret works unless it was to go.
pub async fn finish(flow: RegistryFlow, scene: &Scene, pawl: &Pawl, answer: &Answer, status: u16) {
    let (id, secret) = scene.link.split_once(' ').unwrap();
    let answer = match answer.status {
        503 => {
            answer.refuses(503, "UNAVAILABLE");
            retry(flow, scene, pawl, status).await
        }
        _ => answer.is(status).clone(),
    };
    let get_token = async |id: &str, secret: &str| {
        let form = [("grant_type", "client_credentials")];
        pawl.post("/oauth/token").basic(id, secret).form(&form).await.status
    };
    match flow {
        CreateClient | AddSecret => {
            assert_eq!(
                get_token(&answer.text("client_id"), &answer.text("client_secret")).await,
                200
            );
        }
        ListClients => assert_eq!(answer.body["clients"][0]["client_id"], id),
        ShowClient => assert_eq!(answer.body["client_id"], id),
        EditClient => assert_eq!(shown(pawl, id).await["client_name"], "Diary"),
        RetireSecret => assert_eq!(shown(pawl, id).await["secrets"].as_array().unwrap().len(), 1),
        CreateResource => assert_eq!(listed(pawl, "resources").await[1]["resource"], OTHER_API),
        ListResources => assert_eq!(answer.body["resources"][0]["resource"], API),
        EditResource => assert_eq!(listed(pawl, "resources").await[0]["name"], "Diary"),
        DeleteClient | DeleteResource => {}
    }
    let expected = match flow {
        DeleteClient | RetireSecret => 401,
        DeleteResource => 400,
        _ => 200,
    };
    assert_eq!(get_token(id, secret).await, expected);
}

/// The first try may have been stored.
async fn retry(flow: RegistryFlow, scene: &Scene, pawl: &Pawl, status: u16) -> Answer {
    let again = play(flow, scene, pawl).await;
    match (flow, again.status) {
        (DeleteClient | RetireSecret | DeleteResource, 404) | (CreateResource, 409) => again,
        (AddSecret, 400) => {
            let (id, _) = scene.link.split_once(' ').unwrap();
            let client = shown(pawl, id).await;
            retire_secret(pawl, id, client["secrets"][1]["id"].as_str().unwrap()).await.is(200);
            play(flow, scene, pawl).await.is(status).clone()
        }
        _ => again.is(status).clone(),
    }
}
