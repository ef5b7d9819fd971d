//! The text export of KLA-Tencor's stylus profilers.
//!
//! Settings by name, then numbered rows with the trace at each stage of its processing, in Å.

use super::columns::{self, Places};
use super::points::Along;
use super::{Extent, Format, Reader, Source, Trace, Unit};
use crate::formats::Fault;
use crate::formats::grid::Row;
use crate::formats::number::{parse, with_suffix};

pub(super) const FORMAT: Format = Format { recognises, read: Reader::Profile(read) };

/// The columns that have not passed a cut-off, the best first.
const UNFILTERED: [&str; 3] = ["Normal", "RawLevel", "Raw"];
const SPACING: &str = "X-Resolution";

fn recognises(source: &Source) -> bool {
    source.head().any(|text| text.contains(SPACING))
        && source.head_rows().any(|row| heights_in(&row).is_some())
}

/// The name and place of the best column, in a row of headings.
fn heights_in(row: &Row) -> Option<(&'static str, usize)> {
    let place = |name| Some((name, row.cells.iter().position(|cell| cell == name)?));
    UNFILTERED
        .into_iter()
        .find_map(place)
        .filter(|_| row.cells.iter().any(|cell| cell.starts_with("Raw")))
}

fn read(source: &Source) -> Result<Trace, Fault> {
    let head: Vec<Row> = source.head_rows().collect();
    let setting = |name: &str| head.iter().find(|row| row.cell(0) == name).map(|row| row.cell(1));
    let table = head.windows(2).find_map(|pair| Some((heights_in(&pair[0])?, &pair[0], &pair[1])));
    let ((name, place), headings, first) =
        table.ok_or_else(|| Fault::new("is truncated: it has no heights"))?;
    let (spacing, unit) = setting(SPACING)
        .and_then(with_suffix)
        .ok_or_else(|| Fault::new(format!("has no number for {SPACING}")))?;
    let unit = if unit.is_empty() { Unit::MICROMETRE } else { Unit::required(unit)? };
    let declared = setting("Points").and_then(parse).map(|count| count as usize);
    Extent::chosen(source.hints, declared.unwrap_or(1), 1)?;

    // The row numbers have no heading, which shifts the others where blanks split the cells.
    let place = place + first.cells.len().saturating_sub(headings.cells.len());
    let z = source.hints.z_column.unwrap_or(place);
    let places = Places { lines: first.line..usize::MAX, x: None, z, validity: None };
    let mut warnings = Vec::new();
    let points = columns::points(&source.sheets()?[0], &places, &mut warnings)?;
    declared.map(|count| points.expect(count)).transpose()?;
    let along = Along::Every { spacing_um: spacing * unit.um };
    let mut trace = points.into_trace("KLA-Tencor text", along, Unit::ANGSTROM.um)?;
    trace.warnings.extend(warnings);
    if z == place {
        trace.notes.push(format!("The heights are those of the column {name}, in Å."));
    }
    Ok(trace)
}
