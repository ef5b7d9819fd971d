//! The CSV of Dektak profilers: sections of settings and results, then plain columns.

use super::unit::length_um;
use super::{Format, Reader, Source, Trace, columns, truncated};
use crate::formats::Fault;

pub(super) const FORMAT: Format = Format { recognises, read: Reader::Profile(read) };

const HEADER_ROWS: usize = 100;

fn recognises(source: &Source) -> bool {
    source.head_rows().next().is_some_and(|row| row.cells.join(" ") == "Scan Parameters")
}

fn read(source: &Source) -> Result<Trace, Fault> {
    let sheet = &source.sheets()?[0];
    let header: Vec<_> = sheet.owned_rows().take(HEADER_ROWS).collect();
    let trace =
        Trace { format: "Dektak CSV", ..columns::read_under_known_header(sheet, source.hints)? };
    let length =
        header.iter().find(|row| row.cell(0) == "Length").and_then(|row| length_um(row.cell(1)));
    let declared = length.unwrap_or_default() / trace.profile.spacing_um;
    let found = trace.profile.heights_um.len();
    if (found as f64) < 0.99 * declared - 1.0 {
        return Err(truncated(declared.round() as usize, found));
    }
    Ok(trace)
}
