//! What a fit says in physical terms, and where it is least sure.

use indexmap::IndexMap;
use rayon::prelude::*;
use serde::Serialize;

use super::cuts::Series;
use super::factors::{FEED, SPEED, SPINDLE};
use super::model::{Amplitudes, Estimate, Scale, Span};
use super::simulation::Outcome;
use super::{Calibration, Fit, planning};
use crate::config::Config;
use crate::formats::cuts::CutTable;
use crate::formats::cuts::Level;
use crate::numeric::linspace;
use crate::stats::{normal_quantile, quantile, sorted};

const NEXT_CUTS: usize = 3;
/// Roughness follows the feed most steeply. Other factors need fewer points, each of which is simulated.
const FEED_POINTS: usize = 25;
const OTHER_POINTS: usize = 9;
/// The feed's curve runs this far beyond the measured feeds, to show how the band widens there.
const CURVE_MARGIN: f64 = 1.3;

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Findings {
    /// The roughness that is left when the feed marks vanish.
    pub floor: Estimate,
    /// The standard deviation of ln(roughness) about the fit, with one part a cut and outliers aside.
    pub cut_scatter: Estimate,
    /// The same between the parts of one cut, if any cut has several.
    pub part_scatter: Option<Estimate>,
    /// The same from reading to reading, if any part was read twice.
    pub reading_scatter: Option<f64>,
    pub effects: Vec<Effect>,
    /// The next part from the typical cut.
    pub typical_part: Option<Estimate>,
    #[serde(skip)]
    pub limit_um: Option<f64>,
    /// Over the feed, and over every other factor that varied.
    #[serde(skip)]
    pub curves: Vec<Curve>,
}

/// What one factor does to the typical cut, from one end of its measured range to the other.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Effect {
    pub factor: String,
    pub from: Level,
    pub to: Level,
    /// The roughness at `to` over that at `from`.
    pub ratio: Estimate,
    pub simulated_ratio: Option<f64>,
    /// The power of the factor that gives this ratio.
    pub exponent: Option<f64>,
}

/// New cuts that differ from the typical one in one factor.
#[derive(Debug, Clone)]
pub(crate) struct Curve {
    pub factor: usize,
    pub points: Vec<CurvePoint>,
}

#[derive(Debug, Clone)]
pub(crate) struct CurvePoint {
    pub level: Level,
    pub simulated_um: f64,
    pub calibrated: Estimate,
}

/// A cut that is worth measuring.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct NextCut {
    pub inputs: IndexMap<String, Level>,
    /// Of the first calibrated output.
    pub expected: Estimate,
    /// The share of the fit's variance over the range that this cut and those before it remove.
    pub variance_removed: f64,
}

/// Tries a calibration on cuts that nobody has made.
pub(crate) struct Explorer<'a> {
    pub calibration: &'a Calibration,
    pub config: &'a Config,
    pub table: &'a CutTable,
    pub coverage: f64,
}

