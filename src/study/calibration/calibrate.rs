//! Fits a table of measured cuts, and assesses the fit.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use rayon::prelude::*;
use serde::Serialize;

use super::cuts::Series;
use super::factors::FEED;
use super::findings::{Explorer, Findings, NextCut};
use super::forecast::is_part_of_setup;
use super::model::{Level, Model};
use super::simulation::Simulation;
use super::table::{Column, CutTable, Role};
use super::validation::Validation;
use super::{Calibration, Fit, OUTPUTS, gathering};
use crate::config::Config;
use crate::error::{Error, Result};
use crate::study::batch::Progress;
use crate::study::summary::Preamble;
use crate::words::counted;

/// With fewer cuts than this, the priors weigh as much as the measurements.
const FEW_CUTS: usize = 4;
/// A measured value this many times the simulated one, or this part of it, suggests another unit.
const IMPLAUSIBLE_RATIO: f64 = 25.0;

/// How good a calibration is, and what it says: the document that `summary.json` holds.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Assessment {
    #[serde(flatten)]
    pub preamble: Preamble,
    pub columns: Vec<Column>,
    pub rows: usize,
    pub cuts: usize,
    /// The share of measurements that every band claims to hold.
    pub coverage: f64,
    /// Its keys are the factors, in the order of every list of levels.
    pub typical_cut: IndexMap<String, Level>,
    pub outputs: IndexMap<&'static str, OutputAssessment>,
    pub next_cuts: Vec<NextCut>,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct OutputAssessment {
    #[serde(flatten)]
    pub findings: Findings,
    #[serde(flatten)]
    pub validation: Validation,
}

/// Simulates every row of `table` under `config`, and fits each output that was measured.
///
/// `progress` counts the rows as they are simulated.
pub(crate) fn calibrate(
    config: &Config,
    table: &CutTable,
    progress: Progress,
) -> Result<(Calibration, Assessment)> {
    let simulation = Simulation::run(config, table, progress)?;
    let (factors, cuts) = gathering::gather(table, &simulation)?;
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
    warnings.extend(gathering::overlooked_columns(table, &cuts, headline));
    warnings.extend(gathering::lookalike_labels(&factors, &cuts));
    warnings.extend(doubts(table, headline, series));

    let coverage = simulation.of_entry(0).coverage;
    let fit = |(output, series): &(&'static str, Series)| {
        let model = Model::fit(&factors, &series.observations(), Fit::ratio_to_ra(output));
        let model = model
            .ok_or_else(|| Error::Failed(format!("the measured {output} cannot be fitted")))?;
        let fit = Fit::new(output, model, series);
        Ok((Validation::of(&fit, &factors, series, coverage), fit))
    };
    let (validations, fits): (Vec<_>, Vec<_>) =
        measured.par_iter().map(fit).collect::<Result<Vec<_>>>()?.into_iter().unzip();
    let name = table.path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let calibration =
        Calibration { table: name, setup: shared_setup(&simulation), factors, cuts, fits };

    let explorer = Explorer { calibration: &calibration, config, table, coverage };
    let assess = |(fit, validation): (&Fit, _)| {
        (fit.output, OutputAssessment { findings: explorer.findings(fit), validation })
    };
    let assessment = Assessment {
        preamble: Preamble::new(warnings, notes(table.entries.len(), calibration.cuts.len())),
        columns: table.columns.clone(),
        rows: table.entries.len(),
        cuts: calibration.cuts.len(),
        coverage,
        typical_cut: explorer.named(&explorer.typical_cut()),
        outputs: calibration.fits.iter().zip(validations).map(assess).collect(),
        next_cuts: explorer.next_cuts(&calibration.fits[0]),
    };
    Ok((calibration, assessment))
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

fn notes(rows: usize, cuts: usize) -> Vec<String> {
    let counted_cuts = counted(cuts as u64, "cut");
    let repeated = format!(
        "Rows at equal conditions count as readings of one cut, unless a `cut` column tells them apart: {rows} rows make {counted_cuts}."
    );
    let few = format!(
        "With only {counted_cuts}, the bands rest mostly on what is usual for lathes, and are wide."
    );
    [(rows > cuts, repeated), (cuts < FEW_CUTS, few)]
        .into_iter()
        .filter_map(|(holds, note)| holds.then_some(note))
        .collect()
}
