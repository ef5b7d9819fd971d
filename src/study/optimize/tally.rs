//! Counts the parts that one cut spoils, by cause.

use std::cmp::Ordering;

use crate::batch::Progress;
use crate::batch::case::Case;
use crate::batch::chunk::Chunk;
use crate::calibration::Calibration;
use crate::error::Result;
use crate::numeric::mean;
use crate::stats::bounds::Assurance;
use crate::stats::sample::Statistics;
use crate::study::verdict::{Outlook, spoils};

/// What ranks one cut against another.
#[derive(Debug, Clone, Copy)]
pub(super) struct Standing {
    pub passes: bool,
    pub machining_time: f64,
    pub pass_probability: f64,
    /// The largest ratio of an output's mean to its limit.
    pub strain: f64,
}

impl Standing {
    /// Cuts that pass come first, by their time; the others by how near they come.
    pub(super) fn rank(self, other: Self) -> Ordering {
        let key = |cut: Self| match cut.passes {
            true => (0.0, cut.machining_time, cut.strain),
            false => (1.0, -cut.pass_probability, cut.strain),
        };
        key(self).partial_cmp(&key(other)).unwrap_or(Ordering::Equal)
    }
}

/// An output that has a limit.
pub(super) struct Limited {
    pub name: &'static str,
    unit: &'static str,
    index: usize,
    upper: f64,
    values: Vec<f32>,
    /// The chance that a measured part is over the limit, if the output is calibrated.
    measured_risk: Option<f64>,
}

impl Limited {
    fn is_over(&self, value: f32) -> bool {
        spoils(value, self.measured_risk.is_none().then_some(self.upper))
    }

    pub(super) fn exceed_probability(&self) -> f64 {
        let over = self.values.iter().map(|&value| f64::from(self.is_over(value)));
        self.measured_risk.unwrap_or_else(|| mean(over))
    }

    pub(super) fn statistics(&self, assurance: Option<Assurance>) -> Statistics {
        Statistics::of(self.values.clone(), self.unit, assurance)
    }

    /// A value over the limit: 1 at the limit, and infinite if there is none.
    fn strain(&self, value: f64) -> f64 {
        let strain = 1.0 + (value - self.upper) / self.upper.abs().max(1e-9);
        if strain.is_nan() { f64::INFINITY } else { strain }
    }
}

pub(super) struct Tally<'a> {
    pub case: &'a Case,
    calibration: Option<&'a Calibration>,
    /// The number of each trial, in the order in which they were run.
    pub numbers: Vec<u64>,
    chatters: Vec<bool>,
    pub failed: u64,
    pub limited: Vec<Limited>,
    /// The calibration's doubts about this cut.
    pub warnings: Vec<String>,
}

impl<'a> Tally<'a> {
    pub(super) fn new(case: &'a Case, calibration: Option<&'a Calibration>) -> Self {
        let limited = |&(index, upper): &(usize, f64)| Limited {
            name: case.outputs()[index].name,
            unit: case.outputs()[index].unit,
            index,
            upper,
            values: Vec::new(),
            measured_risk: None,
        };
        Self {
            case,
            calibration,
            numbers: Vec::new(),
            chatters: Vec::new(),
            failed: 0,
            limited: case.limits.iter().map(limited).collect(),
            warnings: Vec::new(),
        }
    }

    /// Runs the trials of these numbers, and counts them in.
    pub(super) fn run(&mut self, numbers: &[u64], progress: Progress) -> Result<Vec<Chunk>> {
        let chunks = self.case.run_in_parallel(numbers, progress)?;
        self.numbers.extend(numbers);
        for chunk in &chunks {
            for output in &mut self.limited {
                output.values.extend(chunk.values.column(output.index));
            }
            self.chatters.extend(chunk.statuses.iter().map(|status| status.chatters));
            self.failed +=
                chunk.statuses.iter().filter(|status| status.failure.is_some()).count() as u64;
        }
        Ok(chunks)
    }

    /// Judges the calibrated limits by the trials so far, which must be a fair sample.
    pub(super) fn forecast(&mut self) {
        let Some(calibration) = self.calibration else { return };
        let all: Vec<_> =
            self.limited.iter().map(|output| (output.name, output.statistics(None))).collect();
        let statistics = |name: &str| all.iter().find(|own| own.0 == name).map(|own| &own.1);
        let Some(outlook) = Outlook::of(self.case, Some(calibration), statistics) else { return };
        for output in self.limited.iter_mut().filter(|output| outlook.is_calibrated(output.name)) {
            let risk = outlook.risks.iter().find(|risk| risk.output == output.name);
            output.measured_risk = risk.map(|risk| risk.probability);
        }
        self.warnings = outlook.forecast.warnings;
    }

    pub(super) fn trials(&self) -> u64 {
        self.numbers.len() as u64
    }

    pub(super) fn chattering(&self) -> u64 {
        self.chatters.iter().filter(|&&chatters| chatters).count() as u64
    }

    /// Trials that chatter, fail, or are over a limit that is not calibrated.
    pub(super) fn spoiled(&self) -> u64 {
        let is_over =
            |trial: usize| self.limited.iter().any(|output| output.is_over(output.values[trial]));
        (0..self.chatters.len()).filter(|&trial| self.chatters[trial] || is_over(trial)).count()
            as u64
    }

    /// The chance that a measured part is within every calibrated limit.
    pub(super) fn measured_chance(&self) -> f64 {
        self.limited.iter().filter_map(|output| Some(1.0 - output.measured_risk?)).product()
    }

    /// How near each trial comes to any limit; infinite if it chatters or lacks a value.
    pub(super) fn strains(&self) -> Vec<f64> {
        self.strains_on(|_| true)
    }

    /// The same for the limits that the trials judge, and not a calibration.
    pub(super) fn simulated_strains(&self) -> Vec<f64> {
        self.strains_on(|output| output.measured_risk.is_none())
    }

    fn strains_on(&self, counts: fn(&Limited) -> bool) -> Vec<f64> {
        let of_trial = |(trial, &chatters): (usize, &bool)| {
            let each = self
                .limited
                .iter()
                .map(|output| (output, output.strain(output.values[trial].into())));
            let counted = each.filter(|(output, strain)| counts(output) || strain.is_infinite());
            counted
                .map(|(_, strain)| strain)
                .fold(if chatters { f64::INFINITY } else { 0.0 }, f64::max)
        };
        self.chatters.iter().enumerate().map(of_trial).collect()
    }

    /// A cut that chatters at its nominal inputs does not pass, whatever its trials show.
    pub(super) fn standing(&self, trials_pass: bool) -> Standing {
        let strain = |output: &Limited| {
            let defined = output.values.iter().filter(|value| !value.is_nan());
            output.strain(mean(defined.map(|&value| f64::from(value))))
        };
        let good = (self.trials() - self.spoiled()) as f64 / self.trials() as f64;
        Standing {
            passes: trials_pass && self.case.chatter_margin().is_none_or(|margin| margin >= 1.0),
            machining_time: self.case.model.machining_time().map_or(f64::NAN, |time| time.value),
            pass_probability: good * self.measured_chance(),
            strain: self.limited.iter().map(strain).fold(0.0, f64::max),
        }
    }
}
