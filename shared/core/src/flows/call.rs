//! The context that every flow is given.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use crate::audit::{Entry, ORIGIN_REFUSED, RATE_LIMITED, UNAVAILABLE};
use crate::error::Error;
use crate::keys::{AccessKey, RefreshKey, Ring};
use crate::model::{Address, LifetimeClass, Rotation, UserId};
use crate::outage::Outage;
use crate::rules::lifetime::Lifetime;
use crate::service::Service;
use crate::settings::{Section, Settings};
use crate::store::{Budget, Store};
use crate::time::Timestamp;

/// The greatest believable difference between a request's time and our clock. A gateway gives up on
/// a request after 30 seconds.
pub(super) const MAX_CLOCK_GAP: Duration = Duration::from_secs(60);

/// One request's view of the service: its settings, store, keys and audit trail.
#[derive(Debug)]
pub struct Call<'a> {
    pub settings: &'a Settings,
    /// The client's IP address.
    pub(crate) address: Address,
    /// When the request reached the gateway.
    pub(crate) arrived: Timestamp,
    /// The request's `Accept-Language` header, for the mails that the request causes.
    pub(crate) accept_language: Option<&'a str>,
    /// The store, limited by this request's time budget.
    pub(crate) store: Store,
    pub(crate) service: &'a Service,
    /// Whether session checks trust the stored expiry and write nothing. The authorizer may not
    /// write, and an operator's command may have other lifetime settings than the functions have.
    pub(super) has_read_only_checks: bool,
    /// The time that this request may spend waiting for the store.
    pub(super) budget: Arc<Budget>,
    operator: Option<Arc<str>>,
    /// The function whose work this call does. An operator's command has none.
    function: Option<&'static str>,
    /// The user whom the request is about, once that is known.
    subject: Arc<Mutex<Option<UserId>>>,
}

impl<'a> Call<'a> {
    /// Creates the call for a request. The request counts as having arrived at `gateway_time` if
    /// that is plausible, and otherwise now.
    pub fn new(service: &'a Service, address: Address, gateway_time: Option<Timestamp>) -> Self {
        let now = service.world.clock.now();
        let plausible = |time: &Timestamp| (now - MAX_CLOCK_GAP..=now).contains(time);
        let budget = Budget::request();
        Self {
            settings: &service.settings,
            address,
            arrived: gateway_time.filter(plausible).unwrap_or(now),
            accept_language: None,
            store: service.store.within(Arc::clone(&budget)),
            service,
            has_read_only_checks: false,
            budget,
            operator: None,
            function: None,
            subject: Arc::default(),
        }
    }

    /// Creates a call with no time budget, for an operator's command.
    pub fn unhurried(service: &'a Service) -> Self {
        Self { store: service.store.clone(), ..Self::read_only(service) }
    }

    /// Returns a copy of the call that names this operator in each line of the audit trail.
    #[must_use]
    pub fn by(&self, operator: &str) -> Self {
        Self {
            store: self.store.clone(),
            budget: Arc::clone(&self.budget),
            operator: Some(operator.into()),
            subject: Arc::clone(&self.subject),
            ..*self
        }
    }

    /// Returns a copy of the call for one item of the outbox. Each item may be about a different
    /// user.
    pub(super) fn for_one_item(&self) -> Self {
        Self {
            store: self.store.clone(),
            budget: Arc::clone(&self.budget),
            operator: self.operator.clone(),
            subject: Arc::default(),
            ..*self
        }
    }

    /// Returns a copy of the call that may wait for the store for this long from now.
    pub(super) fn within(&self, span: Duration) -> Self {
        let budget = Budget::lasting(span);
        Self {
            store: self.service.store.within(Arc::clone(&budget)),
            budget,
            operator: self.operator.clone(),
            subject: Arc::clone(&self.subject),
            ..*self
        }
    }

    /// Sets the user for every later audit line that does not name one. This is how the line of a
    /// rate limit or an outage says whose request was stopped.
    pub(crate) fn attribute_to(&self, user: Option<&UserId>) {
        *self.subject.lock().unwrap_or_else(PoisonError::into_inner) = user.cloned();
    }

    pub(crate) fn operator(&self) -> Option<&str> {
        self.operator.as_deref()
    }

    /// Creates a call for the authorizer, which may not write to the table.
    pub(crate) fn read_only(service: &'a Service) -> Self {
        Self { has_read_only_checks: true, ..Self::new(service, Address::default(), None) }
    }

