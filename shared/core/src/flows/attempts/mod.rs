//! Rate limits: counting attempts, such as password guesses and requests for mail.
//!
//! An attempt is stored as pending before its work begins, so parallel guesses cannot exceed a
//! limit. The request then settles it. [`CountedAttempt::charge`] makes it count, and
//! [`CountedAttempt::refund`] removes it. An attempt that is never settled lapses after a while,
//! so an outage locks nobody out.

mod oauth;
mod room;
mod user_actions;

use futures_util::future::join_all;
use room::{Mode, RateLimit};
#[cfg(feature = "set-password")]
pub(super) use user_actions::UserAction;

use super::Call;
use crate::error::Error;
use crate::model::{Account, CodePurpose, Email, EmailCode, Intent, Purpose};
use crate::outage::Outage;
use crate::random;
use crate::rules::attempts::{Attempt, Counts, LAPSES_AFTER, Limit, Policy};
use crate::settings::SignUpRules;
use crate::store::{Budget, CounterKey};
use crate::time::Timestamp;
use crate::token::CodeChallenge;

// Each of these completes the sentence "Too many …", and names the setting that raises the limit.
const GUESSES_OF_EMAIL_AND_IP: &str =
    "wrong passwords for this email from this IP address (PAWL_FAILURES_PER_EMAIL_AND_ADDRESS)";
const GUESSES_OF_IP: &str = "wrong passwords from this IP address (PAWL_FAILURES_PER_ADDRESS)";
const GUESSES_OF_EMAIL: &str = "wrong passwords for this email (PAWL_FAILURES_PER_EMAIL)";
const GUESSES_OF_DEVICE: &str = "wrong passwords from this device (PAWL_FAILURES_PER_DEVICE)";
const CODES: &str = "wrong codes (PAWL_WRONG_CODES_PER_USER)";
const TRIES_OF_CHALLENGE: &str = "codes at once for this challenge";
const SIGN_UP_CODES: &str = "wrong sign-up codes for all emails (PAWL_WRONG_CODES_PER_EMAIL)";
const EMAIL_CODES: &str = "wrong mailed codes for this email (PAWL_WRONG_CODES_PER_EMAIL)";
const PROVIDER_CALLS: &str =
    "failed logins at providers from this IP address (PAWL_FAILURES_PER_ADDRESS)";
const REGISTRATIONS: &str = "registrations from this IP address (PAWL_REGISTRATIONS_PER_ADDRESS)";
const HOOK_CALLS: &str = "tries to sign up from this IP address (PAWL_FAILURES_PER_ADDRESS)";
const MAIL_REQUESTS: &str = "requests for mail from this IP address (PAWL_MAILS_PER_ADDRESS)";
const MAILS: &str = "mails to one email (PAWL_MAILS_PER_EMAIL)";

/// An attempt that is pending on its counters. It lapses unless it is charged or refunded.
#[must_use]
pub(super) struct CountedAttempt<'a> {
    call: &'a Call<'a>,
    attempt: Attempt,
    counters: Vec<CounterKey>,
    /// How many times the attempt has waited for room, on all its counters together.
    waits: usize,
}

impl<'a> CountedAttempt<'a> {
    /// Counts a password guess from an unknown device. `overall` is the counter of this route's
    /// guesses at the email, from all IP addresses.
    pub async fn password_guess(
        call: &'a Call<'a>,
        email: &Email,
        account: Option<&Account>,
        overall: CounterKey,
    ) -> Result<Self, Error> {
        call.attribute_to(account.map(|account| &account.user.id));
        let mut counted = Self::new(call)?;
        let outcome = counted.count_guess(email, account, overall).await;
        counted.refund_on_error(outcome).await
    }

    /// Counts a password guess from a known device, on that device's counter only.
    pub async fn device_guess(
        call: &'a Call<'a>,
        counter: CounterKey,
        limit: Limit,
    ) -> Result<Self, Error> {
        Self::count_on(call, RateLimit::flat(counter, limit, GUESSES_OF_DEVICE, Mode::Wait)).await
    }

    /// Counts a guess at a TOTP code or a recovery code.
    pub async fn code_guess(
        call: &'a Call<'a>,
        counter: CounterKey,
        policy: Policy,
    ) -> Result<Self, Error> {
        Self::count_on(call, RateLimit { counter, policy, what: CODES, mode: Mode::Wait }).await
    }

