//! What will be measured on each of these cuts?

use serde::Serialize;

use super::Monitor;
use super::answer::{Answer, Content};
use crate::calibration::{Calibration, Estimate, key_names};
use crate::config::Config;
use crate::error::Result;
use crate::formats::Input;
use crate::formats::cuts::{CutTable, Mapping, Readings};
use crate::report::Page;
use crate::report::pages::calibration::prediction::{csv, page};
use crate::study::document::Preamble;
use crate::study::predict as study;

/// The options of [`predict`].
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct PredictOptions {
    /// Without one, the bands are those of any lathe, and very wide.
    pub calibration: Option<Calibration>,
    /// What a column holds and its header, as in `("feed_mm", "Vorschub")`, where that is not plain.
    pub columns: Vec<(String, String)>,
    /// Hears of the progress, and can stop the work.
    pub monitor: Monitor,
}

/// Gives a median and a band for each row of a table of cuts.
///
/// ```
/// use profilogram::{Config, Input, PredictOptions};
///
/// let config = Config::parse("tool.nose_radius_mm = 0.8")?;
/// let cuts = Input::bytes("cuts.csv", "feed_mm\n0.1\n0.2\n");
/// let predictions = profilogram::predict(&config, cuts, &PredictOptions::default())?;
///
/// // The textbook's 0.0321·s²/r gives 1.605 µm for the second row.
/// let [low, high] = predictions.estimates("Ra")[1].unwrap().band;
/// assert!(low < 1.605 && 1.605 < high);
/// # Ok::<(), profilogram::Error>(())
/// ```
pub fn predict(
    config: &Config,
    table: impl Into<Input>,
    options: &PredictOptions,
) -> Result<Predictions> {
    let (keys, calibration) = (key_names(config), options.calibration.as_ref());
    let wanted =
        calibration.map(|calibration| calibration.further_factors(&keys)).unwrap_or_default();
    let mapping = Mapping { columns: options.columns.clone(), wanted, ..Mapping::default() };
    let table = CutTable::read(&table.into(), &mapping, &keys, Readings::Optional)?;
    let progress = options.monitor.stage(table.entries.len() as u64, "rows simulated");
    let document = study::predict(config, &table, calibration, &progress)?;
    Ok(Predictions { document, config: config.clone() })
}

/// What to expect of each row of a table.
#[derive(Serialize)]
#[serde(transparent)]
pub struct Predictions {
    document: study::Predictions,
    #[serde(skip)]
    config: Config,
}

impl Predictions {
    /// An output such as `"Ra"`, row by row; `None` where a row does not define it.
    pub fn estimates(&self, output: &str) -> Vec<Option<Estimate>> {
        self.document.rows.iter().map(|row| Some(row.outputs.get(output)?.estimate)).collect()
    }
}

impl Answer for Predictions {}

impl Content for Predictions {
    fn preamble(&self) -> &Preamble {
        &self.document.preamble
    }

    fn name(&self) -> String {
        self.config.name()
    }

    fn files(&self) -> Result<Vec<(&'static str, String)>> {
        Ok(vec![("predictions.csv", csv(&self.document))])
    }

    fn page(&self) -> Page {
        page(&self.config, &self.document)
    }
}
