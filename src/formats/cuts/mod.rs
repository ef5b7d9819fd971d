//! A table of cuts, as people keep it.

mod column;
mod doubts;
mod footer;
mod header;
mod level;
mod lexicon;
mod overlooked;
mod request;
mod roles;
#[cfg(test)]
mod tests;
mod vocabulary;

use std::path::PathBuf;

pub(crate) use self::column::{Column, Role};
use self::header::Header;
pub(crate) use self::level::Level;
use self::overlooked::Overlooked;
use self::request::Request;
pub(crate) use self::request::{Mapping, Readings};
use crate::error::{Error, Result};
use crate::formats::grid::{self, Row, Sheet};
use crate::formats::number::{self, NotANumber};
use crate::formats::{Fault, Input, excerpt};
use crate::numeric::round_significant;
use crate::words::{listed, plain};

// The config keys that tables have their own words for.
pub(crate) const FEED: &str = "cut.feed_mm";
pub(crate) const SPEED: &str = "cut.speed_m_min";
pub(crate) const SPINDLE: &str = "cut.spindle_rpm";
pub(crate) const DEPTH: &str = "cut.depth_mm";
pub(crate) const RADIUS: &str = "tool.nose_radius_mm";

/// The most labels that a factor may have.
pub(crate) const MOST_LABELS: usize = 24;
const MOST_BYTES: u64 = 32 << 20;
const MOST_ROWS: usize = 20_000;
const MOST_COLUMNS: usize = 500;
const LARGEST_LEVEL: f64 = 1e15;
/// No machined surface is outside this range, so such a reading is in another unit or a placeholder.
const READINGS_UM: std::ops::RangeInclusive<f64> = 1e-4..=5e3;

/// One row below the header.
#[derive(Debug, Clone)]
pub(crate) struct Entry {
    /// The line of the file or the row of the sheet, counted from 1.
    pub line: usize,
    /// By column, in the unit of its key. `None` for a blank cell, where that is allowed.
    pub values: Vec<Option<Level>>,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct CutTable {
    pub path: PathBuf,
    pub columns: Vec<Column>,
    pub entries: Vec<Entry>,
    pub warnings: Vec<String>,
    /// The cells of the first entry, as they are written.
    pub first_row: Vec<String>,
    /// Empty if readings are optional.
    pub overlooked: Overlooked,
}

impl CutTable {
    /// Reads delimited text or a workbook. `keys` are the names of the config keys that a column may set.
    pub(crate) fn read(
        input: &Input,
        mapping: &Mapping,
        keys: &[String],
        readings: Readings,
    ) -> Result<Self> {
        let bytes = input.read(MOST_BYTES)?;
        let table = grid::sheets(&bytes, MOST_BYTES)
            .and_then(|sheets| Self::of_sheets(&sheets, Request { mapping, keys, readings }))
            .map_err(|fault| fault.in_file(input.name()))?;
        Ok(Self { path: input.name().to_owned(), ..table })
    }

