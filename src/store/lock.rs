//! Keeps two runs from writing one chunk file.

use std::fs::{self, File, OpenOptions, TryLockError};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// The sole right to write a chunk file. It ends with the process, however that ends.
///
/// What is locked is an empty file beside it: on Windows and on SMB shares a lock bars reading too,
/// even by the process that holds it.
#[derive(Debug)]
pub(super) struct Lock {
    file: File,
    path: PathBuf,
}

impl Lock {
    pub(super) fn on(chunk_file: &Path) -> Result<Self> {
        let path = chunk_file.with_extension("lock");
        let file = open_to_update(&path)?;
        match file.try_lock() {
            Err(TryLockError::WouldBlock) => {
                Err(Error::Request(format!("another run is writing {}", chunk_file.display())))
            }
            // Some cluster file systems have no locks. The checks on each chunk still show a clash.
            Ok(()) | Err(TryLockError::Error(_)) => Ok(Self { file, path }),
        }
    }

    /// Ends the lock of a chunk file that is gone, and leaves nothing behind.
    pub(super) fn remove(self) -> Result<()> {
        // Not every file system deletes a file that is open.
        drop(self.file);
        fs::remove_file(&self.path).map_err(Error::io("remove", &self.path))
    }
}

/// Opens a file for reading and writing, and makes it if it is not there.
pub(super) fn open_to_update(path: &Path) -> Result<File> {
    let opened = OpenOptions::new().read(true).write(true).create(true).truncate(false).open(path);
    opened.map_err(Error::io("open", path))
}
