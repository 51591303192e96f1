//! The data folder of a local Pawl. It holds the embedded database, the generated secrets, any
//! hash keys, the inbox and the events.
//!
//! One process at a time holds the folder's lock and runs its database. `pawl serve` writes its
//! database's endpoint to a file, so that other commands can use it while the server runs.

use std::fs::{self, DirBuilder, File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::Duration;

use pawl_core::keys::{KeyFile, KeyMaterial};

use super::embedded;
use crate::private_file::PrivateFile;
use crate::{Error, Exit, output};

const DATABASE: &str = "pawl.sqlite";
const ENDPOINT: &str = "endpoint";
const LOCK: &str = "lock";

#[derive(Debug)]
pub struct DataFolder {
    path: PathBuf,
    lock: File,
}

impl DataFolder {
    pub fn open(path: &Path) -> Result<Self, Error> {
        let failed = |error: std::io::Error| Error::file(path, error);
        if path.exists() && !path.is_dir() {
            return Err(Exit::Usage
                .because(format!("--data must name a folder, and {} is a file", path.display())));
        }
        if !path.exists() {
            create_private(path).map_err(failed)?;
            // The folder holds secrets, and is often made inside someone's repository.
            fs::write(path.join(".gitignore"), "*\n").map_err(failed)?;
            output::note(format!("Made a new data folder, {}, for a local Pawl.", path.display()));
        }
        Ok(Self { path: path.to_owned(), lock: File::create(path.join(LOCK)).map_err(failed)? })
    }

    pub fn has_database(path: &Path) -> bool {
        path.join(DATABASE).exists()
    }

    /// Starts the database for `pawl serve`, and returns its endpoint.
    pub async fn host(&self) -> Result<String, Error> {
        if !self.try_lock()? {
            return Err(Exit::Unavailable.because(format!(
                "the data folder {} is in use by another pawl. Stop that one, or choose another folder with --data.",
                self.path.display()
            )));
        }
        let endpoint = self.start_database().await?;
        PrivateFile::replace(&self.path.join(ENDPOINT), &endpoint)?;
        Ok(endpoint)
    }

    /// Returns the endpoint of the running server's database, or starts the database for this
    /// command. If another command holds the folder, this waits for it.
    pub async fn join(&self) -> Result<String, Error> {
        let mut has_warned = false;
        loop {
            if self.try_lock()? {
                return self.start_database().await;
            }
            if let Ok(endpoint) = fs::read_to_string(self.path.join(ENDPOINT)) {
                return Ok(endpoint);
            }
            if !std::mem::replace(&mut has_warned, true) {
                output::note(format!(
                    "Waiting for another pawl to finish with {}.",
                    self.path.display()
                ));
            }
            tokio::time::sleep(Duration::from_millis(100)).await;
        }
    }

    /// Returns the path of a secret, and generates the secret if it is missing. It is never
    /// overwritten.
    pub fn ensure_secret(&self, name: &str) -> Result<PathBuf, Error> {
        let path = self.path.join(name);
        if !path.exists() {
            let text = KeyFile::of(KeyMaterial::generate()?).to_json();
            PrivateFile::create_once(&path, &text.map_err(|error| Error::file(&path, error))?)?;
        }
        Ok(path)
    }

    pub fn ensure_subfolder(&self, name: &str) -> Result<PathBuf, Error> {
        let path = self.path.join(name);
        create_private(&path).map_err(|error| Error::file(&path, error))?;
        Ok(path)
    }

    /// Tries to take the folder's lock. The system releases it when the process ends, even after a
    /// crash.
    fn try_lock(&self) -> Result<bool, Error> {
        match self.lock.try_lock() {
            Ok(()) => Ok(true),
            Err(TryLockError::WouldBlock) => Ok(false),
            Err(TryLockError::Error(error)) => Err(Error::file(&self.path.join(LOCK), error)),
        }
    }

    async fn start_database(&self) -> Result<String, Error> {
        // Remove the stale endpoint that a stopped server may have left.
        let _ = fs::remove_file(self.path.join(ENDPOINT));
        let path = self.path.join(DATABASE);
        if !path.exists() {
            // Create the file as private first. SQLite gives its journal the same mode.
            PrivateFile::replace(&path, "")?;
        }
        embedded::start(&path).await
    }
}

fn create_private(path: &Path) -> std::io::Result<()> {
    let mut builder = DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(path)
}
