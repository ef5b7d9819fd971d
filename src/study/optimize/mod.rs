//! The fastest cut that meets every limit with a stated probability, and does not chatter.

mod judge;
mod measured;
mod screen;
mod search;
mod tally;

use rayon::prelude::*;
use serde::Serialize;

pub(crate) use self::judge::Candidate;
use self::judge::{Judge, Proof};
use self::search::Search;
use crate::batch::case::Case;
use crate::batch::sweep::{Sweep, grid};
use crate::batch::{Progress, unwatched};
use crate::calibration::Calibration;
use crate::config::{Config, Dimension, Setting, Span, keys};
use crate::error::Result;
use crate::numeric::{linspace, round_significant};
use crate::process::Kind;
use crate::study::document::Preamble;
use crate::study::next_trial::feed_slot;
use crate::study::summary::{Summary, band_note};
use crate::words::{listed, percent};

const MOST_CHOICES: usize = 200;
const MOST_RANGES: usize = 4;
/// The sweep around the answer: its points, and at each just enough trials for a Wilks band.
const SWEEP_POINTS: usize = 13;
const SWEEP_TRIALS: u64 = 96;

#[derive(Debug, Serialize)]
pub(crate) struct Optimum {
    #[serde(flatten)]
    pub preamble: Preamble,
    /// Whether the limits are judged by the bands of a measured part.
    pub calibrated: bool,
    /// The share of parts that must pass.
    pub probability: f64,
    /// With its figures from fresh trials.
    pub best: Option<Candidate>,
    /// Why there is no best cut.
    pub reason: Option<String>,
    /// The cut that comes nearest, if none passes.
    pub nearest: Option<Candidate>,
    /// The fastest cut that passes, or else the nearest, for each combination of the choices.
    pub candidates: Vec<Candidate>,
    /// The cut as the config gives it, if it is whole.
    pub configured: Option<Candidate>,
    /// With measurements: the cut that a few more parts would prove, if that would gain anything.
    pub next_trial: Option<Candidate>,
    /// The range that moves the time most.
    #[serde(skip)]
    lead: Option<Dimension>,
}

impl Optimum {
    /// The best cut, or else the nearest.
    pub(crate) fn answer(&self) -> Option<&Candidate> {
        self.best.as_ref().or(self.nearest.as_ref())
    }

    /// A small sweep through the answer along the leading range, to show how near the edge it lies.
    pub(crate) fn sweep_through(
        &self,
        calibration: Option<&Calibration>,
    ) -> Option<(Sweep, Summary)> {
        let (lead, cut) = (self.lead.as_ref()?, self.answer()?);
        let Span::Range { mut from, mut to, .. } = lead.span else { return None };
        // The far ends of a wide range would squeeze the answer into a corner of the plots.
        if let Some(value) = cut.inputs.get(&lead.slot.to_string())?.as_f64().filter(|_| from > 0.0)
        {
            (from, to) = (from.max(0.5 * value), to.min(1.5 * value));
        }
        let near = Dimension { span: Span::Range { from, to, steps: None }, ..lead.clone() };
        let points = linspace(0.0, 1.0, SWEEP_POINTS).map(|share| near.at_share(share)).collect();
        let mut config = cut.config.without_studies();
        config.sweep = vec![Dimension { span: Span::Choices(points), ..lead.clone() }].into();
        config.set(keys::TRIALS.name, &SWEEP_TRIALS.to_string()).ok()?;
        let sweep = Sweep::prepare_with_pilot(&config, 0).ok()?;
        Summary::simulate(&sweep, calibration, &unwatched).ok().map(|summary| (sweep, summary))
    }
}

/// What may be changed, and what must hold.
pub(crate) struct Problem<'a> {
    judge: Judge<'a>,
    /// For a first search, which shows the combinations that cannot win.
    sketcher: Option<Judge<'a>>,
    /// Each combination of the choices.
    combinations: Vec<Vec<Setting>>,
    choices: Vec<Dimension>,
    /// The ranges. The first is the one that moves the time most.
    ranges: Vec<Dimension>,
    /// Whether the time falls towards the top of that range.
    rising_is_faster: bool,
    /// Whether that range is the distance from one mark to the next.
    lead_spaces_marks: bool,
    /// Whether two trials can differ.
    is_random: bool,
    warnings: Vec<String>,
    note: String,
}

