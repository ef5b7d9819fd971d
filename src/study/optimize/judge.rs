//! Decides by trials whether one cut passes.

use indexmap::IndexMap;
use serde::Serialize;
use serde_json::{Map, Value};

use super::tally::{Standing, Tally};
use crate::batch::Progress;
use crate::batch::case::Case;
use crate::batch::chunk::Chunk;
use crate::batch::ledger::InMemory;
use crate::batch::statistics::BatchStatistics;
use crate::calibration::Calibration;
use crate::config::{Config, keys};
use crate::error::Result;
use crate::numeric::roots::largest_count;
use crate::stats::bounds::clopper_pearson;
use crate::stats::sample::Statistics;
use crate::study::verdict::{Evidence, Judgement, Outlook};

/// A search takes enough trials to expect this many bad parts at the stated probability.
const EXPECTED_FAILURES: f64 = 20.0;
/// A sketch of a search takes enough to expect this many.
const SKETCH_FAILURES: f64 = 8.0;
const MOST_SEARCH_TRIALS: u64 = 1_000_000;
/// A confirmation takes this many times the trials of the search.
const CONFIRMATION: u64 = 4;
/// A cut is hopeless once a passing one would spoil as many parts only with the chance e to minus this.
const HOPELESS_SURPRISE: f64 = 10.0;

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
    #[serde(skip)]
    pub(super) standing: Standing,
    #[serde(skip)]
    pub config: Config,
    #[serde(skip)]
    pub warnings: Vec<String>,
}

impl Candidate {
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

/// How many fresh trials a cut is put to.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Proof {
    /// Several batches, as for the answer.
    Full,
    /// One batch, for a cut that is only listed beside the answer.
    Batch,
    /// A few hundred trials if they are all good or plainly too bad, and else the full proof.
    UntilPlain,
}

/// One try at showing that a cut passes.
#[derive(Debug, Clone, Copy)]
pub(super) struct Round {
    /// Each number has trials that neither the search nor another number has used.
    pub number: u64,
    pub proof: Proof,
    pub gives_up: GivesUp,
}

/// When a round stops for a cut that does not pass.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum GivesUp {
    /// Its figures are needed all the same.
    Never,
    OnceItMustFail,
    /// As soon as it would fail if it went on as it began.
    OnceBehind,
}

