//! Cells that carry their unit, as `1.25 µm` does, or have it in the next cell.

use std::fmt::Write;

use crate::formats::delimited::{SAMPLE_ROWS, Separator, lines, sample};
use crate::formats::grid::Sheet;
use crate::formats::profile::Unit;
use crate::formats::profile::points::marks_invalid;

/// The sheet with bare numbers on the same lines, and the unit of each column.
///
/// `None` unless most lines have units. A column's other units are converted to that one.
pub(super) fn converted(sheet: &Sheet) -> Option<(Sheet<'static>, Vec<Option<Unit>>)> {
    let head: Vec<&str> =
        lines(sample(sheet.text())).take(SAMPLE_ROWS).map(|(_, text)| text).collect();
    let bare: Vec<String> = head.iter().filter_map(|text| without_units(text)).collect();
    if 2 * bare.len() <= head.len() {
        return None;
    }
    // The units would mislead the choice of a separator and a decimal mark.
    let dialect = match sheet.name {
        Some(_) => Sheet::new(None, bare.join("\n").into(), sheet.separator),
        None => Sheet::of_text(bare.join("\n").into()),
    };
    let usual = head[head.len() / 2..].iter().find_map(|text| quantities(text, &dialect))?;
    let units: Vec<Option<Unit>> = usual.iter().map(|cell| cell.unit).collect();
    units.iter().flatten().next()?;

    let (mut text, mut at_line) = (String::new(), 1);
    for (line, raw) in lines(sheet.text()) {
        text.extend(std::iter::repeat_n('\n', line - at_line));
        at_line = line;
        let fits = |cells: &Vec<Quantity>| {
            cells
                .iter()
                .enumerate()
                .all(|(at, cell)| cell.unit.is_none() || units.get(at).is_some_and(Option::is_some))
        };
        let Some(cells) = quantities(raw, &dialect).filter(fits) else {
            text.push_str(raw);
            continue;
        };
        for (at, Quantity { written, value, unit }) in cells.into_iter().enumerate() {
            let factor = unit.and_then(|own| Some(own.um / units[at]?.um)).unwrap_or(1.0);
            // Writing to a string cannot fail. An exponent keeps a point from passing for thousands.
            _ = match value {
                Some(value) => write!(text, "{:e}", value * factor),
                None => write!(text, "{written}"),
            };
            text.push(dialect.separator.character());
        }
    }
    text.push('\n');
    Some((Sheet::new(sheet.name.clone(), text.into(), dialect.separator), units))
}

/// A cell of a row of points. One with no value is empty, or marks a lost point.
struct Quantity<'a> {
    written: &'a str,
    value: Option<f64>,
    unit: Option<Unit>,
}

/// `None` for a line with other words in it.
fn quantities<'a>(line: &'a str, dialect: &Sheet) -> Option<Vec<Quantity<'a>>> {
    let mut cells: Vec<Quantity> = Vec::new();
    for cell in dialect.separator.split(line) {
        let written = cell.trim_end_matches(is_of_a_unit);
        let bare = Quantity { written: cell, value: dialect.number(cell).ok(), unit: None };
        match (written.trim_end(), Unit::named(&cell[written.len()..])) {
            ("", Some(unit)) => {
                cells.last_mut()?.unit = Some(unit);
                // Its place stays, so that the headings still fit their columns.
                cells.extend(
                    (dialect.separator != Separator::Blanks)
                        .then_some(Quantity { written: "", ..bare }),
                );
            }
            (written, unit @ Some(_)) => {
                cells.push(Quantity { written, value: dialect.number(written).ok(), unit })
            }
            _ => cells.push(bare),
        }
    }
    cells.iter().all(|cell| cell.value.is_some() || marks_invalid(cell.written)).then_some(cells)
}

fn is_of_a_unit(c: char) -> bool {
    c.is_alphabetic() || "?\u{fffd}".contains(c)
}

/// The line without the units that follow its numbers, if it has any.
fn without_units(line: &str) -> Option<String> {
    let (mut bare, mut rest) = (String::new(), line);
    while let Some(start) = rest.find(is_of_a_unit) {
        let (before, after) = rest.split_at(start);
        let (word, after) = after.split_at(after.find(|c| !is_of_a_unit(c)).unwrap_or(after.len()));
        let is_unit = before.contains(|c: char| c.is_ascii_digit()) && Unit::named(word).is_some();
        bare.extend(if is_unit {
            [before.trim_end_matches([' ', '\u{a0}']), ""]
        } else {
            [before, word]
        });
        rest = after;
    }
    bare.push_str(rest);
    (bare.len() < line.len()).then_some(bare)
}
