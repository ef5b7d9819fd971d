//! The report on a table of predictions.

use indexmap::IndexSet;

use super::{band, columns_table, median, plots, short, title};
use crate::config::Config;
use crate::formats::export::csv::{self, number};
use crate::report::pages::verdict;
use crate::report::{Page, Section, Table, Tone};
use crate::study::predict::{Predicted, PredictedRow, Predictions};
use crate::study::verdict::Verdict;
use crate::words::{chance, counted, percent};

pub(crate) fn page(config: &Config, predictions: &Predictions) -> Page {
    let (rows, coverage) = (&predictions.rows, percent(predictions.coverage));
    let kind = if predictions.calibrated { "calibrated" } else { "uncalibrated" };
    let count = counted(rows.len() as u64, "row");
    let mut page =
        Page::about(config, format!("prediction · {count} · {kind}"), &predictions.preamble);
    page.tone = if predictions.calibrated { Tone::Neutral } else { Tone::Doubtful };
    let verdicts = || rows.iter().map(|row| &row.judgement.verdict);
    if let Some((tone, counts)) = verdict::tally(verdicts()) {
        page.tone = tone;
        page.answer.push(format!("Of {count}: {counts}."));
    }
    page.answer
        .push(format!("Predicted {count}, {kind}. Each band holds {coverage} of measurements."));
    page.answer.extend(verdict::open_reasons(verdicts(), "row", |index| {
        format!("row {}", rows[index].row)
    }));
    for name in outputs(predictions) {
        let checked: Vec<bool> = values(predictions, name)
            .filter_map(|value| Some(value.estimate.holds(value.measured?)))
            .collect();
        if !checked.is_empty() {
            let held = checked.iter().filter(|&&held| held).count();
            page.answer.push(format!(
                "The band of {name} holds {held} of the {} in the table.",
                counted(checked.len() as u64, "measurement")
            ));
        }
        page.tables.push(rows_table(predictions, name));
        page.sections.push(Section::new(name).figures(plots::predictions(name, predictions)));
    }
    page.tables.push(columns_table(&predictions.columns));
    page
}

fn outputs(predictions: &Predictions) -> IndexSet<&'static str> {
    predictions.rows.iter().flat_map(|row| row.outputs.keys().copied()).collect()
}

fn values<'a>(predictions: &'a Predictions, name: &'a str) -> impl Iterator<Item = &'a Predicted> {
    predictions.rows.iter().filter_map(move |row| row.outputs.get(name))
}

/// A heading, and the cell that it has for an output's prediction.
type Field = (String, fn(&Predicted) -> Option<String>);

/// Each row's number and inputs, and then those of each output's `fields` that any row fills.
fn grid<'a>(
    predictions: &Predictions,
    outputs: impl IntoIterator<Item = &'a str>,
    heading: fn(&str) -> String,
    fields: impl Fn(&str) -> Vec<Field>,
) -> Table {
    let is_filled = |(name, (_, cell)): &(&str, Field)| {
        values(predictions, name).any(|value| cell(value).is_some())
    };
    let of_output = |name| fields(name).into_iter().map(move |field| (name, field));
    let fields: Vec<(&str, Field)> =
        outputs.into_iter().flat_map(of_output).filter(is_filled).collect();
    let inputs = predictions
        .rows
        .iter()
        .take(1)
        .flat_map(|row| row.inputs.keys().map(|input| heading(input)));
    let header = ["row".to_owned()]
        .into_iter()
        .chain(inputs)
        .chain(fields.iter().map(|(_, (heading, _))| heading.clone()));
    let line = |row: &PredictedRow| {
        let cells = fields
            .iter()
            .map(|(name, (_, cell))| row.outputs.get(name).and_then(cell).unwrap_or_default());
        [row.row.to_string()]
            .into_iter()
            .chain(row.inputs.values().map(ToString::to_string))
            .chain(cells)
            .collect()
    };
    Table::new(header, predictions.rows.iter().map(line))
}

fn rows_table(predictions: &Predictions, output: &str) -> Table {
    let table = grid(predictions, [output], title, |name| {
        vec![
            (format!("simulated {name}, µm"), |value| Some(short(value.simulated))),
            (format!("real {name}, µm"), |value| Some(median(value.estimate))),
            ("band, µm".to_owned(), |value| Some(band(value.estimate))),
            ("measured, µm".to_owned(), |value| value.measured.map(short)),
            ("over limit".to_owned(), |value| value.exceed_probability.map(chance)),
        ]
    });
    with_verdicts(table, predictions, verdict::status)
}

fn with_verdicts(
    mut table: Table,
    predictions: &Predictions,
    word: fn(&Verdict) -> String,
) -> Table {
    if predictions.rows.iter().any(|row| row.judgement.verdict.status.is_some()) {
        table.header.push("verdict".to_owned());
        table
            .rows
            .iter_mut()
            .zip(&predictions.rows)
            .for_each(|(cells, row)| cells.push(word(&row.judgement.verdict)));
    }
    table
}

pub(crate) fn csv(predictions: &Predictions) -> String {
    let table = grid(predictions, outputs(predictions), str::to_owned, |name| {
        vec![
            (format!("{name}_median_um"), |value| Some(number(value.estimate.median))),
            (format!("{name}_low_um"), |value| Some(number(value.estimate.band[0]))),
            (format!("{name}_high_um"), |value| Some(number(value.estimate.band[1]))),
            (format!("{name}_simulated_um"), |value| Some(number(value.simulated))),
            (format!("{name}_measured_um"), |value| value.measured.map(number)),
            (format!("{name}_exceed_probability"), |value| value.exceed_probability.map(number)),
        ]
    });
    let Table { header, rows } = with_verdicts(table, predictions, verdict::status_code);
    csv::csv(std::iter::once(header).chain(rows))
}
