//! Predicts the measured roughness of every row of a table.

use indexmap::IndexMap;
use rayon::prelude::*;
use serde::Serialize;

use super::document::Preamble;
use crate::batch::Progress;
use crate::calibration::{
    Calibration, Estimate, OUTPUTS, Outcome, Simulation, by_rows, uncalibrated,
};
use crate::config::Config;
use crate::error::Result;
use crate::formats::cuts::{Column, CutTable, Entry, Level, Role};
use crate::formats::excerpt;
use crate::numeric::mean;

const UNCALIBRATED: &str = "These bands are uncalibrated: they leave out your lathe's own model error, and show the spread of Ra in 22 published studies in its place; \
    to narrow them, run `profilogram calibrate` on a few measured cuts.";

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
    let row = |(index, entry)| predict_row(table, entry, simulation.of_entry(index), calibration);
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
    let note = calibration.map_or(UNCALIBRATED.to_owned(), Calibration::note);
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
    let forecast = calibration.map(|calibration| {
        calibration
            .forecast_at(&outcome.settings, further, |output| outcome.outputs.get(output).copied())
    });

    let predicted = |(output, _): (&'static str, f64)| {
        let simulated = outcome.outputs.get(output)?.median_um;
        let (limit_um, readings) = (outcome.limits_um.get(output), table.readings(entry, output));
        let (estimate, exceed_probability) = match &forecast {
            Some(forecast) => {
                let law = forecast.outputs.get(output)?;
                (law.estimate(outcome.coverage), limit_um.map(|&limit| law.probability_over(limit)))
            }
            None => {
                let law = uncalibrated::Published::around(output, simulated);
                (law.estimate(outcome.coverage), limit_um.map(|&limit| law.probability_over(limit)))
            }
        };
        let measured = (!readings.is_empty()).then(|| mean(readings));
        Some((output, Predicted { estimate, simulated, measured, exceed_probability }))
    };
    let is_asked = |&(output, _): &(&'static str, f64)| {
        calibration.is_some()
            || output == "Ra"
            || outcome.limits_um.contains_key(output)
            || !table.having(|role| *role == Role::Output(output)).is_empty()
    };
    let outputs: IndexMap<_, _> =
        OUTPUTS.into_iter().filter(is_asked).filter_map(predicted).collect();
    if outputs.is_empty() {
        return Err(table.fault(entry, "the simulation defines none of the outputs to predict"));
    }
    let warnings =
        [outcome.warnings.clone(), forecast.map(|forecast| forecast.warnings).unwrap_or_default()]
            .concat();
    Ok(PredictedRow { row: entry.line, inputs, outputs, warnings })
}
