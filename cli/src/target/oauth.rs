//! Connecting for `pawl clients` and `pawl resources`, which must know the real issuer and audience.

use std::fs;
use std::net::Ipv4Addr;

use pawl_core::internal::settings::PAWL_AUDIENCE;
use pawl_core::service::Service;
use pawl_core::settings::{ISSUER, Settings};

use super::{DatabaseRole, Location, Target, TargetArgs};
use crate::private_file::PrivateFile;
use crate::{Error, Exit, output, serve};

/// The file in which `pawl serve` leaves its issuer and its audience, each on a line.
const TOKEN_NAMES_FILE: &str = "issuer-and-audience";

impl TargetArgs {
    /// Connects like [`Self::connect`]. Locally, it takes the issuer and the audience from the
    /// server that last ran in the data folder, unless the environment sets them.
    pub async fn connect_for_oauth(&self) -> Result<(Target, Service), Error> {
        let mut target = self.target().await?;
        if let Location::Local { data, .. } = &target.location {
            let saved = fs::read_to_string(data.join(TOKEN_NAMES_FILE)).unwrap_or_default();
            target.set_default(
                ISSUER,
                serve::issuer((Ipv4Addr::LOCALHOST, serve::DEFAULT_PORT).into()),
            );
            for (variable, value) in [ISSUER, PAWL_AUDIENCE.name].into_iter().zip(saved.lines()) {
                target.set_default(variable, value);
            }
        } else if !target.has_oauth()? {
            let cause =
                format!("OAuth is off for {target}. It needs the parameter OAuth, and no --table.");
            return Err(Exit::Refused.because(cause));
        }
        target.open_table(DatabaseRole::Command).await?;
        let service = target.start_command().await?;
        Ok((target, service))
    }
}

impl Target {
    /// Leaves the server's issuer and audience in its data folder, if it has one.
    pub fn save_token_names(&self, settings: &Settings) -> Result<(), Error> {
        if let Location::Local { data, folder: Some(_) } = &self.location {
            let names = format!("{}\n{}\n", settings.issuer, settings.audience);
            PrivateFile::replace(&data.join(TOKEN_NAMES_FILE), &names)?;
        }
        Ok(())
    }

    /// Tells the operator that a running server keeps clients and resources in a cache.
    pub fn note_cache(&self) {
        output::note(format_args!("It can take a minute until {self} has seen this."));
    }
}
