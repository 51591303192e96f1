//! Every flow, on each of its paths, ready to be run under a fault.

use pawl_core::lambda::authorizer::{Refusal, authorize};
use pawl_tests::{Answer, PASSWORD, Pawl, Pool, Receiver, StandIn, Tokens};
use serde_json::Value;

pub const NEW_PASSWORD: &str = "quite another phrase";
/// `PASSWORD`, as another system would have hashed it.
pub const IMPORTED_HASH: &str = "$2b$04$8YDbwaWSK2TAZsddgQnmS.JH/EXPnWTzJCaCt/adL45e81MfAXcie";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Flow {
    Register,
    RegisterTaken,
    Login,
    LoginReplacing,
    LoginImported,
    LoginPeppered,
    LoginAtCognito,
    LoginWrong,
    /// Strangers have filled the email's counter, and the owner is at a known address.
    LoginBesieged,
    LoginKnownDevice,
    /// The device token is of an earlier password.
    LoginVoidDevice,
    Refresh,
    RefreshRetried,
    RefreshReused,
    RefreshReusedEndingAll,
    /// Beside the cookie of a user who has logged out.
    RefreshTwoUsers,
    Logout,
    LogoutByBearer,
    LogoutAll,
    Password,
    PasswordWrong,
    Me,
    /// The absolute lifetime has been lowered to less than the session's age.
    MeOutlived,
    Sessions,
    EndSession,
    Authorize,
    Jwks,
    Verify(VerifyFlow),
    Mail(MailFlow),
    Factor(FactorFlow),
    Provider(ProviderFlow),
    Backend(BackendFlow),
    Registry(RegistryFlow),
    Bound(BoundFlow),
    Profile(ProfileFlow),
    OAuth(OAuthFlow),
}

use Flow::*;

use crate::backend::scenes::{self as backend, BackendFlow};
use crate::binding::scenes::{self as binding, BoundFlow};
use crate::factors::scenes::{self as factors, FactorFlow, Props};
use crate::mail::scenes::{self, MailFlow};
use crate::oauth::scenes::{self as oauth, OAuthFlow};
use crate::profile::scenes::{self as profile, ProfileFlow};
use crate::providers::scenes::{self as providers, ProviderFlow};
use crate::registry::scenes::{self as registry, RegistryFlow};
use crate::verifying::scenes::{self as verifying, VerifyFlow};

