//! Telling rows of means and totals from the cuts that they sum up.

use super::column::{Column, Role};
use super::header::{LONGEST_FOOTER, label, sums_up};
use crate::formats::grid::Row;
use crate::formats::number::{self, is_number};

/// A mean of fewer rows matches a reading too easily.
const FEWEST_SUMMED: usize = 3;

/// Whether each row sums up others, by its label or, in any language, by its values.
pub(super) fn summaries(rows: &[&Row], columns: &[Column]) -> Vec<bool> {
    let is_condition = |column: &Column| matches!(column.role, Role::Key(_) | Role::Factor(_));
    let conditions: Vec<usize> =
        (0..columns.len()).filter(|&index| is_condition(&columns[index])).collect();
    let count = |test: &dyn Fn(&Row) -> bool| rows.iter().filter(|row| test(row)).count();
    let is_text = |cell: &str| !cell.is_empty() && !is_number(cell);
    let holds_text: Vec<bool> = (0..columns.len())
        .map(|column| is_text(rows.first().map_or("", |row| row.cell(column))))
        .collect();
    let blank_starts = count(&|row| row.cell(0).is_empty());
    let stands_out = |row: &Row| {
        label(row).is_some_and(|(column, _)| holds_text.get(column) == Some(&false))
            || conditions.iter().any(|&column| row.cell(column).is_empty()) && label(row).is_some()
            || row.cell(0).is_empty()
                && blank_starts == 1
                && conditions.iter().all(|&column| row.cell(column).is_empty())
    };
    let output = columns.iter().position(|column| matches!(column.role, Role::Output(_)));
    let is_sum =
        |index: usize| output.is_some_and(|output| is_mean_or_total(&rows[..=index], output));

    let odd_ones = rows.iter().rposition(|row| !stands_out(row)).map_or(0, |last| last + 1);
    let is_labelled = |index: usize| sums_up(rows[index]);
    let last_rows = rows.len().saturating_sub(LONGEST_FOOTER);
    let labelled = (0..rows.len())
        .rposition(|index| !is_labelled(index))
        .map_or(0, |last| last + 1)
        .max(last_rows);
    // Below the first sum, every row to the end is part of the footer.
    let footer = (odd_ones.min(labelled).max(last_rows)..rows.len()).find(|&index| is_sum(index));
    // A word such as `Max` may also be a level or a name, but then it comes again or has a cut.
    let is_last_word = |index: usize| {
        conditions.is_empty()
            && index >= labelled
            && count(&|row| label(row) == label(rows[index])) == 1
    };
    let is_summary = |index: usize| {
        footer.is_some_and(|first| index >= first)
            || is_labelled(index) && (stands_out(rows[index]) || is_last_word(index))
    };
    (0..rows.len()).map(is_summary).collect()
}

/// Whether the last row's reading is the mean or the total of those above, to its own digits.
fn is_mean_or_total(rows: &[&Row], output: usize) -> bool {
    let Some((last, above)) = rows.split_last() else { return false };
    let cuts = above.iter().filter(|row| !sums_up(row));
    let readings: Vec<f64> = cuts.filter_map(|row| number::parse(row.cell(output))).collect();
    let (cell, total) = (last.cell(output), readings.iter().sum::<f64>());
    let decimals = cell.rsplit_once(['.', ',']).map_or(0, |(_, fraction)| fraction.len().min(9));
    let rounding = 0.501 * 0.1f64.powi(decimals as i32);
    let matches = |value: f64| {
        [total, total / readings.len() as f64].iter().any(|sum| (sum - value).abs() <= rounding)
    };
    readings.len() >= FEWEST_SUMMED && number::parse(cell).is_some_and(matches)
}
