//! Issuing a page token, with which the hosted pages call Pawl for a user who is signed in.

use super::Call;
use super::access::Caller;
use crate::audit::Name;
use crate::outage::Outage;
use crate::token::{AccessToken, Subject};

const PAGE_TOKEN_ISSUED: Name = Name("page_token_issued", None);

pub(crate) async fn issue(call: &Call<'_>, caller: &Caller) -> Result<AccessToken, Outage> {
    let keys = call.access_keys().await?;
    let now = call.now();
    let session = caller.session_record();
    let subject = Subject {
        account: caller.account(),
        session: session.id,
        auth_methods: session.auth_methods,
    };
    let lifetime = call.lifetime(session.lifetime_class);
    let token = AccessToken::for_pages(keys.signer(now), call.settings, subject, lifetime, now)?;
    // Reuse detection does not see a copy of a current cookie here, so the trail must.
    call.audit(PAGE_TOKEN_ISSUED.of(&caller.user().id).session(session.id));
    Ok(token)
}
