//! The sheets of an Excel workbook, as tab-separated text with row n on line n.

use std::fmt::Write;
use std::io::Cursor;
use std::iter::repeat_n;

use calamine::{Data, DataRef, Reader, Sheet, SheetType, SheetVisible, Xls, XlsError, Xlsx};

use super::Fault;
use super::archive::too_large;

/// The name and text of each worksheet, the visible ones first.
type Sheets = Vec<(String, String)>;

/// Whether it is a compound file, as an xls is and also an xlsx with a password.
pub(super) fn is_xls(bytes: &[u8]) -> bool {
    bytes.starts_with(b"\xD0\xCF\x11\xE0")
}

pub(super) fn xlsx_sheets(bytes: &[u8], limit_bytes: u64) -> Result<Sheets, Fault> {
    let damaged = |error| Fault::new(format!("is not a readable xlsx workbook: {error}"));
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    transcribe(workbook.sheets_metadata().to_vec(), limit_bytes, |name, transcript| {
        // Cell by cell, because one far cell would make a dense range take gigabytes.
        let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
        while let Some(cell) = cells.next_cell().map_err(damaged)? {
            transcript.push(cell.get_position(), cell.get_value())?;
        }
        Ok(())
    })
}

pub(super) fn xls_sheets(bytes: &[u8], limit_bytes: u64) -> Result<Sheets, Fault> {
    let damaged = |error| {
        Fault::new(format!(
            "is a truncated, damaged or encrypted Excel workbook ({error}); save it as xlsx or CSV"
        ))
    };
    // On some damaged records calamine panics, where overflow is checked.
    let opened = std::panic::catch_unwind(|| Xls::new(Cursor::new(bytes)));
    let mut workbook =
        opened.unwrap_or(Err(XlsError::Unrecognized { typ: "record", val: 0 })).map_err(damaged)?;
    transcribe(workbook.sheets_metadata().to_vec(), limit_bytes, |name, transcript| {
        let range = workbook.worksheet_range(name).map_err(damaged)?;
        let (top, left) = range.start().unwrap_or_default();
        range.used_cells().try_for_each(|(row, column, value)| {
            transcript.push((top + row as u32, left + column as u32), &borrowed(value))
        })
    })
}

fn transcribe(
    mut listed: Vec<Sheet>,
    limit_bytes: u64,
    mut fill: impl FnMut(&str, &mut Transcript) -> Result<(), Fault>,
) -> Result<Sheets, Fault> {
    listed.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    listed.sort_by_key(|sheet| sheet.visible != SheetVisible::Visible);
    let mut earlier_bytes = 0;
    let transcribed = listed.into_iter().map(|sheet| {
        let mut transcript =
            Transcript { text: String::new(), at: (0, 0), earlier_bytes, limit_bytes };
        fill(&sheet.name, &mut transcript)?;
        earlier_bytes += transcript.text.len() as u64;
        Ok((sheet.name, transcript.text + "\n"))
    });
    transcribed.collect()
}

/// The text of one sheet, up to the row and column `at`.
struct Transcript {
    text: String,
    at: (u32, u32),
    /// What the sheets before it took of the limit.
    earlier_bytes: u64,
    limit_bytes: u64,
}

impl Transcript {
    fn push(&mut self, (row, column): (u32, u32), value: &DataRef) -> Result<(), Fault> {
        if *value == DataRef::Empty {
            return Ok(());
        }
        if (row, column) < self.at {
            return Err(Fault::on_line(row as usize + 1, "the sheet's cells are out of order"));
        }
        let line_ends = (row - self.at.0) as usize;
        let tabs = if line_ends > 0 { column } else { column - self.at.1 } as usize;
        if self.earlier_bytes + (self.text.len() + line_ends + tabs) as u64 > self.limit_bytes {
            return Err(too_large(self.limit_bytes));
        }
        self.text.extend(repeat_n('\n', line_ends).chain(repeat_n('\t', tabs)));
        push_value(&mut self.text, value);
        self.at = (row, column);
        Ok(())
    }
}

fn borrowed(value: &Data) -> DataRef<'_> {
    match value {
        Data::String(words) | Data::DateTimeIso(words) | Data::DurationIso(words) => {
            DataRef::SharedString(words)
        }
        Data::Int(number) => DataRef::Int(*number),
        Data::Float(number) => DataRef::Float(*number),
        Data::Bool(truth) => DataRef::Bool(*truth),
        Data::DateTime(date) => DataRef::DateTime(*date),
        Data::Error(error) => DataRef::Error(error.clone()),
        Data::Empty => DataRef::Empty,
    }
}

/// Adds a cell's text, without what would end the cell or quote it.
pub(super) fn push_words(text: &mut String, words: &str) {
    text.extend(words.chars().map(|c| if c.is_control() || c == '"' { ' ' } else { c }));
}

fn push_value(text: &mut String, value: &DataRef) {
    // Writing to a string cannot fail.
    _ = match value {
        DataRef::SharedString(words) => return push_words(text, words),
        DataRef::String(words) | DataRef::DateTimeIso(words) | DataRef::DurationIso(words) => {
            return push_words(text, words);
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