impl<'a> Problem<'a> {
    pub(crate) fn prepare(
        config: &'a Config,
        calibration: Option<&'a Calibration>,
    ) -> Result<Self> {
        if config.optimize.is_empty() {
            return Err(config.error("`optimize` needs something to vary: under [optimize], a range \"KEY\" = { from = …, to = … } or a list of choices"));
        }
        if config.limits.is_empty() {
            return Err(
                config.error("`optimize` needs a limit, such as `Ra_um = 1.6` under [limits]")
            );
        }
        if let Some(dimension) = config
            .optimize
            .iter()
            .find(|dimension| keys::KEYS.iter().any(|key| std::ptr::eq(*key, dimension.slot.key)))
        {
            return Err(dimension.error(format!(
                "`{}` is no part of the cut, so it cannot be optimised",
                dimension.slot
            )));
        }
        let is_range =
            |dimension: &Dimension| matches!(dimension.span, Span::Range { steps: None, .. });
        let (ranges, choices): (Vec<_>, Vec<_>) =
            config.optimize.iter().cloned().partition(is_range);
        if let Some(extra) = ranges.get(MOST_RANGES) {
            return Err(extra.error(format!(
                "[optimize] takes at most {MOST_RANGES} ranges; give this one `steps`, or a list"
            )));
        }
        let combinations = grid(&choices, MOST_CHOICES)?;
        let (anchor, shares) = anchor(config, &choices, &combinations, &ranges)?;
        let case = Case::prepare_with_pilot(&anchor, 0)?;
        let Some(duration) = case.model.machining_time() else {
            return Err(config.error(format!(
                "the process \"{}\" has no machining time to make short; use a [sweep]",
                config.process.name
            )));
        };

        // How the time changes as each range alone moves a little up or down.
        let slope = |range: &Dimension| {
            let time = |share: f64| {
                let moved = anchor.at([(range, &range.at_share(share.clamp(0.0, 1.0)))]);
                Case::prepare_with_pilot(&moved, 0)
                    .ok()
                    .and_then(|case| case.model.machining_time())
                    .map_or(duration.value, |time| time.value)
            };
            (time(shares + 0.1) / time(shares - 0.1)).ln()
        };
        let mut sloped: Vec<_> = ranges.into_iter().map(|range| (slope(&range), range)).collect();
        sloped.sort_by(|a, b| b.0.abs().total_cmp(&a.0.abs()));

        // Otherwise the answer could name an insert whose radius was never simulated.
        for choice in choices
            .iter()
            .filter(|choice| matches!(choice.slot.key.kind, Kind::Text | Kind::Word(_)))
        {
            if let Some(caution) = case.model.cautions(&[choice.slot]).pop() {
                return Err(choice.error(caution));
            }
        }
        let mut warnings = case
            .model
            .cautions(&config.optimize.iter().map(|dimension| dimension.slot).collect::<Vec<_>>());
        warnings.extend(config.unused_sweep());
        let judge = Judge::new(config, &case, calibration)?;
        // A calibration's risk turns on the median, which a sketch's few trials do not fix.
        let is_sketched = calibration.is_none()
            && combinations.len() > 1
            && !sloped.is_empty()
            && case.is_random();
        Ok(Self {
            judge,
            sketcher: judge.for_sketches().filter(|_| is_sketched),
            rising_is_faster: sloped.first().is_none_or(|(slope, _)| *slope <= 0.0),
            lead_spaces_marks: sloped.first().is_some_and(|(_, range)| spaces_marks(range)),
            is_random: case.is_random(),
            ranges: sloped.into_iter().map(|(_, range)| range).collect(),
            combinations,
            choices,
            warnings,
            note: band_note(&case, calibration),
        })
    }

    /// The most scans that [`Self::solve`] tells its progress of.
    pub(crate) fn scans(&self) -> u64 {
        (self.combinations.len() * Search::most_scans(self.ranges.len())) as u64
    }

