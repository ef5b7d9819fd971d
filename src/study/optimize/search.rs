//! Searches the ranges, for one combination of the choices.
//!
//! The leading range is scanned from its fast end and then bisected to the edge of passing. The
//! others go on a grid, because stability lobes make them rough, and the grid is then narrowed
//! around its best point. Every range is handled by its share, from 0 to 1.

use super::Problem;
use super::judge::{Candidate, GivesUp, Proof, Round, time};
use super::screen::{Finding, Screen};
use super::tally::Standing;
use crate::batch::Progress;
use crate::batch::case::Case;
use crate::config::{Config, Setting};
use crate::error::Result;
use crate::numeric::linspace;
use crate::numeric::roots::halve;

const SCAN_POINTS: usize = 13;
/// Halvings of a scan's step. They leave under 0.1 % of the range.
const BISECTIONS: usize = 7;
/// Grid points for each further range, by how many such ranges there are.
const GRID_POINTS: [usize; 4] = [1, 13, 7, 4];
const NARROWINGS: usize = 3;
/// How far the leading range retreats, each time that fresh trials do not confirm a cut.
const RETREATS: [f64; 7] = [0.0, 0.002, 0.005, 0.01, 0.025, 0.06, 0.15];
/// A screen has misled the search if this many rounds do not confirm its cut.
const TRUSTED_ROUNDS: usize = 4;
/// A sketched cut is searched for in earnest if this share of its time would win.
const SKETCH_ALLOWANCE: f64 = 0.9;
/// So is one that fails, unless it spoils this many times the parts that it may.
const PLAIN_FAILURE: f64 = 3.0;
/// Halvings of the leading range, to the cut that takes as long as the best.
const TIME_HALVINGS: i32 = 12;

pub(super) struct Search<'a> {
    problem: &'a Problem<'a>,
    base: Config,
    screen: Screen<'a>,
    is_sketch: bool,
    /// The best cut so far, and its place: first how far from the fast end, then the other shares.
    best: Option<(Standing, Vec<f64>)>,
    /// That cut or a slightly slower one on fresh trials, and how many they were.
    pub confirmed: Option<(Candidate, Proof)>,
}

impl<'a> Search<'a> {
    /// Finds the fastest cut that passes the screen, else the nearest; `None` if none can run.
    pub(super) fn run(
        problem: &'a Problem,
        chosen: &[Setting],
        progress: Progress,
    ) -> Result<Option<Self>> {
        let mut search = Self {
            problem,
            base: problem.judge.config.at(problem.choices.iter().zip(chosen)),
            screen: Screen::new(problem.sketcher.as_ref().unwrap_or(&problem.judge), true),
            is_sketch: problem.sketcher.is_some(),
            best: None,
            confirmed: None,
        };
        search.narrow(progress)?;
        let Some((found, _)) = search.best else { return Ok(None) };
        let is_plain =
            1.0 - found.pass_probability > PLAIN_FAILURE * (1.0 - problem.judge.probability);
        if search.is_sketch && !found.passes && !is_plain {
            search.repeat(true, progress)?;
        }
        Ok(Some(search))
    }

    /// Searches anew with a whole batch of draws.
    fn repeat(&mut self, presumes: bool, progress: Progress) -> Result<()> {
        (self.best, self.confirmed, self.is_sketch) = (None, None, false);
        self.screen = Screen::new(&self.problem.judge, presumes);
        self.narrow(&|_| progress(0))
    }

    /// As confirmed, or else as the screen has it. A sketch gets the benefit of the doubt.
    pub(super) fn standing(&self) -> Standing {
        let mut screened = self.best.as_ref().expect("`run` gives no search without a cut").0;
        screened.machining_time *= if self.is_sketch { SKETCH_ALLOWANCE } else { 1.0 };
        self.confirmed.as_ref().map_or(screened, |(cut, _)| cut.standing)
    }

    pub(super) fn most_scans(ranges: usize) -> usize {
        let others = ranges.saturating_sub(1);
        GRID_POINTS[others].pow(others as u32)
            + NARROWINGS * others.min(1) * 3usize.pow(others as u32)
    }