/// Each with its function, and the status that it has when nothing fails.
pub const FLOWS: &[(Flow, &str, u16)] = &[
    (Register, "account", 201),
    (RegisterTaken, "account", 409),
    (Login, "login", 200),
    (LoginReplacing, "login", 200),
    (LoginImported, "login", 200),
    (LoginPeppered, "login", 200),
    (LoginAtCognito, "login", 200),
    (LoginWrong, "login", 401),
    (LoginBesieged, "login", 200),
    (LoginKnownDevice, "login", 200),
    (LoginVoidDevice, "login", 200),
    (Refresh, "refresh", 200),
    (RefreshRetried, "refresh", 200),
    (RefreshReused, "refresh", 401),
    (RefreshReusedEndingAll, "refresh", 401),
    (RefreshTwoUsers, "refresh", 200),
    (Logout, "logout", 200),
    (LogoutByBearer, "logout", 200),
    (LogoutAll, "logout-all", 200),
    (Password, "account", 200),
    (PasswordWrong, "account", 403),
    (Me, "account", 200),
    (MeOutlived, "account", 401),
    (Sessions, "account", 200),
    (EndSession, "account", 200),
    (Authorize, "authorizer", 200),
    (Jwks, "discovery", 200),
    (Verify(VerifyFlow::Grant), "authorizer", 200),
    (Verify(VerifyFlow::FirstKeys), "discovery", 200),
    (Profile(ProfileFlow::Edit), "account", 200),
    (Profile(ProfileFlow::Export), "account", 200),
    (Profile(ProfileFlow::LoginNextDay), "login", 200),
    (Profile(ProfileFlow::PageToken), "account", 200),
    (Profile(ProfileFlow::PageTokenStale), "account", 401),
    (Profile(ProfileFlow::PageTokenReused), "account", 401),
    (Mail(MailFlow::Ask), "account", 202),
    (Mail(MailFlow::AskToVerify), "account", 202),
    (Mail(MailFlow::AskToChange), "account", 202),
    (Mail(MailFlow::Inspect), "account", 200),
    (Mail(MailFlow::SignUp), "account", 201),
    (Mail(MailFlow::Reset), "account", 200),
    (Mail(MailFlow::LogIn), "account", 200),
    (Mail(MailFlow::Verify), "account", 200),
    (Mail(MailFlow::Change), "account", 200),
    (Mail(MailFlow::ChangeWithUndo), "account", 200),
    (Mail(MailFlow::Undo), "account", 200),
    (Mail(MailFlow::Show), "account", 200),
    (Mail(MailFlow::Delete), "account", 200),
    (Mail(MailFlow::Password), "account", 200),
    (Mail(MailFlow::Theft), "refresh", 401),
    (Mail(MailFlow::TheftEndingAll), "refresh", 401),
    (Mail(MailFlow::DeliverLink), "outbox", 200),
    (Mail(MailFlow::DeliverNotice), "outbox", 200),
    (Mail(MailFlow::DeliverUndo), "outbox", 200),
    (Mail(MailFlow::DeliverInVain), "outbox", 200),
    (Mail(MailFlow::AskForCode), "account", 202),
    (Mail(MailFlow::DeliverCode), "outbox", 200),
    (Mail(MailFlow::SignUpByCode), "account", 201),
    (Mail(MailFlow::WrongCode), "account", 403),
    (Factor(FactorFlow::Ask), "login", 401),
    (Factor(FactorFlow::AskByLink), "account", 401),
    (Factor(FactorFlow::Code), "account", 200),
    (Factor(FactorFlow::RecoveryCode), "account", 200),
    (Factor(FactorFlow::WrongCode), "account", 403),
    (Factor(FactorFlow::Reset), "account", 200),
    (Factor(FactorFlow::BeginTotp), "account", 200),
    (Factor(FactorFlow::ConfirmTotp), "account", 200),
    (Factor(FactorFlow::Enrol), "account", 200),
    (Factor(FactorFlow::RemoveTotp), "account", 200),
    (Factor(FactorFlow::NewCodes), "account", 200),
    (Factor(FactorFlow::PasskeyOptions), "account", 200),
    (Factor(FactorFlow::AddPasskey), "account", 201),
    (Factor(FactorFlow::PasskeyLogin), "account", 200),
    (Factor(FactorFlow::RemovePasskey), "account", 200),
    (Factor(FactorFlow::Show), "account", 200),
    (Factor(FactorFlow::PromotedRefresh), "refresh", 401),
    (Factor(FactorFlow::PromotedLogoutAll), "logout-all", 401),
    (Factor(FactorFlow::PromotedMe), "account", 401),
    (Provider(ProviderFlow::SignUp), "providers", 303),
    (Provider(ProviderFlow::LogIn), "providers", 200),
    (Provider(ProviderFlow::Join), "providers", 200),
    (Provider(ProviderFlow::JoinByCode), "account", 200),
    (Provider(ProviderFlow::Link), "providers", 303),
    (Provider(ProviderFlow::Unlink), "providers", 200),
    (Provider(ProviderFlow::AddPassword), "account", 200),
    (Backend(BackendFlow::Create), "admin", 201),
    (Backend(BackendFlow::Invite), "admin", 201),
    (Backend(BackendFlow::List), "admin", 200),
    (Backend(BackendFlow::Find), "admin", 200),
    (Backend(BackendFlow::Show), "admin", 200),
    (Backend(BackendFlow::Edit), "admin", 200),
    (Backend(BackendFlow::Disable), "admin", 200),
    (Backend(BackendFlow::Delete), "admin", 200),
    (Backend(BackendFlow::Sessions), "admin", 200),
    (Backend(BackendFlow::StartSession), "admin", 200),
    (Backend(BackendFlow::Challenge), "admin", 401),
    (Backend(BackendFlow::EndSessions), "admin", 200),
    (Backend(BackendFlow::RemoveFactors), "admin", 200),
    (Backend(BackendFlow::Register), "account", 201),
    (Backend(BackendFlow::Password), "account", 200),
    (Backend(BackendFlow::Theft), "refresh", 401),
    (Backend(BackendFlow::Deliver), "outbox", 200),
    (Backend(BackendFlow::DeliverInVain), "outbox", 200),
    (Backend(BackendFlow::RegisterWithHook), "account", 201),
    (Backend(BackendFlow::DeliverToWebhook), "outbox", 200),
    (Registry(RegistryFlow::CreateClient), "admin", 201),
    (Registry(RegistryFlow::ListClients), "admin", 200),
    (Registry(RegistryFlow::ShowClient), "admin", 200),
    (Registry(RegistryFlow::EditClient), "admin", 200),
    (Registry(RegistryFlow::DeleteClient), "admin", 200),
    (Registry(RegistryFlow::AddSecret), "admin", 201),
    (Registry(RegistryFlow::RetireSecret), "admin", 200),
    (Registry(RegistryFlow::CreateResource), "admin", 201),
    (Registry(RegistryFlow::ListResources), "admin", 200),
    (Registry(RegistryFlow::EditResource), "admin", 200),
    (Registry(RegistryFlow::DeleteResource), "admin", 200),
    (Bound(BoundFlow::Login), "login", 200),
    (Bound(BoundFlow::Refresh), "refresh", 200),
    (Bound(BoundFlow::Reuse), "refresh", 401),
    (Bound(BoundFlow::Logout), "logout", 200),
    (OAuth(OAuthFlow::Authorize), "oauth", 303),
    (OAuth(OAuthFlow::Continue), "oauth", 303),
    (OAuth(OAuthFlow::ShowRequest), "oauth", 200),
    (OAuth(OAuthFlow::Consent), "oauth", 200),
    (OAuth(OAuthFlow::Code), "oauth", 200),
    (OAuth(OAuthFlow::CodeReplayed), "oauth", 400),
    (OAuth(OAuthFlow::RefreshConfidential), "oauth", 200),
    (OAuth(OAuthFlow::RefreshRotating), "oauth", 200),
    (OAuth(OAuthFlow::RefreshKept), "oauth", 200),
    (OAuth(OAuthFlow::RefreshBound), "oauth", 200),
    (OAuth(OAuthFlow::Reuse), "oauth", 400),
    (OAuth(OAuthFlow::Machine), "oauth", 200),
    (OAuth(OAuthFlow::Userinfo), "oauth", 200),
    (OAuth(OAuthFlow::Revoke), "oauth", 200),
    (OAuth(OAuthFlow::Introspect), "oauth", 200),
    (OAuth(OAuthFlow::ClientLogout), "oauth", 303),
    (OAuth(OAuthFlow::BeginDevice), "oauth", 200),
    (OAuth(OAuthFlow::InspectDevice), "oauth", 200),
    (OAuth(OAuthFlow::ApproveDevice), "oauth", 200),
    (OAuth(OAuthFlow::DenyDevice), "oauth", 200),
    (OAuth(OAuthFlow::PollPending), "oauth", 400),
    (OAuth(OAuthFlow::PollApproved), "oauth", 200),
    (OAuth(OAuthFlow::ListApps), "oauth", 200),
    (OAuth(OAuthFlow::Disconnect), "oauth", 200),
    (OAuth(OAuthFlow::Logout), "logout", 200),
    (OAuth(OAuthFlow::StepUp), "login", 200),
    (OAuth(OAuthFlow::OtherUsersLogin), "login", 200),
    (OAuth(OAuthFlow::SessionReuse), "refresh", 401),
    (OAuth(OAuthFlow::EndSession), "account", 200),
    (OAuth(OAuthFlow::LogoutAll), "logout-all", 200),
    (OAuth(OAuthFlow::Deliver), "outbox", 200),
];

