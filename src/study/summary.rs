//! The statistics of a run: the document that `summary.json` holds.

use indexmap::IndexMap;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::document::Preamble;
use crate::batch::Progress;
use crate::batch::case::Case;
use crate::batch::classical::Classical;
use crate::batch::ledger::{InMemory, Trials};
use crate::batch::schedule::run_all;
use crate::batch::statistics::{BatchStatistics, Failure};
use crate::batch::sweep::Sweep;
use crate::calibration::Calibration;
use crate::error::Result;
use crate::stats::sample::{Exceedance, Statistics};
use crate::words::{counted, percent};

/// Said with every result that rests on no measurement.
pub(crate) const UNCALIBRATED: &str = "These bands hold the config's scatter and leave out model error; to add it, run `profilogram calibrate` on a few measured cuts.";

/// Says which kind of band a result shows.
pub(crate) fn band_note(case: &Case, calibration: Option<&Calibration>) -> String {
    match (calibration, case.output("Ra")) {
        (Some(calibration), Some(_)) => calibration.note(),
        (None, Some(_)) => UNCALIBRATED.to_owned(),
        (_, None) => "These bands hold the config's scatter and leave out model error; only roughness can be calibrated.".to_owned(),
    }
}

/// The results of a run. It serialises to the document in `summary.json`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Summary {
    #[serde(flatten)]
    pub(crate) preamble: Preamble,
    pub(crate) process: String,
    /// Whether the limits are judged by the bands of a measured part.
    pub(crate) calibrated: bool,
    pub(crate) cases: Vec<CaseSummary>,
}

/// The results of one case: a whole batch, or one point of a sweep.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct CaseSummary {
    /// The swept values.
    pub(crate) inputs: Map<String, Value>,
    /// Why the case could not run.
    pub(crate) error: Option<String>,
    pub(crate) trials: u64,
    pub(crate) failed_trials: u64,
    pub(crate) first_failure: Option<Failure>,
    pub(crate) chatter_share: f64,
    /// The trial that the pictures and `profile.csv` show.
    pub(crate) median_trial: Option<u64>,
    /// The process's own blocks.
    #[serde(flatten)]
    pub(crate) blocks: Map<String, Value>,
    pub(crate) outputs: IndexMap<String, Statistics>,
    /// What will be measured on a part, for each calibrated output.
    pub(crate) measured: IndexMap<String, MeasuredPart>,
    pub(crate) classical: Option<Classical>,
    pub(crate) limits: IndexMap<String, Exceedance>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct MeasuredPart {
    pub median: f64,
    pub band: [f64; 2],
    /// The one-sided bound.
    pub upper: f64,
}

/// The best knowledge of an output: a measured part's if it is calibrated, else the trials'.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Band {
    /// A measured part's median, or the trials' mean.
    pub centre: Option<f64>,
    pub range: Option<[f64; 2]>,
    pub upper: Option<f64>,
}

impl Summary {
    /// One case, or one for each point of the sweep. The last swept key changes fastest.
    pub fn cases(&self) -> &[CaseSummary] {
        &self.cases
    }

    /// What the user should mend or mistrust.
    pub fn warnings(&self) -> &[String] {
        &self.preamble.warnings
    }

    /// Whether a summary that was read back has the cases, outputs and limits that it should.
    pub(crate) fn fits(&self, sweep: &Sweep) -> bool {
        let is_whole = |case: &CaseSummary| {
            !case.outputs.is_empty()
                && case.limits.keys().all(|name| case.outputs.contains_key(name))
        };
        self.cases.len() == sweep.points.len()
            && sweep.cases().all(|(index, case)| {
                is_whole(&self.cases[index]) && self.cases[index].trials <= case.batch.trials
            })
    }

    /// Runs every case, and keeps nothing but the statistics.
    pub(crate) fn simulate(
        sweep: &Sweep,
        calibration: Option<&Calibration>,
        progress: Progress,
    ) -> Result<Self> {
        Self::of(sweep, &run_all(sweep, &InMemory::default(), progress)?, calibration)
    }

    /// A calibration turns the simulated bands into those of a measured part.
    pub(crate) fn of(
        sweep: &Sweep,
        all: &[Trials],
        calibration: Option<&Calibration>,
    ) -> Result<Self> {
        let largest = all.iter().map(|trials| trials.count).max().unwrap_or(1);
        let mut cases = vec![CaseSummary::default(); sweep.points.len()];
        // Large cases go one after the other, so that memory does not grow with the threads.
        for group in all.chunks(if largest > 100_000 { 1 } else { all.len().max(1) }) {
            let summaries: Vec<_> =
                group.par_iter().map(|&trials| CaseSummary::of(trials)).collect::<Result<_>>()?;
            group.iter().zip(summaries).for_each(|(trials, summary)| cases[trials.index] = summary);
        }
        for (case, point) in cases.iter_mut().zip(&sweep.points) {
            let swept = sweep.config.sweep.iter().zip(&point.settings);
            case.inputs = swept
                .map(|(dimension, setting)| (dimension.slot.to_string(), setting.to_json()))
                .collect();
            case.error = point.case.as_ref().err().cloned();
        }

        let mut warnings = sweep.warnings();
        warnings
            .extend(sweep.gather(all.iter().map(|trials| cases[trials.index].warnings(trials))));
        if let Some((index, failure)) = cases
            .iter()
            .enumerate()
            .find_map(|(index, case)| Some((index, case.first_failure.as_ref()?)))
        {
            let failed = counted(cases.iter().map(|case| case.failed_trials).sum(), "trial");
            warnings.push(format!("{failed} failed, and the statistics leave them out; the first is trial {} of case {index}: {}", failure.trial, failure.reason));
        }
        let mut notes = sweep.gather(sweep.cases().map(|(_, case)| case.model.notes()));
        if let Some(calibration) = calibration {
            let prepared = cases
                .par_iter_mut()
                .zip(&sweep.points)
                .filter_map(|(summary, point)| Some((summary, point.case.as_ref().ok()?)));
            let doubts: Vec<_> =
                prepared.map(|(summary, case)| summary.calibrate(calibration, case)).collect();
            warnings.extend(sweep.gather(doubts.into_iter()));
        }
        notes.push(band_note(sweep.first(), calibration));
        Ok(Self {
            preamble: Preamble::new(warnings, notes),
            process: sweep.config.process.name.to_owned(),
            calibrated: calibration.is_some(),
            cases,
        })
    }
}

