//! A table of cuts, as people keep it.

mod columns;
mod header;
mod level;
#[cfg(test)]
mod tests;
mod vocabulary;

use std::path::PathBuf;

pub(crate) use self::columns::{Column, Mapping, Role};
use self::header::Header;
pub(crate) use self::level::Level;
use crate::error::{Error, Result};
use crate::formats::grid::{self, Row, Sheet};
use crate::formats::number::{self, NotANumber};
use crate::formats::{Fault, Input, excerpt};
use crate::words::plain;

// The config keys that tables have their own words for.
pub(crate) const FEED: &str = "cut.feed_mm";
pub(crate) const SPEED: &str = "cut.speed_m_min";
pub(crate) const SPINDLE: &str = "cut.spindle_rpm";
pub(crate) const DEPTH: &str = "cut.depth_mm";
pub(crate) const RADIUS: &str = "tool.nose_radius_mm";

const MOST_BYTES: u64 = 32 << 20;
const MOST_ROWS: usize = 20_000;
const MOST_COLUMNS: usize = 500;
const LARGEST_LEVEL: f64 = 1e15;
/// No machined surface is outside this range, so such a reading is in another unit or a placeholder.
const READINGS_UM: std::ops::RangeInclusive<f64> = 1e-4..=5e3;

/// Whether a table must hold measurements.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Readings {
    Required,
    /// A row may also leave them blank.
    Optional,
}

/// One row below the header.
#[derive(Debug, Clone)]
pub(crate) struct Entry {
    /// The line of the file or the row of the sheet, counted from 1.
    pub line: usize,
    /// By column, in the unit of its key. `None` for a blank cell, where that is allowed.
    pub values: Vec<Option<Level>>,
}

#[derive(Debug, Clone)]
pub(crate) struct CutTable {
    pub path: PathBuf,
    pub columns: Vec<Column>,
    pub entries: Vec<Entry>,
    pub warnings: Vec<String>,
}

impl CutTable {
    /// Reads delimited text or xlsx. `keys` are the names of the config keys that a column may set.
    pub(crate) fn read(
        input: &Input,
        mapping: &Mapping,
        keys: &[String],
        readings: Readings,
    ) -> Result<Self> {
        let bytes = input.read(MOST_BYTES)?;
        let table = grid::sheets(&bytes, MOST_BYTES)
            .and_then(|sheets| Self::of_sheets(&sheets, mapping, keys, readings))
            .map_err(|fault| fault.in_file(input.name()))?;
        Ok(Self { path: input.name().to_owned(), ..table })
    }

    fn of_sheets(
        sheets: &[Sheet],
        mapping: &Mapping,
        keys: &[String],
        readings: Readings,
    ) -> Result<Self, Fault> {
        let typed = mapping.columns.iter().map(|(_, header)| header).chain(&mapping.factors);
        let is_expected = |cell: &str| {
            typed.clone().any(|header| header.eq_ignore_ascii_case(cell))
                || columns::key_named(cell, keys).is_some()
        };
        let rows: Vec<Vec<Row>> =
            sheets.iter().map(|sheet| sheet.owned_rows().take(2 * MOST_ROWS).collect()).collect();
        let headed = sheets
            .iter()
            .zip(&rows)
            .filter_map(|(sheet, rows)| Some((sheet, Header::find(rows, is_expected)?)));
        let headed: Vec<_> = headed.collect();
        let Some((sheet, header)) =
            headed.iter().min_by_key(|(_, header)| std::cmp::Reverse(header.known))
        else {
            return Err(Fault::new(
                "has no header; name the columns in a first row, such as `feed_mm,Ra_um`",
            ));
        };
        let on_header = |problem: String| Fault::on_line(header.line(), problem);
        if header.body.len() > MOST_ROWS || header.width() > MOST_COLUMNS {
            return Err(Fault::new(format!(
                "is over the limit of {MOST_ROWS} rows and {MOST_COLUMNS} columns"
            )));
        }
        let columns = columns::understand(header, mapping, keys).map_err(on_header)?;
        let mut table =
            Self { path: PathBuf::new(), columns, entries: Vec::new(), warnings: Vec::new() };
        table.check_roles(readings).map_err(on_header)?;
        if let Some(name) = sheet
            .name
            .as_ref()
            .filter(|_| headed.iter().filter(|(_, header)| header.known > 1).count() > 1)
        {
            table
                .warnings
                .push(format!("several sheets hold cuts, and only {} was read", excerpt(name)));
        }
        table.read_body(sheet, header, readings)?;
        Ok(table)
    }

    fn check_roles(&self, readings: Readings) -> Result<(), String> {
        let any = |test: fn(&Role) -> bool| self.columns.iter().any(|column| test(&column.role));
        let headers: Vec<String> =
            self.columns.iter().take(20).map(|column| excerpt(&column.header)).collect();
        let (lacks, example) = match readings {
            Readings::Required if !any(|role| matches!(role, Role::Output(_))) => {
                ("Ra, Rz or Rmax", "Ra_um")
            }
            Readings::Optional if !any(|role| matches!(role, Role::Key(_) | Role::Factor(_))) => {
                ("a feed or another config key", "feed_mm")
            }
            _ => return Ok(()),
        };
        Err(format!(
            "none of the columns {} is {lacks}; name one, as with `--column {example}=HEADER`",
            headers.join(", ")
        ))
    }

