//! The reports on a calibration and on its predictions.

pub(crate) mod fit;
mod plots;
pub(crate) mod prediction;

use crate::calibration::Estimate;
use crate::formats::cuts::Column;
use crate::report::Table;
use crate::words::with_digits;

/// Three digits: no band is narrow enough to need more.
fn short(value: impl Into<Option<f64>>) -> String {
    with_digits(value.into().unwrap_or(f64::NAN), 3)
}

fn band(estimate: Estimate) -> String {
    format!("{} to {}", short(estimate.band[0]), short(estimate.band[1]))
}

fn columns_table(columns: &[Column]) -> Table {
    let row = |column: &Column| vec![column.header.clone(), column.to_string()];
    Table::new(["Column", "Understood as"], columns.iter().map(row))
}