impl CaseSummary {
    /// The statistics of an output such as `"Ra"`.
    pub fn output(&self, name: &str) -> Option<&Statistics> {
        self.outputs.get(name)
    }

    /// How often an output such as `"Ra"` passes its limit, if it has one.
    pub fn limit(&self, name: &str) -> Option<&Exceedance> {
        self.limits.get(name)
    }

    /// The number of trials, with the failed ones.
    pub fn trials(&self) -> u64 {
        self.trials
    }

    /// The trials that have no outputs, and that the statistics leave out.
    pub fn failed_trials(&self) -> u64 {
        self.failed_trials
    }

    /// The share of trials whose own chatter margin is under 1.
    pub fn chatter_share(&self) -> f64 {
        self.chatter_share
    }

    /// Why the case could not run, if it could not.
    pub fn error(&self) -> Option<&str> {
        self.error.as_deref()
    }

    fn of(trials: Trials) -> Result<Self> {
        let batch = BatchStatistics::of(trials)?;
        Ok(Self {
            trials: trials.count,
            failed_trials: batch.failed_trials,
            first_failure: batch.first_failure,
            chatter_share: batch.chatter_share,
            median_trial: batch.median_trial,
            blocks: trials.case.model.blocks(),
            classical: Classical::of(trials, |index| batch.outputs[index].mean)?,
            outputs: batch.outputs,
            limits: batch.limits,
            ..Self::default()
        })
    }

    /// Takes in a calibration's bands, judges the limits by them, and returns its warnings.
    fn calibrate(&mut self, calibration: &Calibration, case: &Case) -> Vec<String> {
        let (forecast, coverage) =
            (calibration.forecast(case, |name| self.output(name)), case.batch.assurance.coverage);
        for (name, law) in forecast.outputs {
            let estimate = law.estimate(coverage);
            self.measured.insert(
                name.to_owned(),
                MeasuredPart {
                    median: estimate.median,
                    band: estimate.band,
                    upper: law.quantile(coverage),
                },
            );
            if let Some(limit) = self.limits.get_mut(name) {
                // The doubt about the fit is in the probability already, so only failed trials widen it.
                let over = law.probability_over(limit.upper);
                let unknown = limit.undefined_trials as f64 / self.trials as f64;
                (limit.exceed_probability, limit.exceed_interval) =
                    (Some(over), Some([over, (over + unknown).min(1.0)]));
            }
        }
        forecast.warnings
    }

    pub(crate) fn band(&self, name: &str) -> Band {
        match (self.measured.get(name), self.output(name)) {
            (Some(part), _) => {
                Band { centre: Some(part.median), range: Some(part.band), upper: Some(part.upper) }
            }
            (_, Some(trials)) => {
                Band { centre: trials.mean, range: trials.wilks, upper: trials.wilks_upper }
            }
            _ => Band::default(),
        }
    }

    /// Whether the trials show that every limit is met by `coverage` of all parts.
    pub(crate) fn meets_limits(&self, coverage: f64) -> bool {
        self.error.is_none() && self.limits.values().all(|limit| limit.is_met(coverage))
    }

    fn warnings(&self, trials: &Trials) -> Vec<String> {
        let (batch, mut warnings) = (trials.case.batch, Vec::new());
        let valid = self.trials - self.failed_trials;
        let nominally_steady = trials.case.chatter_margin().is_some_and(|margin| margin >= 1.0);
        if self.chatter_share > 0.0 && nominally_steady {
            warnings.push("the nominal cut is steady, but some trials chatter".to_owned());
        }
        if batch.latin {
            warnings.push("a Latin hypercube's trials are not independent, so the Student, Wilks, Irwin and Clopper–Pearson bounds are withheld".to_owned());
        } else if self.outputs[0].wilks.is_none() {
            warnings.push(format!("a {}", batch.assurance.wilks_minimum_in_words("trials")));
        }
        let undefined: Vec<_> = self
            .outputs
            .iter()
            .filter(|(_, output)| output.count < valid)
            .map(|(name, _)| name)
            .collect();
        if !undefined.is_empty() {
            let names = crate::words::listed(undefined, "and");
            warnings.push(format!("some profiles have too few peaks or too little height to define {names}, whose statistics leave them out"));
        }
        if let Some((index, share)) = batch.precision
            && self.outputs[index]
                .student_mean
                .is_none_or(|[low, high]| high - low > share * (low + high).abs())
        {
            warnings.push(format!(
                "the mean {} is not yet known to {}; raise `batch.trials`, its cap",
                trials.case.outputs()[index].name,
                percent(share)
            ));
        }
        warnings
    }
}
