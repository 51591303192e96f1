//! Limits how long one request waits for DynamoDB, over all its calls and their retries.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use super::Store;

const REQUEST_MS: u64 = 2300;
/// No renewal extends a budget past this time from its start. The functions that renew a budget
/// time out after 15 seconds.
const LONGEST_MS: u64 = 12_000;

#[derive(Debug)]
pub struct Budget {
    started: Instant,
    allowed_ms: AtomicU64,
}

impl Budget {
    /// Returns a request's budget. Even with [`Self::tidying`] after it, an outage is answered
    /// within 3 seconds.
    pub fn request() -> Arc<Self> {
        Self::of(REQUEST_MS)
    }

    /// Returns a short budget for cleaning up after a request, whose own budget may be spent.
    pub fn tidying() -> Arc<Self> {
        Self::of(400)
    }

    /// Returns a short budget for an optional call, which must not delay the calls that run beside
    /// it.
    pub(crate) fn brief(&self) -> Arc<Self> {
        Self::of(u64::try_from(self.left().as_millis()).unwrap_or(u64::MAX).min(400))
    }

    pub(crate) fn lasting(span: Duration) -> Arc<Self> {
        Self::of(u64::try_from(span.as_millis()).unwrap_or(u64::MAX))
    }

    /// Runs work that is not DynamoDB's, such as a password hash, without charging its time.
    pub async fn apart<T>(&self, work: impl Future<Output = T>) -> T {
        let started = Instant::now();
        let output = work.await;
        let spent = u64::try_from(started.elapsed().as_millis()).unwrap_or(0);
        self.allowed_ms.fetch_add(spent, Ordering::Relaxed);
        output
    }

    /// Restarts the budget after DynamoDB has answered and more work is needed. The budget exists
    /// to detect an outage early, and long work is not an outage.
    pub(crate) fn renew(&self) {
        let elapsed = u64::try_from(self.started.elapsed().as_millis()).unwrap_or(u64::MAX);
        let allowed = elapsed.saturating_add(REQUEST_MS).min(LONGEST_MS);
        self.allowed_ms.fetch_max(allowed, Ordering::Relaxed);
    }

    pub(super) fn left(&self) -> Duration {
        Duration::from_millis(self.allowed_ms.load(Ordering::Relaxed))
            .saturating_sub(self.started.elapsed())
    }

    fn of(milliseconds: u64) -> Arc<Self> {
        Arc::new(Self { started: Instant::now(), allowed_ms: AtomicU64::new(milliseconds) })
    }
}

impl Store {
    /// Calls [`Budget::renew`], if this store has a budget.
    pub(crate) fn renew_budget(&self) {
        if let Some(budget) = &self.budget {
            budget.renew();
        }
    }
}
