//! Adding a user.

use super::hash_if_strong;
use crate::audit::Name;
use crate::error::Error;
use crate::flows::Call;
use crate::flows::account::changes;
use crate::model::{
    Account, CustomClaims, Email, Intent, Profile, Purpose, Role, Topic, User, UserId,
};
use crate::outage::Outage;
use crate::password::{Password, PasswordHash};
use crate::settings::{MAIL_FROM, MailSwitch};
use crate::store::{Change, Changed};

const USER_CREATED: Name = Name("user_created", None);
const USER_INVITED: Name = Name("user_invited", None);

pub(crate) struct NewUser {
    pub email: Email,
    /// A user without a password logs in with a link or a provider.
    pub password: Option<Password>,
    pub id: Option<UserId>,
    pub role: Option<Role>,
    pub claims: CustomClaims,
    pub profile: Profile,
    pub email_verified: bool,
    /// Whether to mail the user a link to choose a password.
    pub is_invited: bool,
}

impl NewUser {
    pub fn new(email: Email) -> Self {
        Self {
            email,
            password: None,
            id: None,
            role: None,
            claims: CustomClaims::default(),
            profile: Profile::default(),
            email_verified: false,
            is_invited: false,
        }
    }
}

/// Creates a user. It fails if the email or the id is taken.
pub(crate) async fn add(call: &Call<'_>, new: NewUser) -> Result<Account, Error> {
    let NewUser { email, password, id, role, claims, profile, email_verified, is_invited } = new;
    email.check_well_formed()?;
    if is_invited {
        call.section::<MailSwitch>()?.is_on.then_some(()).ok_or(Error::FeatureOff(MAIL_FROM))?;
        email.check_new_and_mailable()?;
    }
    let hash = match password {
        Some(password) => hash_if_strong(call, &email, password).await?,
        None => PasswordHash::none(),
    };
    let user = User::new(email, hash)?;
    let user = User { id: id.unwrap_or(user.id), role: role.unwrap_or(user.role), ..user };
    let created_at = Some(call.now());
    let account = Account { claims, profile, created_at, email_verified, ..Account::new(user) };
    let mails = is_invited.then(|| invitation(call, &account)).transpose()?;
    let change = Change { after: Some(&account), mails: mails.as_slice(), ..Change::default() };
    let write = async {
        match changes::write(call, change).await? {
            Changed::Yes => Ok(()),
            Changed::EmailTaken(_) => Err(Error::EmailTaken),
            Changed::Stale
            | Changed::EmailReserved
            | Changed::Spent
            | Changed::PasskeyTaken
            | Changed::IdentityTaken => Err(Error::IdTaken),
        }
    };
    let detail = format!("role={}", account.user.role.as_str());
    changes::with_audit(call, USER_CREATED.of(&account.user.id).detail(&detail), write).await?;
    Ok(account)
}

/// Creates an account without a password, and mails a link to choose one. A user who was invited
/// before and has not accepted gets a new link, and is not changed.
pub(crate) async fn invite_user(call: &Call<'_>, new: NewUser) -> Result<Account, Error> {
    if !call.section::<MailSwitch>()?.is_on {
        return Err(Error::InvalidRequest(format!("Mail is off. It needs {MAIL_FROM}.")));
    }
    if let Some(account) = call.store.account_by_email(&new.email).await? {
        return invite_again(call, &account).await.map(|()| account);
    }
    add(call, NewUser { is_invited: true, ..new }).await
}

/// Mails a new link to an invited user who has not accepted yet.
pub(crate) async fn invite_again(call: &Call<'_>, account: &Account) -> Result<(), Error> {
    if account.has_password() || account.email_verified || account.user.disabled {
        return Err(Error::EmailTaken);
    }
    call.store.queue(&invitation(call, account)?).await?;
    call.audit(USER_INVITED.of(&account.user.id));
    Ok(())
}

fn invitation(call: &Call<'_>, account: &Account) -> Result<Intent, Outage> {
    Intent::about(account, Topic::Link(Purpose::Invite), call.now())
}