#[derive(Clone, Copy)]
pub(super) struct Judge<'a> {
    pub config: &'a Config,
    pub calibration: Option<&'a Calibration>,
    pub probability: f64,
    confidence: f64,
    /// The trials in a batch.
    batch: u64,
    /// Of the search.
    pub trials: u64,
    /// The most of those that may be spoiled, if any may pass.
    allowed: u64,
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
        let confidence = case.batch.assurance.confidence;
        let judge = Self {
            config,
            calibration,
            probability,
            confidence,
            batch: trials,
            trials,
            allowed: 0,
        };
        Ok(judge.searching_with(trials))
    }

    fn searching_with(mut self, trials: u64) -> Self {
        self.trials = trials;
        self.allowed =
            largest_count(trials, |spoiled| self.as_confirmed(spoiled) >= self.probability);
        self
    }

    /// The same with far fewer trials in the search, if a batch is large enough for that to pay.
    pub(super) fn for_sketches(self) -> Option<Self> {
        let trials = (SKETCH_FAILURES / (1.0 - self.probability)).round() as u64;
        (4 * trials <= self.batch).then(|| self.searching_with(trials))
    }

    /// The share of good parts that a confirmation would show, if it went as the search did.
    fn as_confirmed(&self, spoiled: u64) -> f64 {
        let all = CONFIRMATION * self.batch;
        let good = all - all * spoiled / self.trials;
        clopper_pearson(good, all, self.confidence)[0]
    }

    /// Whether a cut would pass the search if all its trials still to come were good.
    pub(super) fn could_pass(&self, tally: &Tally, measured_chance: f64) -> bool {
        let spoiled = tally.spoiled();
        if !tally.case.is_random() {
            return spoiled == 0 && measured_chance >= self.probability;
        }
        spoiled <= self.allowed
            && measured_chance >= self.probability
            && (measured_chance == 1.0
                || self.as_confirmed(spoiled) * measured_chance >= self.probability)
    }

    /// Whether a fair sample has far too many bad parts, by Chernoff's bound.
    pub(super) fn is_hopeless(&self, tally: &Tally) -> bool {
        let (bad, trials) = (tally.spoiled() as f64, tally.trials() as f64);
        let term = |count: f64, share: f64| count * (count.max(1.0) / (share * trials)).ln();
        let surprise = term(bad, 1.0 - self.probability) + term(trials - bad, self.probability);
        bad > (1.0 - self.probability) * trials && surprise > HOPELESS_SURPRISE
    }

    /// A cut that no search has tried, unless it cannot be simulated.
    pub(super) fn confirm(
        &self,
        config: &Config,
        proof: Proof,
        progress: Progress,
    ) -> Result<Option<Candidate>> {
        let Ok(case) = Case::prepare(config) else { return Ok(None) };
        self.assess(
            config.clone(),
            case,
            Round { number: 0, proof, gives_up: GivesUp::Never },
            progress,
        )
    }

    /// `None` for a cut that is given up.
    pub(super) fn assess(
        &self,
        config: Config,
        mut case: Case,
        round: Round,
        progress: Progress,
    ) -> Result<Option<Candidate>> {
        // The bound on the share needs independent trials.
        case.batch.latin = false;
        let full = CONFIRMATION * self.batch;
        let (first, mut planned) = match round.proof {
            _ if !case.is_random() => (0, 1),
            Proof::Batch => ((round.number + 1) * full, self.batch),
            Proof::Full | Proof::UntilPlain => ((round.number + 1) * full, full),
        };
        let interval = |spoiled: u64, trials: u64| match case.is_random() {
            true => clopper_pearson(trials - spoiled, trials, self.confidence),
            false => [1.0 - spoiled as f64; 2],
        };
        let stride = ((EXPECTED_FAILURES / (1.0 - self.probability)).round() as u64)
            .max(planned / 16)
            .max(256);
        let (mut tally, mut chunks) = (Tally::new(&case, self.calibration), Vec::new());
        while tally.trials() < planned {
            let (is_first, next) = (chunks.is_empty(), planned.min(tally.trials() + stride));
            chunks.extend(
                tally.run(&Vec::from_iter(first + tally.trials()..first + next), progress)?,
            );
            if is_first || next == planned || round.gives_up == GivesUp::OnceBehind {
                tally.forecast();
            }
            let least = |trials: u64| interval(tally.spoiled(), trials)[0];
            let outlook = match round.gives_up {
                GivesUp::Never => 1.0,
                GivesUp::OnceItMustFail => least(planned),
                GivesUp::OnceBehind => {
                    interval(tally.spoiled() * planned / next, planned)[0] * tally.measured_chance()
                }
            };
            if outlook < self.probability {
                return Ok(None);
            }
            let is_good = || {
                tally.spoiled() == 0 && least(next) * tally.measured_chance() >= self.probability
            };
            let is_bad =
                || self.is_hopeless(&tally) || tally.measured_chance() < 0.5 * self.probability;
            if round.proof == Proof::UntilPlain && is_first && (is_good() || is_bad()) {
                planned = next;
            }
        }

        let share = |count: u64| count as f64 / planned as f64;
        let pass_interval =
            interval(tally.spoiled(), planned).map(|good| good * tally.measured_chance());
        let standing = tally.standing(pass_interval[0] >= self.probability);
        if round.gives_up != GivesUp::Never && !standing.passes {
            return Ok(None);
        }
        let time = case.model.machining_time();
        let value = |slot| {
            let derived = case.chosen(slot).map(Value::from);
            config
                .entry(slot)
                .map(|entry| entry.setting.to_json())
                .or(derived)
                .unwrap_or(Value::Null)
        };
        Ok(Some(Candidate {
            inputs: config
                .optimize
                .iter()
                .map(|dimension| (dimension.slot.to_string(), value(dimension.slot)))
                .collect(),
            passes: standing.passes,
            pass_probability: standing.pass_probability,
            pass_interval,
            trials: planned,
            machining_time: standing.machining_time,
            machining_time_unit: time.map_or("", |time| time.unit),
            chatter_share: share(tally.chattering()),
            failed_trials: tally.failed,
            exceed_probability: tally
                .limited
                .iter()
                .map(|output| (output.name, output.exceed_probability()))
                .collect(),
            outputs: tally
                .limited
                .iter()
                .map(|output| (output.name, output.statistics(Some(case.batch.assurance))))
                .collect(),
            standing,
            warnings: [case.model.warnings(case.inputs()), tally.warnings.clone()].concat(),
            judgement: self.judgement(&config, &case, chunks).unwrap_or_default(),
            config,
        }))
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

pub(super) fn time(case: &Case) -> f64 {
    case.model.machining_time().map_or(f64::INFINITY, |time| time.value)
}
