//! From simulated to measured roughness: the fit to measured cuts, and what it forecasts.

mod cuts;
mod factors;
mod file;
mod findings;
mod fit;
mod forecast;
mod grouping;
mod model;
mod planning;
mod rivals;
mod simulation;
pub(crate) mod uncalibrated;
mod validation;

use std::collections::BTreeMap;

use self::cuts::{Cut, Series, Simulated};
pub(crate) use self::findings::{Effect, Explorer, Findings, NextCut};
pub use self::model::Estimate;
use self::model::{Factor, Model, Scale, Span};
pub(crate) use self::simulation::{Outcome, Simulation, by_rows, key_names, row_list};
pub(crate) use self::validation::{Check, SUSPECT_COVERAGE, Validation};
use crate::formats::cuts::Level;

/// The outputs that can be calibrated, each with its usual ratio to Ra on a turned surface.
pub(crate) const OUTPUTS: [(&str, f64); 3] = [("Ra", 1.0), ("Rz", 5.5), ("Rmax", 6.5)];

/// What measured cuts have taught about one set-up.
#[derive(Debug, Clone)]
pub struct Calibration {
    /// The name of the file that held the cuts.
    table: String,
    /// The config's values that all cuts shared.
    setup: BTreeMap<String, Level>,
    factors: Vec<Factor>,
    cuts: Vec<Cut>,
    pub(crate) fits: Vec<Fit>,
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

    /// The factors that were calibrated on numbers.
    pub(crate) fn numeric_factors(&self) -> impl Iterator<Item = &str> {
        let numeric = self.factors.iter().filter(|factor| factor.scale != Scale::Labels);
        numeric.map(|factor| factor.name.as_str())
    }

    pub(crate) fn cut_count(&self) -> usize {
        self.cuts.len()
    }

    fn span(&self, factor: usize) -> Span {
        Span::of(self.cuts.iter().map(|cut| &cut.levels[factor]))
    }
}

/// The fit of one output.
#[derive(Debug, Clone)]
pub(crate) struct Fit {
    pub output: &'static str,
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
