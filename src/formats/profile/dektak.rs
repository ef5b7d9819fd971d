//! The CSV of Dektak profilers: sections of settings and results, then plain columns.

use super::unit::length_um;
use super::{Hints, Trace, columns, truncated};
use crate::formats::Fault;
use crate::formats::grid::Sheet;

const HEADER_ROWS: usize = 100;

pub(super) fn recognises(sheet: &Sheet) -> bool {
    sheet.owned_rows().next().is_some_and(|row| row.cells.join(" ") == "Scan Parameters")
}

pub(super) fn read(sheet: &Sheet, hints: &Hints) -> Result<Trace, Fault> {
    let header: Vec<_> = sheet.owned_rows().take(HEADER_ROWS).collect();
    let trace = Trace { format: "Dektak CSV", ..columns::read(sheet, hints)? };
    let length =
        header.iter().find(|row| row.cell(0) == "Length").and_then(|row| length_um(row.cell(1)));
    let declared = length.unwrap_or_default() / trace.profile.spacing_um;
    let found = trace.profile.heights_um.len();
    if (found as f64) < 0.99 * declared - 1.0 {
        return Err(truncated(declared.round() as usize, found));
    }
    Ok(trace)
}