    /// Counts a guess at a mailed code, for its challenge and then for its email. Anyone can ask
    /// for more challenges, so it is the email's limit that bounds a guesser's chance.
    pub async fn email_code_guess(
        call: &'a Call<'a>,
        challenge: &CodeChallenge,
        per_email: Limit,
    ) -> Result<Self, Error> {
        let mut counted = Self::new(call)?;
        let outcome = counted.count_email_code(challenge, per_email).await;
        counted.refund_on_error(outcome).await
    }

    /// Counts a call that redeems a code at a provider. Without this limit, a flood of made-up
    /// codes would make the provider throttle Pawl.
    pub async fn provider_call(call: &'a Call<'a>) -> Result<Self, Error> {
        let counter = CounterKey::refused_codes_from(call.address);
        let limit = call.settings.limits.failures_per_address;
        Self::count_on(call, RateLimit::flat(counter, limit, PROVIDER_CALLS, Mode::Wait)).await
    }

    pub async fn registration(call: &'a Call<'a>) -> Result<Self, Error> {
        let counter = CounterKey::registrations_from(call.address);
        let limit = call.settings.limits.registrations_per_address;
        Self::count_on(call, RateLimit::flat(counter, limit, REGISTRATIONS, Mode::Refuse)).await
    }

    /// Counts a call to the sign-up hook. A refusal spends no link and no registration, so without
    /// this limit a stranger could flood the app.
    pub async fn hook_call(call: &'a Call<'a>) -> Result<Self, Error> {
        let counter = CounterKey::registrations_from(call.address).for_kind("hook");
        let limit = call.settings.limits.failures_per_address;
        Self::count_on(call, RateLimit::flat(counter, limit, HOOK_CALLS, Mode::Refuse)).await
    }

    /// Counts a request for a mailed link. Each purpose has its own counter, so that sign-ups never
    /// use up the limit for resets.
    pub async fn link_request(
        call: &'a Call<'a>,
        purpose: Purpose,
        limit: Limit,
    ) -> Result<Self, Error> {
        let counter = CounterKey::mails_from(call.address).for_kind(purpose.as_str());
        Self::count_on(call, RateLimit::flat(counter, limit, MAIL_REQUESTS, Mode::Refuse)).await
    }

    /// Counts a mail against its recipient's limit. The attempt has the mail's own id, so a retry
    /// of the same mail is not counted again.
    pub async fn mail(
        call: &'a Call<'a>,
        mail: &Intent,
        counter: CounterKey,
        limit: Limit,
    ) -> Result<(), Error> {
        let attempt = Attempt { at: mail.at, id: mail.id.stable_half() };
        let mut counted = Self { attempt, ..Self::new(call)? };
        counted.count(RateLimit::flat(counter, limit, MAILS, Mode::Final)).await
    }

    /// Returns the counters that this attempt was written to.
    pub fn counters(&self) -> &[CounterKey] {
        &self.counters
    }

    /// Whether the attempt had to wait for room. If so, anything that the request read before
    /// counting may be seconds old.
    pub fn has_waited(&self) -> bool {
        self.waits > 0
    }

    /// Returns the time from which the counters may give this attempt's place to another.
    pub fn lapses_at(&self) -> Timestamp {
        self.attempt.at + LAPSES_AFTER
    }

    /// Removes the attempt from its counters, because it does not count against the limit.
    pub async fn refund(&self) {
        let store = self.call.store.within(Budget::tidying());
        let attempt = [self.attempt];
        let outcomes =
            join_all(self.counters.iter().map(|counter| store.remove_attempts(counter, &attempt)));
        for outage in outcomes.await.into_iter().filter_map(Result::err) {
            tracing::warn!(%outage, "an attempt was not given back, and is left to lapse");
        }
    }

    /// Stores that the attempt counts against the limit.
    pub async fn charge(self) {
        self.charge_and_read().await;
    }

    /// Charges the attempt, and returns the new contents of each counter that was written.
    pub async fn charge_and_read(self) -> Vec<(CounterKey, Counts)> {
        let store = self.call.store.within(Budget::tidying());
        let outcomes =
            join_all(self.counters.iter().map(|counter| store.settle(counter, self.attempt)));
        let outcomes = outcomes.await;
        let mut stored = Vec::new();
        for (counter, outcome) in self.counters.into_iter().zip(outcomes) {
            match outcome {
                Ok(counts) => stored.push((counter, counts)),
                Err(outage) => tracing::warn!(%outage, "the verdict of an attempt was not stored"),
            }
        }
        stored
    }

