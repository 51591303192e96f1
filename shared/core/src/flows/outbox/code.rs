//! Making the code for a queued mail.

use super::recipient_limit;
use super::series::{clean_up_if_deleted, join_series};
use crate::flows::Call;
use crate::flows::mail::code_keys;
use crate::model::{Account, CodePurpose, EmailCode, Intent, Link, LinkId, StoredCode};
use crate::outage::Outage;
use crate::rules::mail::is_valid;
use crate::settings::MailSettings;

/// Stores the code of a request, and returns it. Each delivery of the same mail gets the same code.
///
/// Returns `None` if the code would not work, or if the recipient's limit is used up.
pub(super) async fn store_for_mail(
    call: &Call<'_>,
    intent: &Intent,
    purpose: CodePurpose,
    account: Option<&Account>,
) -> Result<Option<EmailCode>, Outage> {
    let Some(request) = &intent.code_request else { return Ok(None) };
    let expires_at = intent.at + purpose.lifetime();
    if call.now() >= expires_at
        || !call.section::<MailSettings>()?.has_codes
        || !recipient_limit::count_and_may_send(call, intent).await?
    {
        return Ok(None);
    }
    let keys = code_keys::current(call).await?;
    let key = keys.signer(call.now());
    let id = LinkId { email: intent.to.digest(), token: request.challenge };
    let link = join_series(call, intent, purpose.of_link(), account, id).await?;
    let new = StoredCode {
        link: Link { expires_at, ..link.clone() },
        mac: key.mac(request.challenge, &key.code_for(request)),
    };
    // Extend the series as a link would. The code's own expiry would cut the links in it short.
    let extended = call.store.extend_series(&link);
    tokio::try_join!(call.store.create_code_once(&new, link.expires_at), extended)?;
    let (stored, is_deleted) =
        tokio::try_join!(call.store.code(id), clean_up_if_deleted(call, account))?;

    // An earlier delivery may have stored the code, with another key. It may be spent by now.
    let works =
        |stored: &StoredCode| is_valid(&stored.link, Some(link.series), account, call.now());
    let Some(stored) = stored.filter(|stored| !is_deleted && works(stored)) else {
        return Ok(None);
    };
    Ok(keys.verifiers().find_map(|key| {
        let code = key.code_for(request);
        (key.mac(request.challenge, &code) == stored.mac).then_some(code)
    }))
}
