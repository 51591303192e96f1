//! Reads a setting that is given as `NAME`, in the file `NAME_FILE` or in the secret `NAME_ARN`.

use std::fmt;
use std::time::Duration;

use futures_util::FutureExt;
use zeroize::Zeroizing;

use super::error::StartError;
use crate::aws::Aws;
use crate::outage::Outage;
use crate::variables::{SettingError, Variables};

const READING: &str = "reading a setting from a secret";
pub(crate) const DEADLINE: Duration = Duration::from_secs(3);

/// Where the text of such a setting is.
pub struct Source {
    /// Whichever of the three variables is set. Error messages name it.
    variable: String,
    storage: Storage,
}

enum Storage {
    Value(Zeroizing<String>),
    File(String),
    SecretsManager(String),
}

impl Source {
    pub fn find(vars: Variables<'_>, name: &str) -> Result<Option<Self>, SettingError> {
        let file = format!("{name}_FILE");
        let arn = format!("{name}_ARN");
        let (variable, storage) = match (vars.text(name), vars.text(&file), vars.text(&arn)) {
            (None, None, None) => return Ok(None),
            (Some(value), None, None) => (name.to_owned(), Storage::Value(value.into())),
            (None, Some(path), None) => (file, Storage::File(path)),
            (None, None, Some(id)) => (arn, Storage::SecretsManager(id)),
            _ => {
                let problem = format!("is set twice: keep one of it, {arn} and {file}");
                return Err(SettingError::new(name, problem));
            }
        };
        Ok(Some(Self { variable, storage }))
    }

    pub(crate) fn is_in_secrets_manager(&self) -> bool {
        matches!(self.storage, Storage::SecretsManager(_))
    }

    /// Reads the text and parses it. An error from `parse` is shown after the variable's name.
    pub async fn read<T>(
        &self,
        aws: &Aws,
        parse: impl FnOnce(&str) -> Result<T, String>,
    ) -> Result<T, StartError> {
        self.read_within(DEADLINE, aws, parse).await
    }

    /// Does the same as [`Self::read`], with the caller's own deadline for Secrets Manager.
    #[doc(hidden)]
    pub async fn read_within<T>(
        &self,
        deadline: Duration,
        aws: &Aws,
        parse: impl FnOnce(&str) -> Result<T, String>,
    ) -> Result<T, StartError> {
        let bad = |problem: String| SettingError::new(&self.variable, problem);
        let text = match &self.storage {
            Storage::Value(text) => text.clone(),
            Storage::File(path) => std::fs::read_to_string(path)
                .map_err(|error| bad(format!("names {path}, which cannot be read: {error}")))?
                .into(),
            Storage::SecretsManager(id) => fetch(aws, id, deadline)
                .await
                .map_err(|outage| Outage::new(READING, format!("{}: {outage}", self.variable)))?
                .ok_or_else(|| bad("names a secret that is binary, not text".to_owned()))?
                .into(),
        };
        Ok(parse(text.trim_start_matches('\u{feff}')).map_err(bad)?)
    }
}

async fn fetch(aws: &Aws, id: &str, deadline: Duration) -> Result<Option<String>, Outage> {
    const SERVICE: &str = "Secrets Manager";
    let request = aws.secrets_manager().get_secret_value().secret_id(id).send().boxed();
    let answer = tokio::time::timeout(deadline, request).await;
    let answer = answer.map_err(|_| Outage::new(SERVICE, "no answer in time"))?;
    Ok(answer.map_err(|error| Outage::caused_by(SERVICE, &error))?.secret_string)
}

/// Leaves out the value, which may hold a password.
impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Source({})", self.variable)
    }
}