    fn narrow(&mut self, progress: Progress) -> Result<()> {
        let others = self.problem.ranges.len().saturating_sub(1);
        let mut step = 1.0 / (GRID_POINTS[others] - 1).max(1) as f64;
        self.cover(&vec![linspace(0.0, 1.0, GRID_POINTS[others]).collect(); others], progress)?;
        for _ in 0..NARROWINGS * others.min(1) {
            step /= 2.0;
            let Some((_, place)) = &self.best else { break };
            let around = |&share: &f64| {
                [share - step, share, share + step]
                    .into_iter()
                    .filter(|share| (0.0..=1.0).contains(share))
                    .collect()
            };
            let axes: Vec<Vec<f64>> = place[1..].iter().map(around).collect();
            self.cover(&axes, progress)?;
        }
        Ok(())
    }

    /// Puts the best cut to fresh trials, and slows it until they show it to pass.
    ///
    /// A sketch gets no full proof. It is searched anew, and may then prove not to need one.
    pub(super) fn confirm(&mut self, proof: Proof, progress: Progress) -> Result<()> {
        if self.is_sketch && proof == Proof::Full {
            return self.repeat(true, progress);
        }
        let Some((found, place)) = self.best.clone() else { return Ok(()) };
        let retreats = found.passes && !self.problem.ranges.is_empty();
        let is_doubted = retreats && self.screen.presumes && self.problem.is_random;
        let rounds = match (retreats, is_doubted) {
            (false, _) => 1,
            (_, true) => TRUSTED_ROUNDS,
            (_, false) => RETREATS.len(),
        };
        let has_appeal = is_doubted || found.passes && proof == Proof::Batch;
        // At the very edge of passing half of all proofs fail, and nearly all of one batch.
        let is_at_edge = is_doubted && place[0] > 0.0;
        let skipped = usize::from(is_at_edge && proof == Proof::Batch);
        for (round, retreat) in RETREATS.into_iter().enumerate().take(rounds).skip(skipped) {
            // The search's own cut can be simulated, so there is always one to report.
            let slower = self.prepare((place[0] + retreat).min(1.0), &place[1..]);
            let Some((config, case)) = slower.or_else(|| self.prepare(place[0], &place[1..]))
            else {
                continue;
            };
            let gives_up = match round {
                0 if is_at_edge => GivesUp::OnceBehind,
                _ if round + 1 < rounds || has_appeal => GivesUp::OnceItMustFail,
                _ => GivesUp::Never,
            };
            let round = Round { number: 1 + round as u64, proof, gives_up };
            if let Some(cut) = self.problem.judge.assess(config, case, round, progress)? {
                self.confirmed = Some((cut, proof));
                return Ok(());
            }
        }
        // A batch appeals to the full proof, and that to a search which presumes nothing.
        if proof == Proof::Full {
            self.repeat(false, progress)?;
        }
        self.confirm(Proof::Full, progress)
    }

    /// Scans the leading range at every point of a grid over the others, fastest first.
    fn cover(&mut self, axes: &[Vec<f64>], progress: Progress) -> Result<()> {
        let longer = |points: Vec<Vec<f64>>, axis: &Vec<f64>| {
            points
                .iter()
                .flat_map(|point| axis.iter().map(move |&share| [&point[..], &[share]].concat()))
                .collect()
        };
        let mut grid = axes.iter().fold(vec![Vec::new()], longer);
        let count = grid.len();
        // A second scan of the best point sharpens the time that its neighbours must beat. At a
        // corner of the ranges they seldom come near that.
        if let Some((_, place)) = &self.best
            && place[1..].iter().all(|&share| share == 0.0 || share == 1.0)
        {
            grid.retain(|others| *others != place[1..]);
        }
        progress((count - grid.len()) as u64)?;
        let mut points: Vec<_> =
            grid.into_iter().map(|others| (self.time(1.0, &others), others)).collect();
        points
            .sort_by(|a, b| a.0.unwrap_or(f64::INFINITY).total_cmp(&b.0.unwrap_or(f64::INFINITY)));
        points.iter().try_for_each(|(slowest_time, others)| {
            if let Some(end) = self.slowest_worth_trying(*slowest_time, others) {
                self.scan(end, others, progress)?;
            }
            progress(1)
        })
    }

