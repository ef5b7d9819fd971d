//! Fits a table of measured cuts.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::cuts::Series;
use super::forecast::is_part_of_setup;
use super::model::Model;
use super::simulation::Simulation;
use super::{Calibration, Fit, OUTPUTS, grouping};
use crate::batch::Progress;
use crate::config::Config;
use crate::error::{Error, Result};
use crate::formats::cuts::{CutTable, FEED, Level, Role};

/// A measured value this many times the simulated one, or this part of it, suggests another unit.
const IMPLAUSIBLE_RATIO: f64 = 25.0;

impl Calibration {
    /// Simulates every row of `table` under `config`, and fits each output that was measured.
    ///
    /// `progress` counts the rows as they are simulated. The fit comes with its warnings.
    pub(crate) fn fit(
        config: &Config,
        table: &CutTable,
        progress: Progress,
    ) -> Result<(Self, Vec<String>)> {
        let simulation = Simulation::run(config, table, progress)?;
        let (factors, cuts) = grouping::gather(table, &simulation)?;
        let mut warnings = [table.warnings.clone(), simulation.warnings(table)].concat();

        let mut measured: Vec<(&'static str, Series)> = Vec::new();
        for (output, _) in OUTPUTS
            .into_iter()
            .filter(|&(output, _)| !table.having(|role| *role == Role::Output(output)).is_empty())
        {
            match Series::of(&cuts, output) {
            Some(series) => measured.push((output, series)),
            None => warnings.push(format!("{output} is not calibrated, because the simulation leaves it undefined for some rows")),
        }
        }
        let Some((headline, series)) = measured.first() else {
            return Err(Error::file(
                &table.path,
                None,
                "holds no output that the simulation defines for all of its rows",
            ));
        };
        warnings.extend(grouping::overlooked_columns(table, &cuts, headline));
        warnings.extend(grouping::lookalike_labels(&factors, &cuts));
        warnings.extend(doubts(table, headline, series));

        let fit = |(output, series): &(&'static str, Series)| {
            let model = Model::fit(&factors, &series.observations(), Fit::ratio_to_ra(output));
            let model = model
                .ok_or_else(|| Error::Failed(format!("the measured {output} cannot be fitted")))?;
            Ok(Fit::new(output, model, series))
        };
        let fits = measured.par_iter().map(fit).collect::<Result<_>>()?;
        let name = table.path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        Ok((Self { table: name, setup: shared_setup(&simulation), factors, cuts, fits }, warnings))
    }
}

fn shared_setup(simulation: &Simulation) -> BTreeMap<String, Level> {
    let mut setup = simulation.of_entry(0).settings.given.clone();
    setup.retain(|key, level| {
        is_part_of_setup(key)
            && simulation.distinct().iter().all(|cut| cut.settings.get(key) == Some(level))
    });
    setup
}

/// Signs that the table was not read as it was meant.
fn doubts(table: &CutTable, output: &str, series: &Series) -> Vec<String> {
    let mut doubts = Vec::new();
    if !table.keys().any(|key| key == FEED) {
        doubts.push("no column gives the feed, so every row takes the config's; name one with `--column feed_mm=HEADER`".to_owned());
    }
    // Fine feeds and wipers simulate far under any real surface, so the floor is allowed for.
    let least_um = 0.5 * Fit::ratio_to_ra(output);
    let are_all = |test: &dyn Fn(f64, f64) -> bool| {
        series.measured.iter().all(|cut| test(cut.mean_um(), cut.simulated.median_um))
    };
    if are_all(&|measured, simulated| measured > IMPLAUSIBLE_RATIO * simulated.max(least_um))
        || are_all(&|measured, simulated| measured * IMPLAUSIBLE_RATIO < simulated)
    {
        doubts.push(format!("every measured {output} is over {IMPLAUSIBLE_RATIO} times off the simulated one; check the units and the nose radius"));
    }
    doubts
}
