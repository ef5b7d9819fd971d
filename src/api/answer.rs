//! What every result can do: be read, serialised, shown and saved.

use std::path::PathBuf;

use serde::Serialize;

use super::Destination;
use crate::config::Config;
use crate::error::Result;
use crate::formats::export::json;
use crate::report::Page;
pub use crate::report::{Digest, Plot, Report};
use crate::store::folder::{CONFIG, Folder, SUMMARY};
use crate::study::document::Preamble;

/// The result of any question. It serialises to the JSON that `docs/results.md` describes.
///
/// ```
/// use profilogram::{Answer, Config, Destination, RunOptions};
///
/// let config = Config::parse("cut.feed_mm = 0.2\ntool.nose_radius_mm = 0.8")?;
/// let run = profilogram::run_with(&config, &RunOptions::default())?;
/// assert!(run.report()?.html().starts_with("<!DOCTYPE html>"));
///
/// # let scratch = tempfile::tempdir()?;
/// # let path = scratch.path();
/// let folder = run.save(&Destination::at(path))?;
/// assert_eq!(std::fs::read_to_string(folder.join("summary.json"))?, run.to_json()?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[expect(private_bounds, reason = "only this crate's results are answers")]
pub trait Answer: Serialize + Content {
    /// The content of `summary.json`.
    fn to_json(&self) -> Result<String> {
        json(self)
    }

    /// The answer in words and short tables, as the command prints it.
    fn to_text(&self) -> String {
        self.page().in_its_units().to_string()
    }

    /// What the user should mend or mistrust.
    fn warnings(&self) -> &[String] {
        &self.preamble().warnings
    }

    /// The name and the text of each table and config that only this question saves.
    ///
    /// Those of a run leave out `trials.csv`, which [`Run::table`](crate::Run::table) has.
    fn own_files(&self) -> Result<Vec<(&'static str, String)>> {
        self.files()
    }

    /// Draws the report.
    fn report(&self) -> Result<Report> {
        Report::of(&self.full_page()?.in_its_units())
    }

    /// The report's lead, and as SVG those of its plots whose names start with one of `plots`.
    ///
    /// It takes a small part of the report's time.
    ///
    /// ```
    /// use profilogram::{Answer, Config, RunOptions};
    ///
    /// let config = Config::parse("cut.feed_mm = 0.2\ntool.nose_radius_mm = 0.8")?;
    /// let digest = profilogram::run_with(&config, &RunOptions::default())?.digest(&["profile"])?;
    /// assert!(digest.sentences()[0].starts_with("Simulated: Ra 1.6"));
    /// assert_eq!(digest.plots().count(), 1);
    /// # Ok::<(), profilogram::Error>(())
    /// ```
    fn digest(&self, plots: &[&str]) -> Result<Digest> {
        let page = if plots.is_empty() { self.page() } else { self.full_page()? };
        Digest::of(page.in_its_units(), plots)
    }

    /// Writes the folder that the command writes, and returns its path.
    fn save(&self, destination: &Destination) -> Result<PathBuf> {
        self.config().map(|config| destination.spare(config)).transpose()?;
        let (files, folder) = (self.files()?, destination.open(&self.name())?);
        self.config().map(|config| folder.write(CONFIG, config.to_toml())).transpose()?;
        files.iter().try_for_each(|(name, text)| folder.write(name, text))?;
        complete(self, &folder, destination.no_report)
    }
}

/// What an [`Answer`] is made from.
pub(super) trait Content {
    fn preamble(&self) -> &Preamble;

    /// The name of its folders under `output/`.
    fn name(&self) -> String;

    /// The config to store beside it.
    fn config(&self) -> Option<&Config> {
        None
    }

    /// Its own files, by name.
    fn files(&self) -> Result<Vec<(&'static str, String)>>;

    /// All of the page that costs little.
    fn page(&self) -> Page;

    /// With the sections that take further work.
    fn full_page(&self) -> Result<Page> {
        Ok(self.page())
    }
}

/// Writes the report and last `summary.json`, so that a folder with a summary is complete.
pub(super) fn complete(
    answer: &(impl Answer + ?Sized),
    folder: &Folder,
    no_report: bool,
) -> Result<PathBuf> {
    if !no_report {
        answer.report()?.files().try_for_each(|(name, bytes)| folder.write(&name, bytes))?;
    }
    folder.write(SUMMARY, answer.to_json()?).map(|()| folder.path().to_owned())
}