    /// Queues the mail that was requested. The attempt is charged only if the mail is queued.
    pub async fn queue_mail_and_charge(self, mail: &Intent) -> Result<(), Outage> {
        let store = &self.call.store;
        let in_one_write = match self.counters.first() {
            Some(counter) => store.settle_and_queue(counter, self.attempt, mail).await,
            None => Ok(false),
        };
        let queued = match in_one_write {
            Ok(true) => return Ok(()),
            Ok(false) => store.queue(mail).await,
            Err(outage) => Err(outage),
        };
        match queued {
            Ok(()) => self.charge().await,
            Err(_) => self.refund().await,
        }
        queued
    }

    fn new(call: &'a Call<'a>) -> Result<Self, Outage> {
        let attempt = Attempt { at: call.now(), id: random::bytes()? };
        Ok(Self { call, attempt, counters: Vec::new(), waits: 0 })
    }

    /// Counts a new attempt on one counter.
    async fn count_on(call: &'a Call<'a>, rate_limit: RateLimit) -> Result<Self, Error> {
        let mut counted = Self::new(call)?;
        let outcome = counted.count(rate_limit).await;
        counted.refund_on_error(outcome).await
    }

    /// Counts a guess on its three counters, from the narrowest to the widest. A guesser who has
    /// filled the narrowest never reaches the wider ones, which other people share.
    async fn count_guess(
        &mut self,
        email: &Email,
        account: Option<&Account>,
        overall: CounterKey,
    ) -> Result<(), Error> {
        let Call { settings, address, store, .. } = self.call;
        let limits = settings.limits;
        let flat = |counter, limit, what| RateLimit::flat(counter, limit, what, Mode::Wait);

        let counter = CounterKey::failures_of_email_from(email, *address).for_password_of(account);
        let limit = limits.failures_per_email_and_address;
        self.count(flat(counter, limit, GUESSES_OF_EMAIL_AND_IP)).await?;

        let counter = CounterKey::failures_from(*address);
        self.count(flat(counter, limits.failures_per_address, GUESSES_OF_IP)).await?;

        let counter = overall.for_password_of(account);
        let user = account.map(|account| &account.user);
        match self.count(flat(counter, limits.failures_per_email, GUESSES_OF_EMAIL)).await {
            // Anyone can fill this counter, so it does not apply to an IP address that the owner
            // has logged in from.
            Err(Error::RateLimited { .. })
                if store.is_known_ip_address(user, email, *address, self.attempt.at).await? =>
            {
                Ok(())
            }
            outcome => outcome,
        }
    }

    async fn count_email_code(
        &mut self,
        challenge: &CodeChallenge,
        per_email: Limit,
    ) -> Result<(), Error> {
        let counter = CounterKey::wrong_codes_with(challenge.id());
        // The window outlasts the challenge, also where the instances' clocks differ.
        let tries = Limit { attempts: EmailCode::TRIES, window: 2 * challenge.purpose.lifetime() };
        match self.count(RateLimit::flat(counter, tries, TRIES_OF_CHALLENGE, Mode::Wait)).await {
            // Pending attempts cannot cause so long a wait, so the tries are used up.
            Err(Error::RateLimited { until, .. }) if until > self.call.now() + 2 * LAPSES_AFTER => {
                return Err(Error::EmailCodeInvalid);
            }
            outcome => outcome?,
        }
        let counter = CounterKey::wrong_codes_for(challenge.id().email);
        let policy = Policy::tiered(per_email);
        self.count(RateLimit { counter, policy, what: EMAIL_CODES, mode: Mode::Wait }).await?;
        // A guesser can make up emails without end. That pays only where an email's domain opens a door.
        if challenge.purpose != CodePurpose::SignUp
            || !self.call.section::<SignUpRules>()?.may_trust_a_domain()
        {
            return Ok(());
        }
        let overall = Limit { attempts: per_email.attempts.saturating_mul(10), ..per_email };
        self.count(RateLimit::flat(
            CounterKey::wrong_sign_up_codes(),
            overall,
            SIGN_UP_CODES,
            Mode::Wait,
        ))
        .await
    }

    async fn refund_on_error(self, outcome: Result<(), Error>) -> Result<Self, Error> {
        if outcome.is_err() {
            self.refund().await;
        }
        outcome.map(|()| self)
    }
}
