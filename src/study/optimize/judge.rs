//! Decides by trials whether one cut passes.

use std::cmp::Ordering;

use indexmap::IndexMap;
use rayon::prelude::*;
use serde::Serialize;
use serde_json::{Map, Value};

use super::tally::{Limited, Tally};
use crate::batch::case::Case;
use crate::batch::chunk::{Chunk, Job};
use crate::batch::ledger::InMemory;
use crate::batch::statistics::BatchStatistics;
use crate::calibration::Calibration;
use crate::config::{Config, keys};
use crate::error::Result;
use crate::stats::bounds::clopper_pearson;
use crate::stats::sample::Statistics;
use crate::study::verdict::{Evidence, Judgement, Outlook};

/// A search takes enough trials to expect this many bad parts at the stated probability.
const EXPECTED_FAILURES: f64 = 20.0;
const MOST_SEARCH_TRIALS: u64 = 1_000_000;
/// A confirmation takes this many times the trials of the search.
const CONFIRMATION: u64 = 4;
/// The trials after which a hopeless cut is first given up.
const GLANCE: u64 = 64;

/// One cut, and how it fared.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Candidate {
    pub inputs: Map<String, Value>,
    pub passes: bool,
    /// The share of parts that meet every limit without chatter.
    pub pass_probability: f64,
    pub pass_interval: [f64; 2],
    pub trials: u64,
    pub machining_time: f64,
    pub machining_time_unit: &'static str,
    pub chatter_share: f64,
    pub failed_trials: u64,
    /// The share of parts over each limit.
    pub exceed_probability: IndexMap<&'static str, f64>,
    /// The limited outputs.
    pub outputs: IndexMap<&'static str, Statistics>,
    /// Empty until the cut is confirmed on fresh trials.
    #[serde(flatten)]
    pub judgement: Judgement,
    /// The largest ratio of an output's mean to its limit.
    #[serde(skip)]
    strain: f64,
    #[serde(skip)]
    pub config: Config,
    #[serde(skip)]
    pub warnings: Vec<String>,
}

impl Candidate {
    /// Cuts that pass come first, by their time; the others by how near they come.
    pub(super) fn rank(&self, other: &Self) -> Ordering {
        let key = |cut: &Self| {
            if cut.passes {
                (0.0, cut.machining_time, cut.strain)
            } else {
                (1.0, -cut.pass_probability, cut.strain)
            }
        };
        key(self).partial_cmp(&key(other)).unwrap_or(Ordering::Equal)
    }

    /// What spoils parts, each with its share of them.
    pub(crate) fn causes(&self) -> impl Iterator<Item = (String, f64)> {
        let limits = self
            .exceed_probability
            .iter()
            .map(|(name, &share)| (format!("{name} over its limit"), share));
        let others = [
            ("chatter", self.chatter_share),
            ("failed trials", self.failed_trials as f64 / self.trials as f64),
        ];
        others
            .map(|(cause, share)| (cause.to_owned(), share))
            .into_iter()
            .chain(limits)
            .filter(|(_, share)| *share > 0.0)
    }
}

/// Which trials a cut is put to.
#[derive(Debug, Clone, Copy)]
pub(super) enum Round {
    /// The same trials for every cut, given up as soon as it cannot pass.
    Search,
    /// More trials, which no other round has used.
    Confirmation(u64),
}

pub(super) struct Judge<'a> {
    pub config: &'a Config,
    pub calibration: Option<&'a Calibration>,
    pub probability: f64,
    confidence: f64,
    trials: u64,
}

impl<'a> Judge<'a> {
    pub(super) fn new(
        config: &'a Config,
        case: &Case,
        calibration: Option<&'a Calibration>,
    ) -> Result<Self> {
        let probability = config.number(&keys::PROBABILITY)?;
        let trials = case.batch.trials.max((EXPECTED_FAILURES / (1.0 - probability)) as u64);
        if trials > MOST_SEARCH_TRIALS {
            return Err(config.error(format!("`optimize` runs `{}` at every cut that it tries, and takes at most {MOST_SEARCH_TRIALS}", keys::TRIALS.name)));
        }
        Ok(Self {
            config,
            calibration,
            probability,
            confidence: case.batch.assurance.confidence,
            trials,
        })
    }

