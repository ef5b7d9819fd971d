//! Measured cuts: the rows of a table, with the readings of each cut gathered.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::model::Observation;
use crate::formats::cuts::Level;
use crate::numeric::mean;
use crate::stats::sample::Statistics;
use crate::stats::{mean_and_sd, median};

/// Readings whose variance is this many times the median cut's hold a slip, and are not pooled.
const SLIP_VARIANCE_RATIO: f64 = 16.0;
/// A stray reading is this many pooled standard deviations from the median of its cut.
const STRAY_DEVIATIONS: f64 = 5.0;
/// A reading within this ratio of its cut's median is never called stray.
const HARMLESS_RATIO: f64 = 1.5;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Cut {
    /// The rows of the table that hold its readings.
    pub rows: Vec<usize>,
    /// By factor.
    pub levels: Vec<Level>,
    /// By the name of the output.
    pub outputs: BTreeMap<String, Measured>,
}

/// One output of one cut.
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

    /// The variance of the readings' logarithms; `None` of a single reading.
    fn log_variance(&self) -> Option<f64> {
        let (_, sd) = mean_and_sd(self.readings_um.iter().map(|reading| reading.ln()));
        sd.is_finite().then_some(sd * sd)
    }
}

/// One output over all cuts, each of which must have it.
#[derive(Debug, Clone)]
pub(crate) struct Series<'a> {
    pub cuts: &'a [Cut],
    pub measured: Vec<&'a Measured>,
    /// The pooled variance of ln(reading) within a cut; 0 if no cut was read twice.
    pub reading_variance: f64,
    slip_variance: f64,
}

impl<'a> Series<'a> {
    pub(crate) fn of(cuts: &'a [Cut], output: &str) -> Option<Self> {
        let measured: Vec<_> =
            cuts.iter().map(|cut| cut.outputs.get(output)).collect::<Option<_>>()?;
        // Copies of one value have a variance of rounding errors, which must not set the scale.
        let variances = measured.iter().filter_map(|cut| cut.log_variance());
        let slip_variance = SLIP_VARIANCE_RATIO * median(variances).max(1e-4);
        let (mut squares, mut freedom) = (0.0, 0.0);
        for cut in &measured {
            if let Some(variance) = cut.log_variance().filter(|&variance| variance <= slip_variance)
            {
                squares += variance * (cut.readings_um.len() - 1) as f64;
                freedom += (cut.readings_um.len() - 1) as f64;
            }
        }
        Some(Self {
            cuts,
            measured,
            reading_variance: squares / f64::max(freedom, 1.0),
            slip_variance,
        })
    }

    /// A cut counts once, however often it was read. More readings only make its mean surer.
    pub(crate) fn observations(&self) -> Vec<Observation<'a>> {
        let observation = |(cut, measured): (&'a Cut, &&Measured)| {
            let own = measured.log_variance().filter(|&variance| variance > self.slip_variance);
            Observation {
                levels: &cut.levels,
                simulated_um: measured.simulated.median_um,
                measured_um: measured.mean_um(),
                reading_variance: own.unwrap_or(self.reading_variance)
                    / measured.readings_um.len() as f64,
            }
        };
        self.cuts.iter().zip(&self.measured).map(observation).collect()
    }

    /// Readings far from the others of their cut: the row, the reading, and the cut's median.
    pub(crate) fn stray_readings(&self) -> Vec<(usize, f64, f64)> {
        let allowed = (STRAY_DEVIATIONS * self.reading_variance.sqrt()).max(HARMLESS_RATIO.ln());
        let mut strays = Vec::new();
        for (cut, Measured { readings_um, .. }) in self.cuts.iter().zip(&self.measured) {
            let middle = median(readings_um.iter().map(|reading| reading.ln()));
            for (index, &reading) in readings_um.iter().enumerate() {
                if (reading.ln() - middle).abs() > allowed {
                    strays.push((
                        cut.rows[index * cut.rows.len() / readings_um.len()],
                        reading,
                        middle.exp(),
                    ));
                }
            }
        }
        strays
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::assert_close;

    fn cuts(readings: &[&[f64]]) -> Vec<Cut> {
        let cut = |(index, readings): (usize, &&[f64])| {
            let simulated = Simulated { median_um: 1.0, sd_um: 0.0 };
            let measured = Measured { readings_um: readings.to_vec(), simulated };
            let rows = (0..readings.len()).map(|reading| 10 * index + reading).collect();
            Cut { rows, levels: Vec::new(), outputs: [("Ra".to_owned(), measured)].into() }
        };
        readings.iter().enumerate().map(cut).collect()
    }

    /// The logarithms of 1/1.1, 1 and 1.1 have the variance ln²1.1.
    #[test]
    fn a_slipped_reading_weakens_its_own_cut_and_no_other() {
        let steady: &[f64] = &[1.0 / 1.1, 1.0, 1.1];
        let cuts = cuts(&[steady, steady, &[1.0, 10.0, 1.0], &[2.0]]);
        let series = Series::of(&cuts, "Ra").unwrap();
        let variances: Vec<f64> =
            series.observations().iter().map(|cut| cut.reading_variance).collect();
        assert_close(variances[0], 1.1f64.ln().powi(2) / 3.0, 1e-12);
        assert_close(variances[2], 10f64.ln().powi(2) / 9.0, 1e-12);
        assert_close(variances[3], 1.1f64.ln().powi(2), 1e-12);
        assert_eq!(series.stray_readings(), [(21, 10.0, 1.0)]);
    }
}
