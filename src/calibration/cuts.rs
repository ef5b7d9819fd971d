//! Measured parts: the readings of each, and the cuts that they were made at.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::model::Observation;
use crate::formats::cuts::Level;
use crate::numeric::mean;
use crate::stats::sample::Statistics;
use crate::stats::{mean_and_sd, median};

/// Readings whose variance is this many times the median part's hold a slip, and are not pooled.
const SLIP_VARIANCE_RATIO: f64 = 16.0;
/// A stray reading or part is this many standard deviations from the median of its kind.
const STRAY_DEVIATIONS: f64 = 5.0;
/// A value within this ratio of that median is never called stray.
const HARMLESS_RATIO: f64 = 1.5;
/// For a normal law.
const SD_PER_MEDIAN_DISTANCE: f64 = 1.4826;

/// One measured part. Those with equal levels are from one cut.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Part {
    /// The rows of the table that hold its readings.
    pub rows: Vec<usize>,
    /// By factor.
    pub levels: Vec<Level>,
    /// By the name of the output.
    pub outputs: BTreeMap<String, Measured>,
}

/// One output of one part.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Measured {
    /// Row by row, with equally many from each.
    pub readings_um: Vec<f64>,
    pub simulated: Simulated,
}

/// What the simulator gives for one output of one cut.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Simulated {
    pub median_um: f64,
    pub sd_um: f64,
}

impl Simulated {
    pub(super) fn of(statistics: &Statistics) -> Option<Self> {
        Some(Self { median_um: statistics.median?, sd_um: statistics.sd.unwrap_or(0.0) })
    }

    /// The variance that its scatter gives ln √(simulated² + floor²), to first order.
    pub(super) fn log_variance(self, floor_um: f64) -> f64 {
        (self.median_um * self.sd_um / (self.median_um.powi(2) + floor_um.powi(2))).powi(2)
    }
}

impl Measured {
    pub(crate) fn mean_um(&self) -> f64 {
        mean(self.readings_um.iter().copied())
    }

    /// Each reading, after the row of `part` that holds it.
    pub(crate) fn readings(&self, part: &Part) -> impl Iterator<Item = (usize, f64)> {
        let row = |index: usize| part.rows[index * part.rows.len() / self.readings_um.len()];
        self.readings_um.iter().enumerate().map(move |(index, &reading)| (row(index), reading))
    }

    /// The variance of the readings' logarithms; `None` of a single reading.
    fn log_variance(&self) -> Option<f64> {
        let (_, sd) = mean_and_sd(self.readings_um.iter().map(|reading| reading.ln()));
        sd.is_finite().then_some(sd * sd)
    }
}

/// The parts of each cut. They must be in the order of their levels.
pub(super) fn by_cut(parts: &[Part]) -> impl Iterator<Item = &[Part]> {
    parts.chunk_by(|a, b| a.levels == b.levels)
}

/// A value that is far from the others of its kind.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Stray {
    pub rows: Vec<usize>,
    pub value_um: f64,
    /// The median of the others and itself.
    pub usual_um: f64,
}

/// One output over all parts that have it.
#[derive(Debug, Clone)]
pub(crate) struct Series<'a> {
    /// The parts of each cut.
    pub cuts: Vec<Vec<(&'a Part, &'a Measured)>>,
    /// The pooled variance of ln(reading) within a part; 0 if no part was read twice.
    pub reading_variance: f64,
    slip_variance: f64,
}

impl<'a> Series<'a> {
    pub(crate) fn of(parts: &'a [Part], output: &str) -> Self {
        let measured = |part: &'a Part| Some((part, part.outputs.get(output)?));
        let cuts = by_cut(parts).map(|cut| cut.iter().filter_map(measured).collect::<Vec<_>>());
        let cuts: Vec<_> = cuts.filter(|cut| !cut.is_empty()).collect();
        let repeated = || {
            cuts.iter().flatten().filter_map(|(_, part)| {
                Some((part.log_variance()?, (part.readings_um.len() - 1) as f64))
            })
        };
        // Copies of one value have a variance of rounding errors, which must not set the scale.
        let slip_variance =
            SLIP_VARIANCE_RATIO * median(repeated().map(|(variance, _)| variance)).max(1e-4);
        let (mut squares, mut freedom) = (0.0, 0.0);
        for (variance, own_freedom) in repeated().filter(|&(variance, _)| variance <= slip_variance)
        {
            squares += variance * own_freedom;
            freedom += own_freedom;
        }
        Self { reading_variance: squares / f64::max(freedom, 1.0), slip_variance, cuts }
    }

