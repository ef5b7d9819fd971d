//! The statistics of a run: the document that `summary.json` holds.

use indexmap::IndexMap;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::document::{Maker, Preamble};
use super::next_trial::NextTrial;
use super::verdict::{Evidence, Judgement, Outlook, RealLathe, Verdict, is_shown_to_pass};
use crate::batch::Progress;
use crate::batch::case::Case;
use crate::batch::classical::Classical;
use crate::batch::ledger::{InMemory, Trials};
use crate::batch::schedule::run_all;
use crate::batch::statistics::{BatchStatistics, Failure};
use crate::batch::sweep::Sweep;
use crate::calibration::{Calibration, Estimate};
use crate::error::Result;
use crate::stats::sample::{Exceedance, Statistics};
use crate::words::{counted, listed, percent};

/// Says which kind of band a result shows.
pub(crate) fn band_note(case: &Case, calibration: Option<&Calibration>) -> String {
    let simulated = "The simulated bands hold the config's scatter and leave out model error";
    match (calibration, case.output("Ra")) {
        (Some(calibration), Some(_)) => calibration.note(),
        (None, Some(_)) => format!("{simulated}; `--measured` adds that of your own machine."),
        (_, None) => format!("{simulated}; only roughness can be calibrated."),
    }
}

/// Damping and cutting force are seldom known well enough to trust a smaller chatter margin.
pub(crate) const SAFE_MARGIN: f64 = 1.5;

/// The results of a run. It serialises to the document in `summary.json`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Summary {
    #[serde(flatten)]
    pub(crate) preamble: Preamble,
    pub(crate) process: String,
    /// Whether the limits are judged by the bands of a measured part.
    pub(crate) calibrated: bool,
    /// Empty in a summary of version 0.1.0.
    #[serde(default)]
    pub(crate) made_by: Vec<Share>,
    pub(crate) cases: Vec<CaseSummary>,
}

