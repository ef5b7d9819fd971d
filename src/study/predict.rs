//! Predicts the measured roughness of every row of a table.

use indexmap::IndexMap;
use rayon::prelude::*;
use serde::Serialize;

use super::document::Preamble;
use super::verdict::{Evidence, Judgement, Outlook};
use crate::batch::Progress;
use crate::batch::case::Case;
use crate::batch::ledger::InMemory;
use crate::batch::statistics::BatchStatistics;
use crate::calibration::{Calibration, Estimate, Forecast, OUTPUTS, Outcome, Simulation, by_rows};
use crate::config::Config;
use crate::error::Result;
use crate::formats::cuts::{Column, CutTable, Entry, Level, Role};
use crate::formats::excerpt;
use crate::numeric::mean;

/// The document that `summary.json` holds.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Predictions {
    #[serde(flatten)]
    pub preamble: Preamble,
    pub columns: Vec<Column>,
    pub calibrated: bool,
    /// The share of measurements that every band claims to hold.
    pub coverage: f64,
    pub rows: Vec<PredictedRow>,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct PredictedRow {
    pub row: usize,
    /// The row's config keys and further factors.
    pub inputs: IndexMap<String, Level>,
    #[serde(flatten)]
    pub outputs: IndexMap<&'static str, Predicted>,
    #[serde(flatten)]
    pub judgement: Judgement,
    pub warnings: Vec<String>,
}

/// One output of one row, in µm.
#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct Predicted {
    #[serde(flatten)]
    pub estimate: Estimate,
    pub simulated: f64,
    /// The mean of the row's readings, if it has any. They take no part in the prediction.
    pub measured: Option<f64>,
    /// The probability of a measurement over the config's limit, if there is one.
    pub exceed_probability: Option<f64>,
    #[serde(skip)]
    pub limit_um: Option<f64>,
}

/// `progress` counts the rows as they are simulated.
pub(crate) fn predict(
    config: &Config,
    table: &CutTable,
    calibration: Option<&Calibration>,
    progress: Progress,
) -> Result<Predictions> {
    calibration.map(|calibration| check_levels(table, calibration)).transpose()?;
    let simulation = Simulation::run(config, table, progress)?;
    let row = |(index, entry)| {
        progress(0)?;
        predict_row(table, entry, simulation.of_entry(index), calibration)
    };
    let rows: Vec<PredictedRow> = table
        .entries
        .par_iter()
        .enumerate()
        .map(row)
        .collect::<Vec<_>>()
        .into_iter()
        .collect::<Result<_>>()?;
    let warnings =
        [table.warnings.clone(), by_rows(table, rows.iter().map(|row| &row.warnings[..]))].concat();
    let note = calibration.unwrap_or(Calibration::published()).note();
    Ok(Predictions {
        preamble: Preamble::new(warnings, vec![note]),
        columns: table.columns.clone(),
        calibrated: calibration.is_some(),
        coverage: simulation.of_entry(0).coverage,
        rows,
    })
}

/// A further factor that was calibrated on numbers needs numbers.
fn check_levels(table: &CutTable, calibration: &Calibration) -> Result<()> {
    for factor in calibration.numeric_factors() {
        for column in table.having(|role| matches!(role, Role::Factor(name) if name == factor)) {
            for entry in &table.entries {
                if let Some(Level::Label(label)) = &entry.values[column] {
                    return Err(table.fault(
                        entry,
                        format!(
                            "{} is not a number, as {} was in the calibration",
                            excerpt(label),
                            excerpt(factor)
                        ),
                    ));
                }
            }
        }
    }
    Ok(())
}

fn predict_row(
    table: &CutTable,
    entry: &Entry,
    outcome: &Outcome,
    calibration: Option<&Calibration>,
) -> Result<PredictedRow> {
    let input = |(column, value): (&Column, &Option<Level>)| match &column.role {
        Role::Key(name) | Role::Factor(name) => Some((name.clone(), value.clone()?)),
        _ => None,
    };
    let inputs: IndexMap<String, Level> =
        table.columns.iter().zip(&entry.values).filter_map(input).collect();
    let further = |name: &str| inputs.get(name).filter(|_| outcome.settings.get(name).is_none());
    let simulated = |output: &str| outcome.outputs.get(output).copied();
    let forecast = calibration.unwrap_or(Calibration::published()).forecast_at(
        &outcome.settings,
        further,
        simulated,
    );

    let predicted = |(output, _): (&'static str, f64)| {
        let (law, readings) = (forecast.outputs.get(output)?, table.readings(entry, output));
        let limit_um = outcome.limits_um.get(output).copied();
        let predicted = Predicted {
            estimate: law.estimate(outcome.coverage),
            simulated: simulated(output)?.median_um,
            measured: (!readings.is_empty()).then(|| mean(readings)),
            exceed_probability: limit_um.map(|limit| law.probability_over(limit)),
            limit_um,
        };
        Some((output, predicted))
    };
    let is_asked = |&(output, _): &(&'static str, f64)| match calibration {
        Some(_) => forecast.measured.contains(&output),
        None => {
            output == "Ra"
                || outcome.limits_um.contains_key(output)
                || !table.having(|role| *role == Role::Output(output)).is_empty()
        }
    };
    let outputs: IndexMap<_, _> =
        OUTPUTS.into_iter().filter(is_asked).filter_map(predicted).collect();
    if outputs.is_empty() {
        return Err(table.fault(entry, "the simulation defines none of the outputs to predict"));
    }
    let warnings = [&outcome.warnings[..], &forecast.warnings].concat();
    let judgement = judge(&outcome.config, forecast)?;
    Ok(PredictedRow { row: entry.line, inputs, outputs, judgement, warnings })
}

/// The verdict that `run` would give on a row's cut, from fewer trials.
fn judge(config: &Config, forecast: Forecast) -> Result<Judgement> {
    let (case, ledger) = (Case::prepare_with_pilot(config, 0)?, InMemory::default());
    let trials = ledger.glance(&case)?;
    let batch = BatchStatistics::of(trials)?;
    let outlook = Outlook::with(&case, forecast, |name| batch.outputs.get(name));
    Evidence { config, trials, batch: &batch, outlook: outlook.as_ref() }.judge()
}
