//! How well a calibration predicts its own cuts, with each left out in turn.

use rayon::prelude::*;
use serde::Serialize;

use super::cuts::{Series, Stray};
use super::model::{Estimate, Model, Predictive};
use super::{Calibration, Fit, rivals};
use crate::formats::cuts::Level;
use crate::stats::median;

/// Up to this many cuts, one bears on the fit too much to be taken out by reweighting.
const MOST_REFITS: usize = 8;
/// A cut is suspect outside the band that should hold this share.
pub(crate) const SUSPECT_COVERAGE: f64 = 0.99;

/// One part, and what each method makes of it without having seen its cut. Values are in µm.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Check {
    pub rows: Vec<usize>,
    pub levels: Vec<Level>,
    pub measured: f64,
    /// `None` if the table has no other cut.
    pub left_out: Option<Estimate>,
    pub simulated: f64,
    pub textbook: Option<f64>,
    pub regression: Option<f64>,
    /// The probability of a measurement at least this far out, on either side.
    #[serde(skip)]
    tail_probability: f64,
}

/// The median of |predicted/measured − 1| by method; `None` if it predicts under half of the parts.
#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct Errors {
    pub calibrated: Option<f64>,
    pub regression: Option<f64>,
    pub simulated: Option<f64>,
    pub textbook: Option<f64>,
}

/// A measurement that its neighbours contradict.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Suspect {
    pub rows: Vec<usize>,
    pub measured: f64,
    pub expected: f64,
    /// What the expected value rests on.
    pub against: &'static str,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Validation {
    pub median_error: Errors,
    /// How many parts fell in their band; `None` for a single cut.
    pub held: Option<usize>,
    /// The median of the band's high end over its low end.
    pub band_ratio: Option<f64>,
    /// The furthest from what was expected come first.
    pub suspects: Vec<Suspect>,
    /// Every part, in the table's order.
    pub cuts: Vec<Check>,
}

impl Validation {
    pub(crate) fn of(calibration: &Calibration, fit: &Fit, coverage: f64) -> Self {
        let factors = &calibration.factors;
        let series = &Series::of(&calibration.parts, fit.output);
        let observations = series.observations();
        let regression = rivals::regression_left_out_um(factors, &observations);
        let left_out = |index: usize| -> Option<Predictive> {
            if observations.len() > MOST_REFITS {
                return Some(fit.model.left_out(index));
            }
            let mut others = observations.clone();
            let cut = others.remove(index);
            let model = Model::fit(factors, &others, Fit::ratio_to_ra(fit.output))?;
            Some(model.predict_new(cut.levels, cut.simulated_um, cut.reading_variance))
        };
        let checks = |index: usize| {
            let (cut, law) = (&observations[index], left_out(index));
            let (estimate, regression) =
                (law.as_ref().map(|law| law.estimate(coverage)), regression[index]);
            series.cuts[index].iter().map(move |(part, measured)| {
                let over = law.as_ref().map_or(0.5, |law| law.probability_over(measured.mean_um()));
                Check {
                    rows: part.rows.clone(),
                    levels: cut.levels.to_vec(),
                    measured: measured.mean_um(),
                    left_out: estimate,
                    simulated: cut.simulated_um,
                    textbook: rivals::textbook_um(fit.output, factors, cut.levels),
                    regression,
                    tail_probability: 2.0 * over.min(1.0 - over),
                }
            })
        };
        let mut cuts: Vec<Check> =
            (0..observations.len()).into_par_iter().flat_map_iter(checks).collect();
        cuts.sort_by(|a, b| a.rows.cmp(&b.rows));

        let bands = || cuts.iter().filter_map(|cut| Some((cut.left_out?, cut.measured)));
        let is_checked = bands().next().is_some();
        Self {
            median_error: Errors {
                calibrated: median_error(&cuts, |cut| Some(cut.left_out?.median)),
                regression: median_error(&cuts, |cut| cut.regression),
                simulated: median_error(&cuts, |cut| Some(cut.simulated)),
                textbook: median_error(&cuts, |cut| cut.textbook),
            },
            held: is_checked
                .then(|| bands().filter(|(band, measured)| band.holds(*measured)).count()),
            band_ratio: is_checked
                .then(|| median(bands().map(|(Estimate { band, .. }, _)| band[1] / band[0]))),
            suspects: suspects(&cuts, series),
            cuts,
        }
    }
}

fn median_error(cuts: &[Check], predicted: impl Fn(&Check) -> Option<f64>) -> Option<f64> {
    let errors: Vec<f64> =
        cuts.iter().filter_map(|cut| Some((predicted(cut)? / cut.measured - 1.0).abs())).collect();
    (2 * errors.len() >= cuts.len()).then(|| median(errors))
}

fn suspects(cuts: &[Check], series: &Series) -> Vec<Suspect> {
    let unlikely =
        cuts.iter().filter(|cut| cut.tail_probability < 1.0 - SUSPECT_COVERAGE).filter_map(|cut| {
            let (rows, expected) = (cut.rows.clone(), cut.left_out?.median);
            Some(Suspect { rows, measured: cut.measured, expected, against: "the other cuts" })
        });
    let against = |against| {
        move |Stray { rows, value_um, usual_um }| Suspect {
            rows,
            measured: value_um,
            expected: usual_um,
            against,
        }
    };
    let mut suspects: Vec<Suspect> = unlikely.collect();
    let parts =
        series.stray_parts().filter(|part| suspects.iter().all(|known| known.rows != part.rows));
    let parts: Vec<Suspect> = parts.map(against("the cut's other parts")).collect();
    suspects.extend(parts);
    suspects.extend(series.stray_readings().map(against("the cut's readings")));
    let distance = |suspect: &Suspect| (suspect.measured / suspect.expected).ln().abs();
    suspects.sort_by(|a, b| distance(b).total_cmp(&distance(a)));
    suspects
}