/// How many of a run's trials one build made.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Share {
    #[serde(flatten)]
    pub maker: Maker,
    pub trials: u64,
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
    #[serde(default)]
    pub(crate) real_lathe: Option<RealLathe>,
    #[serde(default)]
    pub(crate) verdict: Verdict,
    /// Of a single case with measurements.
    #[serde(default)]
    pub(crate) next_trial: Option<NextTrial>,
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
        let mut doubts = Vec::new();
        // Large cases go one after the other, so that memory does not grow with the threads.
        for group in all.chunks(if largest > 100_000 { 1 } else { all.len().max(1) }) {
            let summarise = |&trials: &Trials| CaseSummary::of(sweep, trials, calibration);
            let summaries: Vec<_> = group.par_iter().map(summarise).collect::<Result<_>>()?;
            for (trials, (summary, of_calibration)) in group.iter().zip(summaries) {
                cases[trials.index] = summary;
                doubts.push(of_calibration);
            }
        }
        for (case, point) in cases.iter_mut().zip(&sweep.points) {
            let swept = sweep.config.sweep.iter().zip(&point.settings);
            case.inputs = swept
                .map(|(dimension, setting)| (dimension.slot.to_string(), setting.to_json()))
                .collect();
            if let Err(cause) = &point.case {
                case.verdict = Verdict::without_trials(cause, !sweep.config.limits.is_empty());
                case.error = Some(cause.clone());
            }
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
        warnings.extend(sweep.gather(doubts.into_iter()));
        if let (Some(calibration), [case], true) =
            (calibration, &mut cases[..], sweep.config.sweep.is_empty())
        {
            case.next_trial = NextTrial::after(&sweep.config, calibration);
        }
        notes.push(band_note(sweep.first(), calibration));
        Ok(Self {
            preamble: Preamble::new(warnings, notes),
            process: sweep.config.process.name.to_owned(),
            calibrated: calibration.is_some(),
            made_by: vec![Share {
                maker: Maker::this_build(),
                trials: all.iter().map(|trials| trials.count).sum(),
            }],
            cases,
        })
    }

    /// Credits some of the trials to other builds than this one, and says so.
    pub(crate) fn credit(&mut self, mut shares: Vec<Share>) {
        if shares.is_empty() {
            return;
        }
        let all: u64 = self.cases.iter().map(|case| case.trials).sum();
        let own = all.saturating_sub(shares.iter().map(|share| share.trials).sum());
        shares.extend((own > 0).then(|| Share { maker: Maker::this_build(), trials: own }));
        shares.sort_by(|a, b| a.maker.cmp(&b.maker));
        let in_words = |Share { maker, trials }: &Share| {
            let path = if maker.fused { "" } else { " without AVX2" };
            format!("version {}{path} made {}", maker.version, counted(*trials, "trial"))
        };
        self.preamble.notes.push(format!(
            "In this run {}. A new run of the same seed may give other numbers.",
            listed(shares.iter().map(in_words), "and")
        ));
        self.made_by = shares;
    }

    /// Warns that a `correction` has made the trials wrong, and lets them prove no cut.
    pub(crate) fn discredit(&mut self, correction: &str) {
        let warning = format!("the stored trials are out of date, so run them anew: {correction}");
        if !self.preamble.warnings.contains(&warning) {
            self.preamble.warnings.insert(0, warning);
        }
        for case in self.cases.iter_mut().filter(|case| case.verdict.is_met()) {
            case.verdict = Verdict::out_of_date(correction);
        }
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

    /// Whether the cut meets its limits on a real machine, and why not.
    pub fn verdict(&self) -> &Verdict {
        &self.verdict
    }

    /// What to expect on a real machine; `None` for a process with no measurements behind it.
    pub fn real_lathe(&self) -> Option<&RealLathe> {
        self.real_lathe.as_ref()
    }

    /// It comes with the calibration's warnings.
    fn of(
        sweep: &Sweep,
        trials: Trials,
        calibration: Option<&Calibration>,
    ) -> Result<(Self, Vec<String>)> {
        let (batch, config) = (BatchStatistics::of(trials)?, sweep.config_at(trials.index));
        let outlook = Outlook::of(trials.case, calibration, |name| batch.outputs.get(name));
        let Judgement { real_lathe, verdict } =
            Evidence { config: &config, trials, batch: &batch, outlook: outlook.as_ref() }
                .judge()?;
        let mut summary = Self {
            trials: trials.count,
            failed_trials: batch.failed_trials,
            first_failure: batch.first_failure,
            chatter_share: batch.chatter_share,
            median_trial: batch.median_trial,
            real_lathe,
            verdict,
            blocks: trials.case.model.blocks(),
            classical: Classical::of(trials, |index| batch.outputs[index].mean)?,
            outputs: batch.outputs,
            limits: batch.limits,
            ..Self::default()
        };
        let Some(outlook) = outlook.filter(|_| calibration.is_some()) else {
            return Ok((summary, Vec::new()));
        };
        summary.calibrate(&outlook, trials.case.batch.assurance.coverage);
        Ok((summary, outlook.forecast.warnings))
    }

    /// Takes in the bands of the calibrated outputs, and bounds their limits by them.
    fn calibrate(&mut self, outlook: &Outlook, coverage: f64) {
        for (&name, law) in
            outlook.forecast.outputs.iter().filter(|(name, _)| outlook.is_calibrated(name))
        {
            let Estimate { median, band } = law.estimate(coverage);
            self.measured.insert(
                name.to_owned(),
                MeasuredPart { median, band, upper: law.quantile(coverage) },
            );
            if let Some(limit) = self.limits.get_mut(name) {
                // The doubt about the fit is in the probability already, so only failed trials widen it.
                let over = law.probability_over(limit.upper);
                let unknown = limit.undefined_trials as f64 / self.trials as f64;
                (limit.exceed_probability, limit.exceed_interval) =
                    (Some(over), Some([over, (over + unknown).min(1.0)]));
            }
        }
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

    /// The rule of `--fail-on-limit`, which asks less than the verdict does.
    pub(crate) fn is_shown_to_pass(&self, coverage: f64) -> bool {
        self.error.is_none() && is_shown_to_pass(self.limits.values(), self.chatter_share, coverage)
    }

    fn warnings(&self, trials: &Trials) -> Vec<String> {
        let (batch, mut warnings) = (trials.case.batch, Vec::new());
        let valid = self.trials - self.failed_trials;
        let nominally_steady = trials.case.chatter_margin().is_some_and(|margin| margin >= 1.0);
        if self.chatter_share > 0.0 && nominally_steady {
            warnings.push("the nominal cut is steady, but some trials chatter".to_owned());
        }
        if self.verdict.is_met()
            && trials.case.chatter_margin().is_some_and(|margin| margin < SAFE_MARGIN)
        {
            warnings.push(format!("the chatter margin is under {SAFE_MARGIN}, so a little less damping or more force than given would make the cut chatter"));
        }
        if batch.latin {
            warnings.push("a Latin hypercube's trials are not independent, so the Student, Wilks, Irwin and Clopper–Pearson bounds are withheld".to_owned());
        } else if self.outputs[0].wilks.is_none() && self.outputs[0].count > 0 {
            warnings.push(format!("a {}", batch.assurance.wilks_minimum_in_words("trials")));
        }
        let undefined: Vec<_> = self
            .outputs
            .iter()
            .filter(|(_, output)| output.count < valid)
            .map(|(name, _)| name)
            .collect();
        if self.chatter_share > 0.0 && self.outputs[0].count < valid {
            warnings.push("in some trials the vibration exceeds the depth of cut; they have no roughness, and count as over every limit".to_owned());
        } else if !undefined.is_empty() {
            let names = listed(undefined, "and");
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