/// Pat, with two sessions. The table is kept, so that each run can start from it.
pub struct Scene {
    pub flow: Flow,
    /// The token before `phone`'s current one.
    pub spent: String,
    pub phone: Tokens,
    pub laptop: Tokens,
    phone_id: String,
    device: String,
    /// Of another user, who has logged out.
    leftover: String,
    /// The token of the link that a mail flow acts on, the id of the event that waits, the
    /// phone's newest refresh token, or a client's access token.
    pub link: String,
    pub props: Props,
    pub providers: Option<providers::Props>,
    pub bound: Option<binding::Props>,
    pub oauth: Option<oauth::Props>,
    table: Vec<Value>,
    outbox: Vec<Value>,
}

impl Scene {
    pub async fn new(flow: Flow) -> Self {
        let provider = matches!(flow, Provider(_)).then(|| StandIn::start("acme"));
        let pawl = Self::start(flow, &Self::settings(flow)[1..], provider.as_ref()).await;
        let mut leftover = String::new();
        if flow == RefreshTwoUsers {
            leftover = pawl.new_user("kim").await.refresh;
            pawl.logout(&leftover).await.is(200);
        }
        let registered = pawl.register("pat@example.com", PASSWORD).await;
        let (first, laptop) = (registered.tokens(), pawl.new_session("pat").await);
        let phone = pawl.refresh(&first.refresh).key("lost reply").await.tokens();
        let phone_id = pawl.session_id(&phone).await;
        if flow == LoginBesieged {
            pawl.login("pat@example.com", "a guess").at("203.0.113.9").await.is(401);
        }
        match flow {
            LoginImported | LoginVoidDevice => pawl.dynamo.set_hash(IMPORTED_HASH).await,
            LoginPeppered => pawl.dynamo.set_hash(crate::imported::PEPPERED).await,
            LoginAtCognito => pawl.dynamo.set_hash(Pool::PAT).await,
            _ => {}
        }
        let (link, props) = match flow {
            Verify(flow) => (verifying::prepare(flow, &pawl).await, Props::default()),
            Mail(flow) => (scenes::prepare(flow, &pawl, &phone).await, Props::default()),
            Factor(flow) => (String::new(), factors::prepare(flow, &pawl, &phone).await),
            Registry(flow) => (registry::prepare(flow, &pawl).await, Props::default()),
            Backend(flow) => (backend::prepare(flow, &pawl, &phone).await, Props::default()),
            Profile(flow) => {
                (profile::prepare(flow, &pawl, &phone.refresh).await, Props::default())
            }
            _ => Default::default(),
        };
        let providers = match (flow, provider) {
            (Provider(flow), Some(it)) => Some(providers::prepare(flow, &pawl, it, &phone).await),
            _ => None,
        };
        let bound = if let Bound(_) = flow { Some(binding::prepare(&pawl).await) } else { None };
        let oauth = match flow {
            OAuth(flow) => Some(oauth::prepare(flow, &pawl, &phone, &laptop).await),
            _ => None,
        };
        let outbox = if let Mail(_) | Backend(_) | OAuth(_) = flow {
            pawl.dynamo.outbox().dump().await
        } else {
            Vec::new()
        };
        let (table, device, spent) = (pawl.dynamo.dump().await, registered.device(), first.refresh);
        Self {
            flow,
            spent,
            phone,
            laptop,
            phone_id,
            device,
            leftover,
            link,
            props,
            providers,
            bound,
            oauth,
            table,
            outbox,
        }
    }