    /// A cut that no search has tried, unless it cannot be simulated.
    pub(super) fn confirm(&self, config: &Config) -> Option<Candidate> {
        Some(self.assess(config.clone(), Case::prepare(config).ok()?, Round::Confirmation(0)))
    }

    pub(super) fn assess(&self, config: Config, mut case: Case, round: Round) -> Candidate {
        // The bound on the share needs independent trials.
        case.batch.latin = false;
        // A search asks for the share of good parts that would see a cut through its confirmation.
        let (first, planned, scale) = match round {
            _ if !case.is_random() => (0, 1, 1),
            Round::Search => (0, self.trials, CONFIRMATION),
            Round::Confirmation(number) => {
                ((number + 1) * CONFIRMATION * self.trials, CONFIRMATION * self.trials, 1)
            }
        };
        let interval = |spoiled: u64, trials: u64| match case.is_random() {
            true => clopper_pearson(trials - spoiled, trials, self.confidence),
            false => [1.0 - spoiled as f64; 2],
        };
        let mut tally = Tally::new(&case, self.calibration);
        let (mut has_hope, mut chunks) = (true, Vec::new());
        while tally.trials < planned && (has_hope || matches!(round, Round::Confirmation(_))) {
            let (start, more) =
                (first + tally.trials, (3 * tally.trials).max(GLANCE).min(planned - tally.trials));
            let jobs: Vec<Job> = Job::all(0, more, case.chunk_size().min(2 * GLANCE))
                .map(|job| Job { first: start + job.first, ..job })
                .collect();
            let more: Vec<Chunk> = jobs.par_iter().map(|job| case.run(job.numbers())).collect();
            tally.add(&more);
            chunks.extend(more.into_iter().filter(|_| matches!(round, Round::Confirmation(_))));
            // As if every trial still to come were good.
            has_hope = interval(scale * tally.spoiled, scale * planned)[0]
                * tally.measured_chance()
                >= self.probability;
        }

        let share = |count: u64| count as f64 / tally.trials as f64;
        let less_risk = |good: f64| good * tally.measured_chance();
        let time = case.model.machining_time();
        let value = |slot| {
            let derived = case.chosen(slot).map(Value::from);
            config
                .entry(slot)
                .map(|entry| entry.setting.to_json())
                .or(derived)
                .unwrap_or(Value::Null)
        };
        Candidate {
            inputs: config
                .optimize
                .iter()
                .map(|dimension| (dimension.slot.to_string(), value(dimension.slot)))
                .collect(),
            passes: has_hope && case.chatter_margin().is_none_or(|margin| margin >= 1.0),
            pass_probability: less_risk(share(tally.trials - tally.spoiled)),
            pass_interval: interval(tally.spoiled, tally.trials).map(less_risk),
            trials: tally.trials,
            machining_time: time.map_or(f64::NAN, |time| time.value),
            machining_time_unit: time.map_or("", |time| time.unit),
            chatter_share: share(tally.chattering),
            failed_trials: tally.failed,
            exceed_probability: tally
                .limited
                .iter()
                .map(|output| (output.name, output.exceed_probability()))
                .collect(),
            outputs: tally
                .limited
                .iter()
                .map(|output| (output.name, output.statistics.clone()))
                .collect(),
            strain: tally.limited.iter().map(Limited::strain).fold(0.0, f64::max),
            warnings: [case.model.warnings(case.inputs()), tally.warnings.clone()].concat(),
            judgement: self.judgement(&config, &case, chunks).unwrap_or_default(),
            config,
        }
    }

    /// The verdict that `run` would give on these trials, if there are any.
    fn judgement(&self, config: &Config, case: &Case, chunks: Vec<Chunk>) -> Option<Judgement> {
        let ledger = InMemory::default();
        let trials = ledger.keep(case, chunks).ok().filter(|trials| trials.count > 0)?;
        let batch = BatchStatistics::of(trials).ok()?;
        let outlook = Outlook::of(case, self.calibration, |name| batch.outputs.get(name));
        Evidence { config, trials, batch: &batch, outlook: outlook.as_ref() }.judge().ok()
    }
}