    fn of_sheets(sheets: &[Sheet], request: Request) -> Result<Self, Fault> {
        let Mapping { columns, factors, .. } = request.mapping;
        let typed = columns.iter().map(|(_, header)| header).chain(factors);
        let is_expected = |cell: &str| {
            typed.clone().any(|header| header.eq_ignore_ascii_case(cell))
                || request.key(cell).is_some()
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
        let columns = roles::understand(header, request).map_err(on_header)?;
        doubts::check(header, &columns, request).map_err(on_header)?;
        let mut table =
            Self { warnings: doubts::warnings(&columns, request), columns, ..Self::default() };
        if let Some(name) = sheet
            .name
            .as_ref()
            .filter(|_| headed.iter().filter(|(_, header)| header.known > 1).count() > 1)
        {
            table
                .warnings
                .push(format!("several sheets hold cuts, and only {} was read", excerpt(name)));
        }
        let rows = table.rows_of_cuts(header);
        if rows.is_empty() {
            return Err(on_header("has a header, but no cuts below it".to_owned()));
        }
        for row in selected(rows, sheet, header, request.mapping).map_err(on_header)? {
            let values = table.values(sheet, row, request.readings).map_err(|problem| {
                Fault::on_line(row.line, format!("row {}{problem}", row.line))
            })?;
            if table.entries.is_empty() {
                table.first_row =
                    (0..header.width()).map(|column| row.cell(column).to_owned()).collect();
            }
            table.entries.push(Entry { line: row.line, values });
        }
        if request.readings != Readings::Optional {
            table.overlooked = Overlooked::in_table(&table, request);
            table.warnings.append(&mut table.overlooked.warnings);
        }
        match table.overlooked.refusal(&table, request) {
            Some(refusal) if request.readings == Readings::Required => Err(refusal),
            _ => Ok(table),
        }
    }

    /// The rows below the header, less comments and repeated headers, and with a warning less notes and sums.
    fn rows_of_cuts<'a>(&mut self, header: &Header<'a>) -> Vec<&'a Row> {
        let has_number = |row: &Row| row.cells.iter().any(|cell| number::is_number(cell));
        let last_with_number = header.body.iter().rposition(has_number).unwrap_or(usize::MAX);
        let mut rows = Vec::new();
        for (index, row) in header.body.iter().enumerate() {
            let is_comment = row.cell(0).starts_with('#') && !has_number(row) && header.width() > 1;
            if is_comment || header.rows.iter().any(|repeated| repeated.cells == row.cells) {
                continue;
            }
            if index > last_with_number && row.cells.len() == 1 && header.width() > 1 {
                let note = excerpt(row.cell(0));
                self.warnings.push(format!("row {} was taken as a note: {note}", row.line));
            } else {
                rows.push(row);
            }
        }
        let is_summary = footer::summaries(&rows, &self.columns);
        let (summaries, cuts): (Vec<_>, Vec<_>) =
            rows.into_iter().zip(is_summary).partition(|row| row.1);
        self.warnings.extend(summaries.iter().map(|(row, _)| {
            let label = header::label(row)
                .map_or(String::new(), |(_, label)| format!(": {}", excerpt(label)));
            format!("row {} was passed over as a summary of other rows{label}", row.line)
        }));
        cuts.into_iter().map(|(row, _)| row).collect()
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
        let cell = |index: usize, column: &Column| {
            let value = value(sheet, row.cell(index), column, readings);
            value.map_err(|problem| format!(", column {}: {problem}", excerpt(&column.header)))
        };
        let value = |(index, column): (usize, &Column)| match (cell(index, column)?, column.divisor)
        {
            (Some(Level::Number(per_minute)), Some(spindle)) => {
                // The cutting speed may have taken the place of that column.
                let turns =
                    Column { role: Role::Key(SPINDLE.to_owned()), ..self.columns[spindle].clone() };
                let rpm = cell(spindle, &turns)?.and_then(|level| level.number());
                Ok(rpm.map(|rpm| Level::Number(round_significant(per_minute / rpm, 12))))
            }
            // A part's name stands once for all of its readings, as in merged cells.
            (None, _) if column.role == Role::Part => {
                Ok(self.entries.last().and_then(|above| above.values[index].clone()))
            }
            (value, _) => Ok(value),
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

/// The rows that have the values which the user asked for.
fn selected<'a>(
    mut rows: Vec<&'a Row>,
    sheet: &Sheet,
    header: &Header,
    mapping: &Mapping,
) -> Result<Vec<&'a Row>, String> {
    for (typed, wanted) in &mapping.only {
        let column = header.column(typed)?;
        let is_wanted = |row: &&Row| match (sheet.number(row.cell(column)), number::parse(wanted)) {
            (Ok(found), Some(wanted)) => found == wanted,
            _ => row.cell(column).to_lowercase() == wanted.to_lowercase(),
        };
        if !rows.iter().any(is_wanted) {
            let found: indexmap::IndexSet<_> =
                rows.iter().map(|row| excerpt(row.cell(column))).collect();
            let (wanted, title) = (excerpt(wanted), excerpt(&header.title(column)));
            return Err(format!(
                "no row has {wanted} under {title}; there are {}",
                listed(found.iter().take(8), "and")
            ));
        }
        rows.retain(is_wanted);
    }
    Ok(rows)
}

fn value(
    sheet: &Sheet,
    cell: &str,
    column: &Column,
    readings: Readings,
) -> Result<Option<Level>, String> {
    let may_be_blank = match column.role {
        Role::Unused | Role::Part => true,
        Role::Output(_) => readings == Readings::Optional,
        _ => false,
    };
    if cell.is_empty() && may_be_blank {
        return Ok(None);
    }
    let Some(quantity) = column.quantity.filter(|_| column.role != Role::Unused) else {
        return match (sheet.number(cell), &column.role) {
            (Ok(number), Role::Factor(_)) if number.abs() > LARGEST_LEVEL => {
                Err(format!("{} is too large for a factor", excerpt(cell)))
            }
            (Ok(number), Role::Key(_) | Role::Factor(_)) => {
                Ok(Some(Level::Number(column.convert(number))))
            }
            (Err(why @ NotANumber::Empty), _)
            | (Err(why @ NotANumber::Ambiguous), Role::Key(_) | Role::Factor(_)) => {
                Err(why.explain(cell))
            }
            _ => Ok(Some(Level::Label(lexicon::on_one_line(cell)))),
        };
    };
    let with_own_unit = || {
        number::with_suffix(cell)
            .and_then(|(number, unit)| Some(quantity.unit(unit)?.convert(number)))
    };
    let number = match sheet.number(cell) {
        Ok(number) => column.convert(number),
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