    async fn start(flow: Flow, settings: &[(&str, &str)], provider: Option<&StandIn>) -> Pawl {
        let list = provider.map(|it| crate::providers::list(&[it])).unwrap_or_default();
        let settings = [settings, &[("PAWL_PROVIDERS", &list)]].concat();
        match flow {
            OAuth(_) => Pawl::with_oauth(&settings).await,
            _ => Pawl::with(&settings).await,
        }
    }

    /// A new Pawl on a copy of the table, a second later.
    pub async fn stage(&self) -> Pawl {
        let provider = self.providers.as_ref().map(|props| &props.provider);
        let pool = if self.flow == LoginAtCognito { Some(Pool::start().await) } else { None };
        let app = Receiver::start().await;
        let mut settings = Self::settings(self.flow);
        if let Backend(flow) = self.flow {
            settings.extend(flow.settings_for(&app));
        }
        settings.extend(pool.iter().flat_map(|pool| pool.settings()));
        let pawl = Self::start(self.flow, &settings, provider).await;
        pawl.dynamo.restore(&self.table).await;
        pawl.dynamo.outbox().restore(&self.outbox).await;
        pawl.clock.advance(1);
        if let (OAuth(flow), Some(props)) = (self.flow, &self.oauth) {
            oauth::set_stage(flow, props, &pawl, &app).await;
        }
        pawl
    }

