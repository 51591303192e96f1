//! Turning a queued mail into a letter. This is where the recipient's account is looked up and the
//! link or the code is created.

use url::Url;

use super::series::{clean_up_if_deleted, join_series};
use super::{Letter, code, recipient_limit};
use crate::flows::Call;
use crate::flows::account::cleanup;
use crate::model::{Account, AccountRef, Intent, Link, Locale, Notice, Purpose, Topic, Undo};
use crate::outage::Outage;
use crate::random;
use crate::rules::mail::{Due, Parties, due};
use crate::rules::undo;
use crate::settings::{DeliverySettings, Languages};
use crate::token::LinkToken;

/// A letter, and the link that has been stored for it.
pub(super) struct ComposedMail {
    pub letter: Letter,
    pub link: Option<Link>,
}

/// Makes the letter for a queued mail, and stores its link if it has one. Returns `None` if no
/// mail is due, or if the recipient's limit is used up.
///
/// Before a notice of a deletion or an email change, this also deletes the items that the change
/// left behind.
pub(super) async fn compose_and_store_link(
    call: &Call<'_>,
    intent: &Intent,
) -> Result<Option<ComposedMail>, Outage> {
    let letter = Letter {
        help_url: help_url(call, intent)?,
        detail: intent.detail.clone(),
        language: Some(language(call, intent, None)?),
        intent: Some(intent.id),
        ..Letter::new(intent.topic, intent.to.clone(), intent.at)
    };
    if matches!(
        intent.topic,
        Topic::Notice(Notice::AccountDeleted | Notice::EmailChanged) | Topic::Link(Purpose::Undo)
    ) {
        let user = intent.owner.as_ref().map(|owner| &owner.user);
        cleanup::delete_leftovers(call, user, &intent.to, intent.at).await?;
    }
    match intent.topic {
        Topic::Link(Purpose::Undo) => store_undo_link(call, intent, letter).await.map(Some),
        Topic::Link(purpose) => answer_request(call, intent, purpose, letter).await,
        Topic::Code(purpose) => answer_request(call, intent, purpose.of_link(), letter).await,
        Topic::Notice(_) => {
            // Notices to an unverified email are limited too, or an attacker could register
            // someone's email and flood it.
            let may_send =
                intent.is_verified || recipient_limit::count_and_may_send(call, intent).await?;
            Ok(may_send.then_some(ComposedMail { letter, link: None }))
        }
    }
}

/// Makes the mail that answers a request for a link or a code, and stores that link or code.
async fn answer_request(
    call: &Call<'_>,
    intent: &Intent,
    purpose: Purpose,
    letter: Letter,
) -> Result<Option<ComposedMail>, Outage> {
    let requester = async {
        let Some(owner) = &intent.owner else { return Ok(None) };
        Ok(call
            .store
            .account(&owner.user)
            .await?
            .filter(|account| AccountRef::of(account) == *owner))
    };
    let (recipient, requester) =
        tokio::try_join!(call.store.account_by_email(&intent.to), requester)?;
    if let (None, Some(recipient)) = (&intent.owner, &recipient) {
        call.attribute_to(Some(&recipient.user.id));
    }
    // Send to the email as the account has it, and never as the request spelled it.
    let to = recipient.as_ref().map_or(&intent.to, |recipient| &recipient.user.email).clone();
    let letter =
        Letter { to, language: Some(language(call, intent, recipient.as_ref())?), ..letter };
    let parties = Parties { account_with_email: recipient.as_ref(), requester: requester.as_ref() };
    let account = match due(purpose, parties) {
        Due::Nothing => return Ok(None),
        Due::AccountExists => {
            let letter = Letter { topic: Topic::Notice(Notice::AccountExists), ..letter };
            let may_send = recipient_limit::count_and_may_send(call, intent).await?;
            return Ok(may_send.then_some(ComposedMail { letter, link: None }));
        }
        Due::Link(account) => account,
    };

    if let Topic::Code(code_purpose) = intent.topic {
        let code = code::store_for_mail(call, intent, code_purpose, account).await?;
        let code = code.map(|code| code.expose().to_owned());
        // The mail leads nowhere, because the code is to be entered where it was asked for.
        let letter = Letter { code, help_url: None, ..letter };
        return Ok(letter.code.is_some().then_some(ComposedMail { letter, link: None }));
    }

    let account_email = account.map_or(&intent.to, |account| &account.user.email);
    let token = LinkToken::new(account_email, random::bytes()?);
    let link = join_series(call, intent, purpose, account, token.id()).await?;
    if !recipient_limit::count_link_and_may_send(call, intent, &link).await? {
        return Ok(None);
    }
    tokio::try_join!(call.store.create_link(&link), call.store.extend_series(&link))?;
    if clean_up_if_deleted(call, account).await? {
        return Ok(None);
    }
    let letter = Letter { link: Some(url_of(call, &link, &token, &letter)?), ..letter };
    Ok(Some(ComposedMail { letter, link: Some(link) }))
}

