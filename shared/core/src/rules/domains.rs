//! The rule of `PAWL_SIGNUP_DOMAINS`, which decides whose email may get an account.

use crate::model::Email;

/// The allowed and the blocked domains. An empty list allows every email.
#[derive(Debug, Default)]
pub(crate) struct DomainList(Vec<Entry>);

#[derive(Debug)]
struct Entry {
    /// The domain in ASCII and in lower case, as in an email's key.
    domain: String,
    is_blocked: bool,
}

impl DomainList {
    /// Whether only the listed domains may sign up.
    pub fn is_allow_list(&self) -> bool {
        self.0.iter().any(|entry| !entry.is_blocked)
    }

    /// Parses a list such as `example.com, !guests.example.com`.
    pub fn parse(list: &str) -> Option<Self> {
        let entries = list.split(',').map(|entry| Entry::parse(entry.trim()));
        entries.collect::<Option<_>>().map(Self)
    }

    /// Returns whether the email is allowed.
    ///
    /// The longest entry that covers its domain decides, and a block wins a tie. If no entry covers
    /// it, the email is allowed only if the list has nothing but blocks.
    pub fn allows(&self, email: &Email) -> bool {
        let domain = email.key().rsplit('@').next().unwrap_or_default().trim_end_matches('.');
        let covering = self.0.iter().filter(|entry| entry.covers(domain));
        match covering.max_by_key(|entry| (entry.domain.len(), entry.is_blocked)) {
            Some(entry) => !entry.is_blocked,
            None => !self.is_allow_list(),
        }
    }
}

impl Entry {
    fn parse(text: &str) -> Option<Self> {
        let name = text.strip_prefix('!').unwrap_or(text);
        let domain = idna::domain_to_ascii_strict(name.strip_suffix('.').unwrap_or(name)).ok()?;
        Some(Self { domain, is_blocked: text.starts_with('!') })
    }

    fn covers(&self, domain: &str) -> bool {
        domain.strip_suffix(&self.domain).is_some_and(|rest| rest.is_empty() || rest.ends_with('.'))
    }
}