    pub async fn play(&self, pawl: &Pawl) -> Answer {
        let (email, Tokens { access, refresh, .. }) = ("pat@example.com", &self.phone);
        let request = match self.flow {
            Register => pawl.register("sam@example.com", PASSWORD),
            RegisterTaken => pawl.register(email, NEW_PASSWORD),
            Login | LoginImported | LoginPeppered | LoginAtCognito | LoginBesieged => {
                pawl.login(email, PASSWORD)
            }
            LoginReplacing => pawl
                .login(email, PASSWORD)
                .header("cookie", format!("__Secure-refreshToken={refresh}")),
            LoginKnownDevice | LoginVoidDevice => pawl.login_from(&self.device, email, PASSWORD),
            LoginWrong => pawl.login(email, NEW_PASSWORD),
            Refresh => pawl.refresh(refresh).key("saved"),
            RefreshRetried => pawl.refresh(&self.spent).key("lost reply"),
            RefreshReused | RefreshReusedEndingAll => pawl.refresh(&self.spent),
            RefreshTwoUsers => pawl
                .refresh(&format!("{refresh}; __Secure-refreshToken={}", self.leftover))
                .key("saved"),
            Logout => pawl.logout(refresh),
            LogoutByBearer => pawl.logout("unverifiable").bearer(access),
            LogoutAll => pawl.logout_all(access),
            Password => pawl.change_password(access, PASSWORD, NEW_PASSWORD),
            PasswordWrong => pawl.change_password(access, "not the password", NEW_PASSWORD),
            Me | MeOutlived => pawl.me(access),
            Sessions => pawl.get("/sessions").bearer(access),
            EndSession => pawl
                .request("DELETE", &format!("/sessions/{}", self.phone_id))
                .bearer(&self.laptop.access),
            Jwks => pawl.get("/.well-known/jwks.json"),
            Mail(flow) => return scenes::play(flow, self, pawl).await,
            Factor(_) => return factors::play(&self.props, pawl).await,
            Provider(flow) => {
                return providers::play(flow, self.providers.as_ref().unwrap(), pawl).await;
            }
            Backend(flow) => return backend::play(flow, self, pawl).await,
            Registry(flow) => return registry::play(flow, self, pawl).await,
            Bound(flow) => return binding::play(flow, self, pawl).await,
            Profile(flow) => return profile::play(flow, self, pawl).await,
            Verify(flow) => return verifying::play(flow, self, pawl).await,
            OAuth(flow) => return oauth::play(flow, self, pawl).await,
            Authorize => return self.authorize(pawl).await,
        };
        request.await
    }

    async fn authorize(&self, pawl: &Pawl) -> Answer {
        let event = crate::gateway::event("authorizer-rest", &self.phone).to_string();
        let (status, body) = match authorize(&pawl.service, &event).await {
            Ok(policy) => (200, policy),
            Err(refusal) => (if refusal == Refusal::Unavailable { 503 } else { 401 }, Value::Null),
        };
        Answer { status, body, headers: Default::default() }
    }

    /// The first holds only for the flow itself, and not while its scene is set.
    fn settings(flow: Flow) -> Vec<(&'static str, &'static str)> {
        let ends_all = matches!(flow, RefreshReusedEndingAll | Mail(MailFlow::TheftEndingAll));
        let has_factors = matches!(flow, Factor(_) | Provider(_) | Backend(_));
        let mut settings = vec![
            ("PAWL_SESSION_TTL_SECONDS", if flow == MeOutlived { "1" } else { "" }),
            ("PAWL_GRACE_SECONDS", "0"),
            ("PAWL_REUSE_REVOKES", if ends_all { "user" } else { "" }),
            ("PAWL_FAILURES_PER_EMAIL", if flow == LoginBesieged { "1" } else { "" }),
            (
                "PAWL_MAIL_FROM",
                if has_factors || matches!(flow, Mail(_) | OAuth(_)) {
                    "login@example.com"
                } else {
                    ""
                },
            ),
            ("PAWL_EMAIL_LOGIN", "true"),
            crate::mail::CODES,
            ("PAWL_HASH_KEYS", crate::imported::KEYS),
        ];
        settings.extend(
            pawl_tests::oauth::SETTINGS.iter().filter(|_| matches!(flow, Verify(_) | Registry(_))),
        );
        settings.extend(crate::factors::SETTINGS.iter().filter(|_| has_factors));
        settings.extend(crate::backend::SETTINGS.iter().filter(|_| matches!(flow, Backend(_))));
        settings
    }
}