    pub fn now(&self) -> Timestamp {
        self.service.world.clock.now()
    }

    pub(crate) fn lifetime(&self, lifetime_class: LifetimeClass) -> Lifetime {
        self.service.lifetimes.of(lifetime_class)
    }

    /// Returns the same call, limited to the sections of the settings that `function` reads.
    pub(crate) fn in_function(&self, function: &'static str) -> Self {
        Self {
            store: self.store.clone(),
            budget: Arc::clone(&self.budget),
            operator: self.operator.clone(),
            function: Some(function),
            subject: Arc::clone(&self.subject),
            ..*self
        }
    }

    /// Returns the same call, for a request with this `Accept-Language` header.
    pub(crate) fn accepting(self, accept_language: Option<&'a str>) -> Self {
        Self { accept_language, ..self }
    }

    pub(crate) fn section<S: Section>(&self) -> Result<&'a S, Outage> {
        self.service.sections.get(self.function)
    }

    /// Appends a line to the audit trail.
    pub(crate) fn audit(&self, entry: Entry<'_>) {
        let subject = self.subject.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let entry = entry.or_user(subject.as_ref());
        let line = entry.line(&self.settings.table, self.address, self.operator(), self.now());
        self.service.world.trail.append(&line);
    }

    /// Audits the errors that any flow can meet. Each flow audits its other failures itself.
    pub(crate) fn audit_error(&self, error: &Error) {
        match error {
            Error::RateLimited { what, .. } => self.audit(RATE_LIMITED.entry().detail(what)),
            Error::OriginNotAllowed | Error::OriginNotPawls => self.audit(ORIGIN_REFUSED.entry()),
            Error::Unavailable(outage) => {
                self.audit(UNAVAILABLE.entry().detail(&outage.to_string()))
            }
            _ => {}
        }
    }

    pub(crate) async fn access_keys(&self) -> Result<Arc<Ring<AccessKey>>, Outage> {
        self.outside_budget(self.service.access_secret.current(self.now())).await
    }

    pub(crate) async fn refresh_keys(&self) -> Result<Arc<Ring<RefreshKey>>, Outage> {
        self.outside_budget(self.service.refresh_secret.current(self.now())).await
    }

    /// Returns the refresh keys, after reading them again if they lack the key of this rotation.
    pub(super) async fn refresh_keys_of(
        &self,
        rotation: &Rotation,
    ) -> Result<Arc<Ring<RefreshKey>>, Error> {
        let keys = self.refresh_keys().await?;
        match keys.find(rotation.key_id) {
            Some(_) => Ok(keys),
            None => self.refresh_keys_since(rotation.at).await,
        }
    }

    /// Returns refresh keys that were read after `time`, for a token whose key is not in the cache.
    pub(super) async fn refresh_keys_since(
        &self,
        time: Timestamp,
    ) -> Result<Arc<Ring<RefreshKey>>, Error> {
        self.outside_budget(self.service.refresh_secret.read_since(self.now(), time)).await
    }

    /// Reads the access secret again, unless it was read in the last few seconds.
    ///
    /// Once a leaked key is removed, new instances refuse its tokens at once, so a warm instance
    /// must soon stop signing with it. A failure is ignored here, and shows when the keys are used.
    pub(super) async fn catch_up_on_access_keys(&self) {
        drop(self.outside_budget(self.service.access_secret.recent(self.now())).await);
    }

    /// Sleeps, without using up the store's budget.
    pub(super) async fn wait(&self, span: Duration) {
        self.budget.apart(tokio::time::sleep(span)).await;
    }

    /// Waits for another service, without using up the store's budget.
    pub(super) async fn outside_budget<T>(&self, work: impl Future<Output = T>) -> T {
        self.budget.apart(work).await
    }

    /// Runs a password hash on a blocking thread, without using up the store's budget. Only a
    /// limited number of hashes run at once.
    pub(crate) async fn run_hash<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> Result<T, Outage> + Send + 'static,
    ) -> Result<T, Outage> {
        let hashed = self.budget.apart(async {
            let turn = Arc::clone(&self.service.hashing).acquire_owned().await;
            tokio::task::spawn_blocking(move || {
                let _turn = turn;
                work()
            })
            .await
        });
        hashed.await.map_err(|error| Outage::new("hashing a password", error))?
    }
}