    pub(crate) fn solve(&self, progress: Progress) -> Result<Optimum> {
        let configured = || self.judge.confirm(self.judge.config, Proof::UntilPlain, progress);
        let (candidates, configured) = rayon::join(|| self.candidates(progress), configured);
        let mut candidates = candidates?;
        if let Some(measured) = self.faster_measured_cut(candidates.first(), progress)? {
            let choices = |cut: &Candidate| {
                self.choices
                    .iter()
                    .map(|choice| cut.inputs[&choice.slot.to_string()].clone())
                    .collect::<Vec<_>>()
            };
            candidates.retain(|found| choices(found) != choices(&measured));
            candidates.insert(0, measured);
        }

        let first = candidates.first().cloned();
        let (best, nearest) = if first.as_ref().is_some_and(|first| first.passes) {
            (first, None)
        } else {
            (None, first)
        };
        let reason = best.is_none().then(|| match &nearest {
            Some(nearest) => {
                let causes = nearest.causes().map(|(cause, share)| format!("{cause} on {} of parts", percent(share)));
                let held_back = Some(listed(causes, "and")).filter(|words| !words.is_empty()).unwrap_or("too few trials".to_owned());
                format!("no cut in the ranges passes with a probability of {}; the nearest is held back by {held_back}", percent(self.judge.probability))
            }
            None => "no cut in the ranges can be simulated".to_owned(),
        });
        let mut warnings = self.warnings.clone();
        warnings.extend(best.iter().flat_map(|best| best.warnings.clone()));
        let mut seen = std::collections::HashSet::new();
        warnings.retain(|warning| seen.insert(warning.clone()));
        let next_trial = self.next_trial(best.as_ref(), nearest.as_ref(), progress)?;
        Ok(Optimum {
            next_trial,
            preamble: Preamble::new(warnings, vec![self.note.clone()]),
            calibrated: self.judge.calibration.is_some(),
            probability: self.judge.probability,
            configured: configured?,
            best,
            reason,
            nearest,
            candidates,
            lead: self.ranges.first().cloned(),
        })
    }

    /// The best cut of each combination, in order. The first has had the full proof.
    fn candidates(&self, progress: Progress) -> Result<Vec<Candidate>> {
        let search = |chosen: &Vec<Setting>| Search::run(self, chosen, progress);
        let found: Vec<_> = self.combinations.par_iter().map(search).collect::<Result<_>>()?;
        let mut searches: Vec<Search> = found.into_iter().flatten().collect();
        // A confirmation can slow a cut or change its odds, and so put another first.
        loop {
            searches.sort_by(|a, b| a.standing().rank(b.standing()));
            let is_open = |search: &Search| search.confirmed.is_none();
            match &mut searches[..] {
                [first, ..] if !matches!(first.confirmed, Some((_, Proof::Full))) => {
                    first.confirm(Proof::Full, progress)?
                }
                all if all.iter().any(is_open) => {
                    let open = all.par_iter_mut().filter(|search| is_open(search));
                    open.try_for_each(|search| search.confirm(Proof::Batch, progress))?
                }
                _ => {
                    return Ok(searches
                        .into_iter()
                        .filter_map(|search| Some(search.confirmed?.0))
                        .collect());
                }
            }
        }
    }
}

/// Whether a range is a feed or a step.
fn spaces_marks(range: &Dimension) -> bool {
    let name = range.slot.key.name;
    [".feed_mm", ".feed_per_tooth_mm", ".step_mm", ".stepover_mm"]
        .iter()
        .any(|end| name.ends_with(end))
}

/// The config as it is if it has something to vary, and else with its feed free.
pub(crate) fn with_something_to_vary(config: &Config) -> Result<Config> {
    let mut config = config.clone();
    let Some(feed) = feed_slot(&config).filter(|_| config.optimize.is_empty()) else {
        return Ok(config);
    };
    let given_mm = config.entry(feed).and_then(|entry| entry.setting.nominal().as_number());
    let mut probe = config.clone();
    probe.set(feed.key.name, "0.05")?;
    let radius_mm = Case::prepare_with_pilot(&probe, 0)
        .ok()
        .and_then(|case| case.chosen(config.slot("tool.nose_radius_mm")?));
    // Finer feeds rub, and an insert's makers stop well short of its nose radius.
    let from = given_mm.map_or(0.03, |mm| mm.min(0.03));
    let to = radius_mm.map_or(0.3, |mm| (0.75 * mm).clamp(0.3, 1.5)).max(given_mm.unwrap_or(0.0));
    let range = format!("{{ from = {from}, to = {} }}", round_significant(to, 6));
    config.set(&format!("optimize.{feed}"), &range).map(|()| config)
}

/// A cut in the ranges that can be simulated, with the share of every range at which it lies.
fn anchor(
    config: &Config,
    choices: &[Dimension],
    combinations: &[Vec<Setting>],
    ranges: &[Dimension],
) -> Result<(Config, f64)> {
    let at = |chosen: &[Setting], share: f64| {
        let values: Vec<Setting> = ranges.iter().map(|range| range.at_share(share)).collect();
        (config.at(choices.iter().zip(chosen).chain(ranges.iter().zip(&values))), share)
    };
    let mut tries = combinations
        .iter()
        .flat_map(|chosen| [0.5, 0.25, 0.0, 0.75, 1.0].map(|share| at(chosen, share)));
    match tries.find(|(config, _)| Case::prepare(config).is_ok()) {
        Some(found) => Ok(found),
        None => Case::prepare(&at(&combinations[0], 0.5).0).map(|_| at(&combinations[0], 0.5)),
    }
}