    pub(crate) fn parts(&self) -> impl Iterator<Item = (&'a Part, &'a Measured)> {
        self.cuts.iter().flatten().copied()
    }

    /// A part counts once, however often it was read. More readings only make its mean surer.
    pub(crate) fn observations(&self) -> Vec<Observation<'a>> {
        let reading_variance = |(_, part): &(_, &Measured)| {
            let own = part.log_variance().filter(|&variance| variance > self.slip_variance);
            own.unwrap_or(self.reading_variance) / part.readings_um.len() as f64
        };
        let observation = |cut: &Vec<(&'a Part, &'a Measured)>| Observation {
            levels: &cut[0].0.levels,
            simulated_um: cut[0].1.simulated.median_um,
            parts_um: cut.iter().map(|(_, part)| part.mean_um()).collect(),
            reading_variance: mean(cut.iter().map(reading_variance)),
        };
        self.cuts.iter().map(observation).collect()
    }

    /// Readings far from the others of their part.
    pub(crate) fn stray_readings(&self) -> impl Iterator<Item = Stray> {
        self.parts().flat_map(|(part, measured)| {
            strays(
                measured.readings(part).map(|(row, value_um)| (vec![row], value_um)).collect(),
                |_| self.reading_variance.sqrt(),
            )
        })
    }

    /// Parts far from the others of their cut, by a scatter that they cannot inflate themselves.
    pub(crate) fn stray_parts(&self) -> impl Iterator<Item = Stray> {
        self.cuts.iter().flat_map(|cut| {
            let values = cut.iter().map(|(part, measured)| (part.rows.clone(), measured.mean_um()));
            strays(values.collect(), |distances| {
                SD_PER_MEDIAN_DISTANCE * median(distances.iter().copied())
            })
        })
    }
}

/// `sd` gives the scatter of the values' logarithms, from their distances to the median.
fn strays(
    values: Vec<(Vec<usize>, f64)>,
    sd: impl Fn(&[f64]) -> f64,
) -> impl Iterator<Item = Stray> {
    let usual_um = median(values.iter().map(|(_, value)| value.ln())).exp();
    let distances: Vec<f64> =
        values.iter().map(|(_, value)| (value / usual_um).ln().abs()).collect();
    let allowed = (STRAY_DEVIATIONS * sd(&distances)).max(HARMLESS_RATIO.ln());
    let far = values.into_iter().zip(distances).filter(move |&(_, distance)| distance > allowed);
    far.map(move |((rows, value_um), _)| Stray { rows, value_um, usual_um })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::assert_close;

    fn cuts(readings: &[&[f64]]) -> Vec<Part> {
        let cut = |(index, readings): (usize, &&[f64])| {
            let simulated = Simulated { median_um: 1.0, sd_um: 0.0 };
            let measured = Measured { readings_um: readings.to_vec(), simulated };
            let rows = (0..readings.len()).map(|reading| 10 * index + reading).collect();
            let levels = vec![Level::Number(index as f64)];
            Part { rows, levels, outputs: [("Ra".to_owned(), measured)].into() }
        };
        readings.iter().enumerate().map(cut).collect()
    }

    /// The logarithms of 1/1.1, 1 and 1.1 have the variance ln²1.1.
    #[test]
    fn a_slipped_reading_weakens_its_own_cut_and_no_other() {
        let steady: &[f64] = &[1.0 / 1.1, 1.0, 1.1];
        let cuts = cuts(&[steady, steady, &[1.0, 10.0, 1.0], &[2.0]]);
        let series = Series::of(&cuts, "Ra");
        let variances: Vec<f64> =
            series.observations().iter().map(|cut| cut.reading_variance).collect();
        assert_close(variances[0], 1.1f64.ln().powi(2) / 3.0, 1e-12);
        assert_close(variances[2], 10f64.ln().powi(2) / 9.0, 1e-12);
        assert_close(variances[3], 1.1f64.ln().powi(2), 1e-12);
        let stray = Stray { rows: vec![21], value_um: 10.0, usual_um: 1.0 };
        assert_eq!(series.stray_readings().collect::<Vec<_>>(), [stray]);
    }
}
