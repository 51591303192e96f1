//! Everything that outlives a request: the settings, the keys, the store and the clock.

use std::sync::{Arc, LazyLock};

use tokio::sync::Semaphore;

use crate::audit::{Stdout, Trail};
use crate::aws::Aws;
use crate::keys::{AccessKey, Key, RefreshKey, Secret, SecretSource};
use crate::rules::binding::BindingPolicy;
use crate::rules::gate::GuardedRoles;
use crate::rules::lifetime::Lifetimes;
use crate::settings::declared::{
    PAWL_ACCESS_SECRET, PAWL_BINDING, PAWL_EVENT_BUS, PAWL_OAUTH, PAWL_OUTBOX_TABLE,
    PAWL_REFRESH_SECRET, PAWL_TABLE, PAWL_WEBHOOK_URL,
};
pub use crate::settings::error::StartError;
use crate::settings::{
    AccessCookie, Reader, Sections, SettingError, Settings, Variables, guarded_roles, lifetimes,
    table_name,
};
use crate::store::Store;
use crate::time::{Clock, SystemClock, Timestamp};

#[derive(Debug)]
pub struct Service {
    pub settings: Settings,
    pub store: Store,
    pub(crate) sections: Sections,
    pub(crate) guarded_roles: GuardedRoles,
    pub(crate) lifetimes: Lifetimes,
    pub(crate) binding: BindingPolicy,
    pub(crate) access_cookie: Option<AccessCookie>,
    pub(crate) has_events: bool,
    pub(crate) has_oauth: bool,
    /// Requests use this to fetch a secret that is not read at the start.
    pub(crate) aws: Aws,
    pub(crate) access_secret: Secret<AccessKey>,
    pub(crate) refresh_secret: Secret<RefreshKey>,
    pub(crate) world: World,
    /// Allows one password hash for each core at a time, which bounds the local server's memory.
    pub(crate) hashing: LazyLock<Arc<Semaphore>>,
}

/// Which of the table and the two signing secrets a function uses. It is not given the others.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct Needs {
    pub table: bool,
    pub access_secret: bool,
    pub refresh_secret: bool,
}

impl Needs {
    pub const ALL: Self = Self { table: true, access_secret: true, refresh_secret: true };
    pub const TABLE: Self = Self { table: true, access_secret: false, refresh_secret: false };
}

/// The clock and the audit trail, which tests replace.
#[derive(Clone, Debug)]
pub struct World {
    pub clock: Arc<dyn Clock>,
    pub trail: Arc<dyn Trail>,
}

impl Default for World {
    fn default() -> Self {
        Self { clock: Arc::new(SystemClock), trail: Arc::new(Stdout) }
    }
}

impl Service {
    /// Starts a service that reads only the given sections. It checks the settings first, and then
    /// reads the secrets while it connects to DynamoDB.
    pub(crate) async fn start_with(
        vars: Variables<'_>,
        aws: &Aws,
        needs: Needs,
        sections: &[Reader],
        world: World,
    ) -> Result<Self, StartError> {
        let settings = Settings::read(vars)?;
        let sections = Sections::read(sections, vars, &settings)?;
        let guarded_roles = guarded_roles(vars)?;
        let lifetimes = lifetimes(vars, &settings)?;
        let binding = PAWL_BINDING.read(vars)?;
        let has_oauth = PAWL_OAUTH.read(vars)?;
        let access_cookie = AccessCookie::read(vars, &settings)?;
        if needs.table {
            vars.required(PAWL_TABLE.name)?;
        }
        let outbox = PAWL_OUTBOX_TABLE.read(vars, table_name)?;
        let store = Store::new(&aws.with_clock(&world.clock), &settings.table).with_outbox(outbox);
        let store =
            if has_oauth { store.keeping_sessions_for(lifetimes.browser.absolute) } else { store };
        let access = ACCESS.find(vars, needs.access_secret)?;
        let refresh = REFRESH.find(vars, needs.refresh_secret)?;

        let now = world.clock.now();
        let client = LazyLock::new(|| aws.secrets_manager());
        let client = || client.clone();
        let (access_secret, refresh_secret, ()) = tokio::try_join!(
            Secret::open(ACCESS.variable_of(access.as_ref()), access.as_ref(), client, now),
            Secret::open(REFRESH.variable_of(refresh.as_ref()), refresh.as_ref(), client, now),
            async {
                if needs.table && aws.connects_early {
                    store.connect().await;
                }
                Ok(())
            },
        )?;
        sections.start(aws, now).await?;
        if share_a_key(&access_secret, &refresh_secret, now).await {
            let problem = format!("must be different from {}", PAWL_REFRESH_SECRET.name);
            return Err(PAWL_ACCESS_SECRET.error(problem).into());
        }
        Ok(Self {
            settings,
            store,
            sections,
            guarded_roles,
            lifetimes,
            binding,
            access_cookie,
            has_events: PAWL_EVENT_BUS.is_set(vars) || PAWL_WEBHOOK_URL.is_set(vars),
            has_oauth,
            aws: aws.clone(),
            access_secret,
            refresh_secret,
            world,
            hashing: LazyLock::new(one_permit_per_core),
        })
    }
}

/// The three variables that can give one signing secret.
struct SecretVariables {
    value: &'static str,
    arn: &'static str,
    file: &'static str,
}

const ACCESS: SecretVariables = SecretVariables {
    value: PAWL_ACCESS_SECRET.name,
    arn: "PAWL_ACCESS_SECRET_ARN",
    file: "PAWL_ACCESS_SECRET_FILE",
};
const REFRESH: SecretVariables = SecretVariables {
    value: PAWL_REFRESH_SECRET.name,
    arn: "PAWL_REFRESH_SECRET_ARN",
    file: "PAWL_REFRESH_SECRET_FILE",
};

impl SecretVariables {
    /// Finds the secret. One that the function does not need is still checked if it is a value or a
    /// file, but it is never fetched from Secrets Manager.
    fn find(
        &self,
        vars: Variables<'_>,
        is_needed: bool,
    ) -> Result<Option<SecretSource>, SettingError> {
        match vars.secret(self.value)? {
            None if is_needed => {
                Err(SettingError::new(self.value, format!("is not set, and nor is {}", self.arn)))
            }
            Some(SecretSource::Arn(_)) if !is_needed => Ok(None),
            source => Ok(source),
        }
    }

    /// Returns the variable that gave `source`, so that an error message can name it.
    fn variable_of(&self, source: Option<&SecretSource>) -> &'static str {
        match source {
            Some(SecretSource::Arn(_)) => self.arn,
            Some(SecretSource::File(_)) => self.file,
            Some(SecretSource::Value(_)) | None => self.value,
        }
    }
}

async fn share_a_key(
    access: &Secret<AccessKey>,
    refresh: &Secret<RefreshKey>,
    now: Timestamp,
) -> bool {
    let (Ok(access), Ok(refresh)) = (access.current(now).await, refresh.current(now).await) else {
        return false;
    };
    access.keys().iter().any(|key| refresh.keys().iter().any(|other| other.id() == key.id()))
}

fn one_permit_per_core() -> Arc<Semaphore> {
    Arc::new(Semaphore::new(std::thread::available_parallelism().map_or(1, usize::from)))
}
