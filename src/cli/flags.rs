//! The flags that several commands share, and what they do.

use std::path::{Path, PathBuf};

use super::console::{self, ProgressLine};
use crate::{Answer, Calibration, Config, Destination, Monitor, Overrides, Result};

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
        self.load_with(None).map(|(config, _)| config)
    }

    /// Under a calibration, `--set` can also fix one of its further factors.
    pub(super) fn load_with(
        &self,
        mut calibration: Option<Calibration>,
    ) -> Result<(Config, Option<Calibration>)> {
        let mut config = Config::load(&self.config)?;
        let (set, trials, seed) = (self.set.clone(), self.trials.clone(), self.seed.clone());
        Overrides { set, trials, seed }.apply(&mut config, calibration.as_mut())?;
        Ok((config, calibration))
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
    pub(super) fn destination(&self) -> Destination {
        Destination { path: self.out.clone(), force: self.force, no_report: self.show.no_report }
    }

    /// Asks a question under a progress bar, and then saves and prints its answer.
    pub(super) fn answer<A: Answer>(
        &self,
        ask: impl FnOnce(Monitor) -> Result<A>,
    ) -> Result<(A, PathBuf)> {
        self.destination().check()?;
        let progress = ProgressLine::new(self.show.quiet);
        let answer = ask(progress.monitor())?;
        drop(progress);
        self.deliver(&answer).map(|folder| (answer, folder))
    }

    pub(super) fn deliver(&self, answer: &impl Answer) -> Result<PathBuf> {
        let folder = answer.save(&self.destination())?;
        self.show.print(answer, &folder).map(|()| folder)
    }
}

impl ShowFlags {
    /// Prints an answer, its warnings and where it is saved.
    pub(super) fn print(self, answer: &impl Answer, folder: &Path) -> Result<()> {
        console::warn(answer.warnings());
        console::print(if self.json { answer.to_json()? } else { answer.to_text() })?;
        match (self.quiet, self.no_report) {
            (true, _) => {}
            (_, true) => console::tell(format_args!("\nResults: {}", folder.display())),
            (_, false) => {
                console::tell(format_args!("\nReport: {}", folder.join("report.html").display()))
            }
        }
        Ok(())
    }
}
