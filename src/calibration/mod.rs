//! From simulated to measured roughness: the fit to measured cuts, and what it forecasts.

mod cuts;
mod factors;
mod file;
mod findings;
mod fit;
mod forecast;
mod grouping;
mod joining;
mod model;
mod planning;
mod plausibility;
mod rivals;
mod setup;
mod simulation;
#[cfg(test)]
mod tests;
mod validation;

use std::collections::BTreeMap;
use std::sync::LazyLock;

use indexmap::IndexMap;

use self::cuts::{Part, Series, Simulated, by_cut};
pub(crate) use self::findings::{Curve, Effect, Explorer, Findings, NextCut};
pub(crate) use self::forecast::Forecast;
pub use self::model::Estimate;
pub(crate) use self::model::Predictive;
use self::model::{Factor, Model, Scale, Span};
use self::setup::Setup;
pub(crate) use self::simulation::{
    Outcome, Simulation, by_rows, key_names, nameable_slots, row_list,
};
pub(crate) use self::validation::{Check, SUSPECT_COVERAGE, Validation};
use crate::error::{Error, Result};
use crate::formats::cuts::Level;
use crate::formats::excerpt;
use crate::words::{counted, listed};

/// The outputs that can be calibrated, each with its usual ratio to Ra on a turned surface.
pub(crate) const OUTPUTS: [(&str, f64); 3] = [("Ra", 1.0), ("Rz", 4.6), ("Rmax", 5.5)];

/// What measured cuts have taught about one set-up.
#[derive(Debug, Clone)]
pub struct Calibration {
    /// The name of the file that held the cuts.
    table: String,
    setup: Setup,
    factors: Vec<Factor>,
    /// In the order of their levels.
    parts: Vec<Part>,
    pub(crate) fits: Vec<Fit>,
    /// The levels of further factors where nothing else gives them.
    fixed: BTreeMap<String, Level>,
}

/// One output of one measured part.
#[derive(Debug, Clone)]
pub(crate) struct MeasuredPoint<'a> {
    /// The mean of its readings.
    pub value_um: f64,
    /// By the name of each factor.
    pub levels: IndexMap<&'a str, &'a Level>,
}

impl Calibration {
    /// The calibration on no cuts: what published set-ups say of a lathe that nobody has measured.
    pub(crate) fn published() -> &'static Self {
        static PUBLISHED: LazyLock<Calibration> = LazyLock::new(|| {
            let fit = |(output, ratio_to_ra)| {
                Fit::new(output, Model::of_no_cuts(ratio_to_ra), &Series::of(&[], output))
            };
            Calibration {
                table: String::new(),
                setup: Setup::default(),
                factors: Vec::new(),
                parts: Vec::new(),
                fits: OUTPUTS.map(fit).to_vec(),
                fixed: BTreeMap::new(),
            }
        });
        &PUBLISHED
    }

    /// One line for a result, on what its bands rest on.
    pub(crate) fn note(&self) -> String {
        if self.parts.is_empty() {
            return "These bands are uncalibrated: in place of your lathe's own model error, they show that of 30 published \
                set-ups; to narrow them, run `profilogram calibrate` on a few measured cuts.".to_owned();
        }
        let (outputs, table) = (listed(self.measured_outputs(), "and"), excerpt(&self.table));
        format!(
            "The bands of {outputs} are calibrated on {} from {table}: they hold a measured part, with model error.",
            self.size()
        )
    }

    /// "1 part", "6 cuts", or "8 parts at 1 cut".
    pub(crate) fn size(&self) -> String {
        let cuts = counted(self.cut_count() as u64, "cut");
        match self.parts.len() {
            1 => "1 part".to_owned(),
            parts if parts > self.cut_count() => format!("{parts} parts at {cuts}"),
            _ => cuts,
        }
    }

    /// The outputs of which it holds measurements.
    pub(crate) fn measured_outputs(&self) -> impl Iterator<Item = &'static str> {
        self.fits.iter().map(|fit| fit.output).filter(|_| !self.parts.is_empty())
    }

    /// Every part of which `output` was measured.
    pub(crate) fn parts(&self, output: &str) -> Vec<MeasuredPoint<'_>> {
        let names = || self.factors.iter().map(|factor| factor.name.as_str());
        let series = Series::of(&self.parts, output);
        let points = series.parts().map(|(part, measured)| MeasuredPoint {
            value_um: measured.mean_um(),
            levels: names().zip(&part.levels).collect(),
        });
        points.collect()
    }

    /// The same calibration, for cuts at one level of a further factor such as wear.
    pub(crate) fn fixing(&self, name: &str, value: &str) -> Result<Self> {
        let further = || self.factors.iter().filter(|factor| !factors::is_key(&factor.name));
        let Some(factor) = further().find(|factor| factor.is_named(name.trim())) else {
            let known = listed(further().map(|factor| excerpt(&factor.name)), "and");
            let known = if known.is_empty() { known } else { format!(", only {known}") };
            return Err(Error::Request(format!(
                "the calibration has no further factor {}{known}",
                excerpt(name)
            )));
        };
        let value = value.trim().trim_matches(['"', '\'']);
        let level = match factor.scale {
            Scale::Labels => Level::Label(value.to_owned()),
            _ => Level::Number(value.parse().unwrap_or(f64::NAN)),
        };
        if !factor.admits(&level) {
            let (value, name) = (excerpt(value), excerpt(&factor.name));
            return Err(Error::Request(format!(
                "{value} is not a number, as {name} was in the calibration"
            )));
        }
        let mut calibration = self.clone();
        calibration.fixed.insert(factor.name.clone(), level);
        Ok(calibration)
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
        by_cut(&self.parts).count()
    }

    pub(crate) fn part_count(&self) -> usize {
        self.parts.len()
    }

    fn span(&self, factor: usize) -> Span {
        Span::of(self.parts.iter().map(|part| &part.levels[factor]))
    }
}

/// The fit of one output.
#[derive(Debug, Clone)]
pub(crate) struct Fit {
    pub output: &'static str,
    model: Model,
    /// The variance of ln(reading) about its part.
    reading_variance: f64,
    /// The most that the config's own scatter gave any measured cut, as a variance of the logarithm.
    simulated_variance: f64,
    /// Whether its parts are probably in another unit, and one that would prove any cut.
    is_too_smooth: bool,
}

impl Fit {
    fn new(output: &'static str, model: Model, series: &Series) -> Self {
        let variances =
            series.parts().map(|(_, part)| part.simulated.log_variance(model.floor_um()));
        Self {
            output,
            reading_variance: series.reading_variance,
            simulated_variance: variances.fold(0.0, f64::max),
            is_too_smooth: plausibility::is_too_smooth(output, series),
            model,
        }
    }

    fn ratio_to_ra(output: &str) -> f64 {
        OUTPUTS.iter().find(|(name, _)| *name == output).map_or(1.0, |&(_, ratio)| ratio)
    }

    /// The law of one reading on the next part, from a cut at any one of the `alternatives`.
    fn predict(&self, alternatives: &[Vec<Level>], simulated: Simulated) -> Predictive {
        self.model.predict(alternatives, simulated.median_um, self.extra_variance(simulated))
    }

    /// What the readings and the config's scatter add to the variance of the logarithm.
    fn extra_variance(&self, simulated: Simulated) -> f64 {
        // The measured cuts already show the scatter that they had. Only more than that is news.
        let excess = simulated.log_variance(self.model.floor_um()) - self.simulated_variance;
        self.reading_variance + excess.max(0.0)
    }
}
