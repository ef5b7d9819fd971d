//! Searches the ranges, for one combination of the choices.
//!
//! The leading range is scanned from its fast end and then bisected to the edge of passing. The
//! others go on a grid, because stability lobes make them rough, and the grid is then narrowed
//! around its best point. Every range is handled by its share, from 0 to 1.

use super::Problem;
use super::judge::{Candidate, Round};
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

pub(super) struct Search<'a> {
    problem: &'a Problem<'a>,
    base: Config,
    /// The best cut so far, and its place: first how far from the fast end, then the other shares.
    best: Option<(Candidate, Vec<f64>)>,
}

impl<'a> Search<'a> {
    pub(super) fn new(problem: &'a Problem, chosen: &[Setting]) -> Self {
        Self {
            problem,
            base: problem.judge.config.at(problem.choices.iter().zip(chosen)),
            best: None,
        }
    }

    pub(super) fn most_scans(ranges: usize) -> usize {
        let others = ranges.saturating_sub(1);
        GRID_POINTS[others].pow(others as u32)
            + NARROWINGS * others.min(1) * 3usize.pow(others as u32)
    }

    /// The fastest cut that passes on fresh trials, else the nearest; `None` if none can run.
    pub(super) fn run(mut self, progress: Progress) -> Result<Option<Candidate>> {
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
        Ok(self.confirm())
    }

    fn confirm(mut self) -> Option<Candidate> {
        let (found, place) = self.best.take()?;
        let mut confirmed = None;
        for (round, retreat) in (1..)
            .zip(RETREATS)
            .take(if found.passes && !self.problem.ranges.is_empty() { RETREATS.len() } else { 1 })
        {
            let Some((config, case)) = self.prepare((place[0] + retreat).min(1.0), &place[1..])
            else {
                continue;
            };
            if confirmed
                .insert(self.problem.judge.assess(config, case, Round::Confirmation(round)))
                .passes
            {
                break;
            }
        }
        confirmed
    }

    /// Scans the leading range at every point of a grid over the others, fastest first.
    fn cover(&mut self, axes: &[Vec<f64>], progress: Progress) -> Result<()> {
        let longer = |points: Vec<Vec<f64>>, axis: &Vec<f64>| {
            points
                .iter()
                .flat_map(|point| axis.iter().map(move |&share| [&point[..], &[share]].concat()))
                .collect()
        };
        let timed = |others: Vec<f64>| {
            (self.prepare(1.0, &others).map_or(f64::INFINITY, |(_, case)| time(&case)), others)
        };
        let mut points: Vec<_> =
            axes.iter().fold(vec![Vec::new()], longer).into_iter().map(timed).collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        points.iter().try_for_each(|(_, others)| {
            self.scan(others, progress)?;
            progress(1)
        })
    }

    fn scan(&mut self, others: &[f64], progress: Progress) -> Result<()> {
        // Only cuts faster than the best so far are worth trials, so the scan ends where they do.
        let to_beat = self
            .best
            .as_ref()
            .filter(|(best, _)| best.passes)
            .map_or(f64::INFINITY, |(best, _)| best.machining_time);
        let is_faster = |slowness: f64| {
            self.prepare(slowness, others).is_none_or(|(_, case)| time(&case) < to_beat)
        };
        let end = match (is_faster(0.0), is_faster(1.0)) {
            (false, _) => return Ok(()),
            (_, true) => 1.0,
            _ => halve(0.0, 1.0, 12, is_faster),
        };
        let points = if self.problem.ranges.is_empty() {
            1
        } else {
            2.max((end * SCAN_POINTS as f64).ceil() as usize)
        };
        let mut failing = None;
        for slowness in linspace(0.0, end, points) {
            progress(0)?;
            if self.passes(slowness, others) {
                if let Some(failing) = failing {
                    halve(slowness, failing, BISECTIONS, |slowness| {
                        progress(0).is_ok() && self.passes(slowness, others)
                    });
                }
                break;
            }
            failing = Some(slowness);
        }
        Ok(())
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

    /// Tries a cut, and keeps it if it is the best so far.
    fn passes(&mut self, slowness: f64, others: &[f64]) -> bool {
        let Some((config, case)) = self.prepare(slowness, others) else { return false };
        let candidate = self.problem.judge.assess(config, case, Round::Search);
        let passes = candidate.passes;
        if self.best.as_ref().is_none_or(|(best, _)| candidate.rank(best).is_lt()) {
            self.best = Some((candidate, [&[slowness], others].concat()));
        }
        passes
    }
}

fn time(case: &Case) -> f64 {
    case.model.machining_time().map_or(f64::INFINITY, |time| time.value)
}