impl Explorer<'_> {
    /// `None` for a cut that the simulator refuses.
    fn simulate(&self, levels: &[Level]) -> Option<Outcome> {
        let is_set = |name: &str| {
            [FEED, SPEED, SPINDLE].contains(&name) || self.table.keys().any(|key| key == name)
        };
        let named = self.calibration.factors.iter().map(|factor| factor.name.as_str()).zip(levels);
        Outcome::of(self.config, &named.filter(|(name, _)| is_set(name)).collect::<Vec<_>>()).ok()
    }

    pub(crate) fn named(&self, levels: &[Level]) -> IndexMap<String, Level> {
        self.calibration
            .factors
            .iter()
            .map(|factor| factor.name.clone())
            .zip(levels.iter().cloned())
            .collect()
    }

    /// The middle level of every factor.
    pub(crate) fn typical_cut(&self) -> Vec<Level> {
        let middle = |factor: usize| {
            let mut levels: Vec<&Level> =
                self.calibration.parts.iter().map(|part| &part.levels[factor]).collect();
            levels.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
            levels[(levels.len() - 1) / 2].clone()
        };
        (0..self.calibration.factors.len()).map(middle).collect()
    }

    /// The typical cut with one factor changed, and its simulated value.
    fn varied(
        &self,
        fit: &Fit,
        factor: usize,
        level: Level,
    ) -> Option<(Vec<Level>, super::Simulated)> {
        let mut levels = self.typical_cut();
        levels[factor] = level;
        let simulated = *self.simulate(&levels)?.outputs.get(fit.output)?;
        Some((levels, simulated))
    }

    pub(crate) fn findings(&self, fit: &Fit) -> Findings {
        let posterior = |value: fn(&Amplitudes) -> f64| {
            let values = sorted(fit.model.draws().iter().map(|draw| value(&draw.amplitudes)));
            Estimate::central(self.coverage, |share| quantile(&values, share))
        };
        let steps = |factor: usize| match self.calibration.span(factor) {
            span if !span.varies() => Vec::new(),
            Span::Numbers { low, high } => vec![(factor, Level::Number(low), Level::Number(high))],
            Span::Labels(labels) => {
                labels[1..].iter().map(|label| (factor, labels[0].clone(), label.clone())).collect()
            }
        };
        let steps = (0..self.calibration.factors.len()).flat_map(steps);
        let (typical, series) =
            (self.typical_cut(), Series::of(&self.calibration.parts, fit.output));
        let outcome = self.simulate(&typical);
        let simulated = outcome.as_ref().and_then(|outcome| outcome.outputs.get(fit.output));
        let has_repeats = series.cuts.iter().any(|parts| parts.len() > 1);
        Findings {
            floor: self.floor(fit),
            cut_scatter: posterior(|amplitudes| amplitudes.scatter_sd),
            part_scatter: has_repeats.then(|| posterior(|amplitudes| amplitudes.part_sd)),
            reading_scatter: (fit.reading_variance > 1e-12).then(|| fit.reading_variance.sqrt()),
            effects: steps
                .filter_map(|(factor, from, to)| self.effect(fit, factor, from, to))
                .collect(),
            typical_part: simulated
                .map(|&simulated| fit.predict(&[typical], simulated).estimate(self.coverage)),
            limit_um: outcome.and_then(|outcome| outcome.limits_um.get(fit.output).copied()),
            curves: (0..self.calibration.factors.len())
                .filter_map(|factor| self.curve(fit, factor))
                .collect(),
        }
    }

    /// The prediction for the typical cut if the simulator gave it a perfect surface.
    ///
    /// The model's own floor would mislead: the offset and the gain rescale it.
    fn floor(&self, fit: &Fit) -> Estimate {
        let mut levels = self.typical_cut();
        if let Some((factor, low, _)) = self.feeds() {
            levels[factor] = Level::Number(low);
        }
        let joint = fit.model.joint(&[(&levels, 0.0)]);
        self.log_normal(joint.mean[0], joint.covariance[(0, 0)])
    }

    fn log_normal(&self, mean: f64, variance: f64) -> Estimate {
        Estimate::central(self.coverage, |share| {
            (mean + normal_quantile(share) * variance.max(0.0).sqrt()).exp()
        })
    }

    fn effect(&self, fit: &Fit, index: usize, from: Level, to: Level) -> Option<Effect> {
        let ((start, at_start), (end, at_end)) =
            (self.varied(fit, index, from.clone())?, self.varied(fit, index, to.clone())?);
        let joint = fit.model.joint(&[(&start, at_start.median_um), (&end, at_end.median_um)]);
        let rise = joint.mean[1] - joint.mean[0];
        let factor = &self.calibration.factors[index];
        let run = from
            .number()
            .zip(to.number())
            .filter(|_| factor.scale == Scale::Logarithmic)
            .map(|(from, to)| (to / from).ln());
        Some(Effect {
            factor: factor.name.clone(),
            ratio: self.log_normal(rise, joint.covariance.trace() - 2.0 * joint.covariance[(0, 1)]),
            simulated_ratio: Some(at_end.median_um / at_start.median_um)
                .filter(|ratio| ratio.is_finite()),
            exponent: run.map(|run| rise / run),
            from,
            to,
        })
    }

    /// The index of the feed among the factors, and its measured range.
    fn feeds(&self) -> Option<(usize, f64, f64)> {
        let factor = self.calibration.factors.iter().position(|factor| factor.name == FEED)?;
        let Span::Numbers { low, high } = self.calibration.span(factor) else { return None };
        Some((factor, low, high))
    }

    fn curve(&self, fit: &Fit, factor: usize) -> Option<Curve> {
        let levels: Vec<Level> = match (self.feeds(), self.calibration.span(factor)) {
            (Some((feed, low, high)), _) if feed == factor => {
                let logs =
                    linspace((low / CURVE_MARGIN).ln(), (high * CURVE_MARGIN).ln(), FEED_POINTS);
                logs.map(|log| Level::Number(log.exp())).collect()
            }
            (_, span) if !span.varies() => return None,
            (_, Span::Numbers { low, high }) => {
                linspace(low, high, OTHER_POINTS).map(Level::Number).collect()
            }
            (_, Span::Labels(labels)) => labels,
        };
        let point = |level: Level| {
            let (levels, simulated) = self.varied(fit, factor, level.clone())?;
            let law =
                fit.model.predict_new(&levels, simulated.median_um, fit.extra_variance(simulated));
            Some(CurvePoint {
                level,
                simulated_um: simulated.median_um,
                calibrated: law.estimate(self.coverage),
            })
        };
        let points: Vec<_> = levels.into_par_iter().filter_map(point).collect();
        (points.len() > 1).then_some(Curve { factor, points })
    }

    pub(crate) fn next_cuts(&self, fit: &Fit) -> Vec<NextCut> {
        let steady = |levels: Vec<Level>| {
            let outcome = self.simulate(&levels).filter(|outcome| !outcome.chatters)?;
            Some((levels, *outcome.outputs.get(fit.output)?))
        };
        let candidates = planning::candidates(&self.calibration.factors, &self.calibration.parts);
        let candidates: Vec<_> = candidates.into_par_iter().filter_map(steady).collect();
        let cuts: Vec<_> = candidates
            .iter()
            .map(|(levels, simulated)| (&levels[..], simulated.median_um))
            .collect();
        let next_cut = |(index, variance_removed): (usize, f64)| {
            let (levels, simulated) = &candidates[index];
            let expected =
                fit.predict(std::slice::from_ref(levels), *simulated).estimate(self.coverage);
            NextCut { inputs: self.named(levels), expected, variance_removed }
        };
        planning::most_useful(fit.model.joint(&cuts), NEXT_CUTS).into_iter().map(next_cut).collect()
    }
}
