//! Counts the parts that one cut spoils, by cause.

use crate::batch::case::Case;
use crate::batch::chunk::Chunk;
use crate::calibration::Calibration;
use crate::stats::sample::Statistics;
use crate::study::verdict::{Outlook, spoils};

/// An output that has a limit.
pub(super) struct Limited {
    pub name: &'static str,
    index: usize,
    upper: f64,
    values: Vec<f32>,
    pub statistics: Statistics,
    /// The chance that a measured part is over the limit, if the output is calibrated.
    measured_risk: Option<f64>,
}

impl Limited {
    fn is_over(&self, value: f32) -> bool {
        spoils(value, self.measured_risk.is_none().then_some(self.upper))
    }

    pub(super) fn exceed_probability(&self) -> f64 {
        self.measured_risk.unwrap_or_else(|| {
            crate::numeric::mean(self.values.iter().map(|&value| f64::from(self.is_over(value))))
        })
    }

    /// The mean over the limit, which ranks cuts that spoil every part.
    pub(super) fn strain(&self) -> f64 {
        self.statistics
            .mean
            .map_or(f64::INFINITY, |mean| 1.0 + (mean - self.upper) / self.upper.abs().max(1e-9))
    }
}

pub(super) struct Tally<'a> {
    case: &'a Case,
    calibration: Option<&'a Calibration>,
    pub trials: u64,
    /// Trials that chatter, fail, or are over a limit that is not calibrated.
    pub spoiled: u64,
    pub chattering: u64,
    pub failed: u64,
    pub limited: Vec<Limited>,
    /// The calibration's doubts about this cut.
    pub warnings: Vec<String>,
}

impl<'a> Tally<'a> {
    pub(super) fn new(case: &'a Case, calibration: Option<&'a Calibration>) -> Self {
        let limited = |&(index, upper): &(usize, f64)| Limited {
            name: case.outputs()[index].name,
            index,
            upper,
            values: Vec::new(),
            statistics: Statistics::default(),
            measured_risk: None,
        };
        Self {
            case,
            calibration,
            trials: 0,
            spoiled: 0,
            chattering: 0,
            failed: 0,
            limited: case.limits.iter().map(limited).collect(),
            warnings: Vec::new(),
        }
    }

    pub(super) fn add(&mut self, chunks: &[Chunk]) {
        for output in &mut self.limited {
            chunks.iter().for_each(|chunk| output.values.extend(chunk.values.column(output.index)));
            output.statistics = Statistics::of(
                output.values.clone(),
                self.case.outputs()[output.index].unit,
                Some(self.case.batch.assurance),
            );
        }
        if let Some(calibration) = self.calibration {
            let statistics = |name: &str| {
                self.limited
                    .iter()
                    .find(|output| output.name == name)
                    .map(|output| &output.statistics)
            };
            if let Some(outlook) = Outlook::of(self.case, Some(calibration), statistics) {
                for output in
                    self.limited.iter_mut().filter(|output| outlook.is_calibrated(output.name))
                {
                    let risk = outlook.risks.iter().find(|risk| risk.output == output.name);
                    output.measured_risk = risk.map(|risk| risk.probability);
                }
                self.warnings = outlook.forecast.warnings;
            }
        }
        for (values, status) in
            chunks.iter().flat_map(|chunk| chunk.values.rows().into_iter().zip(&chunk.statuses))
        {
            self.trials += 1;
            self.chattering += u64::from(status.chatters);
            self.failed += u64::from(status.failure.is_some());
            self.spoiled += u64::from(
                status.chatters
                    || self.limited.iter().any(|output| output.is_over(values[output.index])),
            );
        }
    }

    /// The chance that a measured part is within every calibrated limit.
    pub(super) fn measured_chance(&self) -> f64 {
        self.limited.iter().filter_map(|output| Some(1.0 - output.measured_risk?)).product()
    }
}