    fn read_body(
        &mut self,
        sheet: &Sheet,
        header: &Header,
        readings: Readings,
    ) -> Result<(), Fault> {
        let has_number = |row: &Row| row.cells.iter().any(|cell| number::is_number(cell));
        let last_with_number = header.body.iter().rposition(has_number).unwrap_or(usize::MAX);
        for (index, row) in header.body.iter().enumerate() {
            let is_comment = row.cell(0).starts_with('#') && !has_number(row) && header.width() > 1;
            if is_comment || header.rows.iter().any(|repeated| repeated.cells == row.cells) {
                continue;
            }
            if index > last_with_number && row.cells.len() == 1 && header.width() > 1 {
                self.warnings.push(format!(
                    "row {} was taken as a note: {}",
                    row.line,
                    excerpt(row.cell(0))
                ));
                continue;
            }
            let values = self.values(sheet, row, readings).map_err(|problem| {
                Fault::on_line(row.line, format!("row {}{problem}", row.line))
            })?;
            self.entries.push(Entry { line: row.line, values });
        }
        if self.entries.is_empty() {
            Err(Fault::on_line(header.line(), "has a header, but no cuts below it"))
        } else {
            Ok(())
        }
    }

    fn values(
        &self,
        sheet: &Sheet,
        row: &Row,
        readings: Readings,
    ) -> Result<Vec<Option<Level>>, String> {
        // A note beside the table is harmless, but a number there means that cells have slipped.
        if row.cells.iter().skip(self.columns.len()).any(|cell| number::is_number(cell)) {
            let (found, named) = (row.cells.len(), self.columns.len());
            return Err(format!(
                " has {found} cells under {named} headers; is a decimal comma also the separator?"
            ));
        }
        let value = |(index, column): (usize, &Column)| {
            let value = value(sheet, row.cell(index), column, readings);
            value.map_err(|problem| format!(", column {}: {problem}", excerpt(&column.header)))
        };
        self.columns.iter().enumerate().map(value).collect()
    }

    /// The columns whose role passes `test`, by index.
    pub(crate) fn having(&self, test: impl Fn(&Role) -> bool) -> Vec<usize> {
        (0..self.columns.len()).filter(|&index| test(&self.columns[index].role)).collect()
    }

    /// The config keys that its columns set.
    pub(crate) fn keys(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().filter_map(|column| match &column.role {
            Role::Key(key) => Some(key.as_str()),
            _ => None,
        })
    }

    /// An entry's readings of one output, in µm.
    pub(crate) fn readings(&self, entry: &Entry, output: &str) -> Vec<f64> {
        let columns = self.having(|role| matches!(role, Role::Output(name) if *name == output));
        columns.into_iter().filter_map(|index| entry.values[index].as_ref()?.number()).collect()
    }

    /// An error that names the row of `entry`.
    pub(crate) fn fault(&self, entry: &Entry, problem: impl std::fmt::Display) -> Error {
        Error::file(&self.path, Some(entry.line), format!("row {}: {problem}", entry.line))
    }
}

fn value(
    sheet: &Sheet,
    cell: &str,
    column: &Column,
    readings: Readings,
) -> Result<Option<Level>, String> {
    let may_be_blank = match column.role {
        Role::Unused => true,
        Role::Output(_) => readings == Readings::Optional,
        _ => false,
    };
    if cell.is_empty() && may_be_blank {
        return Ok(None);
    }
    let Some(quantity) = column.quantity else {
        return match (sheet.number(cell), &column.role) {
            (Ok(number), Role::Factor(_)) if number.abs() > LARGEST_LEVEL => {
                Err(format!("{} is too large for a factor", excerpt(cell)))
            }
            (Ok(number), Role::Key(_) | Role::Factor(_)) => Ok(Some(Level::Number(number))),
            (Err(why @ NotANumber::Empty), _)
            | (Err(why @ NotANumber::Ambiguous), Role::Key(_) | Role::Factor(_)) => {
                Err(why.explain(cell))
            }
            _ => Ok(Some(Level::Label(vocabulary::on_one_line(cell)))),
        };
    };
    let with_own_unit = || {
        number::with_suffix(cell)
            .and_then(|(number, unit)| Some(number * quantity.unit(unit)?.size))
    };
    let number = match sheet.number(cell) {
        Ok(number) => number * column.unit_size(),
        Err(why) => with_own_unit().ok_or_else(|| why.explain(cell))?,
    };
    if number <= 0.0 && quantity.target != RADIUS {
        return Err(format!("must be above 0, found {}", excerpt(cell)));
    }
    if quantity.is_output() && !READINGS_UM.contains(&number) {
        return Err(format!(
            "{} µm is no roughness of a machined surface; check the unit",
            plain(number)
        ));
    }
    Ok(Some(Level::Number(number)))
}
