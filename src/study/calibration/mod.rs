//! Fitting the simulator to measured cuts, and predicting with the fit.
//!
//! [`calibrate`] and [`predict`] work on a [`CutTable`]. Any other study turns its simulated
//! statistics into those of a measured part like this:
//!
//! ```text
//! let calibration = Calibration::load(path)?;
//! let forecast = calibration.forecast(&case, |output| summary.output(output));
//! if let Some(ra) = forecast.outputs.get("Ra") {
//!     let Estimate { median, band } = ra.estimate(0.95);
//!     let (upper, share_over) = (ra.quantile(0.95), ra.probability_over(1.6));
//! }
//! ```

mod calibrate;
mod cuts;
mod factors;
mod file;
mod findings;
mod forecast;
mod gathering;
mod model;
mod planning;
mod predict;
mod rivals;
mod simulation;
mod table;
mod uncalibrated;
mod validation;

use std::collections::BTreeMap;

pub(crate) use self::calibrate::{Assessment, OutputAssessment, calibrate};
use self::cuts::{Cut, Series, Simulated};
pub(crate) use self::factors::FEED;
pub(crate) use self::findings::Effect;
pub(crate) use self::model::{Estimate, Level};
use self::model::{Factor, Model, Span};
pub(crate) use self::predict::{Predicted, PredictedRow, Predictions, predict};
pub(crate) use self::simulation::{key_names, row_list};
pub(crate) use self::table::{Column, CutTable, Mapping, Readings};
pub(crate) use self::validation::{Check, SUSPECT_COVERAGE};

/// The outputs that can be calibrated, each with its usual ratio to Ra on a turned surface.
const OUTPUTS: [(&str, f64); 3] = [("Ra", 1.0), ("Rz", 5.5), ("Rmax", 6.5)];

/// What measured cuts have taught about one set-up.
#[derive(Debug, Clone)]
pub(crate) struct Calibration {
    /// The name of the file that held the cuts.
    table: String,
    /// The config's values that all cuts shared.
    setup: BTreeMap<String, Level>,
    factors: Vec<Factor>,
    cuts: Vec<Cut>,
    fits: Vec<Fit>,
}

impl Calibration {
    /// One line for a result, on what its bands rest on.
    pub(crate) fn note(&self) -> String {
        let outputs = crate::words::listed(self.fits.iter().map(|fit| fit.output), "and");
        let (cuts, table) = (
            crate::words::counted(self.cuts.len() as u64, "cut"),
            crate::formats::excerpt(&self.table),
        );
        format!(
            "The bands of {outputs} are calibrated on {cuts} from {table}: they hold a measured part, with model error."
        )
    }

    /// The factors that are no config key, and that only a table can give.
    pub(crate) fn further_factors(&self, keys: &[String]) -> Vec<String> {
        self.factors
            .iter()
            .map(|factor| factor.name.clone())
            .filter(|name| !keys.contains(name))
            .collect()
    }

    fn span(&self, factor: usize) -> Span {
        Span::of(self.cuts.iter().map(|cut| &cut.levels[factor]))
    }
}

/// The fit of one output.
#[derive(Debug, Clone)]
struct Fit {
    output: &'static str,
    model: Model,
    /// The variance of ln(reading) about its cut.
    reading_variance: f64,
    /// The posterior median.
    floor_um: f64,
    /// The most that the config's own scatter gave any measured cut, as a variance of the logarithm.
    simulated_variance: f64,
}

impl Fit {
    fn new(output: &'static str, model: Model, series: &Series) -> Self {
        let floor_um =
            crate::stats::median(model.draws().iter().map(|draw| draw.amplitudes.floor_um));
        let variances = series.measured.iter().map(|cut| cut.simulated.log_variance(floor_um));
        let simulated_variance = variances.fold(0.0, f64::max);
        Self {
            output,
            model,
            reading_variance: series.reading_variance,
            floor_um,
            simulated_variance,
        }
    }

    fn ratio_to_ra(output: &str) -> f64 {
        OUTPUTS.iter().find(|(name, _)| *name == output).map_or(1.0, |&(_, ratio)| ratio)
    }

    /// The law of one reading on a new cut, whose levels are any one of the `alternatives`.
    fn predict(&self, alternatives: &[Vec<Level>], simulated: Simulated) -> model::Predictive {
        // The measured cuts already show the scatter that they had. Only more than that is news.
        let excess = (simulated.log_variance(self.floor_um) - self.simulated_variance).max(0.0);
        self.model.predict(alternatives, simulated.median_um, self.reading_variance + excess)
    }
}
