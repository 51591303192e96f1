//! A Pawl under test.

use std::collections::HashMap;
use std::ops::Deref;
use std::sync::Arc;

use pawl_core::aws::Aws;
use pawl_core::http::handlers::Everything;
use pawl_core::lambda;
use pawl_core::service::{Needs, Service, World};
use pawl_core::settings::Variables;
use serde_json::Value;

use crate::client::PROXY_SECRET;
use crate::proxy::Proxy;
use crate::{Client, Dynamo, Mailbox, TestClock, TestTrail, listen};

pub const ISSUER: &str = "https://auth.example.com/api/auth";
pub const ACCESS_SECRET: &str = "the access secret of Pawl's tests, and of nothing else";
pub const REFRESH_SECRET: &str = "the refresh secret of Pawl's tests, and of nothing else";

/// Dereferences to a [`Client`] of its server.
pub struct Pawl {
    pub service: Arc<Service>,
    pub clock: Arc<TestClock>,
    pub trail: Arc<TestTrail>,
    pub proxy: Arc<Proxy>,
    pub dynamo: Dynamo,
    pub mailbox: Mailbox,
    client: Client,
}

impl Pawl {
    /// With a deployed stack's defaults, but open registration.
    pub async fn start() -> Self {
        Self::with(&[]).await
    }

    pub async fn with(settings: &[(&str, &str)]) -> Self {
        let dynamo = Dynamo::start().await;
        let proxy = Proxy::start(&dynamo.endpoint).await;
        let pawl = Self::instance(settings, dynamo, proxy, Arc::default(), Arc::default()).await;
        pawl.service.store.create_table_if_missing().await.unwrap();
        let needs_outbox = |name| {
            matches!(name, "PAWL_MAIL_FROM" | "PAWL_EVENT_BUS" | "PAWL_WEBHOOK_URL" | "PAWL_OAUTH")
        };
        if settings.iter().any(|(name, value)| needs_outbox(*name) && !value.is_empty()) {
            pawl.service.store.create_outbox_if_missing().await.unwrap();
        }
        pawl.proxy.take_calls();
        pawl
    }

    /// With mail and login links on. Nothing is sent until [`Self::deliver`].
    pub async fn with_mail(settings: &[(&str, &str)]) -> Self {
        let mail = [("PAWL_MAIL_FROM", "login@example.com"), ("PAWL_EMAIL_LOGIN", "true")];
        Self::with(&[&mail, settings].concat()).await
    }

    /// Another instance, on the same table, proxy, clock and trail.
    pub async fn sibling(&self, settings: &[(&str, &str)]) -> Self {
        let Self { dynamo, proxy, clock, trail, .. } = self;
        Self::instance(settings, dynamo.clone(), proxy.clone(), clock.clone(), trail.clone()).await
    }

    /// Answers an API Gateway event, as a function does.
    pub async fn invoke(&self, event: &Value) -> Value {
        self.try_invoke(event).await.unwrap()
    }

    /// An error is the invocation's `errorMessage`.
    pub async fn try_invoke(&self, event: &Value) -> Result<Value, String> {
        match lambda::invoke::<Everything>(&self.service, &event.to_string()).await {
            Ok(answer) => Ok(serde_json::to_value(answer).unwrap()),
            Err(error) => Err(error.to_string()),
        }
    }

    async fn instance(
        settings: &[(&str, &str)],
        dynamo: Dynamo,
        proxy: Arc<Proxy>,
        clock: Arc<TestClock>,
        trail: Arc<TestTrail>,
    ) -> Self {
        let mut variables = HashMap::from([
            ("PAWL_TABLE", dynamo.table.as_str()),
            ("PAWL_ISSUER", ISSUER),
            ("PAWL_ACCESS_SECRET", ACCESS_SECRET),
            ("PAWL_REFRESH_SECRET", REFRESH_SECRET),
            ("PAWL_PROXY_SECRET", PROXY_SECRET),
            ("PAWL_REGISTRATION", "open"),
            ("AWS_ENDPOINT_URL", proxy.endpoint.as_str()),
        ]);
        variables.extend(settings.iter().copied());
        let lookup = |name: &str| variables.get(name).map(|value| value.to_string());
        let vars = Variables(&lookup);
        let world = World { clock: clock.clone(), trail: trail.clone() };
        let service =
            Arc::new(Service::start(vars, &Aws::for_local(vars), Needs::ALL, world).await.unwrap());
        let (listener, origin) = listen().await;
        tokio::spawn(pawl_cli::serve::listen(listener, Arc::clone(&service)));
        Self {
            service,
            clock,
            trail,
            proxy,
            dynamo,
            mailbox: Mailbox::default(),
            client: Client::new(&origin, "__Secure-refreshToken"),
        }
    }
}

impl Deref for Pawl {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.client
    }
}
