//! The flags that several commands share, and what they do.

use std::path::{Path, PathBuf};

use serde::Serialize;

use super::console;
use crate::config::{Config, keys};
use crate::error::{Error, Result};
use crate::report::Page;
use crate::store::folder::{Folder, Reuse};
use crate::store::journal::CONFIG;
use crate::study::calibration::Calibration;

pub(super) const SUMMARY: &str = "summary.json";

/// A config, and changes to it.
#[derive(Debug, clap::Args)]
pub(super) struct ConfigFlags {
    /// A TOML config
    pub config: PathBuf,

    /// Set a key of the config, as in cut.feed_mm=0.2; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,

    /// The number of trials, in place of batch.trials
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub trials: Option<String>,

    /// The seed, in place of batch.seed
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub seed: Option<String>,
}

impl ConfigFlags {
    pub(super) fn load(&self) -> Result<Config> {
        let mut config = Config::load(&self.config)?;
        for assignment in &self.set {
            let malformed = || {
                Error::Request(format!(
                    "--set takes KEY=VALUE, as in cut.feed_mm=0.2; found {assignment:?}"
                ))
            };
            let (key, value) = assignment.split_once('=').ok_or_else(malformed)?;
            config.set(key, value)?;
        }
        for (flag, key, value) in
            [("--trials", &keys::TRIALS, &self.trials), ("--seed", &keys::SEED, &self.seed)]
        {
            if let Some(value) = value {
                config.set_by(&format!("{flag} {value}"), key.name, value)?;
            }
        }
        Ok(config)
    }
}

/// How results are shown.
#[derive(Debug, Clone, Copy, clap::Args)]
pub(super) struct ShowFlags {
    /// Print one JSON document in place of the table
    #[arg(long)]
    pub json: bool,

    /// Write no HTML and no plots
    #[arg(long)]
    pub no_report: bool,

    /// Show no progress, and nothing on stderr but warnings and errors
    #[arg(long, short)]
    pub quiet: bool,
}

/// Where results go.
#[derive(Debug, clap::Args)]
pub(super) struct OutputFlags {
    /// The folder for the results [default: a new one under output/]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,

    /// Replace earlier results in that folder; other files stay
    #[arg(long)]
    pub force: bool,

    #[command(flatten)]
    pub show: ShowFlags,
}

impl OutputFlags {
    /// Opens `--out`, or else makes the next folder under `output/NAME/`.
    ///
    /// `--force` clears it, so the input should be known to be good by now.
    pub(super) fn folder(&self, name: &str) -> Result<Folder> {
        match &self.out {
            Some(path) => {
                Folder::open(path, if self.force { Reuse::Replace } else { Reuse::Refuse })
            }
            None => Folder::numbered(name),
        }
    }

    /// As [`Self::folder`], with the resolved config stored in it.
    pub(super) fn folder_for(&self, config: &Config) -> Result<Folder> {
        self.spare(config)?;
        let folder = self.folder(&config.name())?;
        folder.write(CONFIG, config.to_toml()).map(|()| folder)
    }

    /// Loads a calibration, unless `--force` would go on to remove it with the rest of its folder.
    pub(super) fn calibration(&self, path: Option<&Path>) -> Result<Option<Calibration>> {
        let Some(path) = path else { return Ok(None) };
        let calibration = Calibration::load(path)?;
        let out = self.out.as_ref().filter(|_| self.force).and_then(|out| out.canonicalize().ok());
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

    /// Refuses to let the resolved config take the place of the user's own.
    pub(super) fn spare(&self, config: &Config) -> Result<()> {
        let Some(folder) = self
            .out
            .as_deref()
            .map(Folder::at)
            .filter(|folder| self.force && !folder.wrote(CONFIG))
        else {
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

pub(super) fn json(document: &impl Serialize) -> Result<String> {
    serde_json::to_string_pretty(document)
        .map(|text| text + "\n")
        .map_err(|error| Error::Failed(format!("cannot write JSON: {error}")))
}

impl ShowFlags {
    /// Writes the report and then `summary.json`, and prints the result and its warnings.
    pub(super) fn deliver(
        self,
        folder: &Folder,
        document: &impl Serialize,
        page: &Page,
    ) -> Result<()> {
        let text = json(document)?;
        self.write_report(folder, page)?;
        // Last, so that a folder with a summary is complete.
        folder.write(SUMMARY, &text)?;
        self.print(folder, &text, page)
    }

    pub(super) fn write_report(self, folder: &Folder, page: &Page) -> Result<()> {
        let files = if self.no_report { Vec::new() } else { page.files()? };
        files.iter().try_for_each(|(name, bytes)| folder.write(name, bytes))
    }

    pub(super) fn print(self, folder: &Folder, json: &str, page: &Page) -> Result<()> {
        console::warn(&page.warnings);
        if self.json { console::print(json) } else { console::print(page) }?;
        match (self.quiet, self.no_report) {
            (true, _) => {}
            (_, true) => console::tell(format_args!("\nResults: {}", folder.path().display())),
            (_, false) => {
                console::tell(format_args!("\nReport: {}", folder.file("report.html").display()))
            }
        }
        Ok(())
    }
}