/// Makes the notice of an email change, and stores its undo link. If the undo has become void, the
/// notice has no link.
async fn store_undo_link(
    call: &Call<'_>,
    intent: &Intent,
    letter: Letter,
) -> Result<ComposedMail, Outage> {
    let account = match &intent.owner {
        Some(owner) => call.store.account(&owner.user).await?,
        None => None,
    };
    let open = account.and_then(|account| undo::open_for(&account, &intent.to, call.now()));
    let Some(Undo { series: Some(series), expires_at, .. }) = open else {
        let letter = Letter { topic: Topic::Notice(Notice::EmailChanged), ..letter };
        return Ok(ComposedMail { letter, link: None });
    };
    let token = LinkToken::new(&intent.to, random::bytes()?);
    let link = Link {
        id: token.id(),
        purpose: Purpose::Undo,
        series,
        expires_at,
        owner: intent.owner.clone(),
        link_stamp: None,
        new_email: Some(intent.to.clone()),
        return_to: None,
    };
    call.store.create_link(&link).await?;
    let letter = Letter { link: Some(url_of(call, &link, &token, &letter)?), ..letter };
    Ok(ComposedMail { letter, link: Some(link) })
}

/// Chooses the mail's language. The recipient's own comes before those that were queued with it.
fn language(
    call: &Call<'_>,
    intent: &Intent,
    recipient: Option<&Account>,
) -> Result<String, Outage> {
    let mut wishes = Vec::from_iter(recipient.and_then(|account| account.profile.locale.clone()));
    wishes.extend(intent.languages.iter().flat_map(|list| Locale::accepted_by(list)));
    Ok(call.section::<Languages>()?.choose(&wishes).as_str().to_owned())
}

fn url_of(
    call: &Call<'_>,
    link: &Link,
    token: &LinkToken,
    letter: &Letter,
) -> Result<String, Outage> {
    let settings = call.section::<DeliverySettings>()?;
    let mut url = match (link.purpose, link.return_to.as_deref()) {
        (Purpose::Invite | Purpose::Undo, None) => settings.unrequested_link_page(),
        (_, return_to) => settings.requested_link_page(return_to),
    };
    let return_to = link.return_to.as_deref().map(|url| ("returnTo", url));
    // The page is to be in the mail's language, even if the link is opened in another browser.
    let has_choice = call.section::<Languages>()?.offered().len() > 1;
    let language = letter.language.as_ref().filter(|_| has_choice).map(|tag| ("ui_locales", tag));
    url.query_pairs_mut()
        .append_pair("purpose", link.purpose.as_str())
        .extend_pairs(return_to)
        .extend_pairs(language);
    Ok(format!("{url}#token={}", token.expose()))
}

/// Returns the URL of the page that helps with an account. It keeps the request's `returnTo`, so
/// that a user who already has an account ends up where they meant to go.
fn help_url(call: &Call<'_>, intent: &Intent) -> Result<Option<String>, Outage> {
    let plain = call.section::<DeliverySettings>()?.help_url.clone();
    let with_return_to = |(url, return_to): (&String, &String)| {
        Url::parse_with_params(url, [("returnTo", return_to)]).ok().map(String::from)
    };
    Ok(plain.as_ref().zip(intent.return_to.as_ref()).and_then(with_return_to).or(plain))
}
