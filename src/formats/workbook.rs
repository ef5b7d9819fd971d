//! The sheets of an xlsx workbook, as tab-separated text with row n on line n.

use std::fmt::Write;
use std::io::Cursor;
use std::iter::repeat_n;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx, XlsxError};

use super::Fault;
use super::archive::too_large;

/// The name and text of each worksheet, the visible ones first.
pub(super) fn sheets(bytes: &[u8], limit_bytes: u64) -> Result<Vec<(String, String)>, Fault> {
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut listed = workbook.sheets_metadata().to_vec();
    listed.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    listed.sort_by_key(|sheet| sheet.visible != SheetVisible::Visible);

    let mut sheets = Vec::new();
    let mut used_bytes = 0;
    for sheet in listed {
        // Cell by cell, because one far cell would make a dense range take gigabytes.
        let mut cells = workbook.worksheet_cells_reader(&sheet.name).map_err(damaged)?;
        let (mut text, mut at) = (String::new(), (0, 0));
        while let Some(cell) = cells.next_cell().map_err(damaged)? {
            let (row, column) = cell.get_position();
            if *cell.get_value() == DataRef::Empty {
                continue;
            }
            if (row, column) < at {
                return Err(Fault::on_line(row as usize + 1, "the sheet's cells are out of order"));
            }
            let (line_ends, tabs) = (row - at.0, if row > at.0 { column } else { column - at.1 });
            if used_bytes + text.len() as u64 + u64::from(line_ends) + u64::from(tabs) > limit_bytes
            {
                return Err(too_large(limit_bytes));
            }
            text.extend(repeat_n('\n', line_ends as usize).chain(repeat_n('\t', tabs as usize)));
            push_value(&mut text, cell.get_value());
            at = (row, column);
        }
        text.push('\n');
        used_bytes += text.len() as u64;
        sheets.push((sheet.name, text));
    }
    Ok(sheets)
}

fn push_value(text: &mut String, value: &DataRef) {
    let mut push_words = |words: &str| {
        text.extend(words.chars().map(|c| if c.is_control() || c == '"' { ' ' } else { c }));
    };
    // Writing to a string cannot fail.
    _ = match value {
        DataRef::SharedString(words) => return push_words(words),
        DataRef::String(words) | DataRef::DateTimeIso(words) | DataRef::DurationIso(words) => {
            return push_words(words);
        }
        DataRef::Int(number) => write!(text, "{number}"),
        DataRef::Float(number) => write!(text, "{number}"),
        DataRef::Bool(truth) => write!(text, "{truth}"),
        DataRef::Error(error) => write!(text, "{error}"),
        // Not its serial number, which would pass for the value that Excel took for a date.
        DataRef::DateTime(date) => {
            let (year, month, day, ..) = date.to_ymd_hms_milli();
            write!(text, "{year}-{month:02}-{day:02}")
        }
        DataRef::Empty => return,
    };
}

fn damaged(error: XlsxError) -> Fault {
    Fault::new(format!("is not a readable xlsx workbook: {error}"))
}