    /// Only cuts faster than the best so far are worth trials, so a scan ends where they do.
    fn slowest_worth_trying(&self, slowest_time: Option<f64>, others: &[f64]) -> Option<f64> {
        let Some((best, _)) = self.passing() else { return Some(1.0) };
        let beats_best = |time: Option<f64>| time.is_none_or(|time| time < best.machining_time);
        let is_faster = |slowness: f64| beats_best(self.time(slowness, others));
        let fastest_time = self.time(0.0, others);
        if !beats_best(fastest_time) || beats_best(slowest_time) {
            return beats_best(fastest_time).then_some(1.0);
        }
        // The time mostly goes as a power of the range's value, which spares most of the halvings.
        let cell = 0.5f64.powi(TIME_HALVINGS);
        let guess = fastest_time.zip(slowest_time).map(|(fastest, slowest)| {
            ((best.machining_time / fastest).ln() / (slowest / fastest).ln() / cell).round() * cell
        });
        let bracket = guess.map(|guess| (guess - 2.0 * cell, guess + 2.0 * cell));
        Some(
            match bracket
                .filter(|&(from, to)| from >= 0.0 && to <= 1.0 && is_faster(from) && !is_faster(to))
            {
                Some((from, to)) => halve(from, to, 2, is_faster),
                None => halve(0.0, 1.0, TIME_HALVINGS as usize, is_faster),
            },
        )
    }

    fn scan(&mut self, end: f64, others: &[f64], progress: Progress) -> Result<()> {
        let count = if self.problem.ranges.is_empty() {
            1
        } else {
            2.max((end * SCAN_POINTS as f64).ceil() as usize)
        };
        let points: Vec<f64> = linspace(0.0, end, count).collect();
        let Some(passing @ 1..) = self.fastest_passing(&points, others, progress)? else {
            return Ok(());
        };
        let (mut passing, mut failing) = (points[passing], points[passing - 1]);
        for _ in 0..BISECTIONS {
            let middle = 0.5 * (passing + failing);
            let passes =
                self.test(middle, others, progress)?.is_some_and(|found| found.standing.passes);
            *(if passes { &mut passing } else { &mut failing }) = middle;
        }
        Ok(())
    }

    /// The first of these points on the leading range that passes, by its index.
    fn fastest_passing(
        &mut self,
        points: &[f64],
        others: &[f64],
        progress: Progress,
    ) -> Result<Option<usize>> {
        if !(self.problem.lead_spaces_marks && self.passing().is_some()) {
            for (index, &slowness) in points.iter().enumerate() {
                if self.test(slowness, others, progress)?.is_some_and(|found| found.standing.passes)
                {
                    return Ok(Some(index));
                }
            }
            return Ok(None);
        }
        // Marks that are wider than the best cut's and too rough get no smoother by widening further.
        let mut fastest = None;
        for (index, &slowness) in points.iter().enumerate().rev() {
            let Some(found) = self.test(slowness, others, progress)? else { continue };
            if found.standing.passes {
                fastest = Some(index);
            } else if found.is_too_rough
                && self.passing().is_some_and(|(_, place)| slowness <= place[0])
            {
                break;
            }
        }
        Ok(fastest)
    }

    /// The best cut so far, if it passes.
    fn passing(&self) -> Option<&(Standing, Vec<f64>)> {
        self.best.as_ref().filter(|(best, _)| best.passes)
    }

    /// `None` for a cut that cannot be simulated.
    fn time(&self, slowness: f64, others: &[f64]) -> Option<f64> {
        self.prepare(slowness, others).map(|(_, case)| time(&case))
    }

    fn prepare(&self, slowness: f64, others: &[f64]) -> Option<(Config, Case)> {
        let lead = if self.problem.rising_is_faster { 1.0 - slowness } else { slowness };
        let ranges = &self.problem.ranges;
        let values: Vec<Setting> = ranges
            .iter()
            .zip([&lead].into_iter().chain(others))
            .map(|(range, &share)| range.at_share(share))
            .collect();
        let config = self.base.at(ranges.iter().zip(&values));
        // An impossible draw spoils its own trial, so no pilot is needed.
        Case::prepare_with_pilot(&config, 0).ok().map(|case| (config, case))
    }

    /// Tries a cut, and keeps it if it is the best so far. `None` if it cannot be simulated.
    fn test(
        &mut self,
        slowness: f64,
        others: &[f64],
        progress: Progress,
    ) -> Result<Option<Finding>> {
        let Some((_, mut case)) = self.prepare(slowness, others) else { return Ok(None) };
        case.batch.latin = false;
        let found = self.screen.test(&case, progress)?;
        if self.best.as_ref().is_none_or(|(best, _)| found.standing.rank(*best).is_lt()) {
            self.best = Some((found.standing, [&[slowness], others].concat()));
        }
        Ok(Some(found))
    }
}
