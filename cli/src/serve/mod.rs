//! `pawl serve`, which runs the handlers of all functions in one process, for development and
//! tests.

mod api;
mod delivery;
mod demo;
mod dev_pages;
mod events;
mod guard;
mod history;
mod inbox;
mod outbox_poller;

use std::io::ErrorKind;
use std::net::{Ipv4Addr, SocketAddr};
use std::path::PathBuf;
use std::sync::Arc;

use axum::Router;
use axum::http::Uri;
use axum::serve::ListenerExt;
use delivery::DeliverySetup;
use outbox_poller::{Destination, OutboxPoller};
use pawl_core::flows::{Call, providers};
use pawl_core::http::routes::BASE_PATH;
use pawl_core::internal::BUILT_IN_LANGUAGES;
use pawl_core::internal::settings::PAWL_LANGUAGES;
use pawl_core::internal::webhook;
use pawl_core::service::{Needs, Service, World};
use pawl_core::settings::{ADMIN_TOKEN, COOKIE_SECURE, ISSUER, PASSKEY_RP_ID, REGISTRATION};
use tokio::net::TcpListener;

use crate::target::{DatabaseRole, Target};
use crate::{Error, Exit, output};

pub(crate) const DEFAULT_PORT: u16 = 3000;

const EXAMPLES: &str = "\
Examples:
  pawl serve --port 4000
  PAWL_ACCESS_TTL_SECONDS=20 pawl serve
  PAWL_TABLE=pawl AWS_ENDPOINT_URL_DYNAMODB=http://127.0.0.1:8000 pawl serve";

/// Run Pawl on 127.0.0.1, with open registration, an embedded DynamoDB, an inbox and a list of events
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Serve {
    /// The port to listen on; 0 takes any free one
    #[arg(long, default_value_t = DEFAULT_PORT)]
    port: u16,
    /// The folder for the database and the generated secrets
    #[arg(long, value_name = "FOLDER", default_value = ".pawl")]
    data: PathBuf,
}

impl Serve {
    pub(crate) async fn run(self) -> Result<(), Error> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, self.port)).await;
        let (address, listener) = listener
            .and_then(|listener| Ok((listener.local_addr()?, listener)))
            .map_err(|error| self.cannot_listen(&error))?;
        let mut target = Target::local(&self.data).with_providers();
        target.open_table(DatabaseRole::Server).await?;
        target.ensure_secrets()?;
        target.use_hash_keys_file(&self.data);
        // Default to `localhost` only for a local issuer. For any other, passkeys need its own
        // domain.
        if target.read(|vars| vars.text(ISSUER)).is_none_or(|issuer| is_on_loopback(&issuer)) {
            target.set_default(PASSKEY_RP_ID, "localhost");
        }
        target
            .set_default(ISSUER, issuer(address))
            .set_default(REGISTRATION, "open")
            .set_default(PAWL_LANGUAGES.name, BUILT_IN_LANGUAGES.join(","))
            // Safari drops `Secure` cookies on localhost.
            .set_default(COOKIE_SECURE, "false");
        let service = Arc::new(target.start(Needs::ALL, World::default()).await?);
        target.save_token_names(&service.settings)?;
        // The wording must know whether the team chose the languages. If not, a wording in one
        // language is meant for every mail.
        target.remove_default(PAWL_LANGUAGES.name);
        let mail = DeliverySetup::for_mail(&target, &service, address).await?;
        let events = DeliverySetup::for_events(&target, &service, address)?;
        let providers = providers::operator::names(&Call::unhurried(&service)).await?;
        let admin = match target.read(|vars| vars.text(ADMIN_TOKEN)) {
            Some(_) => format!("The admin API is on, for the bearer of {ADMIN_TOKEN}."),
            None => format!("The admin API is off. Set {ADMIN_TOKEN} to switch it on."),
        };
        let mut features = [mail.description, events.description, admin].join("\n");
        if webhook::is_on(&Call::unhurried(&service)) {
            features += "\nEach event also goes to PAWL_WEBHOOK_URL.";
            tokio::spawn(OutboxPoller::new(&service, Destination::Webhook).run());
        }
        print_banner(address, service.settings.registration_open, &features, &providers);
        let audit_poller = OutboxPoller::new(&service, Destination::AuditLog);
        if target.has_oauth()? {
            tokio::spawn(OutboxPoller::new(&service, Destination::GrantEndings).run());
            tokio::spawn(OutboxPoller::new(&service, Destination::LogoutTokens).run());
        }
        let app =
            events.poller.wake_after_responses(mail.poller.wake_after_responses(app(service)));
        let app = app.merge(mail.routes).merge(events.routes);
        for poller in [mail.poller, events.poller, audit_poller] {
            tokio::spawn(poller.run());
        }
        tokio::select! {
            outcome = serve(listener, app) => outcome.map_err(|error| self.cannot_listen(&error)),
            // Every write is on disk before it is answered, so there is nothing to flush.
            _ = tokio::signal::ctrl_c() => Ok(()),
        }
    }

    fn cannot_listen(&self, error: &std::io::Error) -> Error {
        Exit::Unavailable.because(match error.kind() {
            ErrorKind::AddrInUse => {
                format!("port {} is already in use. Choose another with --port.", self.port)
            }
            _ => format!("cannot listen on port {}: {error}", self.port),
        })
    }
}

/// Serves the API and the demo page until the future is dropped.
pub async fn listen(listener: TcpListener, service: Arc<Service>) -> std::io::Result<()> {
    serve(listener, app(service)).await
}

/// Returns the default for `PAWL_ISSUER`.
pub(crate) fn issuer(address: SocketAddr) -> String {
    format!("http://{address}{BASE_PATH}")
}

fn is_on_loopback(url: &str) -> bool {
    url.parse::<Uri>().is_ok_and(|url| matches!(url.host(), Some("localhost" | "127.0.0.1")))
}

fn app(service: Arc<Service>) -> Router {
    demo::router().fallback(api::answer).with_state(service)
}

async fn serve(listener: TcpListener, app: Router) -> std::io::Result<()> {
    let listener = listener.tap_io(|stream| drop(stream.set_nodelay(true)));
    axum::serve(listener, app.into_make_service_with_connect_info::<SocketAddr>()).await
}

fn print_banner(
    address: SocketAddr,
    registration_open: bool,
    features: &str,
    providers: &[String],
) {
    // The banner links to `localhost`, because passkeys do not work on an IP address.
    let port = address.port();
    let route = if registration_open { "register" } else { "login" };
    let body = r#"{"email":"pat@example.com","password":"a long enough phrase"}"#;
    let providers = match providers {
        [] => String::new(),
        names => format!(
            "Providers that are on: {}. `pawl providers check` prints their callback URLs.\n",
            names.join(", ")
        ),
    };
    output::result(format!(
        "Pawl is listening on http://{address}\n\nOpen http://localhost:{port} in a browser, or try:\n  curl -i http://{address}{BASE_PATH}/{route} -d '{body}'\n\n{features}\n{providers}"
    ));
}
