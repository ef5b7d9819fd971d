//! The cases of a run: one, or every point of the sweep's grid.

use rayon::prelude::*;

use super::case::Case;
use crate::config::keys::{MOST_TRIALS, PRECISION};
use crate::config::{Config, Dimension, Setting};
use crate::error::{Error, Result};
use crate::words::counted;

const MOST_CASES: usize = 10_000;

/// Every combination of the dimensions' settings. The last dimension changes fastest.
pub(crate) fn grid(dimensions: &[Dimension], most: usize) -> Result<Vec<Vec<Setting>>> {
    let mut points = vec![Vec::new()];
    let size =
        dimensions.iter().map(|dimension| dimension.settings().len() as f64).product::<f64>();
    for dimension in dimensions {
        let settings = dimension.settings();
        if points.len() * settings.len() > most {
            return Err(dimension.error(format!(
                "with `{}` the grid has {size} cases; the limit is {most}",
                dimension.slot
            )));
        }
        let longer = |point: &Vec<Setting>| {
            settings
                .iter()
                .map(|setting| [&point[..], std::slice::from_ref(setting)].concat())
                .collect::<Vec<_>>()
        };
        points = points.iter().flat_map(longer).collect();
    }
    Ok(points)
}

/// One point of a sweep.
pub(crate) struct Point {
    /// The setting of each swept key.
    pub settings: Vec<Setting>,
    /// The case, or why these settings do not go together.
    pub case: Result<Case, String>,
}

/// All that `run` simulates. Its cases share a seed, and so their random numbers.
pub(crate) struct Sweep {
    pub config: Config,
    pub points: Vec<Point>,
}

impl Sweep {
    /// Fails only if no case can run.
    pub(crate) fn prepare(config: &Config) -> Result<Self> {
        Self::prepare_with_pilot(config, 1000)
    }

    /// As [`Self::prepare`], trying at most so many draws of each case.
    pub(crate) fn prepare_with_pilot(config: &Config, most_draws: u64) -> Result<Self> {
        let grid = grid(&config.sweep, MOST_CASES)?;
        let draws = (20_000 / grid.len() as u64).max(100).min(most_draws);
        let prepare = |settings: &Vec<Setting>| {
            Case::prepare_with_pilot(&config.at(config.sweep.iter().zip(settings)), draws)
        };
        let mut cases: Vec<Result<Case>> = grid.par_iter().map(prepare).collect();
        if cases.iter().all(Result::is_err) {
            cases.swap_remove(0)?;
        }
        let point = |(settings, case): (_, Result<Case>)| Point {
            settings,
            case: case.map_err(|error| error.cause()),
        };
        let sweep = Self {
            config: config.clone(),
            points: grid.into_iter().zip(cases).map(point).collect(),
        };
        match sweep.trials() {
            trials if trials > MOST_TRIALS => Err(config.error(format!(
                "the sweep has {trials} trials in all; the limit is {MOST_TRIALS}"
            ))),
            _ => Ok(sweep),
        }
    }

    /// The cases that can run, each with its index among the points.
    pub(crate) fn cases(&self) -> impl Iterator<Item = (usize, &Case)> + Clone + Send {
        self.points
            .iter()
            .enumerate()
            .filter_map(|(index, point)| Some((index, point.case.as_ref().ok()?)))
    }

    /// The config of one point, with nothing swept.
    pub(crate) fn config_at(&self, index: usize) -> Config {
        self.config.at(self.config.sweep.iter().zip(&self.points[index].settings)).without_studies()
    }

    /// The first case that can run.
    pub(crate) fn first(&self) -> &Case {
        self.cases().next().expect("`prepare` refuses a sweep with no case").1
    }

    /// The trials of all cases, or their caps.
    pub(crate) fn trials(&self) -> u64 {
        self.cases().map(|(_, case)| case.batch.trials).sum()
    }

    /// A nominal value of one point, by its column; NaN if the point has none.
    pub(crate) fn indicator(&self, index: usize, column: &str) -> f64 {
        let mut indicators =
            self.points[index].case.iter().flat_map(|case| case.model.indicators());
        indicators.find(|found| found.column == column).map_or(f64::NAN, |found| found.value)
    }

    pub(crate) fn check_shardable(&self) -> Result<()> {
        match self.cases().any(|(_, case)| case.batch.precision.is_some()) {
            true => Err(self.config.error(format!(
                "`{}` needs all trials so far to know when to stop, so it cannot be run in shards",
                PRECISION.name
            ))),
            false => Ok(()),
        }
    }

    /// What the config alone shows to be doubtful.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let swept = || self.config.sweep.iter().map(|dimension| dimension.slot);
        let mut warnings = self.gather(self.cases().map(|(_, case)| case.warnings(swept())));
        let mut failed = self
            .points
            .iter()
            .enumerate()
            .filter_map(|(index, point)| Some((index, point.case.as_ref().err()?)));
        if let Some((index, cause)) = failed.next() {
            warnings.push(format!(
                "{} could not run; the first is case {index}: {cause}",
                counted(1 + failed.count() as u64, "case")
            ));
        }
        warnings
    }

    /// Each distinct remark on the cases once, saying how many it holds for unless that is all.
    pub(crate) fn gather(&self, remarks: impl Iterator<Item = Vec<String>>) -> Vec<String> {
        let mut counts = indexmap::IndexMap::<String, usize>::new();
        remarks.flatten().for_each(|remark| *counts.entry(remark).or_default() += 1);
        let all = self.cases().count();
        let qualified = |(remark, count)| {
            if count == all { remark } else { format!("in {count} of {all} cases: {remark}") }
        };
        counts.into_iter().take(20).map(qualified).collect()
    }
}

impl Error {
    /// The cause in one line, without the place in a config.
    pub(crate) fn cause(&self) -> String {
        match self {
            Self::Config(error) => error.message().lines().next().unwrap_or_default().to_owned(),
            other => other.to_string(),
        }
    }
}
