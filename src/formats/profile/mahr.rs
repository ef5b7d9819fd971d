//! The text export of Mahr's MarWin: a header of `KEY=value`, then `i=x y z` in mm.

use super::points::{Along, Points};
use super::{Trace, Unit, truncated};
use crate::formats::delimited::{Rows, Separator};
use crate::formats::grid::Sheet;
use crate::formats::number::parse;
use crate::formats::{Fault, excerpt};

const HEADER: &str = "[PROFILE_HEADER]";
const VALUES: &str = "[PROFILE_VALUES]";

pub(super) fn recognises(sheet: &Sheet) -> bool {
    sheet.owned_rows().take(100).any(|row| row.cell(0) == HEADER)
}

pub(super) fn read(sheet: &Sheet) -> Result<Trace, Fault> {
    let (mut declared, mut interval_mm, mut in_values) = (None, None, false);
    let (mut points, mut x_range) = (Points::default(), None);
    let mut rows = Rows::new(sheet.text(), Separator::Byte(b'='));
    while let Some((line, cells)) = rows.next_row() {
        let uncommented = |at: usize| cells.get(at).and_then(|cell| cell.split("//").next());
        match (uncommented(0).unwrap_or_default().trim(), uncommented(1).unwrap_or_default()) {
            _ if cells[0].starts_with("//") => {}
            (section, _) if section.starts_with('[') => in_values = section == VALUES,
            ("NO_POINTS", value) => declared = parse(value),
            ("INTERVAL_LIN", value) => interval_mm = parse(value),
            (_, value) if in_values => {
                let mut numbers = value.split_whitespace().map(parse);
                let (Some(Some(x)), Some(Some(_)), Some(Some(z))) =
                    (numbers.next(), numbers.next(), numbers.next())
                else {
                    let found = excerpt(&cells.join("="));
                    return Err(Fault::on_line(
                        line,
                        format!(
                            "expected `i=x y z`, found {found}; the file is truncated or damaged"
                        ),
                    ));
                };
                x_range.get_or_insert([x; 2])[1] = x;
                points.push(Some(line), Some(x), z)?;
            }
            _ => {}
        }
    }
    if let Some(declared) = declared.filter(|&declared| declared != points.len() as f64) {
        return Err(truncated(declared as usize, points.len()).on(points.last_line()));
    }
    let unit_um = Unit::MILLIMETRE.um;
    let along = match (x_range, interval_mm) {
        // The trace runs along the machine's other axis.
        (Some([first, last]), Some(mm)) if first == last => {
            Along::Every { spacing_um: mm * unit_um }
        }
        _ => Along::Listed { unit_um },
    };
    points.into_trace("Mahr text", along, unit_um)
}
