//! The endings of grants and the logout tokens that are still in the outbox, for `pawl serve` and
//! `pawl events`.

use serde_json::{Value, json};

use super::{Delivery, logouts};
use crate::flows::Call;
use crate::model::IntentId;
use crate::model::oauth::{GrantEnding, LogoutNotice};
use crate::outage::Outage;
use crate::random;
use crate::store::OutboxItem;
use crate::time::Timestamp;

/// An ending of grants or a logout token that has either failed or is about to be handled.
#[derive(Clone, Debug)]
pub struct WaitingLogout(Kind);

#[derive(Clone, Debug)]
enum Kind {
    Ending(GrantEnding),
    Token(LogoutNotice),
}

impl WaitingLogout {
    /// Lists the endings, oldest first.
    pub async fn endings(call: &Call<'_>) -> Result<Vec<Self>, Outage> {
        Ok(call.store.outbox_items().await?.into_iter().map(Kind::Ending).map(Self).collect())
    }

    /// Lists the logout tokens, oldest first.
    pub async fn tokens(call: &Call<'_>) -> Result<Vec<Self>, Outage> {
        Ok(call.store.outbox_items().await?.into_iter().map(Kind::Token).map(Self).collect())
    }

    /// Runs the ending or sends the token, as the outbox function does.
    pub async fn deliver(&self, call: &Call<'_>) -> Result<Delivery, Outage> {
        match &self.0 {
            Kind::Ending(ending) => logouts::run_ending(call, ending.entry).await,
            Kind::Token(notice) => logouts::deliver(call, notice.entry).await,
        }
    }

    /// Queues the item again under a new id. It returns false if the item is no longer in the outbox.
    /// An ending keeps its time, so it spares the grants that the user has given since.
    pub async fn send_again(&self, call: &Call<'_>) -> Result<bool, Outage> {
        let entry = IntentId(random::bytes()?);
        match self.0.clone() {
            Kind::Ending(it) => {
                call.store.queue_again(it.entry, &GrantEnding { entry, ..it }).await
            }
            Kind::Token(it) => {
                call.store.queue_again(it.entry, &LogoutNotice { entry, ..it }).await
            }
        }
    }

    pub async fn discard(&self, call: &Call<'_>) -> Result<(), Outage> {
        match &self.0 {
            Kind::Ending(ending) => {
                call.store.remove_from_outbox::<GrantEnding>(ending.entry).await
            }
            Kind::Token(notice) => {
                call.store.remove_from_outbox::<LogoutNotice>(notice.entry).await
            }
        }
    }

    pub fn id(&self) -> IntentId {
        match &self.0 {
            Kind::Ending(ending) => ending.entry(),
            Kind::Token(notice) => notice.entry(),
        }
    }

    pub fn created_at(&self) -> Timestamp {
        match &self.0 {
            Kind::Ending(ending) => ending.created_at(),
            Kind::Token(notice) => notice.created_at(),
        }
    }

    /// Returns why the last try failed. An ending fails only if a table does, so it has no stored
    /// cause.
    pub fn failure(&self) -> Option<&str> {
        match &self.0 {
            Kind::Ending(_) => None,
            Kind::Token(notice) => notice.failure.as_deref(),
        }
    }

    pub fn to_json(&self) -> Value {
        let time = self.created_at().to_string();
        match &self.0 {
            Kind::Ending(ending) => {
                json!({ "type": "oauth.grant_ending", "time": time, "userId": ending.user.as_str() })
            }
            Kind::Token(notice) => json!({
                "type": "oauth.logout_token",
                "time": time,
                "userId": notice.user.as_str(),
                "clientId": notice.client_id,
            }),
        }
    }
}
