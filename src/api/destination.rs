//! Where a result is saved.

use std::path::{Path, PathBuf};

use crate::calibration::Calibration;
use crate::config::Config;
use crate::error::{Error, Result};
use crate::store::folder::{CONFIG, Folder, Reuse};

/// The folder for a result. The default is a new one under `output/`.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Destination {
    /// The folder, which must be new or empty unless `force` is set.
    pub path: Option<PathBuf>,
    /// Replace earlier results there. Other files stay.
    pub force: bool,
    /// Write no HTML and no plots.
    pub no_report: bool,
}

impl Destination {
    /// This folder, with a report.
    pub fn at(path: impl Into<PathBuf>) -> Self {
        Self { path: Some(path.into()), ..Self::default() }
    }

    /// Refuses now what saving would refuse once the work is done. It changes nothing.
    pub fn check(&self) -> Result<()> {
        self.path.iter().try_for_each(|path| Folder::check(path, self.reuse()))
    }

    /// Loads a calibration, unless `force` would go on to remove it with the rest of this folder.
    pub fn calibration(&self, path: Option<&Path>) -> Result<Option<Calibration>> {
        let Some(path) = path else { return Ok(None) };
        let calibration = Calibration::load(path)?;
        let out = self.path.as_ref().filter(|_| self.force).and_then(|out| out.canonicalize().ok());
        let is_given = |out: PathBuf| {
            path.canonicalize()
                .is_ok_and(|path| path == out || path == out.join(Calibration::FILE_NAME))
        };
        if out.is_some_and(is_given) {
            return Err(Error::Request(
                "--force would remove the calibration from --out; choose another folder".to_owned(),
            ));
        }
        Ok(Some(calibration))
    }

    fn reuse(&self) -> Reuse {
        if self.force { Reuse::Replace } else { Reuse::Refuse }
    }

    /// Opens the folder, or else makes the next one under `output/NAME/`.
    pub(super) fn open(&self, name: &str) -> Result<Folder> {
        match &self.path {
            Some(path) => Folder::open(path, self.reuse()),
            None => Folder::numbered(name),
        }
    }

    /// Refuses to let the resolved config take the place of the user's own.
    pub(super) fn spare(&self, config: &Config) -> Result<()> {
        let folder = self.path.as_deref().map(Folder::at);
        let Some(folder) = folder.filter(|folder| self.force && !folder.wrote(CONFIG)) else {
            return Ok(());
        };
        match (folder.file(CONFIG).canonicalize(), std::fs::canonicalize(&config.file)) {
            (Ok(resolved), Ok(own)) if resolved == own => Err(Error::Request(format!(
                "--force would replace {} with its resolved form; rename it, or choose another --out",
                config.file
            ))),
            _ => Ok(()),
        }
    }
}
