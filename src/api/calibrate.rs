//! What do measured cuts say of my own lathe?

use serde::Serialize;

use super::Monitor;
use super::answer::{Answer, Content};
use crate::calibration::{Calibration, key_names};
use crate::config::Config;
use crate::error::Result;
use crate::formats::Input;
use crate::formats::cuts::{CutTable, Mapping, Readings};
use crate::report::Page;
use crate::report::pages::calibration::fit::{left_out_csv, page};
use crate::study::calibrate::{self as study, Assessment};
use crate::study::document::Preamble;

/// The options of [`calibrate`].
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct CalibrateOptions {
    /// What a column holds and its header, as in `("feed_mm", "Vorschub")`, where that is not plain.
    pub columns: Vec<(String, String)>,
    /// The headers of further factors, such as wear or material.
    pub factors: Vec<String>,
    /// Hears of the progress, and can stop the work.
    pub monitor: Monitor,
}

/// Fits the simulation to a table of measured cuts, whose columns override the config row by row.
///
/// ```
/// use profilogram::{CalibrateOptions, Config, Input};
///
/// let config = Config::parse("tool.nose_radius_mm = 0.8")?;
/// let cuts = Input::bytes("cuts.csv", "feed_mm,Ra_um\n0.1,0.7\n0.2,1.9\n0.3,3.8\n");
/// let fitted = profilogram::calibrate(&config, cuts, &CalibrateOptions::default())?;
/// assert!(fitted.median_error("Ra").unwrap() < 0.5);
/// # Ok::<(), profilogram::Error>(())
/// ```
pub fn calibrate(
    config: &Config,
    table: impl Into<Input>,
    options: &CalibrateOptions,
) -> Result<Calibrated> {
    let CalibrateOptions { columns, factors, monitor } = options.clone();
    let mapping = Mapping { columns, factors, ..Mapping::default() };
    let table = CutTable::read(&table.into(), &mapping, &key_names(config), Readings::Required)?;
    let progress = monitor.stage(table.entries.len() as u64, "rows simulated");
    let (calibration, document) = study::calibrate(config, &table, &progress)?;
    Ok(Calibrated { document, config: config.clone(), calibration })
}

/// A calibration, with how well it predicts its own cuts.
#[derive(Serialize)]
#[serde(transparent)]
pub struct Calibrated {
    document: Assessment,
    #[serde(skip)]
    config: Config,
    #[serde(skip)]
    calibration: Calibration,
}

impl Calibrated {
    /// The calibration, for the options of other questions.
    pub fn calibration(&self) -> &Calibration {
        &self.calibration
    }

    /// The median relative error of an output, with each cut left out of the fit in turn.
    pub fn median_error(&self, output: &str) -> Option<f64> {
        self.document.outputs.get(output)?.validation.median_error.calibrated
    }
}

impl Answer for Calibrated {}

impl Content for Calibrated {
    fn preamble(&self) -> &Preamble {
        &self.document.preamble
    }

    fn name(&self) -> String {
        self.config.name()
    }

    fn files(&self) -> Result<Vec<(&'static str, String)>> {
        Ok(vec![
            (Calibration::FILE_NAME, self.calibration.to_json()?),
            ("left_out.csv", left_out_csv(&self.document)),
        ])
    }

    fn page(&self) -> Page {
        page(&self.config, &self.document)
    }
}
